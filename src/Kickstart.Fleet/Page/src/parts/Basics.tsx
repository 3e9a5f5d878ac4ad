import type { ComponentChildren } from "preact";
import { useEffect, useMemo, useRef } from "preact/hooks";
import type { ApiError } from "../api";
import { duration, sentence } from "../words";

export const PAGE_SIZE = 100;

/** A view's heading. It takes the focus, so that the keyboard and a screen reader start at the top of a new view. */
export function Title({ text, children }: { text: string; children?: ComponentChildren }) {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    document.title = `${text} · Kickstart fleet`;
    heading.current?.focus({ preventScroll: true });
  }, [text]);
  return (
    <div class="title">
      <h1 tabIndex={-1} ref={heading}>
        {text}
      </h1>
      {children}
    </div>
  );
}

export const Card = ({ title, tone = "", children }: { title: string; tone?: string; children: ComponentChildren }) => (
  <section class={`card ${tone}`} aria-label={title}>
    <h2>{title}</h2>
    {children}
  </section>
);

export const Failure = ({ text }: { text: string | null | undefined }) =>
  text ? (
    <p class="notice bad" role="alert">
      {sentence(text)}
    </p>
  ) : null;

export const Pending = ({ error }: { error: ApiError | undefined }) =>
  error ? <Failure text={error.message} /> : <p class="quiet">Loading…</p>;

export function When({ time }: { time: string | null }) {
  if (time === null) return null;
  const date = new Date(time);
  const seconds = (Date.now() - date.getTime()) / 1000;
  return (
    <time dateTime={time} title={date.toLocaleString()}>
      {seconds < 60 ? "just now" : seconds < 86_400 ? `${duration(seconds)} ago` : date.toLocaleString()}
    </time>
  );
}

/** Those without a value are left out. */
export const Facts = ({ facts }: { facts: [string, ComponentChildren][] }) => (
  <dl class="facts">
    {facts
      .filter(([, value]) => value)
      .map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
  </dl>
);

export const offsetIn = (query: URLSearchParams) => Math.max(0, Math.floor(Number(query.get("offset"))) || 0);

export function Pager({ offset, total, link }: { offset: number; total: number; link: (offset: number | null) => string }) {
  if (total <= PAGE_SIZE && offset === 0) return null;
  const end = Math.min(offset + PAGE_SIZE, total);
  return (
    <nav class="pager" aria-label="Pages">
      <span class="quiet">{offset < total && `${offset + 1} to ${end} of ${total.toLocaleString("en")}`}</span>
      {offset > 0 && (
        <a class="button" href={link((offset < total && Math.max(0, offset - PAGE_SIZE)) || null)} onClick={() => scrollTo(0, 0)}>
          Previous
        </a>
      )}
      {end < total && (
        <a class="button" href={link(end)} onClick={() => scrollTo(0, 0)}>
          Next
        </a>
      )}
    </nav>
  );
}

/** An image of its own, so that nothing which a host named can become part of the page. */
export function Picture({ svg }: { svg: string }) {
  const url = useMemo(() => URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" })), [svg]);
  useEffect(() => () => URL.revokeObjectURL(url), [url]);

  // With a key, because a browser goes on showing an element's old image until the new one has loaded.
  return (
    <div class="picture">
      <img key={url} src={url} alt="The disks as planned" />
    </div>
  );
}

export const Warnings = ({ warnings }: { warnings: readonly string[] }) => (
  <>
    {warnings.map(warning => (
      <p class="notice warn" key={warning}>
        {warning}
      </p>
    ))}
  </>
);
