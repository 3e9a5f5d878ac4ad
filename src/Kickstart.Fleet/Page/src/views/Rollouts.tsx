import { useFleet } from "../fleet";
import { Card, Facts, offsetIn, PAGE_SIZE, Pager, Pending, Title, When } from "../parts/Basics";
import { Cancel } from "../parts/Dialog";
import { Badge, isOpen, Phase, PhaseBar, PhaseFilter, Progress } from "../parts/Phase";
import { useApi } from "../poll";
import { href, queryOf } from "../route";
import type { RolloutDetail, RolloutList, RolloutStatus } from "../schema";
import { count, duration, sentence } from "../words";

const LOOKS: Record<string, [tone: string, text: string]> = {
  canary: ["queued", "held for its canaries"],
  running: ["busy", "running"],
  stopped: ["bad", "stopped"],
  cancelled: ["idle hollow", "cancelled"],
};

function State({ rollout }: { rollout: RolloutStatus }) {
  const failures = (rollout.phases.failed ?? 0) + (rollout.phases.unconfirmed ?? 0);
  const [tone, text] = LOOKS[rollout.state] ?? (failures > 0 ? ["warn", `finished, ${failures} failed`] : ["good", "finished"]);
  return <Badge tone={tone} text={text} />;
}

function timeLeft({ state, secondsLeft, phases }: RolloutStatus): string | null {
  if (state !== "running" && state !== "canary") return null;
  if (secondsLeft === null) return "Not known until a host has finished";
  const estimate = sentence(`${secondsLeft < 60 ? "" : "about "}${duration(secondsLeft)}`);
  const after =
    state === "canary" ? ", once the canaries have booted" : phases.armed ? `, if you boot ${count(phases.armed, "host")} now` : "";
  return estimate + after;
}

export function Rollouts({ query }: { query: URLSearchParams }) {
  const { data, error } = useApi<RolloutList>(`rollouts${queryOf({ before: query.get("before") })}`);
  if (!data) return <Pending error={error} />;

  const oldest = data.rollouts.at(-1)?.id ?? 1;
  return (
    <>
      <Title text="Rollouts" />
      {data.rollouts.length === 0 ? (
        <p class="empty">
          None yet. <a href={href("hosts")}>Select some hosts</a>, review them and arm them.
        </p>
      ) : (
        <table class="list">
          <thead>
            <tr>
              <th class="name">Rollout</th>
              <th class="state">State</th>
              <th>Hosts</th>
            </tr>
          </thead>
          <tbody>
            {data.rollouts.map(rollout => (
              <tr key={rollout.id}>
                <td class="name">
                  <a href={href(`rollouts/${rollout.id}`)}>{`Rollout ${rollout.id}`}</a>
                  <small>{`${count(rollout.total, "host")}${rollout.armedBy ? `, by ${rollout.armedBy}` : ""}`}</small>
                </td>
                <td class="state">
                  <State rollout={rollout} />
                  <small>
                    <When time={rollout.armed} />
                  </small>
                </td>
                <td>
                  <PhaseBar counts={rollout.phases} />
                  <small>{rollout.reason && sentence(rollout.reason)}</small>
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
      {oldest > 1 && (
        <nav class="pager">
          <a class="button" href={href("rollouts", { before: oldest })}>
            Older
          </a>
        </nav>
      )}
    </>
  );
}

export function Rollout({ id, query }: { id: string; query: URLSearchParams }) {
  const fleet = useFleet();
  const [phase, offset] = [query.get("phase"), offsetIn(query)];
  const { data, isOld, error, refresh } = useApi<RolloutDetail>(`rollouts/${id}${queryOf({ phase, offset, limit: PAGE_SIZE })}`);
  if (!data) return <Pending error={error} />;

  const { status } = data;
  const hasOpen = Object.keys(status.phases).some(isOpen);
  return (
    <>
      <Title text={`Rollout ${status.id}`}>
        <State rollout={status} />
        <div class="actions">
          {fleet.canAct && <Cancel label="Cancel rollout" isOffered={hasOpen} request={{ rollout: status.id }} onClose={refresh} />}
        </div>
      </Title>
      {status.reason && <p class={`notice ${status.state === "stopped" ? "bad" : ""}`}>{`${sentence(status.reason)}.`}</p>}
      <Card title={count(status.total, "host")}>
        <PhaseBar counts={status.phases} />
        <PhaseFilter counts={status.phases} chosen={phase} link={next => href(`rollouts/${id}`, { phase: next })} />
        <Facts
          facts={[
            ["Time left", timeLeft(status)],
            ["Canaries", status.canary > 0 && `${status.canariesBooted} of ${status.canary} booted`],
            ["Limits", `${status.parallel} at once; stops after ${count(status.maxFailures, "failure")}`],
            ["Armed by", status.armedBy],
            ["Armed", status.armed && <When key="armed" time={status.armed} />],
          ]}
        />
      </Card>
      <table class="list" aria-busy={isOld}>
        <thead>
          <tr>
            <th class="name">Host</th>
            <th class="state">State</th>
            <th>Detail</th>
          </tr>
        </thead>
        <tbody>
          {data.installs.map(install => (
            <tr key={install.id}>
              <td class="name">
                <a href={href(`hosts/${install.host}`)} title={install.host}>
                  {install.host}
                </a>
                {install.canary && <small>canary</small>}
              </td>
              <td class="state">
                <Phase phase={install.phase} />
              </td>
              <td class="brief">
                <Progress of={install} />
                {install.warnings.length > 0 && <Badge tone="warn" text={count(install.warnings.length, "warning")} />}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      <Pager offset={offset} total={data.matching} link={next => href(`rollouts/${id}`, { phase, offset: next })} />
    </>
  );
}
