// The selected cell's panel: why it matters, where it is going, and all the evidence.
import { required } from "../common/required.js";
import { api, ask, lastOnly } from "./api.js";
import { profileChart, trendChart } from "./charts.js";
import { el, fill } from "./dom.js";
import { arrival, clock, compass, hailClass, list, measured, number, percent, placeName, reason, reported, say, sizeRange } from "./format.js";
import { reload } from "./frames.js";
import { correction } from "./motion.js";
import { passingNotice } from "./notices.js";
import { cutThrough } from "./section.js";
import { select } from "./storms.js";
import { config, emit, levelLabel, mayCorrect, nameOf, on, param, shownFrame, state, stormOf, toneOf, volumeOf } from "./store.js";
import { cellsTab } from "./table.js";

const MOST_STOPS = 4;
const MOST_REASONS = 3;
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
  measures: fold("measures", gettext("More measurements")),
  methods: fold("methods", gettext("All methods")),
  profile: fold("profile", gettext("Vertical profile")),
  checklist: fold("checklist", gettext("Severe hail checklist")),
  shanghai: fold("shanghai", gettext("Terms of the Shanghai index")),
};
const radial = el("button", { onclick: () => state.cell && cutThrough(state.cell) }, gettext("Section along the beam"));
const panel = el("article", { id: "cell", hidden: "" },
  summary, el("div.actions", cellActions, radial), figures, Object.values(folds).map(({ element }) => element));
const absent = el("p.empty");
cellsTab.element.append(panel, absent);

/** @param {CellDetail} cell @param {Cell} listed */
function heading(cell, listed) {
  const [volume, storm] = [volumeOf(listed), stormOf(listed)];
  /** @param {string | false | null | undefined} label */
  const badge = (label, kind = "") => label && el(`span.badge${kind}`, label);
  const twins = state.twins.map((twin) =>
    el("button.plain", { onclick: () => select(twin.track) }, `${volumeOf(twin).site} #${twin.track} (${config.levels[twin.level]})`));
  const own = `${volume.site} #${cell.track} (${config.levels[cell.level]})`;
  return [
    el("header", el("h2", nameOf(listed)), el(`span.level.${toneOf(listed)}`, levelLabel(listed)),
      badge(storm?.severe_not_ruled_out && gettext("severe not ruled out"), ".caution"),
      badge(config.stormTypes[cell.storm_type]), badge(config.stages[cell.stage]),
      badge(hailClass(cell), ".caution"),
      badge(cell.jump && gettext("jump"), ".bad"), badge(volume.simulated && gettext("simulated"), ".caution"),
      el("button.plain.close", { "aria-label": gettext("Close"), onclick: () => select(null) }, "✕")),
    el("p.muted.seen", `${own} ${number(cell.azimuth_deg, 0)}° / ${number(cell.range_km, 0)} km · ${clock(volume.time)}`,
      twins.length > 0 && [" · ", gettext("its other cells:"), twins]),
  ];
}

/**
 * The likeliest places, soonest first. The others are folded away.
 * @param {Reached[]} places
 */
function stops(places) {
  /** @param {Reached[]} some */
  const route = (some) => el("div.route", some.map((place) =>
    el("span", placeName({ zh: place.name, en: place.name_en || place.name }), " ",
      el("b", { title: gettext("Chance of hail") }, percent(place.chance ?? 0)), el("small", arrival(place)))));
  const reached = places.filter((place) => place.chance);
  const likeliest = [...reached].sort((one, other) => Number(other.chance) - Number(one.chance)).slice(0, MOST_STOPS);
  const others = reached.filter((place) => !likeliest.includes(place));
  return [
    route(reached.filter((place) => likeliest.includes(place))),
    others.length > 0 && el("details.more", el("summary", say(gettext("%s more"), others.length)), route(others)),
  ];
}

