import { useCallback, useEffect, useRef, useState } from "preact/hooks";
import { type ApiError, asApiError, get } from "./api";

const INTERVAL_MS = 2000;
const STALE_MS = 6000;
const GIVE_UP_MS = 60_000;

interface Watch {
  /** When it last had an answer. */
  heard: number;
  /** When the request that is under way was sent. */
  asked: number | null;
  outage: ApiError | null;
}

const watches = new Set<Watch>();

export interface Polled<Data> {
  data: Data | undefined;
  /** Whether the data is the answer to an earlier question. */
  isOld: boolean;
  /** A refusal. An outage is told once, for the whole page, and leaves the data as it was. */
  error: ApiError | undefined;
  refresh: () => void;
}

/** Asks again and again, one request at a time. An answer that comes after the key has changed is dropped. */
export function usePoll<Data>(key: string, load: (signal: AbortSignal) => Promise<Data>): Polled<Data> {
  const [state, setState] = useState<{ key?: string; data?: Data; error?: ApiError }>({});
  const [round, setRound] = useState(0);
  const loader = useRef(load);
  loader.current = load;

  // biome-ignore lint/correctness/useExhaustiveDependencies: a new round is how refresh() starts it afresh
  useEffect(() => {
    const stop = new AbortController();
    const watch: Watch = { heard: Date.now(), asked: null, outage: null };
    let timer = 0;
    async function ask() {
      const started = Date.now();
      watch.asked = started;
      try {
        const data = await loader.current(AbortSignal.any([stop.signal, AbortSignal.timeout(GIVE_UP_MS)]));
        Object.assign(watch, { heard: Date.now(), outage: null });
        if (!stop.signal.aborted) setState({ key, data });
      } catch (failure) {
        const error = asApiError(failure);
        watch.outage = error.isOutage ? error : null;
        if (!stop.signal.aborted && !error.isOutage) setState({ key, error });
      }

      watch.asked = null;

      // A busy server is asked less often, and so is any server by a tab that nobody sees.
      const pause = document.hidden ? GIVE_UP_MS : Math.min(Math.max(INTERVAL_MS, 4 * (Date.now() - started)), 5 * INTERVAL_MS);
      if (!stop.signal.aborted) timer = setTimeout(ask, pause);
    }

    document.addEventListener("visibilitychange", () => document.hidden || setRound(last => last + 1), { signal: stop.signal });
    watches.add(watch);
    ask();
    return () => {
      stop.abort();
      clearTimeout(timer);
      watches.delete(watch);
    };
  }, [key, round]);

  const refresh = useCallback(() => setRound(last => last + 1), []);
  return { data: state.data, isOld: state.key !== key, error: state.key === key ? state.error : undefined, refresh };
}

export const useApi = <Data>(path: string) => usePoll(path, signal => get<Data>(path, signal));

export interface Trouble {
  /** Null while the server is only slow. */
  outage: ApiError | null;
  /** The time of the oldest thing on the page. */
  since: number;
}

export function useTrouble(): Trouble | null {
  const [trouble, setTrouble] = useState<Trouble | null>(null);
  useEffect(() => {
    const timer = setInterval(() => {
      const late = [...watches].filter(watch => watch.outage || (watch.asked !== null && Date.now() - watch.asked > STALE_MS));
      const outage = late.find(watch => watch.outage)?.outage ?? null;
      setTrouble(late.length === 0 ? null : { outage, since: Math.min(...late.map(watch => watch.heard)) });
    }, 500);
    return () => clearInterval(timer);
  }, []);
  return trouble;
}

/** Runs what a button asks for, one at a time, and keeps why it failed. */
export function useAction() {
  const [state, setState] = useState<{ busy: boolean; error?: string }>({ busy: false });
  async function run(work: () => Promise<unknown>) {
    setState({ busy: true });
    try {
      await work();
      setState({ busy: false });
    } catch (failure) {
      const { status, message } = asApiError(failure);
      const isUnknown = status === 0 || status === 502 || status === 504;
      setState({
        busy: false,
        error: isUnknown ? "No answer came, so this may or may not have been done. Look before you repeat it." : message,
      });
    }
  }

  return { ...state, run };
}
