import { useEffect, useState } from "preact/hooks";
import { FleetContext } from "./fleet";
import { Pending } from "./parts/Basics";
import { useApi, useTrouble } from "./poll";
import { href, type Route, useRoute } from "./route";
import type { FleetSummary, Mistake } from "./schema";
import { signOut } from "./session";
import { Host } from "./views/Host";
import { Hosts } from "./views/Hosts";
import { Machine } from "./views/Machine";
import { Machines } from "./views/Machines";
import { Review } from "./views/Review";
import { Rollout, Rollouts } from "./views/Rollouts";
import { count, joined, sentence } from "./words";

const SECTIONS = { hosts: "Hosts", machines: "Discovered", rollouts: "Rollouts" };

// Each subject has a view of its own, so that nothing of one host is ever shown under another's name.
function View({ route: { view, subject, query } }: { route: Route }) {
  switch (view) {
    case "hosts":
      return subject ? <Host key={subject} name={subject} /> : <Hosts query={query} />;
    case "machines":
      return subject ? <Machine key={subject} mac={subject} /> : <Machines query={query} />;
    case "rollouts":
      return subject ? <Rollout key={subject} id={subject} query={query} /> : <Rollouts query={query} />;
    case "review":
      return <Review key={query.toString()} query={query} />;
    default:
      return <p class="empty">There is no such page.</p>;
  }
}

function Mistakes({ fleet: { mistakes, mistakeCount, behind } }: { fleet: FleetSummary }) {
  const line = (mistake: Mistake) => joined(": ", mistake.place, mistake.message);
  const [first] = mistakes;
  return first ? (
    <details class="notice warn mistakes">
      <summary>
        <b>{`The fleet folder has ${count(mistakeCount, "mistake")}${behind ? ", so the latest edit is not in effect" : ""}.`}</b>{" "}
        {line(first)}
      </summary>
      <ul>
        {mistakes.map(mistake => (
          <li key={line(mistake)}>
            {line(mistake)} <small>{mistake.help}</small>
          </li>
        ))}
      </ul>
      <code>kickstart-fleet check</code> lists them all.
    </details>
  ) : null;
}

function ThemeSwitch() {
  const [theme, setTheme] = useState(localStorage.getItem("theme") ?? "auto");
  function choose(chosen: string) {
    localStorage.setItem("theme", chosen);
    document.documentElement.dataset.theme = chosen;
    setTheme(chosen);
  }

  return (
    <select aria-label="Theme" value={theme} onChange={event => choose(event.currentTarget.value)}>
      <option value="auto">Auto</option>
      <option value="light">Light</option>
      <option value="dark">Dark</option>
    </select>
  );
}

function ServerTrouble() {
  const trouble = useTrouble();
  if (trouble === null) return null;
  const cause = trouble.outage ? sentence(trouble.outage.message).replace(/\.?$/, ".") : "The server is slow to answer.";
  return (
    <p class={`notice trouble ${trouble.outage ? "bad" : "warn"}`} role="alert">
      {`${cause} What you see is from ${new Date(trouble.since).toLocaleTimeString()}, and may be out of date.`}
    </p>
  );
}

export function Console() {
  const route = useRoute();
  const { data: fleet, error } = useApi<FleetSummary>("fleet");
  // biome-ignore lint/correctness/useExhaustiveDependencies: a new view starts at its top
  useEffect(() => scrollTo(0, 0), [route.view, route.subject]);
  return (
    <>
      <header>
        <a class="brand" href={href("hosts")}>
          Kickstart fleet
        </a>
        <nav aria-label="Sections">
          {Object.entries(SECTIONS).map(([view, label]) => (
            <a key={view} href={href(view)} aria-current={view === route.view ? "page" : undefined}>
              {label}
            </a>
          ))}
        </nav>
        <div class="account">
          <span class="quiet caller">{fleet && `${fleet.caller} (${fleet.role})`}</span>
          <ThemeSwitch />
          <button type="button" onClick={signOut}>
            Sign out
          </button>
        </div>
      </header>
      <main>
        <ServerTrouble />
        {fleet ? (
          <FleetContext.Provider value={fleet}>
            <Mistakes fleet={fleet} />
            <View route={route} />
          </FleetContext.Provider>
        ) : (
          <Pending error={error} />
        )}
      </main>
    </>
  );
}
