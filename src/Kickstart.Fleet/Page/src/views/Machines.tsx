import { Card, offsetIn, PAGE_SIZE, Pager, Pending, Title, When } from "../parts/Basics";
import { Badge } from "../parts/Phase";
import { Search } from "../parts/Search";
import { useApi } from "../poll";
import { href, queryOf, replace } from "../route";
import type { DiscoveredMachine, FleetStatus } from "../schema";
import { count, joined, sentence } from "../words";
import { HowToDiscover } from "./Welcome";

const DISCOVERY: Record<string, [tone: string, text: string]> = {
  stored: ["good", "discovered"],
  running: ["busy", "discovering"],
  failed: ["bad", "discovery failed"],
};

export function Discovery({ machine }: { machine: DiscoveredMachine }) {
  const [tone, text] = DISCOVERY[machine.discovery] ?? ["idle hollow", "not discovered"];
  return <Badge tone={tone} text={text} />;
}

export function Machines({ query }: { query: URLSearchParams }) {
  const [search, offset] = [query.get("search") ?? "", offsetIn(query)];
  const { data, isOld, error } = useApi<FleetStatus>(`hosts${queryOf({ search, offset, limit: PAGE_SIZE })}`);
  if (!data?.totals) return <Pending error={error} />;
  return (
    <>
      <Title text="Discovered machines">
        <span class="quiet">{`${count(data.totals.unknown, "machine")} without a name`}</span>
      </Title>
      {data.totals.unknown === 0 ? (
        <Card title="To add a machine">
          <ol class="steps">
            <HowToDiscover />
          </ol>
        </Card>
      ) : (
        <>
          <div class="toolbar">
            <Search value={search} hint="MAC, serial or model" onSearch={text => replace(href("machines", { search: text }))} />
          </div>
          <table class="list" aria-busy={isOld}>
            <thead>
              <tr>
                <th class="name">Machine</th>
                <th class="state">State</th>
                <th>Detail</th>
              </tr>
            </thead>
            <tbody>
              {data.unknown.map(machine => (
                <tr key={machine.mac}>
                  <td class="name">
                    <a href={href(`machines/${machine.mac}`)}>{machine.mac}</a>
                    <small>{machine.serial}</small>
                  </td>
                  <td class="state">
                    <Discovery machine={machine} />
                    <small>
                      <When time={machine.seen} />
                    </small>
                  </td>
                  <td class="brief">
                    <span class="detail">{machine.failure ? sentence(machine.failure) : joined(" ", machine.vendor, machine.model)}</span>
                  </td>
                </tr>
              ))}
            </tbody>
          </table>
          {data.totals.unknownMatching === 0 && <p class="empty">No machine matches.</p>}
          <Pager offset={offset} total={data.totals.unknownMatching} link={next => href("machines", { search, offset: next })} />
        </>
      )}
    </>
  );
}
