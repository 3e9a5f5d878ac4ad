// The token lasts as long as the tab. Open tabs hand it to a new one, and sign out together, so it is never put on the disk for good.
import { useEffect, useState } from "preact/hooks";

export interface Session {
  token: string | null;
  /** Whether the server has refused the last one. */
  refused: boolean;
}

type Message = { kind: "ask" } | { kind: "offer"; token: string } | { kind: "sign-out" };

const tabs = new BroadcastChannel("kickstart-fleet");
const listeners = new Set<(session: Session) => void>();
const tell = (message: Message) => tabs.postMessage(message);
let current: Session = { token: sessionStorage.getItem("token"), refused: false };

function change(token: string | null, refused = false) {
  current = { token, refused };
  if (token === null) sessionStorage.removeItem("token");
  else sessionStorage.setItem("token", token);
  for (const listener of listeners) listener(current);
}

tabs.onmessage = ({ data }: MessageEvent<Message>) => {
  if (data.kind === "ask" && current.token !== null) tell({ kind: "offer", token: current.token });
  if (data.kind === "offer" && current.token === null && !current.refused) change(data.token);
  if (data.kind === "sign-out") change(null);
};

export const token = () => current.token;

// A header holds only ASCII, so no other text can be a token.
export const signIn = (given: string) => (/^[ -~]+$/.test(given) ? change(given) : change(null, true));

export function signOut() {
  sessionStorage.clear();
  change(null);
  tell({ kind: "sign-out" });
}

/** An answer about an earlier token says nothing of the present one. */
export function refuse(used: string | null) {
  if (used !== null && used === current.token) change(null, true);
}

/** Takes the token from a link such as /#token=TOKEN&host=web1, which browsers never send, or else from another tab. */
export function startSession() {
  const takeLink = () => {
    const link = new URLSearchParams(location.hash.slice(1));
    const [given, host] = [link.get("token"), link.get("host")];
    if (location.hash.startsWith("#/") || (given === null && host === null)) return;
    history.replaceState(null, "", host === null ? "#/hosts" : `#/hosts/${encodeURIComponent(host)}`);
    if (given !== null) signIn(given);
  };
  takeLink();
  addEventListener("hashchange", takeLink);
  if (current.token === null) tell({ kind: "ask" });
}

export function useSession(): Session {
  const [session, setSession] = useState(current);
  useEffect(() => {
    listeners.add(setSession);
    setSession(current);
    return () => void listeners.delete(setSession);
  }, []);
  return session;
}
