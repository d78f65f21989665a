// The radar's wind profile by time and height, in barbs of 2, 4 and 20 m/s.
import { ask, lastOnly } from "./api.js";
import { gridLines, isotherms, scale, text, ticks } from "./charts.js";
import { el, fill, svg } from "./dom.js";
import { clock, number, say } from "./format.js";
import { on, state } from "./store.js";
import { addTab } from "./tabs.js";
import { leadingVolume } from "./toolbar.js";

const STAFF = 20;
/** @type {[worth_m_s: number, shape: string, room: number][]} */
const FEATHERS = [[20, "l8 2l-8 3z", 6], [4, "l8 -3", 3], [2, "l4 -1.5", 3]];
const LEAST_GAP_PX = 13;
const { element } = addTab("winds", gettext("Wind profile"));

/** @param {WindLevel} level @param {number} x @param {number} y */
function barb({ east_m_s, north_m_s, height_km }, x, y) {
  const speed = Math.hypot(east_m_s, north_m_s);
  const from = (Math.atan2(-east_m_s, -north_m_s) * 180) / Math.PI;
  let [left, along, path] = [2 * Math.round(speed / 2), -STAFF, `M0 0V${-STAFF}`];
  if (left === 0) path = "";
  if (left === 2) along += 3;
  for (const [worth, shape, room] of FEATHERS) {
    for (; left >= worth; left -= worth, along += room) path += `M0 ${along}${shape}`;
  }
  return svg("g.barb", { transform: `translate(${x} ${y}) rotate(${from})` }, svg("circle", { r: 1.5 }), svg("path", { d: path }),
    svg("title", `${number(height_km)} km · ${Math.round(from + 360) % 360}° · ${number(speed)} m/s`));
}

/** @param {Winds[]} profiles @param {Volume} volume */
function chart(profiles, volume) {
  const [width, height, across] = [352, 440, [24, 348]];
  const top = Math.max(9, ...profiles.flatMap(({ profile }) => profile?.levels.map((level) => level.height_km + 1) ?? []));
  const y = scale([0, top], [height - 20, 16]);
  const x = scale([-0.7, profiles.length - 0.3], across);
  const columns = profiles.map(({ time, profile }, index) => {
    let last = Infinity;
    const levels = (profile?.levels ?? []).filter((level) => last - y(level.height_km) >= LEAST_GAP_PX && (last = y(level.height_km)));
    const labelled = profiles.length < 8 || (profiles.length - index) % 2;
    return [levels.map((level) => barb(level, x(index), y(level.height_km))), labelled && text(x(index), height - 4, clock(time))];
  });
  return svg("svg.chart", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": gettext("Wind profile") },
    gridLines(ticks(0, top, 10), y, across), text(20, 9, "km", "end"), isotherms(volume, y, across), columns);
}

const load = lastOnly(
  async () => {
    const volume = !element.hidden && state.frame ? leadingVolume() : null;
    return volume && { volume, profiles: await ask("winds", { site: volume.site, time: volume.time }) };
  },
  (answer, error) => {
    if (!answer) return fill(element, el("p.empty", error?.message ?? gettext("No radar data at this time.")));
    const { volume, profiles } = answer;
    const now = profiles.at(-1)?.profile;
    const any = profiles.some(({ profile }) => profile?.levels.length);
    fill(element, el("article", el("h2", say(gettext("VAD winds at %s"), volume.site)),
      el("p", say(gettext("0–6 km shear %s m/s · veering %s°"), number(now?.shear_0_6_m_s), number(now?.veering_deg, 0))),
      any ? chart(profiles, volume) : el("p.empty", gettext("There is too little echo around the radar to measure the wind.")),
      any && el("p.footnote", gettext("A short barb is 2 m/s, a long one 4 and a pennant 20. Heights are above sea level."))));
  },
);
on("view", load);
on("cells", load);
on("tab", load);
