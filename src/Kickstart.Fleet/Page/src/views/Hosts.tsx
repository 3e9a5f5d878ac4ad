import { useEffect, useRef, useState } from "preact/hooks";
import { get } from "../api";
import { useFleet } from "../fleet";
import { Failure, offsetIn, PAGE_SIZE, Pager, Pending, Title, When } from "../parts/Basics";
import { Cancel } from "../parts/Dialog";
import { Badge, Phase, PhaseFilter, Progress } from "../parts/Phase";
import { Search } from "../parts/Search";
import { useAction, useApi } from "../poll";
import { go, href, queryOf, replace, reviewOf } from "../route";
import type { FleetStatus, HostStatus } from "../schema";
import { count, joined, some } from "../words";
import { Welcome } from "./Welcome";

/** It outlasts a reload, and a look at one of its hosts. */
function useSelection() {
  const [selected, setSelected] = useState<ReadonlySet<string>>(() => new Set(sessionStorage.getItem("selected")?.match(/\S+/g)));
  function mark(names: Iterable<string>, on: boolean) {
    const next = new Set(selected);
    for (const name of names) next[on ? "add" : "delete"](name);
    sessionStorage.setItem("selected", [...next].join(" "));
    setSelected(next);
  }

  return { selected, mark };
}

export const clearSelection = () => sessionStorage.removeItem("selected");

function Row({ host, isSelected, mark }: { host: HostStatus; isSelected: boolean; mark: (names: string[], on: boolean) => void }) {
  return (
    <tr class={isSelected ? "selected" : ""}>
      <td class="pick">
        <input type="checkbox" aria-label={`Select ${host.name}`} checked={isSelected} onChange={() => mark([host.name], !isSelected)} />
      </td>
      <td class="name">
        <a href={href(`hosts/${host.name}`)} title={host.name}>
          {host.name}
        </a>
        <small>{joined(" · ", host.model, host.serial) || host.macs[0]}</small>
      </td>
      <td class="state">
        <Phase phase={host.phase} />
        <small>
          <When time={host.updated} />
        </small>
      </td>
      <td class="brief">
        <Progress of={host} />
        {host.warnings.length > 0 && <Badge tone="warn" text={count(host.warnings.length, "warning")} meaning={host.warnings.join("\n")} />}
      </td>
      <td class="tags">
        {host.tags.map(tag => (
          <a key={tag} class="tag" href={href("hosts", { tag })} tabIndex={-1}>
            {tag}
          </a>
        ))}
      </td>
    </tr>
  );
}

export function Hosts({ query }: { query: URLSearchParams }) {
  const fleet = useFleet();
  const filter = { search: query.get("search") ?? "", tag: query.getAll("tag"), phase: query.get("phase") };
  const offset = offsetIn(query);
  const { data, isOld, error, refresh } = useApi<FleetStatus>(`hosts${queryOf({ ...filter, offset, limit: PAGE_SIZE })}`);
  const { selected, mark } = useSelection();
  const selecting = useAction();
  const wholePage = useRef<HTMLInputElement>(null);
  const shown = data?.hosts.map(host => host.name) ?? [];
  const marked = shown.filter(name => selected.has(name)).length;
  useEffect(() => {
    if (wholePage.current) wholePage.current.indeterminate = marked > 0 && marked < shown.length;
  });
  if (!data?.totals) return <Pending error={error} />;

  const { totals } = data;
  if (totals.hosts === 0) return <Welcome discovered={totals.unknown} />;
  const link = (change: Parameters<typeof queryOf>[0]) => href("hosts", { ...filter, ...change });
  const selectAll = async () =>
    mark(
      (await get<FleetStatus>(`hosts${queryOf(filter)}`)).hosts.map(host => host.name),
      true,
    );
  const tags = [...new Set([...Object.keys(totals.tags), ...filter.tag])].sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  return (
    <>
      <Title text="Hosts">
        <span class="quiet">
          {totals.matching === totals.hosts
            ? count(totals.hosts, "host")
            : `${totals.matching.toLocaleString("en")} of ${count(totals.hosts, "host")}`}
        </span>
        {totals.unknown > 0 && <a href={href("machines")}>{`${count(totals.unknown, "machine")} without a name`}</a>}
      </Title>
      <div class="toolbar">
        <Search value={filter.search} hint="Name, MAC, serial or model" onSearch={search => replace(link({ search }))} />
        <select aria-label="Tag" value={filter.tag[0] ?? ""} onChange={event => go(link({ tag: event.currentTarget.value }))}>
          <option value="">Any tag</option>
          {tags.map(tag => (
            <option key={tag} value={tag}>{`${tag} (${totals.tags[tag] ?? 0})`}</option>
          ))}
        </select>
        <button type="button" disabled={isOld || selecting.busy || totals.matching === 0} onClick={() => selecting.run(selectAll)}>
          {`Select all ${totals.matching.toLocaleString("en")}`}
        </button>
      </div>
      <PhaseFilter counts={totals.phases} chosen={filter.phase} link={phase => link({ phase })} />
      <Failure text={selecting.error} />
      {selected.size > 0 && (
        <section class="selection" aria-label="Selection">
          <span>
            <b>{`${count(selected.size, "host")} selected`}</b> <span class="quiet">{some([...selected], 3)}</span>
          </span>
          <button type="button" onClick={() => mark(selected, false)}>
            Clear
          </button>
          {fleet.canAct && <Cancel label="Cancel installs" request={{ hosts: [...selected] }} onClose={refresh} />}
          <a class="button primary" href={reviewOf(selected)}>
            Review
          </a>
        </section>
      )}
      <table class="list hosts" aria-busy={isOld}>
        <thead>
          <tr>
            <th class="pick">
              <input
                type="checkbox"
                ref={wholePage}
                aria-label="Select this page"
                checked={marked > 0}
                onChange={() => mark(shown, marked === 0)}
              />
            </th>
            <th class="name">Host</th>
            <th class="state">State</th>
            <th>Detail</th>
            <th class="tags">Tags</th>
          </tr>
        </thead>
        <tbody>
          {data.hosts.map(host => (
            <Row key={host.name} host={host} isSelected={selected.has(host.name)} mark={mark} />
          ))}
        </tbody>
      </table>
      {totals.matching === 0 && (
        <p class="empty">
          No host matches. <a href={href("hosts")}>Show all</a>
        </p>
      )}
      <Pager offset={offset} total={totals.matching} link={next => link({ offset: next })} />
    </>
  );
}
