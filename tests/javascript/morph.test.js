import assert from "node:assert/strict";
import test from "node:test";

import { match } from "../../products/duty/static/duty/morph.js";

test("a card continues the one of its key wherever it moves, and lines without a key go in order", () => {
  const { pairs, gone } = match(["a1", "p1", "b1", "p2", "c1"], ["d2", "b2", "p3", "a2"], (item) => item[0]);
  assert.deepEqual(pairs, [[undefined, "d2"], ["b1", "b2"], ["p1", "p3"], ["a1", "a2"]]);
  assert.deepEqual(gone, ["p2", "c1"]);
});
