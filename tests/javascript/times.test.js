import assert from "node:assert/strict";
import { test } from "node:test";
import { imageTime, nearestIndex, timeToShow, withTime } from "../../products/maps/static/maps/times.js";

const at = (clock) => `2024-06-01T${clock}:00Z`;
const timeline = { frames: ["08:00", "08:06", "08:12"].map(at), until: at("09:00") };

test("the nearest frame is shown, but never for a time far from it", () => {
  assert.deepEqual([null, at("08:04"), at("07:00")].map((asked) => nearestIndex(timeline.frames, asked)), [2, 1, 0]);
  assert.deepEqual([null, at("08:27"), at("08:28")].map((asked) => timeToShow(timeline, asked)), ["08:12", "08:12", "08:28"].map(at));
  assert.deepEqual([null, at("08:00")].map((asked) => timeToShow({ ...timeline, frames: [] }, asked)), ["09:00", "08:00"].map(at));
});

test("an own layer shows the last image that is ready, and none of the present in the past", () => {
  const shown = (timing, frame, following) =>
    imageTime({ timing, step_min: 10, delay_min: 15 }, Date.parse(at(frame)), Date.parse(at("09:03")), following);
  assert.equal(shown("timed", "08:19", false), Date.parse(at("08:10")));
  assert.equal(shown("timed", "08:58", false), Date.parse(at("08:40")));
  assert.equal(shown("timed", "06:00", true), Date.parse(at("08:40")));
  assert.equal(shown("latest", "08:19", false), null);
});

test("the time goes into an address in UTC", () => {
  const address = withTime("/{year}{month}{day}{hour}{minute}/{z}/{-y}?t={time}", Date.parse(at("08:10")));
  assert.equal(address, "/202406010810/{z}/{-y}?t=2024-06-01T08:10:00Z");
});
