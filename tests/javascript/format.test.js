import assert from "node:assert/strict";
import { test } from "node:test";
import { load } from "./map-page.js";

const { arrival, compass, dayAndClock, duration, fromField, measured, number, reported, sizeRange, toField } = await load("format");

test("times are shown in Beijing time, and typed ones go back to UTC", () => {
  assert.equal(dayAndClock("2024-12-31T16:05:00Z"), "2025-01-01 00:05");
  assert.equal(fromField(toField("2024-12-31T16:05:00Z")), "2024-12-31T16:05:00Z");
  assert.deepEqual([-5, 119, 120, 2880].map((minutes) => duration(minutes * 60000)), ["0 min", "119 min", "2 h", "2 days"]);
  assert.equal(arrival({ arrival: "2024-06-01T08:00:00Z", arrival_latest: "2024-06-01T08:00:30Z" }), "16:00");
});

test("unknown is not zero, a bound is marked, and no chance is rounded up to a threshold", () => {
  assert.deepEqual([null, undefined, 0, -1.26].map((value) => number(value)), ["?", "?", "0", "−1.3"]);
  assert.deepEqual([85.7, 49.9, 50, 0, null].map((posh) => measured({ posh, lower_bounds: [] }, "posh", 0)), ["86", "49.9", "50", "0", "?"]);
  assert.deepEqual([40, 100].map((posh) => measured({ posh, lower_bounds: ["posh"] }, "posh", 0)), ["≥40", "100"]);
});

test("sizes, reports and directions", () => {
  const sizes = [[10, 30], [10, null], [null, null]].map(([size_low_mm, size_high_mm]) => sizeRange({ size_low_mm, size_high_mm }));
  assert.deepEqual(sizes, ["10–30 mm", "≥10 mm", null]);
  const seen = [[], [null], [35, null, 50]].map((all) => reported({ reports: all.map((diameter_mm) => ({ diameter_mm })) }));
  assert.deepEqual(seen, [null, "Hail reported on the ground", "Hail of 50 mm reported on the ground"]);
  assert.deepEqual([0, 23, 270, 359].map(compass), ["north", "north-east", "west", "north"]);
});
