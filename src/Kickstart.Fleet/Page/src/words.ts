export const count = (number: number, noun: string) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

/** The server's messages start in lower case. One that starts with a name or a path keeps its spelling. */
export const sentence = (text: string) =>
  text.replace(
    /^(an?|about|cancelled|each|its?|more|no|the|there|this|under)\b(?= )/,
    word => word.charAt(0).toUpperCase() + word.slice(1),
  );

export const joined = (separator: string, ...parts: (string | null | undefined | false)[]) => parts.filter(Boolean).join(separator);

export function duration(seconds: number): string {
  const minutes = Math.round(seconds / 60);
  if (seconds < 60) return "under a minute";
  if (minutes < 90) return count(minutes, "minute");
  return minutes < 48 * 60 ? count(Math.round(minutes / 60), "hour") : count(Math.round(minutes / (24 * 60)), "day");
}

export const some = (names: readonly string[], most = 5) =>
  names.length <= most ? names.join(", ") : `${names.slice(0, most).join(", ")} and ${(names.length - most).toLocaleString("en")} more`;
