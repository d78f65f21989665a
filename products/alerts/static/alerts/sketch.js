// A small map of a warning among its counties and towns. It needs no map library.

import { placeName } from "./parts.js";
import { projection } from "./work.js";

const [WIDTH, HEIGHT] = [340, 190];
const [LETTER, LINE] = [11, 13];

/** @param {string} tag @param {Record<string, string | number>} attributes @param {...(Node | string)} children */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** @param {WarningVersion} version @param {Tickable | null} places */
export function sketch(version, places) {
  const parts = (version.parts?.coordinates ?? [version.geometry.coordinates]).map(([ring]) => ring);
  const named = new Set([...version.counties, ...version.towns].map(({ code }) => code));
  const { counties = [], towns = [] } = places ?? {};
  const own = counties.filter(({ code }) => named.has(code));
  const at = projection([...parts, ...own.flatMap(({ rings }) => rings)].flat(), WIDTH, HEIGHT);
  /** @param {GeoJSON.Position[][]} rings @param {string} kind */
  const path = (rings, kind) => shape("path", { class: kind, d: rings.map((ring) => `M${ring.map(at).join("L")}Z`).join("") });
  /** @type {{x: number, y: number, half: number}[]} */
  const taken = [];
  /** A name that would cover another is left out. @param {string} words @param {number[]} place @param {string} kind */
  const label = (words, [x, y], kind) => {
    const half = (LETTER * words.length) / (/^[ -~]+$/.test(words) ? 3.6 : 2);
    if (taken.some((one) => Math.abs(one.x - x) < one.half + half && Math.abs(one.y - y) < LINE)) return [];
    taken.push({ x, y, half });
    return [shape("text", { x, y: y - 5, class: kind }, words)];
  };
  const dots = towns.map(({ code, position }) => {
    const [cx, cy] = at(position);
    return shape("circle", { cx, cy, r: 2, class: named.has(code) ? "named" : "" });
  });
  const countyNames = counties.flatMap((county) => {
    const corners = county.rings.flat().map(at);
    const middle = [0, 1].map((axis) => corners.map((one) => one[axis])).map((all) => (Math.min(...all) + Math.max(...all)) / 2);
    return counties.length > 1 ? label(placeName(county), middle, "county") : [];
  });
  const townNames = towns.flatMap((town) => (named.has(town.code) ? label(placeName(town), at(town.position), "") : []));
  const attributes = { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": gettext("Map of the warning") };
  const outlines = counties.map(({ rings }) => path(rings, "county"));
  return shape("svg", attributes, ...outlines, path(parts, `area signal-${version.signal}`), ...dots, ...countyNames, ...townNames);
}
