import { useState } from "preact/hooks";
import { ApiError, post } from "../api";
import { useFleet } from "../fleet";
import { Card, Failure } from "../parts/Basics";
import { useAction } from "../poll";
import { go, href } from "../route";
import type { ArmedAnswer, ReviewAnswer, Selection } from "../schema";
import { count } from "../words";
import { clearSelection } from "./Hosts";

const LIMITS = [
  { name: "parallel", label: "Hosts at once", usual: 10, least: 1 },
  { name: "maxFailures", label: "Stop after this many failures", usual: 1, least: 1 },
  { name: "canary", label: "Canaries that must boot first", usual: 0, least: 0 },
  { name: "bootMinutes", label: "Minutes for a canary to boot", usual: 20, least: 1 },
  { name: "hours", label: "Hours that hosts stay armed", usual: 24, least: 1 },
] as const;

/** The limits of a rollout, and the words that arm it. A new review starts with those words erased. */
export function Arm({ review, selection, onRefused }: { review: ReviewAnswer; selection: Selection; onRefused: (why: string) => void }) {
  const fleet = useFleet();
  const [typed, setTyped] = useState("");
  const action = useAction();
  const hosts = count(review.groups.flatMap(group => group.hosts).length, "host");
  const phrase = `reinstall ${hosts.replaceAll(",", "")}`;
  const isConfirmed = typed.trim().toLowerCase() === phrase;
  if (!fleet.canAct) return <p class="notice">Your token is a viewer's, so it cannot arm hosts.</p>;
  if (review.failing.length + review.busy.length > 0) return <p class="notice">To arm, mend or leave out the hosts that cannot install.</p>;

  async function arm(form: FormData) {
    const limits = Object.fromEntries(LIMITS.map(({ name }) => [name, Number(form.get(name))]));
    try {
      const armed = await post<Selection, ArmedAnswer>("reprovision", { ...selection, ...limits, expect: review.id });
      clearSelection();
      go(href(`rollouts/${armed.rollout}`));
    } catch (failure) {
      if (!(failure instanceof ApiError && failure.status === 409)) throw failure;
      onRefused(failure.message);
    }
  }

  function submit(event: SubmitEvent & { currentTarget: HTMLFormElement }) {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    if (isConfirmed && !action.busy) action.run(() => arm(form));
  }

  return (
    <Card title="Arm">
      <form class="fields" onSubmit={submit}>
        {LIMITS.map(({ name, label, usual, least }) => (
          <label key={name}>
            {label} <input type="number" name={name} defaultValue={usual} min={least} required />
          </label>
        ))}
        <p class="wide quiet">A host with a controller is restarted when its turn comes. Any other installs at its next network boot.</p>
        <label class="wide">
          <span>
            To confirm, type <b>{phrase}</b>
          </span>
          <input
            name="confirmation"
            value={typed}
            onInput={event => setTyped(event.currentTarget.value)}
            autocomplete="off"
            spellcheck={false}
          />
        </label>
        <div class="actions wide">
          <button type="submit" class="danger" disabled={!isConfirmed || action.busy}>
            {action.busy ? "Arming…" : `Arm ${hosts}`}
          </button>
        </div>
      </form>
      <Failure text={action.error} />
    </Card>
  );
}
