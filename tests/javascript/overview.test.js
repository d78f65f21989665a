import assert from "node:assert/strict";
import { test } from "node:test";
import { doubts, matters } from "../../products/maps/static/maps/overview.js";

const cell = (level, max_dbz, developing = false) => ({ level, max_dbz, developing });
const time = "2024-06-01T08:00:00Z";

function found({ cells = [cell("none", 55), cell("unknown", 45)], volume, frame, timeline, view }) {
  const volumes = [{ complete: true, doubted: false, judges_hail: true, heights_source: "sounding", ...volume }];
  const whole = { radars: [], now_ms: Date.parse(time) + 6 * 60000, revision: "1", ...timeline };
  return doubts(cells, { time, volumes, reports: [{ diameter_mm: 0 }], ...frame }, whole, { following: true, site: null, ...view });
}

test("only harmless cells are folded", () => {
  const cells = [cell("hail", 45), cell("none", 52, true), cell("unknown", 50), cell("unknown", 49), cell("none", 60)];
  assert.deepEqual(cells.map(matters), [true, true, true, false, false]);
});

test("no hail is said only of data that is there and trusted", () => {
  assert.deepEqual(found({}), []);
  const cases = {
    reported: { frame: { reports: [{ diameter_mm: null }] } },
    missing: { frame: { volumes: [] } },
    offline: { timeline: { revision: null } },
    old: { timeline: { now_ms: Date.parse(time) + 21 * 60000 } },
    quiet: { timeline: { radars: [{ code: "Z1", quiet: true }] } },
    doubted: { volume: { doubted: true } },
    incomplete: { volume: { complete: false } },
    shallow: { volume: { judges_hail: false } },
    assumed: { volume: { heights_source: "assumed" } },
    unjudged: { cells: [cell("unknown", 62)] },
  };
  for (const [name, given] of Object.entries(cases)) assert.deepEqual(found(given), [name]);
  assert.deepEqual(found({ ...cases.quiet, view: { site: "Z2" } }), []);
  assert.deepEqual(found({ ...cases.old, view: { following: false } }), []);
});
