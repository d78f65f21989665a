import assert from "node:assert/strict";
import test from "node:test";

import { AlarmState } from "../../products/common/static/common/alarm-state.js";
import { troubleOf } from "../../products/common/static/common/asking.js";

const draft = (...facts) => ({ key: "warning=1", words: "Draft", severe: false, exercise: false, facts });

test("an alarm sounds at once, again every 15 s, and at once when it gets worse", () => {
  const state = new AlarmState();
  const polls = [[], [draft("hail")], [draft("hail")], [draft("hail")], [draft("hail")], [draft("hail", "severe")], [], [], [], []];
  const sounds = polls.map((alarms, turn) => state.take(alarms, null, 5000 * turn));
  assert.deepEqual(sounds, [false, true, false, false, true, true, false, false, false, false]);
});

test("a lost connection is told at the second failure, sounds once, and clears no alarm", () => {
  const state = new AlarmState();
  state.take([draft("hail")], null, 0);
  const told = [1, 2, 3].map((turn) => [state.take(null, "offline", 60000 * turn), state.trouble]);
  assert.deepEqual(told, [[false, null], [true, "offline"], [false, "offline"]]);
  assert.equal(state.title("Map", "Lost"), "🔔 (1) Draft · Map");
  state.take([], null, 300000);
  assert.deepEqual([state.trouble, state.title("Map", "Lost")], [null, "Map"]);
});

test("a lost login is told at once, and in the title", () => {
  const state = new AlarmState();
  assert.equal(state.take(null, "login", 0), true);
  assert.equal(state.title("Map", "Lost"), "⚠ Lost · Map");
});

test("the login page is no answer, and the refusal of a form is one", () => {
  const cases = [
    [200, "/duty/", false, null], [200, "/login/?next=/duty/", true, "login"], [403, "/duty/", false, "login"],
    [502, "/duty/", true, "server"], [404, "/duty/", false, "server"], [409, "/reports/", true, null],
  ];
  for (const [status, path, posted, trouble] of cases) assert.equal(troubleOf({ status, url: `http://localhost${path}` }, posted), trouble);
});
