import { useState } from "preact/hooks";
import { ApiError, post, send } from "../api";
import { useFleet } from "../fleet";
import { Card, Failure, Pending, Picture, Title } from "../parts/Basics";
import { Confirm } from "../parts/Dialog";
import { Losses } from "../parts/Group";
import { Disks, HardwareFacts } from "../parts/Hardware";
import { useAction, useApi } from "../poll";
import { go, href } from "../route";
import type { MachineDetail, MachinePreview, NamingRequest } from "../schema";
import { joined } from "../words";
import { Discovery } from "./Machines";

function variablesIn(text: string): Record<string, string> {
  const lines = text.split("\n").filter(line => line.trim());
  const wrong = lines.findIndex(line => !line.includes("="));
  if (wrong >= 0) throw new ApiError(`Write variable ${wrong + 1} as name=value.`, 400);
  return Object.fromEntries(lines.map(line => [line.slice(0, line.indexOf("=")).trim(), line.slice(line.indexOf("=") + 1).trim()]));
}

function Preview({ preview: { review, picture } }: { preview: MachinePreview }) {
  const [group] = review.groups;
  return group ? (
    <Card title={`What the profile ${group.profile} would do`}>
      <Losses group={group}>{picture && <Picture svg={picture} />}</Losses>
    </Card>
  ) : (
    <Card title="It would fail" tone="bad">
      <pre>{review.failing.flatMap(failure => failure.reasons).join("\n")}</pre>
    </Card>
  );
}

function Naming({ mac }: { mac: string }) {
  const fleet = useFleet();
  const [form, setForm] = useState({ name: "", profile: fleet.profiles[0] ?? "", tags: "", variables: "" });
  const [preview, setPreview] = useState<{ of: string; answer: MachinePreview }>();
  const action = useAction();
  const field = (key: keyof typeof form) => ({
    name: key,
    value: form[key],
    onInput: ({ currentTarget: { value } }: { currentTarget: { value: string } }) => setForm(before => ({ ...before, [key]: value })),
  });
  const row = (name: string): NamingRequest => ({
    name,
    profile: form.profile,
    tags: form.tags.match(/[^\s,;]+/g),
    variables: variablesIn(form.variables),
  });

  // A preview is shown only while it is of this form and of the files as they are.
  const subject = JSON.stringify([form.profile, form.variables, fleet.revision.split("-")[0]]);
  async function look() {
    setPreview(undefined);
    setPreview({ of: subject, answer: await post(`machines/${mac}/preview`, row(form.name.trim() || "unnamed")) });
  }

  async function add() {
    go(href(`hosts/${(await post<NamingRequest, MachineDetail>(`machines/${mac}/host`, row(form.name))).host}`));
  }

  function submit(event: Event) {
    event.preventDefault();
    action.run(add);
  }

  return (
    <>
      <Card title="Preview it, and give it a name">
        <form class="fields" onSubmit={submit}>
          <label>
            Name <input {...field("name")} required autocomplete="off" autocapitalize="off" spellcheck={false} />
          </label>
          <label>
            Profile
            <select {...field("profile")}>
              {fleet.profiles.map(profile => (
                <option key={profile}>{profile}</option>
              ))}
            </select>
          </label>
          <label>
            Tags <input {...field("tags")} placeholder="web rack1" autocapitalize="off" spellcheck={false} />
          </label>
          <label class="wide">
            Variables, one name=value on each line <textarea {...field("variables")} rows={2} autocapitalize="off" spellcheck={false} />
          </label>
          <div class="actions wide">
            <button type="button" disabled={action.busy} onClick={() => action.run(look)}>
              Preview
            </button>
            <button type="submit" class="primary" disabled={action.busy}>
              Add to hosts.csv
            </button>
          </div>
        </form>
        <Failure text={action.error} />
      </Card>
      {preview?.of === subject && <Preview preview={preview.answer} />}
    </>
  );
}

export function Machine({ mac }: { mac: string }) {
  const fleet = useFleet();
  const { data, error } = useApi<MachineDetail>(`machines/${mac}`);
  if (!data) return <Pending error={error} />;

  const { machine, hardware, host } = data;
  async function forget() {
    await send(`machines/${mac}`, { method: "DELETE" });
    go(href("machines"));
    return undefined;
  }

  return (
    <>
      <Title text={joined(" ", machine.vendor, machine.model) || machine.mac}>
        <Discovery machine={machine} />
        {fleet.canAct && (
          <div class="actions">
            <Confirm label="Forget" verb="Forget it" act={forget}>
              <p>The server drops what it knows of this machine. Its next network boot discovers it again.</p>
            </Confirm>
          </div>
        )}
      </Title>
      <Failure text={machine.failure && `${machine.failure}\nTo try again, forget the machine and boot it from the network.`} />
      <div class="columns">
        <HardwareFacts identity={{ ...machine, cards: [...new Set([machine.mac, ...machine.cards])] }} hardware={hardware} />
        {hardware && <Disks hardware={hardware} />}
      </div>
      {host === null ? (
        fleet.canAct && <Naming mac={mac} />
      ) : (
        <p class="notice">
          This machine is the host <a href={href(`hosts/${host}`)}>{host}</a>.
        </p>
      )}
    </>
  );
}
