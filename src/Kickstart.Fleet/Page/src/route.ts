// The view and its filter are in the URL's fragment, so that the page works under any path of a proxy.
import { useEffect, useState } from "preact/hooks";

export interface Route {
  view: string;
  /** The host, machine or rollout. */
  subject: string;
  query: URLSearchParams;
}

type Query = Record<string, string | number | readonly string[] | null | undefined>;

export function queryOf(values: Query): string {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(values)) {
    for (const each of [value ?? []].flat()) if (each !== "") query.append(name, `${each}`);
  }

  const text = query.toString().replaceAll("%2C", ",");
  return text && `?${text}`;
}

export const href = (path: string, query: Query = {}) => `#/${path}${queryOf(query)}`;

export const reviewOf = (hosts: Iterable<string>) => href("review", { hosts: [...hosts].join(",") });

function read(): Route {
  const url = new URL(`http://page/${location.hash.replace(/^#\/*/, "")}`);
  const [, view, subject] = url.pathname.split("/");
  return { view: view || "hosts", subject: subject ?? "", query: url.searchParams };
}

export function go(to: string) {
  location.hash = to;
}

/** For a change that the back button should skip, such as a letter of a search. */
export function replace(to: string) {
  history.replaceState(null, "", to);
  dispatchEvent(new HashChangeEvent("hashchange"));
}

export function useRoute(): Route {
  const [route, setRoute] = useState(read);
  useEffect(() => {
    const follow = () => setRoute(read());
    addEventListener("hashchange", follow);
    follow();
    return () => removeEventListener("hashchange", follow);
  }, []);
  return route;
}