/** @param {CellDetail} cell @param {Storm | undefined} storm @param {WayAhead | null} way */
function course(cell, storm, way) {
  const { motion } = storm ?? cell;
  /** @type {Labels} */
  const doubts = {
    echo_field: gettext("as the echo around it"), neighbours: gettext("as the storms around it"),
    wind_profile: gettext("estimated from the radar's winds"), sounding: gettext("estimated from the sounding"),
  };
  const moving = motion && say(gettext("Moving %s at %s km/h"), compass(motion.toward_deg), number(motion.speed_m_s * 3.6, 0));
  return [
    el("div", moving || gettext("Motion not known yet"), motion && doubts[motion.source] && el("span.muted", ` · ${doubts[motion.source]}`),
      storm && way && correction(storm, way)),
    way && [stops(way.counties), stops(way.towns)],
  ];
}

/** @param {CellDetail} cell @param {Storm | undefined} storm @param {WayAhead | null} way */
function story(cell, storm, way) {
  const size = sizeRange(storm);
  const held = storm && !storm.reports.length && storm.level !== cell.level && ["hail", "severe"].includes(storm.level);
  const family = way?.parents.map((id) => `S${id}`) ?? [];
  return el("dl.story",
    el("dt", gettext("Why")), el("dd", reported(storm) && el("b.reported", reported(storm)), storm?.developing && el("div", gettext("Strong echo at −20 °C, and no hail yet")), why(cell), held && el("div.muted", gettext("The storm's level is from another cell, or an earlier volume."))),
    storm && size && [el("dt", gettext("Size")), el("dd", { "data-key": "size" }, size, el("span.muted", ` · ${say(storm.reports.length ? gettext("from radar %s and the ground") : gettext("from radar %s"), storm.best_site)}`))],
    el("dt", gettext("Where to")), el("dd", course(cell, storm, way)),
    storm && family.length > 0 && [el("dt", gettext("Came from")), el("dd", `${list(family)} · ${say(gettext("since %s"), clock(storm.started))}`)]);
}

/**
 * The reasons of the methods that raised the level. Several rules share a clause, which is said once.
 * @param {CellDetail} cell
 */
function why(cell) {
  const said = new Set();
  const names = [cell.raised_by, cell.policy_methods].find((some) => some.length > 0) ?? ["hda", "hda_probable"];
  const lines = names.map((name) => {
    const clauses = reason(cell.methods[name]).split(/; |；/).filter((clause) => !said.has(clause) && said.add(clause));
    return clauses.length > 0 && el("li", { title: config.methods[name] }, clauses.join(" · "));
  }).filter(Boolean);
  const others = lines.slice(MOST_REASONS);
  return [
    el("ul", lines.slice(0, MOST_REASONS)),
    others.length > 0 && el("details.more", el("summary", say(gettext("%s more"), others.length)), el("ul", others)),
  ];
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
    bounded && el("p.footnote", `≥ ${gettext("The radar misses part of the storm, so the true value may be higher.")}`),
    (cell.attenuation_db ?? 0) >= 1 && el("p.footnote", say(gettext("Rain on the way weakens the beam by up to %s dB."), number(cell.attenuation_db))),
  ];
}

/**
 * What the Pu'er and Shanghai studies look at. A cell of an earlier release lacks these keys.
 * @param {CellDetail} cell
 */
function studyFigures(cell) {
  /** @param {"grid_vil_density_g_m3" | "volume_km3"} key */
  const bounded = (key, places = 1) => (cell.lower_bounds.includes(key) ? "≥" : "") + number(cell[key], places);
  const { spike_state: spike, spike_length_km: length, spike_width_km: width } = cell.signatures;
  const [jump, dense] = [cell.vil_jump_kg_m2, cell.dense_duration_min];
  const rows = [
    spike === "present" && [gettext("Spike, length × width"), `${number(length)} × ${number(width)}`, "km"],
    [gettext("Gridded VIL density"), bounded("grid_vil_density_g_m3", 2), "g/m³"],
    typeof dense === "number" && [gettext("That density has been high for"), number(dense, 0), "min"],
    [gettext("Change in VIL in one volume"), `${(jump ?? 0) > 0 ? "+" : ""}${number(jump)}`, "kg/m²"],
    [gettext("Storm volume"), bounded("volume_km3", 0), "km³"],
    [gettext("Peak spectrum width"), number(cell.max_spectrum_width_m_s), "m/s"],
    [gettext("Peak low-level velocity"), number(cell.max_low_velocity_m_s), "m/s"],
  ];
  return el("dl.figures.pairs", rows.map((row) => row && el("div", el("dt", row[0]), el("dd", row[1], el("small", row[2])))));
}

