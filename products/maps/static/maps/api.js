import { required } from "../common/required.js";

// The cookie comes first, since a new login in another tab changes the token.
const csrfToken = () =>
  document.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1]
  ?? /** @type {HTMLInputElement} */ (document.querySelector("[name=csrfmiddlewaretoken]")).value;

/** @param {string} path @param {Query} query */
export function address(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value !== null && value !== undefined);
  return given.length ? `${path}?${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}` : path;
}

/**
 * Resolves to JSON. Rejects with an Error that has `status` (0 without an answer) and `body`.
 * @param {string} path
 * @param {{method?: string, body?: object}} options
 */
export async function api(path, { method = "GET", body } = {}) {
  const headers = { Accept: "application/json" };
  if (method !== "GET") Object.assign(headers, { "Content-Type": "application/json", "X-CSRFToken": csrfToken() });
  let response;
  try {
    // A request that hangs would stop the polling for good.
    const signal = AbortSignal.timeout?.(60000);
    response = await fetch(path, { method, headers, signal, body: body === undefined ? body : JSON.stringify(body) });
  } catch {
    throw failure(gettext("The server does not answer."), 0);
  }
  if (response.redirected || response.status === 401) throw failure(gettext("You are logged out."), 401);
  const answer = await response.json().catch(() => undefined);
  if (response.ok && (answer !== undefined || response.status === 204)) return answer ?? null;
  const cause = answer?.detail ?? interpolate(gettext("The server answered with error %s."), [response.status]);
  throw failure(cause, response.status, answer);
}

/** @type {<Name extends keyof PageAnswers>(name: Name, query?: Query) => Promise<PageAnswers[Name]>} */
export const ask = (name, query) => api(address(`/map/page/${name}/`, query));

/** @param {string} message @param {number} status @param {ApiError["body"]} body */
function failure(message, status, body = null) {
  return Object.assign(new Error(message), { status, body });
}

/**
 * Wraps `load` so that only its last call is heard: `show(answer)`, or `show(null, error)`.
 * @template Answer
 * @param {() => Promise<Answer | null> | null} load
 * @param {(answer: Answer | null, error?: ApiError) => unknown} show
 */
export function lastOnly(load, show) {
  let calls = 0;
  return async () => {
    const call = ++calls;
    /** @type {[Answer | null, ApiError?]} */
    const outcome = await Promise.resolve(load()).then((answer) => [answer], (error) => [null, error]);
    if (call === calls) show(...outcome);
  };
}

/**
 * A map that forgets what was used longest ago.
 * @template Value
 * @extends {Map<string, Value>}
 */
export class Recent extends Map {
  /** @param {number} limit */
  constructor(limit) {
    super();
    this.limit = limit;
  }

  /** @param {string} key @param {Value} value */
  keep(key, value) {
    this.delete(key);
    this.set(key, value);
    if (this.size > this.limit) this.delete(required(this.keys().next().value));
    return value;
  }
}
