import { useEffect, useRef, useState } from "preact/hooks";

const PAUSE_MS = 150;

/** It searches when the typing pauses. The key / moves the focus to it. */
export function Search({ value, hint, onSearch }: { value: string; hint: string; onSearch: (text: string) => void }) {
  const [typed, setTyped] = useState<string | null>(null);
  const field = useRef<HTMLInputElement>(null);
  const search = useRef(onSearch);
  search.current = onSearch;
  useEffect(() => {
    if (typed === null) return;
    const timer = setTimeout(() => {
      search.current(typed);
      setTyped(null);
    }, PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  useEffect(() => {
    function focus(event: KeyboardEvent) {
      if (event.key !== "/" || event.target === field.current || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      field.current?.focus();
    }

    addEventListener("keydown", focus);
    return () => removeEventListener("keydown", focus);
  }, []);
  return (
    <input
      ref={field}
      type="search"
      aria-label="Search"
      placeholder={hint}
      value={typed ?? value}
      onInput={event => setTyped(event.currentTarget.value)}
    />
  );
}
