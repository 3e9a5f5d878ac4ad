import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { href } from "../route";
import type { ReviewFailure, ReviewGroup } from "../schema";
import { joined } from "../words";
import { Warnings } from "./Basics";

const FIRST_NAMES = 24;

export function Names({ hosts }: { hosts: readonly string[] }) {
  const [isWhole, setWhole] = useState(false);
  return (
    <p class="names">
      {(isWhole ? hosts : hosts.slice(0, FIRST_NAMES)).map(host => (
        <a key={host} href={href(`hosts/${host}`)}>
          {host}
        </a>
      ))}
      {!isWhole && hosts.length > FIRST_NAMES && (
        <button type="button" class="link" onClick={() => setWhole(true)}>
          {`and ${(hosts.length - FIRST_NAMES).toLocaleString("en")} more`}
        </button>
      )}
    </p>
  );
}

/** What each host of a group loses, before all else about its plan. */
export const Losses = ({ group, children }: { group: ReviewGroup; children?: ComponentChildren }) => (
  <>
    <p class={group.losses.length > 0 ? "destroys" : "keeps"}>
      {group.hosts.length > 1 ? group.destroys.replace("In total", "On each") : group.destroys}
    </p>
    <ul class="volumes losses">
      {group.losses.map(loss => (
        <li key={`${loss.kind} ${loss.name}`}>
          <b>{loss.name}</b> {joined(" · ", loss.size, loss.kind, loss.held, loss.former, loss.how)}
        </li>
      ))}
    </ul>
    {children}
    <Warnings warnings={group.warnings} />
    <details>
      <summary>{`The whole plan of ${group.hosts[0]}`}</summary>
      <pre>{group.preview}</pre>
    </details>
  </>
);

/** The hosts that would fail, by their reasons. */
export function byReasons(failing: readonly ReviewFailure[]): [reasons: string, hosts: string[]][] {
  const groups = new Map<string, string[]>();
  for (const { host, reasons } of failing) {
    const text = reasons.join("\n");
    if (!groups.get(text)?.push(host)) groups.set(text, [host]);
  }

  return [...groups];
}
