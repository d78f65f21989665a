import assert from "node:assert/strict";
import { test } from "node:test";
import { freePlace, meet } from "../../products/maps/static/maps/placing.js";

const frame = { left: 0, top: 0, right: 400, bottom: 300 };
const label = (x, y) => ({ width: 40, height: 10, at: { left: x, top: y, right: x, bottom: y } });

test("a flag stands above and to the left, unless the frame's edge is there", () => {
  assert.deepEqual(freePlace(label(200, 150), "flag", frame, []), { left: 148, top: 128, right: 188, bottom: 138, x: -12, y: -12 });
  const { x, y } = freePlace(label(5, 5), "flag", frame, []);
  assert.deepEqual([x, y], [12, 12]);
});

test("labels of one point never cover each other, and those left over are left out", () => {
  const taken = [];
  for (let free; (free = freePlace(label(200, 150), "flag", frame, taken)) && taken.length < 99;) taken.push(free);
  assert.ok(taken.length >= 8 && taken.length <= 32);
  assert.ok(taken.every((one) => taken.filter((other) => meet(one, other)).length === 1));
});

test("a point outside the frame has no label", () => {
  assert.equal(freePlace(label(-8, 150), "flag", frame, []), undefined);
});
