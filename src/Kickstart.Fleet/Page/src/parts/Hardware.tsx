import type { Hardware, HardwareDisk, Volume } from "../schema";
import { joined } from "../words";
import { Card, Facts, When } from "./Basics";

export interface Identity {
  vendor: string | null;
  model: string | null;
  serial: string | null;
  uuid: string | null;
  cards: readonly string[];
  controller?: string | null;
}

export const HardwareFacts = ({ identity, hardware }: { identity: Identity; hardware: Hardware | null }) => (
  <Card title="Hardware">
    <Facts
      facts={[
        ["Vendor", identity.vendor],
        ["Model", identity.model],
        ["Serial", identity.serial],
        ["Memory", hardware?.memory],
        ["Firmware", hardware && `${hardware.firmware}, ${hardware.architecture}`],
        ["Network cards", identity.cards.join("\n")],
        ["UUID", identity.uuid],
        ["Controller", identity.controller],
      ]}
    />
  </Card>
);

const Volumes = ({ volumes }: { volumes: readonly Volume[] }) => (
  <ul class="volumes">
    {volumes.map(volume => (
      <li key={`${volume.kind} ${volume.name}`}>
        <b>{volume.name}</b> {joined(" · ", volume.size, volume.kind !== "partition" && volume.kind, volume.holds)}
      </li>
    ))}
  </ul>
);

function Disk({ disk }: { disk: HardwareDisk }) {
  const free = disk.bytes - disk.partitions.reduce((sum, partition) => sum + partition.bytes, 0);
  const isBlank = disk.partitions.length === 0 && !disk.holds;
  return (
    <div class="disk">
      <p>
        <b>{disk.name}</b>{" "}
        {joined(" · ", disk.size, disk.kind, disk.model, disk.serial && `serial ${disk.serial}`, disk.holds, isBlank && "blank")}
      </p>
      <div class="bar" aria-hidden="true">
        {disk.partitions.map(partition => (
          <span key={partition.name} class="busy" style={{ flexGrow: (1000 * partition.bytes) / disk.bytes }} title={partition.name} />
        ))}
        {free > disk.bytes / 500 && <span class={disk.holds ? "busy" : "idle hollow"} style={{ flexGrow: (1000 * free) / disk.bytes }} />}
      </div>
      <Volumes volumes={disk.partitions} />
    </div>
  );
}

export const Disks = ({ hardware }: { hardware: Hardware }) => (
  <Card title="Disks now">
    {hardware.disks.length === 0 && <p>The installer saw no disk. Its image may lack the controller's driver.</p>}
    {hardware.disks.map(disk => (
      <Disk key={disk.name} disk={disk} />
    ))}
    <Volumes volumes={hardware.volumes} />
    <p class="quiet">
      {hardware.inventoried === null ? "From the host's inventory file" : "Sent by the machine "}
      <When time={hardware.inventoried} />
    </p>
  </Card>
);
