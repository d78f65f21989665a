// The selected cell's panel: why it matters, where it is going, and all the evidence.
import { required } from "../common/required.js";
import { api, ask, lastOnly } from "./api.js";
import { profileChart, trendChart } from "./charts.js";
import { el, fill } from "./dom.js";
import { MINUTE, clock, compass, measured, ms, number, placeName, reason, say } from "./format.js";
import { reload } from "./frames.js";
import { passingNotice } from "./notices.js";
import { cutThrough } from "./section.js";
import { select } from "./storms.js";
import { config, on, param, shownFrame, state, volumeOf } from "./store.js";
import { cellsTab } from "./table.js";

export const cellActions = el("div.actions");
const summary = el("div");
const figures = el("div");
/** @param {string} name @param {string} title @param {boolean=} open */
const fold = (name, title, open) => {
  const [count, body] = [el("span.muted"), el("div")];
  return { count, body, element: el("details", { "data-fold": name, open: open ? "" : null }, el("summary", title, count), body) };
};
const folds = {
  trends: fold("trends", gettext("Trends"), true),
  methods: fold("methods", gettext("All methods"), true),
  profile: fold("profile", gettext("Vertical profile"), true),
  checklist: fold("checklist", gettext("Severe hail checklist")),
  shanghai: fold("shanghai", gettext("Terms of the Shanghai index")),
};
const radial = el("button", { onclick: () => state.cell && cutThrough(state.cell) }, gettext("Section along the beam"));
const panel = el("article", { id: "cell", hidden: "" },
  summary, el("div.actions", cellActions, radial), figures, Object.values(folds).map(({ element }) => element));
const absent = el("p.empty");
cellsTab.element.append(panel, absent);

/** @param {CellDetail} cell @param {Volume} volume */
function heading(cell, volume) {
  /** @param {string | false | null} label */
  const badge = (label, kind = "") => label && el(`span.badge${kind}`, label);
  const twins = state.twins.map((twin) =>
    el("button.plain", { onclick: () => select(twin.track) }, `${volumeOf(twin).site} (${config.levels[twin.level]})`));
  return [
    el("header", el("h2", `#${cell.track}`), el(`span.level.${cell.level}`, config.levels[cell.level]),
      badge(config.stormTypes[cell.storm_type]), badge(config.stages[cell.stage]),
      badge(cell.jump && gettext("jump"), ".bad"), badge(volume.simulated && gettext("simulated"), ".caution"),
      el("button.plain.close", { "aria-label": gettext("Close"), onclick: () => select(null) }, "✕")),
    el("p.muted.seen", `${volume.site} ${number(cell.azimuth_deg, 0)}° / ${number(cell.range_km, 0)} km · ${clock(volume.time)}`,
      twins.length > 0 && [" · ", gettext("also seen by"), twins]),
  ];
}

/** @param {CellDetail} cell @param {Volume} volume */
function course(cell, volume) {
  const stops = cell.route.filter(({ county }, index) => county && county.zh !== cell.route[index - 1]?.county?.zh);
  /** @param {number} minutes */
  const when = (minutes) => (minutes ? clock(ms(volume.time) + minutes * MINUTE) : pgettext("position", "now"));
  const { motion } = cell;
  return [
    el("div", motion ? say(gettext("Moving %s at %s km/h"), compass(motion.toward_deg), number(motion.speed_m_s * 3.6, 0)) : gettext("Motion not known yet")),
    el("div.route", stops.map(({ minutes, county }) => el("span", placeName(county), el("small", when(minutes))))),
  ];
}

/**
 * The reasons of the methods that raised the level. Several rules share a clause, which is said once.
 * @param {CellDetail} cell
 */
function why(cell) {
  const said = new Set();
  const lines = (cell.raised_by.length ? cell.raised_by : ["hda", "hda_probable"]).map((name) => {
    const clauses = reason(cell.methods[name]).split(/; |；/).filter((clause) => !said.has(clause) && said.add(clause));
    return clauses.length > 0 && el("li", { title: config.methods[name] }, clauses.join(" · "));
  });
  return el("ul", lines);
}

/** @param {CellDetail} cell */
function keyFigures(cell) {
  /** @type {[label: string, key: TrendMeasurement, unit: string, places?: number][]} */
  const items = [
    ["POSH", "posh", "%", 0], ["POH", "poh", "%", 0], ["MEHS*", "mehs_mm", "mm", 0],
    [pgettext("reflectivity", "Peak"), "max_dbz", "dBZ"], [gettext("Echo top"), "echo_top_km", "km"],
    ["VIL", "vil_kg_m2", "kg/m²", 0], [gettext("VIL density"), "vil_density_g_m3", "g/m³"],
    [gettext("Core area"), "area_55_km2", "km²", (cell.area_55_km2 ?? 0) < 110 ? 1 : 0],
  ];
  const bounded = items.some(([, key]) => cell.lower_bounds.includes(key));
  return [
    el("dl.figures", items.map(([label, key, unit, places]) =>
      el("div", el("dt", label), el("dd", { "data-key": key }, measured(cell, key, places), el("small", unit))))),
    el("p.footnote", `* ${gettext("MEHS overstates: observed hail is often half this size.")}`),
    bounded && el("p.footnote", `≥ ${gettext("The scan misses part of the storm, so the true value may be higher.")}`),
  ];
}

