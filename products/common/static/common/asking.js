// Requests of a page that must say why it is no longer current.

/** @typedef {"offline" | "login" | "server"} Trouble */

const PATIENCE_MS = 20000; // a request that hangs would stop the polling for good

/**
 * Resolves to the answer, even to a refusal. Rejects with an Error whose `trouble` says why there is none.
 * @param {string} path
 * @param {BodyInit=} body With one, it is a POST.
 * @returns {Promise<{ok: boolean, text: string}>}
 */
export async function request(path, body) {
  // From the cookie, since logging in again in another tab changes it.
  const token = document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1] ?? "";
  const post = body ? { method: "POST", body, headers: { "X-CSRFToken": token, Accept: "application/json" } } : {};
  let response, text;
  try {
    response = await fetch(path, { ...post, signal: AbortSignal.timeout?.(PATIENCE_MS) });
    text = await response.text();
  } catch {
    throw failure("offline");
  }
  const trouble = troubleOf(response, Boolean(body));
  if (trouble) throw failure(trouble);
  return { ok: response.ok, text };
}

/**
 * @param {Pick<Response, "status" | "url">} response
 * @param {boolean} posted
 * @returns {Trouble | null}
 */
export function troubleOf({ status: code, url }, posted) {
  if (new URL(url).pathname === "/login/" || code === 401 || (code === 403 && !posted)) return "login";
  return code >= 500 || (code >= 400 && !posted) ? "server" : null;
}

/** @param {Trouble} trouble */
const failure = (trouble) => Object.assign(new Error(trouble), { trouble });

/**
 * Loads again and again, and at once when the page or the network is back. Only the last call is heard.
 * The function that it returns loads now, as usual or in the way that it is given, and resolves once an answer is shown.
 * @template Answer
 * @param {number} everyMs
 * @param {() => Promise<Answer>} load
 * @param {(answer: Answer | null, trouble: Trouble | null) => unknown} show
 */
export function keepCurrent(everyMs, load, show) {
  let [calls, timer] = [0, 0];
  let latest = Promise.resolve();
  const now = (own = load) => (latest = run(own));
  /** @param {typeof load} own @returns {Promise<void>} */
  async function run(own) {
    clearTimeout(timer);
    const call = ++calls;
    /** @type {[Answer | null, Trouble | null]} */
    const outcome = await own().then((answer) => [answer, null], (error) => [null, error.trouble ?? "server"]);
    if (call !== calls) return latest;
    timer = setTimeout(now, everyMs);
    show(...outcome);
  }
  addEventListener("online", () => now());
  document.addEventListener("visibilitychange", () => document.hidden || now());
  timer = setTimeout(now, everyMs);
  return now;
}
