import assert from "node:assert/strict";
import { test } from "node:test";

import { KeptWork, changed, failureOf, projection, ticksOf, withCounty, withTown } from "../../products/alerts/static/alerts/work.js";

const places = { towns: [{ code: "w1", county: "W" }, { code: "w2", county: "W" }, { code: "e1", county: "E" }, { code: "e2", county: "E" }] };
const warning = { level: "hail", gale_force: null, note_zh: "", by_hand: [], counties: [{ code: "W" }], towns: [{ code: "w1" }] };
const ticks = ticksOf(warning);

test("a county takes its towns with it, and a town brings its county in", () => {
  assert.deepEqual(withCounty(ticks, places, "E", true), { county_codes: ["W", "E"], town_codes: ["w1", "e1", "e2"] });
  assert.deepEqual(withCounty(ticks, places, "W", false), { county_codes: [], town_codes: [] });
  assert.deepEqual(withTown(ticks, places, "e2", true), { county_codes: ["W", "E"], town_codes: ["w1", "e2"] });
  assert.deepEqual(withTown(ticks, places, "w1", false), { county_codes: ["W"], town_codes: [] });
});

test("a change that is taken back is no change", () => {
  const more = withTown(ticks, places, "w2", true);
  const changes = changed({}, { level: "severe", gale_force: 9, short_message: "x", ...more }, warning);
  assert.equal(Object.keys(changes).length, 5);
  const back = { level: "hail", gale_force: null, short_message: "", ...withTown(more, places, "w2", false) };
  assert.deepEqual(changed(changes, back, warning), {});
});

test("what must reach the server is kept: an emptied own text, and the old level beside a newer draft", () => {
  assert.deepEqual(changed({}, { text_zh: "" }, { ...warning, by_hand: ["text_zh"] }), { text_zh: "" });
  assert.deepEqual(changed({ use_proposal: true }, { level: "hail" }, warning), { use_proposal: true, level: "hail" });
});

test("a new outline or a newer draft ends the ticks", () => {
  const ticked = { ...withCounty(ticks, places, "E", true), note_zh: "x" };
  assert.deepEqual(changed(ticked, { geometry: "drawn" }, warning), { note_zh: "x", geometry: "drawn" });
  assert.deepEqual(changed({ ...ticked, geometry: "drawn" }, { use_proposal: true }, warning), { note_zh: "x", use_proposal: true });
});

test("an expired login is not a fault of the server", () => {
  const found = [401, 409, 400, 403, 0, 502, undefined].map((status) => failureOf({ status }));
  assert.deepEqual(found, ["login", "conflict", "refused", "refused", "unknown", "unknown", "unknown"]);
});

test("work is kept for half an hour, for its own warning, and a browser without storage says so", () => {
  const map = new Map();
  const kept = new KeptWork(() => ({ getItem: (key) => map.get(key), setItem: map.set.bind(map), removeItem: map.delete.bind(map) }));
  const work = { changes: { level: "severe" } };
  assert.equal(kept.keep(7, work, 0), true);
  assert.deepEqual([kept.find(7, 29 * 60000), kept.find(7, 31 * 60000), kept.find(8, 0)], [work, null, null]);
  kept.keep(7, null);
  assert.equal(kept.find(7, 0), null);
  const refused = new KeptWork(() => assert.fail("no storage"));
  assert.deepEqual([refused.keep(7, work), refused.find(7)], [false, null]);
});

test("the small map has north up, and a square on the ground is square", () => {
  const at = projection([[100, 59.5], [102, 60.5]], 300, 100);
  assert.deepEqual([at([100, 59.5]), at([102, 60.5])].flat().map(Math.round), [106, 94, 194, 6]);
});
