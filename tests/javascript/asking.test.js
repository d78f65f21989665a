import assert from "node:assert/strict";
import test from "node:test";
import { setImmediate } from "node:timers";

import { keepCurrent } from "../../products/common/static/common/asking.js";

test("a slow answer never replaces a newer one, and a failure does not end the polling", async (context) => {
  context.mock.timers.enable({ apis: ["setTimeout"] });
  Object.assign(globalThis, { addEventListener() {}, document: { addEventListener() {} } });
  const [asked, shown] = [[], []];
  const load = () => new Promise((resolve, reject) => asked.push({ resolve, reject }));
  const now = keepCurrent(5000, load, (...outcome) => shown.push(outcome));

  const first = now();
  now();
  asked[0].resolve("old");
  setImmediate(() => asked[1].reject({ trouble: "offline" }));
  await first;
  assert.deepEqual(shown, [[null, "offline"]]);

  context.mock.timers.tick(5000);
  assert.equal(asked.length, 3);
});
