import { useEffect, useRef, useState } from "preact/hooks";
import { type ApiError, asApiError, post, send } from "../api";
import { useFleet } from "../fleet";
import { Card, Failure, Picture, Title } from "../parts/Basics";
import { byReasons, Losses, Names } from "../parts/Group";
import { usePoll } from "../poll";
import { reviewOf } from "../route";
import type { ReviewAnswer, ReviewGroup, Selection } from "../schema";
import { count } from "../words";
import { Arm } from "./Arm";

const GROUPS_AT_FIRST = 50;

interface Reviewed {
  review?: ReviewAnswer;
  error?: ApiError;
  /** The fleet's revision when it was last known to hold. */
  revision?: string;
  hasChanged?: boolean;
}

/** Reviews again whenever the folder or an inventory changes. The OS images are read again only if that concerns these hosts. */
function useReview(selection: Selection) {
  const { revision } = useFleet();
  const [state, setState] = useState<Reviewed>({});
  const [choice] = useState(selection);
  const isAsking = useRef(false);
  const leaving = useRef(new AbortController());
  useEffect(() => () => leaving.current.abort(), []);
  useEffect(() => {
    if (isAsking.current || state.revision === revision) return;
    const plan = (skipOs: boolean) => post<Selection, ReviewAnswer>("plan", { ...choice, skipOs }, leaving.current.signal);
    async function update(): Promise<Reviewed> {
      const known = state.review;
      if (known) {
        const { basis, behind, busy } = await plan(true);
        if (basis === known.basis) return { ...state, review: { ...known, behind, busy } };
        setState({ hasChanged: true });
      }

      return { review: await plan(false), hasChanged: state.hasChanged || known !== undefined };
    }

    isAsking.current = true;
    update()
      .catch(failure => ({ error: asApiError(failure) }))
      .then(next => {
        isAsking.current = false;
        setState({ ...next, revision });
      });
  }, [choice, revision, state]);
  return { ...state, again: () => setState({}) };
}

function GroupPicture({ host }: { host: string }) {
  const { data } = usePoll(host, async signal => (await send(`hosts/${host}/picture`, { signal })).text());
  return data ? <Picture svg={data} /> : null;
}

function Group({ group }: { group: ReviewGroup }) {
  const [isDrawn, setDrawn] = useState(false);
  const title = group.hosts.length === 1 ? "1 host" : `${count(group.hosts.length, "host")} with one layout`;
  return (
    <Card title={`${title}, profile ${group.profile}`}>
      <Names hosts={group.hosts} />
      <Losses group={group} />
      <details onToggle={event => setDrawn(event.currentTarget.open)}>
        <summary>Its picture</summary>
        {isDrawn && <GroupPicture host={group.hosts[0] ?? ""} />}
      </details>
    </Card>
  );
}

function Findings({ review }: { review: ReviewAnswer }) {
  const [most, setMost] = useState(GROUPS_AT_FIRST);
  const planned = review.groups.flatMap(group => group.hosts);
  const losing = review.groups.filter(group => group.losses.length > 0);
  const losers = losing.flatMap(group => group.hosts).length;
  const groups = [...losing, ...review.groups.filter(group => group.losses.length === 0)];
  const failures = byReasons(review.failing);
  const busy = new Set(review.busy);
  const fit = planned.filter(host => !busy.has(host));
  return (
    <>
      {planned.length > 0 && (
        <p class={`verdict ${losers > 0 ? "bad" : "good"}`}>
          {losers > 0 ? `Data will be destroyed on ${count(losers, "host")}.` : "Nothing will be destroyed."}
          <small>{`${count(planned.length, "host")} would install, in ${count(groups.length, "layout")}.`}</small>
        </p>
      )}
      {review.failing.length + busy.size > 0 && (
        <Card
          title={review.failing.length > 0 ? `${count(review.failing.length, "host")} would fail` : "Not every host can be armed"}
          tone="bad"
        >
          {failures.slice(0, most).map(([reasons, hosts]) => (
            <div key={reasons}>
              <Names hosts={hosts} />
              <pre>{reasons}</pre>
            </div>
          ))}
          {busy.size > 0 && <p>These are armed or installing already:</p>}
          {busy.size > 0 && <Names hosts={review.busy} />}
          {fit.length > 0 && (
            <a class="button" href={reviewOf(fit)}>
              {`Review only the other ${count(fit.length, "host")}`}
            </a>
          )}
        </Card>
      )}
      {groups.slice(0, most).map(group => (
        <Group key={group.hosts[0]} group={group} />
      ))}
      {Math.max(groups.length, failures.length) > most && (
        <button type="button" onClick={() => setMost(Number.POSITIVE_INFINITY)}>
          {`Only the first ${most} layouts and failures are shown. Show all`}
        </button>
      )}
    </>
  );
}

export function Review({ query }: { query: URLSearchParams }) {
  const fleet = useFleet();
  const selection: Selection = { hosts: query.get("hosts")?.match(/[^,]+/g), tags: query.getAll("tag") };
  const { review, error, hasChanged, again } = useReview(selection);
  const [refusal, setRefusal] = useState<string>();
  const isBehind = fleet.behind || review?.behind;
  function reviewAgain(why?: string) {
    setRefusal(why);
    again();
  }

  return (
    <>
      <Title text="Review">
        <div class="actions">
          <button type="button" disabled={!review && !error} onClick={() => reviewAgain()}>
            Review again
          </button>
        </div>
      </Title>
      <Failure text={refusal} />
      <Failure text={error?.message} />
      {hasChanged && !isBehind && (
        <p class="notice warn" role="status">
          A file or a machine has changed. This is the review as it is now, so read it again.
        </p>
      )}
      {isBehind ? (
        <Failure text="There is no review while the fleet folder has mistakes, because it would be of the files as they were." />
      ) : review ? (
        <>
          <Findings review={review} />
          {review.groups.length + review.failing.length === 0 && <p class="empty">No host is selected.</p>}
          {review.groups.length > 0 && <Arm review={review} selection={selection} onRefused={reviewAgain} />}
        </>
      ) : (
        !error && <p class="quiet">Planning the hosts, and reading their OS images…</p>
      )}
    </>
  );
}