/** The cell's own isotherms, which a model can give. @param {CellDetail} cell @param {Volume} volume */
const airOf = (cell, volume) => ({ h0_km: cell.h0_km ?? volume.h0_km, h20_km: cell.h20_km ?? volume.h20_km });

/** @param {CellDetail} cell @param {Volume} volume */
function trends(cell, volume) {
  const heights = { echo_top_km: pgettext("height of", "top"), h45_km: "H45", max_dbz_height_km: pgettext("height of", "peak") };
  /** @type {Trend[]} */
  const charts = [
    { title: "%", series: { posh: "POSH", poh: "POH" }, span: [0, 100] },
    { title: "MEHS mm", series: { mehs_mm: "" }, span: [0, 40] },
    { title: `${pgettext("reflectivity", "Peak")} dBZ`, series: { max_dbz: "" }, span: [40, 70] },
    { title: "km", series: heights, span: [0, 12], heights: airOf(cell, volume) },
    { title: "VIL kg/m²", series: { vil_kg_m2: "" }, span: [0, 60] },
    { title: `${gettext("Core area")} km²`, series: { area_55_km2: "" }, span: [0, 20] },
    { title: `${gettext("Strong-echo top")} km`, series: { strong_top_km: "" }, span: [0, 12], heights: airOf(cell, volume) },
    { title: `${gettext("Shandong's probability")} %`, series: { three_parameter_percent: "" }, span: [0, 100] },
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
  menu.disabled = !mayCorrect(volumeOf(required(state.cell)));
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

/** @param {[CellDetail, WayAhead | null] | null} answer @param {ApiError=} error */
function draw(answer, error) {
  const [cell, way] = answer ?? [null, null];
  const current = cell && cell.id === state.cell?.id;
  emit("way", current ? way : null);
  panel.hidden = !current;
  const track = param("track");
  const hint = track ? say(gettext("Cell #%s is not seen at this time."), track) : gettext("Choose a storm to see its evidence.");
  fill(absent, !current && (error?.message ?? (shownFrame().cells.length > 0 && hint)));
  const signature = current && JSON.stringify([answer, state.twins, stormOf(required(state.cell))]);
  if (!current || signature === drawn) return;
  drawn = signature;
  const listed = required(state.cell);
  const volume = volumeOf(listed);
  fill(summary, heading(cell, listed), story(cell, stormOf(listed), way));
  fill(figures, keyFigures(cell));
  folds.trends.element.hidden = cell.trend.length < 2;
  fill(folds.trends.body, cell.trend.length > 1 && trends(cell, volume));
  fill(folds.measures.body, studyFigures(cell));
  fill(folds.profile.body, profileChart(cell.components, airOf(cell, volume)));
  listVerdicts(folds.methods, cell.methods, config.methods, valueOf);
  listVerdicts(folds.checklist, cell.checklist, config.checklist, valueOf);
  listVerdicts(folds.shanghai, cell.shanghai_terms, config.shanghaiTerms, (_, term) => overruler(cell, term));
}

const load = lastOnly(() => {
  const storm = state.cell && stormOf(state.cell);
  return state.cell && Promise.all([ask(`cells/${state.cell.id}`), storm ? ask(`storms/${storm.id}`, { time: storm.time }) : null]);
}, draw);
on("cells", load);
on("timeline", () => state.cell && load()); // a later volume lengthens the trends of an unchanged frame
