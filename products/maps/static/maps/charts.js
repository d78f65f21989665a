// Small SVG charts: a cell's trends and its vertical profile.
import { required } from "../common/required.js";
import { el, svg } from "./dom.js";
import { clock, ms, number } from "./format.js";

/** @param {number[]} values @param {number[]} pixels @returns {Scale} */
export const scale = ([low, high], [from, to]) => (value) => from + ((value - low) / (high - low || 1)) * (to - from);

/**
 * Round values within a span, at most about `count` of them.
 * @param {number} low
 * @param {number} high
 * @param {number} count
 */
export function ticks(low, high, count) {
  const power = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = [1, 2, 5].map((factor) => factor * power).find((size) => (high - low) / size <= count) ?? 10 * power;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

/** @param {number} x @param {number} y @param {string | number} words */
export const text = (x, y, words, anchor = "middle", kind = "") => svg(`text${kind}`, { x, y, "text-anchor": anchor }, words);

/** @param {number[]} values @param {Scale} y @param {number[]} across */
export const gridLines = (values, y, [left, right]) =>
  values.map((value) => [svg("path.grid", { d: `M${left} ${y(value)}H${right}` }), text(left - 4, y(value) + 3, number(value), "end")]);

/** @param {Isotherms} heights @param {Scale} y @param {number[]} across */
export function isotherms({ h0_km, h20_km }, y, [left, right], labelled = true) {
  return Object.entries({ "0 °C": h0_km, "−20 °C": h20_km }).map(([label, height]) => [
    svg("path.isotherm", { d: `M${left} ${y(height)}H${right}` }),
    labelled && text(right - 3, y(height) - 4, `${label} ${number(height)} km`, "end", ".isotherm-label"),
  ]);
}

/**
 * `series` maps keys of the steps to labels. Unknown values are gaps, and lower bounds are hollow.
 * @param {Trend} trend
 * @param {TrendStep[]} steps
 * @param {string} now
 */
export function trendChart({ title, series, span, heights }, steps, now) {
  const [width, height, across] = [172, 78, [24, 167]];
  const keys = /** @type {TrendSeries[]} */ (Object.keys(series));
  const values = steps.flatMap((step) => keys.map((key) => step[key])).filter((value) => value !== null);
  const [low, high] = [Math.min(span[0], ...values), Math.max(span[1], ...values)];
  const x = scale([ms(steps[0].time), ms(steps[steps.length - 1].time)], [across[0] + 4, across[1] - 2]);
  const y = scale([low, high], [height - 15, 6]);
  const lines = keys.map((key, index) => {
    /** @param {TrendStep | undefined} step */
    const known = (step) => step && step[key] !== null;
    const path = steps.map((step, at) => (known(step) ? `${known(steps[at - 1]) ? "L" : "M"}${x(ms(step.time))} ${y(required(step[key]))}` : ""));
    const points = steps.filter(known).map((step) => {
      const bound = step.lower_bounds.includes(key);
      return svg(`circle${bound ? ".hollow" : ""}`, { cx: x(ms(step.time)), cy: y(required(step[key])), r: bound || step.time === now ? 2.5 : 1.4 },
        svg("title", `${clock(step.time)}  ${bound ? "≥" : ""}${number(step[key])}`));
    });
    return svg(`g.series.series-${index}`, svg("path", { d: path.join("") }), points);
  });
  const legend = keys.map((key, index) => series[key] && el(`span.series-${index}`, series[key]));
  return el("figure", el("figcaption", title, legend),
    svg("svg.chart", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": title },
      gridLines(ticks(low, high, 4), y, across), heights && isotherms(heights, y, across, false),
      svg("path.now", { d: `M${x(ms(now))} 2V${height - 13}` }), lines,
      text(across[0], height - 2, clock(steps[0].time), "start"),
      steps.length > 1 && text(across[1], height - 2, clock(steps[steps.length - 1].time), "end")));
}

/**
 * The peak on each tilt against its height.
 * @param {CellDetail["components"]} components
 * @param {Isotherms} heights
 */
export function profileChart(components, heights) {
  const [width, height, across] = [352, 180, [24, 346]];
  const top = Math.max(12, heights.h20_km + 1, ...components.map((one) => one.height_km + 1));
  const strongest = Math.max(75, ...components.map((one) => one.max_dbz + 5));
  const [x, y] = [scale([25, strongest], across), scale([0, top], [height - 16, 14])];
  const points = components.map((one) => [x(one.max_dbz), y(one.height_km)]);
  return svg("svg.chart", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": gettext("Vertical profile") },
    gridLines(ticks(0, top, 5), y, across), isotherms(heights, y, across),
    [30, 40, 50, 60].map((dbz) => text(x(dbz), height - 3, dbz)), text(across[1], height - 3, "dBZ", "end"), text(20, 8, "km", "end"),
    svg("g.series.series-0", svg("path", { d: `M${points.join("L")}` }), points.map(([cx, cy], index) =>
      svg("circle", { cx, cy, r: 2.5 }, svg("title", `${number(components[index].max_dbz)} dBZ`)))),
    points.map(([cx, cy], index) => index && points[index - 1][1] - cy < 7 ? null : text(cx + 6, cy + 3, `${number(components[index].elevation_deg)}°`, "start")));
}
