import { useLayoutEffect, useRef } from "preact/hooks";
import { send } from "../api";
import { usePoll } from "../poll";
import { queryOf } from "../route";
import { Card } from "./Basics";

const MOST_CHARACTERS = 1 << 21;

/** A host's log. Each request fetches only what is new, and the pane follows the end until the reader scrolls away. */
export function Log({ host }: { host: string }) {
  const read = useRef({ text: "", place: "" });
  const pane = useRef<HTMLPreElement>(null);
  const isFollowing = useRef(true);
  const { data: text } = usePoll(host, async signal => {
    const before = read.current;
    const answer = await send(`hosts/${host}/log${queryOf({ after: before.place })}`, { signal });
    const place = answer.headers.get("Kickstart-Log") ?? "";
    const isSameInstall = place.split("-")[0] === before.place.split("-")[0];
    read.current = { text: ((isSameInstall ? before.text : "") + (await answer.text())).slice(-MOST_CHARACTERS), place };
    return read.current.text;
  });
  useLayoutEffect(() => {
    if (text && isFollowing.current) pane.current?.scrollTo(0, pane.current.scrollHeight);
  }, [text]);
  const noteScroll = ({ currentTarget: box }: { currentTarget: HTMLElement }) => {
    isFollowing.current = box.scrollHeight - box.scrollTop - box.clientHeight < 30;
  };
  return (
    <Card title="Log">
      {text ? (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
        <pre class="log" ref={pane} onScroll={noteScroll} tabIndex={0}>
          {text}
        </pre>
      ) : (
        <p class="quiet">{text === undefined ? "Loading…" : "It has sent no log."}</p>
      )}
    </Card>
  );
}
