import { useFleet } from "../fleet";
import { Card, Title } from "../parts/Basics";
import { Badge } from "../parts/Phase";
import { href } from "../route";
import { count } from "../words";

/** How machines come to be listed. */
export function HowToDiscover() {
  const { discovery, bootUrl, profiles } = useFleet();
  const isLoopback = /^https?:\/\/(127\.|\[::1\]|localhost)/.test(bootUrl);
  return (
    <>
      <li>
        <Badge tone={discovery ? "good" : "warn"} text={discovery ? "Discovery is on" : "Discovery is off"} />
        {discovery ? (
          <p>
            A new machine boots the profile <b>{discovery}</b>, sends its hardware and its disks, writes nothing and restarts.
          </p>
        ) : (
          <p>
            To turn it on, add the line <code>{`discovery: ${profiles[0] ?? "PROFILE"}`}</code> to <code>fleet.yaml</code>. The server takes
            it at once.
          </p>
        )}
      </li>
      <li>
        <b>Boot a machine from the network</b>
        <p>
          The boot URL is <code>{bootUrl}</code>. With <code>serve --interface</code>, the server hands that out itself. Otherwise give it
          to iPXE in your DHCP server.
        </p>
        {isLoopback && (
          <p class="notice warn">
            No other machine can reach that address. Start the server with <code>--interface</code> or <code>--listen</code>.
          </p>
        )}
      </li>
    </>
  );
}

export const Welcome = ({ discovered }: { discovered: number }) => (
  <>
    <Title text="No hosts yet" />
    <Card title="What to do next">
      <ol class="steps">
        <HowToDiscover />
        <li>
          <b>Give it a name</b>
          <p>
            That adds its row to <code>hosts.csv</code>, which you can also edit yourself. Then review its plan, and arm it.
          </p>
          {discovered > 0 && (
            <a class="button primary" href={href("machines")}>
              {`See ${count(discovered, "discovered machine")}`}
            </a>
          )}
        </li>
      </ol>
    </Card>
  </>
);