/** @param {CellDetail} cell @param {Volume} volume */
function trends(cell, volume) {
  const heights = { echo_top_km: pgettext("height of", "top"), h45_km: "H45", max_dbz_height_km: pgettext("height of", "peak") };
  /** @type {Trend[]} */
  const charts = [
    { title: "%", series: { posh: "POSH", poh: "POH" }, span: [0, 100] },
    { title: "MEHS mm", series: { mehs_mm: "" }, span: [0, 40] },
    { title: `${pgettext("reflectivity", "Peak")} dBZ`, series: { max_dbz: "" }, span: [40, 70] },
    { title: "km", series: heights, span: [0, 12], heights: volume },
    { title: "VIL kg/m²", series: { vil_kg_m2: "" }, span: [0, 60] },
    { title: `${gettext("Core area")} km²`, series: { area_55_km2: "" }, span: [0, 20] },
  ];
  return el("div.charts", charts.map((chart) => trendChart(chart, cell.trend, volume.time)));
}

/**
 * Fills a fold with verdicts. `last` makes what ends each row.
 * @param {ReturnType<typeof fold>} target
 * @param {Record<string, Verdict>} verdicts
 * @param {Labels} labels
 * @param {(verdict: Verdict, name: string) => Child} last
 */
function listVerdicts({ body, count }, verdicts, labels, last) {
  // The database keeps no order of keys; the labels do.
  const names = [...new Set([...Object.keys(labels), ...Object.keys(verdicts)])].filter((name) => verdicts[name]);
  fill(body, el("ul.verdicts", names.map((name) => {
    const item = verdicts[name];
    return el("li", { "data-name": name }, el(`span.answer.${item.verdict}`, config.answers[item.verdict]),
      el("span", labels[name] ?? name), last(item, name), el("small", reason(item)));
  })));
  /** @param {string} answer */
  const tally = (answer) => `${config.answers[answer]} ${names.filter((name) => verdicts[name].verdict === answer).length}`;
  fill(count, ["yes", "no", "unknown"].map(tally).join(" · "));
}

/** @param {Verdict} verdict */
const valueOf = ({ value, threshold, unit }) =>
  el("span.value", { title: gettext("value / threshold") },
    threshold !== null && [number(value, 2), el("span.muted", ` / ${number(threshold, 2)} ${unit}`)]);

/** @param {CellDetail} cell @param {string} term */
function overruler(cell, term) {
  const choices = [["null", gettext("as measured")], ["true", config.answers.yes], ["false", config.answers.no]];
  const menu = el("select", { "aria-label": config.shanghaiTerms[term] }, choices.map(([value, label]) => new Option(label, value)));
  menu.value = String(cell.overrules[term] ?? null);
  menu.disabled = !config.canEdit;
  menu.onchange = async () => {
    const body = { [term]: JSON.parse(menu.value) };
    await api(`/map/page/cells/${cell.id}/overrules/`, { method: "POST", body }).catch((error) => {
      passingNotice("overrule", error.message, "error");
    });
    drawn = null;
    load();
    reload();
  };
  return menu;
}

/** @type {string | false | null} */
let drawn = null;

/** @param {CellDetail | null} cell @param {ApiError=} error */
function draw(cell, error) {
  const current = cell && cell.id === state.cell?.id;
  panel.hidden = !current;
  const track = param("track");
  const hint = track ? say(gettext("Cell #%s is not seen at this time."), track) : gettext("Choose a cell to see its evidence.");
  fill(absent, !current && (error?.message ?? (shownFrame().cells.length > 0 && hint)));
  const signature = current && JSON.stringify([cell, state.twins]);
  if (!current || signature === drawn) return;
  drawn = signature;
  const volume = volumeOf(required(state.cell));
  fill(summary, heading(cell, volume),
    el("dl.story", el("dt", gettext("Why")), el("dd", why(cell)), el("dt", gettext("Where to")), el("dd", course(cell, volume))));
  fill(figures, keyFigures(cell));
  fill(folds.trends.body, trends(cell, volume));
  fill(folds.profile.body, profileChart(cell.components, volume));
  listVerdicts(folds.methods, cell.methods, config.methods, valueOf);
  listVerdicts(folds.checklist, cell.checklist, config.checklist, valueOf);
  listVerdicts(folds.shanghai, cell.shanghai_terms, config.shanghaiTerms, (_, term) => overruler(cell, term));
}

const load = lastOnly(() => state.cell && ask(`cells/${state.cell.id}`), draw);
on("cells", load);
on("timeline", () => state.cell && load()); // a later volume lengthens the trends of an unchanged frame
