import { useState } from "preact/hooks";
import { ApiError, post, send } from "../api";
import { useFleet } from "../fleet";
import { Card, Facts, Failure, Pending, Picture, Title, Warnings, When } from "../parts/Basics";
import { Cancel, Confirm } from "../parts/Dialog";
import { Disks, HardwareFacts } from "../parts/Hardware";
import { Log } from "../parts/Log";
import { isOpen, Phase, Progress } from "../parts/Phase";
import { useAction, useApi, usePoll } from "../poll";
import { href, reviewOf } from "../route";
import type { HostDetail, InstallStatus, PowerAnswer, PowerRequest } from "../schema";

const CAPTIONS: Record<string, string> = {
  armed: "The plan that it is armed for.",
  current: "What a reprovision would do now.",
  changed: "Its files or disks changed after it was armed, so it will not install. This is what a reprovision would do now.",
};

function Planned({ host }: { host: string }) {
  const { data, error } = usePoll(host, async signal => {
    const answer = await send(`hosts/${host}/picture`, { signal });
    return { kind: answer.headers.get("Kickstart-Picture") ?? "", svg: await answer.text() };
  });
  return (
    <Card title="Disks as planned">
      {data ? (
        <>
          <p class={data.kind === "changed" ? "notice warn" : "quiet"}>{CAPTIONS[data.kind]}</p>
          <Picture svg={data.svg} />
        </>
      ) : error ? (
        <pre>{error.message}</pre>
      ) : (
        <Pending error={undefined} />
      )}
    </Card>
  );
}

function Power({ host }: { host: string }) {
  const [said, setSaid] = useState("");
  const asking = useAction();
  async function ask(action: string, discover = false) {
    setSaid("");
    const [result] = (await post<PowerRequest, PowerAnswer>("power", { action, discover, hosts: [host] })).hosts;
    if (result?.error) throw new ApiError(result.error, 409);
    setSaid(action === "cycle" ? "It is restarting." : `It is ${result?.power}.`);
    return undefined;
  }

  return (
    <Card title="Power">
      <div class="actions">
        <button type="button" disabled={asking.busy} onClick={() => asking.run(() => ask("status"))}>
          Check
        </button>
        <button type="button" disabled={asking.busy} onClick={() => asking.run(() => ask("on"))}>
          Turn on
        </button>
        <Confirm label="Turn off" verb="Cut the power" act={() => ask("off")}>
          <p>{`This cuts the power of ${host}, without a shutdown.`}</p>
        </Confirm>
        <Confirm label="Restart" verb="Restart it" act={() => ask("cycle")}>
          <p>{`This restarts ${host}, without a shutdown.`}</p>
        </Confirm>
        <Confirm label="Discover" verb="Restart it" act={() => ask("cycle", true)}>
          <p>{`This restarts ${host}, without a shutdown. It sends its inventory afresh, writes nothing, and restarts again.`}</p>
        </Confirm>
        <span role="status">{said}</span>
      </div>
      <Failure text={asking.error} />
    </Card>
  );
}

const History = ({ installs }: { installs: readonly InstallStatus[] }) => (
  <Card title="Installs">
    {installs.length === 0 ? (
      <p class="quiet">It was never armed.</p>
    ) : (
      <table class="list">
        <thead>
          <tr>
            <th class="name">Armed</th>
            <th class="state">State</th>
            <th>Detail</th>
          </tr>
        </thead>
        <tbody>
          {installs.map(install => (
            <tr key={install.id}>
              <td class="name">
                <a href={href(`rollouts/${install.rollout}`)}>{`Rollout ${install.rollout}`}</a>
                <small>
                  {install.armedBy ? `by ${install.armedBy}, ` : "by whom is not recorded"}
                  <When time={install.armed} />
                </small>
              </td>
              <td class="state">
                <Phase phase={install.phase} />
                <small>
                  <When time={install.booted ?? install.updated} />
                </small>
              </td>
              <td>
                <Progress of={install} />
                {install.warnings.map(warning => (
                  <small key={warning}>{`Warning: ${warning}`}</small>
                ))}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    )}
  </Card>
);

export function Host({ name }: { name: string }) {
  const fleet = useFleet();
  const { data, error, refresh } = useApi<HostDetail>(`hosts/${name}`);
  if (!data) return <Pending error={error} />;

  const { status, hardware } = data;
  const tags = status.tags.map(tag => (
    <a key={tag} class="tag" href={href("hosts", { tag })}>
      {tag}
    </a>
  ));
  return (
    <>
      <Title text={status.name}>
        <Phase phase={status.phase} />
        <div class="actions">
          {fleet.canAct && <Cancel label="Cancel install" isOffered={isOpen(status.phase)} request={{ hosts: [name] }} onClose={refresh} />}
          {!isOpen(status.phase) && (
            <a class="button primary" href={reviewOf([status.name])}>
              Review a reprovision
            </a>
          )}
        </div>
      </Title>
      <Card title="Now">
        <Progress of={status} />
        <Warnings warnings={status.warnings} />
        <Facts
          facts={[
            ["Profile", status.profile],
            ["Tags", tags.length > 0 && tags],
            ["Rollout", status.rollout && <a key="rollout" href={href(`rollouts/${status.rollout}`)}>{`Rollout ${status.rollout}`}</a>],
            ["Since", status.updated && <When key="since" time={status.updated} />],
          ]}
        />
      </Card>
      {data.history.length > 0 && <Log host={name} />}
      <div class="columns">
        <HardwareFacts identity={{ ...status, uuid: data.uuid, cards: status.macs, controller: data.controller }} hardware={hardware} />
        {hardware && <Disks hardware={hardware} />}
      </div>
      <Planned host={name} />
      {fleet.canAct && data.controller && <Power host={status.name} />}
      <History installs={data.history} />
    </>
  );
}
