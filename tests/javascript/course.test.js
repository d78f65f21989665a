import assert from "node:assert/strict";
import { test } from "node:test";
import { courseOf, motionOf, motionTo } from "../../products/maps/static/maps/course.js";

const rounded = (motion) => Object.values(courseOf(motion)).map(Math.round);

test("the arrow's tip is where the storm is after half an hour", () => {
  const from = { latitude: 60, longitude: 179.9 };
  assert.deepEqual(rounded(motionTo(from, { latitude: 59.8, longitude: 179.9 })), [180, 44]);
  assert.deepEqual(rounded(motionTo(from, { latitude: 60, longitude: -179.7 })), [90, 44]);
});

test("a typed direction is the one that the storm moves toward", () => {
  assert.deepEqual(motionOf(90, 36).map(Math.round), [10, 0]);
  assert.deepEqual(rounded(motionOf(315, 50)), [315, 50]);
});
