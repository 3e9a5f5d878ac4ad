// Whatever came from a host enters the page as a text node, never as markup.
"use strict";

const REFRESH_MS = 2000;
const MOST_ROWS = 500;
const CAPTIONS = {
  armed: "The plan it is armed for:",
  current: "What a reprovision would do now:",
  changed: "Its files or disks changed after it was armed, so it will not install. What a reprovision would do now:",
};
const byId = id => document.getElementById(id);
const fragment = () => new URLSearchParams(location.hash.slice(1));

let status = { hosts: [], unknown: [] };
let listed = "";
let described = "";
let drawn = "";
let refreshes = 0;
let descriptions = 0;

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const row = (properties, ...cells) => element("tr", properties, ...cells.map(cell => element("td", {}, ...[cell].flat())));

function show(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
  byId(id).hidden = !text;
}

const ask = path => fetch(`api/${path}`, { headers: { Authorization: `Bearer ${sessionStorage.token}` } });

async function read(path) {
  const answer = await ask(path);
  return { ok: answer.ok, status: answer.status, headers: answer.headers, text: await answer.text() };
}

const warningsOf = result => result.warnings.map(warning => `warning: ${warning}`);

function hostRow(host) {
  const running = host.state === "installing" && host.steps > 0;
  return row({ className: host.name === fragment().get("host") ? "chosen" : "" },
    element("a", { href: `#host=${encodeURIComponent(host.name)}` }, host.name),
    host.tags.join(" "),
    element("span", { className: `state ${host.state}` }, host.state),
    running
      ? [element("progress", { max: host.steps, value: host.step }), host.detail]
      : [host.detail, ...warningsOf(host)].join(" ").trim());
}

function list() {
  const words = byId("filter").value.toLowerCase().split(" ");
  const now = JSON.stringify([status, words, location.hash]);
  if (now === listed) return;
  listed = now;

  const counts = {};
  status.hosts.forEach(host => counts[host.state] = (counts[host.state] ?? 0) + 1);
  show("totals", Object.entries(counts).map(([state, count]) => `${count} ${state}`).join(" · ") || "No hosts yet");
  const matching = status.hosts.filter(host =>
    words.every(word => [host.name, host.state, ...host.tags].join(" ").toLowerCase().includes(word)));
  byId("hosts").replaceChildren(...matching.slice(0, MOST_ROWS).map(hostRow));
  show("more", matching.length > MOST_ROWS ? `${matching.length - MOST_ROWS} more; filter to see them` : "");
  byId("strangers").hidden = status.unknown.length === 0;
  byId("unknown").replaceChildren(...status.unknown.slice(0, MOST_ROWS).map(machine =>
    row({}, machine.mac, machine.serial ?? "", machine.inventoried ? "stored" : "none")));
}

function draw(svg) {
  if (svg === drawn) return;
  drawn = svg;
  // A new element, because a browser goes on showing an element's old image until the new one has loaded.
  const old = byId("picture");
  const picture = element("img", { id: old.id, alt: old.alt, hidden: !svg });
  if (svg) picture.src = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
  old.replaceWith(picture);
  URL.revokeObjectURL(old.src);
}

function clearPlan() {
  draw("");
  show("caption", "");
  show("no-plan", "");
}

async function describe() {
  const turn = ++descriptions;
  const host = status.hosts.find(known => known.name === fragment().get("host"));
  byId("host").hidden = !host;
  if (!host) return;

  const now = [host.name, host.state, host.rollout].join(" ");
  if (now !== described) {
    described = now;
    clearPlan();
    show("log", "");
  }

  show("name", host.name);
  const since = host.updated ? ` since ${new Date(host.updated).toLocaleString()}` : "";
  show("facts", `${host.profile ? `Profile ${host.profile}, ` : ""}${host.state}${since}.`);
  show("reason", host.state === "installing" ? "" : host.detail);
  show("warnings", warningsOf(host).join("\n"));
  const last = host.lastResult;
  const earlier = last ? [`Last result: ${last.state}, ${new Date(last.updated).toLocaleString()}`, last.detail, ...warningsOf(last)] : [];
  show("earlier", earlier.filter(Boolean).join("\n"));

  // The picture is asked for each time, since an edit or a new inventory changes it. An answer that a later question has overtaken may
  // be about another host.
  const [picture, log] = await Promise.all([read(`hosts/${host.name}/picture`), read(`hosts/${host.name}/log`)]);
  if (turn !== descriptions) return;
  draw(picture.ok ? picture.text : "");
  show("caption", picture.ok ? CAPTIONS[picture.headers.get("Kickstart-Picture")] : "");
  show("no-plan", picture.ok ? "" : picture.text);

  const pane = byId("log");
  const following = pane.scrollHeight - pane.scrollTop - pane.clientHeight < 30;
  show("log", log.ok ? log.text : "");
  if (following) pane.scrollTop = pane.scrollHeight;
}

async function refresh() {
  const turn = ++refreshes;
  try {
    const answer = sessionStorage.token ? await read("hosts") : null;
    if (turn !== refreshes) return;
    const refused = !answer || answer.status === 401;
    byId("sign-in").hidden = !refused;
    byId("fleet").hidden = refused;
    if (refused) return show("problem", answer ? "That is not the operator's token." : "");
    if (!answer.ok) {
      clearPlan();
      return show("problem", answer.text);
    }

    status = JSON.parse(answer.text);
    show("problem", status.problem ? status.problem[0].toUpperCase() + status.problem.slice(1) : "");
    list();
    await describe();
  } catch {
    clearPlan();
    show("problem", "The server does not answer. This is the last state that it sent.");
  }
}

async function poll() {
  await refresh();
  setTimeout(poll, REFRESH_MS);
}

// A link may carry the token after '#', which browsers never send. It leaves the address bar at once.
if (fragment().has("token")) {
  const rest = fragment();
  sessionStorage.token = rest.get("token");
  rest.delete("token");
  history.replaceState(null, "", `#${rest}`);
}

byId("sign-in").addEventListener("submit", event => {
  event.preventDefault();
  sessionStorage.token = byId("token").value.trim();
  refresh();
});
byId("filter").addEventListener("input", list);
addEventListener("hashchange", refresh);
poll();
