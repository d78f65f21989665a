import assert from "node:assert/strict";
import { test } from "node:test";
import { load, page } from "./map-page.js";

const { emit, isFollowing, layerName, layerQuery, nearestTilt, numberParam, on, palette, setPalette, setParams } = await load("store");

test("the address holds the view, and odd values count as absent", () => {
  setParams({ time: "2024-06-01T08:00:00Z", layer: "constructor", zoom: "1e9", tilt: 1.4, site: "" });
  assert.equal(page.address, "?time=2024-06-01T08:00:00Z&layer=constructor&zoom=1e9&tilt=1.4");
  assert.deepEqual([isFollowing(), layerName(), numberParam("zoom", 0, 30), numberParam("lat", -90, 90)], [false, "composite", null, null]);
  assert.equal(nearestTilt([0.5, 1.5, 2.4]), 1.5);
  setParams({ time: null, layer: null, zoom: null, tilt: null });
  assert.deepEqual([page.address, isFollowing()], ["/", true]);
});

test("storm-relative velocity takes off the motion of the selected storm, or else of the first that has one", () => {
  const storms = [null, 5, 9].map((east_m_s, id) => ({ id, motion: east_m_s && { east_m_s, north_m_s: -1 } }));
  const frame = { storms, cells: [{ track: 7, storm: 2 }] };
  assert.equal(layerQuery(frame, "storm_relative").motion, "5.0,-1.0");
  setParams({ track: 7 });
  assert.deepEqual(["storm_relative", "composite"].map((name) => layerQuery(frame, name).motion), ["9.0,-1.0", null]);
});

test("the browser remembers the palette, and a link can name another", () => {
  assert.equal(palette(), null);
  setPalette(true);
  assert.equal(palette(), "colour_blind");
  setParams({ palette: "usual" });
  assert.equal(palette(), null);
  setPalette(true);
  assert.equal(palette(), "colour_blind");
});

test("a listener that fails does not stop the others", ({ mock }) => {
  const [logged, heard] = [mock.method(console, "error", () => {}), []];
  on("tab", () => JSON.parse("{"));
  on("tab", (name) => heard.push(name));
  emit("tab", "winds");
  assert.deepEqual([heard, logged.mock.callCount()], [["winds"], 1]);
});
