import { refuse, token } from "./session";

/** The server's own words, or that there were none. */
export class ApiError extends Error {
  constructor(
    message: string,
    /** 0 when no answer came. */
    readonly status: number,
  ) {
    super(message);
  }

  /** Whether the server, or its database, or a proxy's way to it is down. */
  get isOutage() {
    return this.status === 0 || this.status >= 502;
  }
}

export const asApiError = (failure: unknown) => (failure instanceof ApiError ? failure : new ApiError("The server does not answer.", 0));

export async function send(path: string, options: RequestInit = {}): Promise<Response> {
  const used = token();
  const answer = await fetch(`api/${path}`, { ...options, headers: { Authorization: `Bearer ${used}` } });
  if (answer.status === 401) refuse(used);
  if (answer.ok) return answer;

  // A proxy's refusal is a web page.
  const isOurs = answer.headers.get("Content-Type")?.startsWith("text/plain");
  throw new ApiError(isOurs ? (await answer.text()).trim() : `The server answered ${answer.status}.`, answer.status);
}

export const get = async <Answer>(path: string, signal?: AbortSignal): Promise<Answer> => (await send(path, { signal })).json();

export const post = async <Body, Answer>(path: string, body: Body, signal?: AbortSignal): Promise<Answer> =>
  (await send(path, { method: "POST", body: JSON.stringify(body), signal })).json();
