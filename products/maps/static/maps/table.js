// The table of storms, most dangerous first.
import { required } from "../common/required.js";
import { el, fill, styled } from "./dom.js";
import { UNKNOWN, list, measured, number, placeName, say, sizeRange } from "./format.js";
import { selectTrack } from "./storms.js";
import { config, isDeveloping, isHail, levelLabel, nameOf, on, shownFrame, state, stormOf, toneOf, volumeOf } from "./store.js";
import { triangle } from "./symbols.js";
import { addTab } from "./tabs.js";

export const cellsTab = addTab("cells", gettext("Storms"));
const holder = el("div", { id: "cells" });
cellsTab.element.append(holder);
/** @type {Cell[]} */
let listed = [];
/** @type {number | null | undefined} */
let scrolledTo = null;

/** @param {number} step */
export function stepCell(step) {
  const next = listed[listed.findIndex((cell) => cell === state.cell) + step];
  if (next) selectTrack(next.track);
}

/** @param {Cell} cell */
function motion(cell) {
  const moving = (stormOf(cell) ?? cell).motion;
  if (!moving) return UNKNOWN;
  return [styled(el("i.arrow", "↑"), { transform: `rotate(${moving.toward_deg}deg)` }), number(moving.speed_m_s * 3.6, 0)];
}

/** @param {Cell} cell */
function rows(cell) {
  const place = placeName(cell.county) || `${volumeOf(cell).site} ${number(cell.azimuth_deg, 0)}°/${number(cell.range_km, 0)}`;
  const values = [measured(cell, "posh", 0), measured(cell, "mehs_mm", 0), measured(cell, "max_dbz"), measured(cell, "vil_kg_m2", 0)];
  const storm = stormOf(cell);
  const cells = storm ? shownFrame().cells.filter((other) => other.storm === storm.id) : [cell];
  const raisers = new Set(cells.flatMap((other) => other.raised_by));
  const signs = list([...raisers].map((name) => config.methods[name] ?? name));
  const held = storm && !cells.some((other) => other.level === storm.level) && gettext("level held from an earlier volume");
  const why = isDeveloping(cell) ? gettext("Strong echo at −20 °C, and no hail yet") : [sizeRange(storm), storm?.severe_not_ruled_out && gettext("severe not ruled out"), held, signs].filter(Boolean).join(" · ");
  return el(`tbody.${toneOf(cell)}`,
    { "data-track": cell.track, "aria-selected": cell === state.cell, onclick: () => selectTrack(cell.track) },
    el("tr", el("td.name", el("span.symbol", triangle(cell)), el("button.plain", nameOf(cell))),
      el("td.where", { title: place }, place), [...values, motion(cell)].map((value) => el("td.number", value))),
    (isHail(cell) || isDeveloping(cell)) && el("tr", el("td.why", { colspan: 7, title: why }, el("b", levelLabel(cell)), why)));
}

function head() {
  /** @param {string} label @param {string} unit @param {string=} title */
  const column = (label, unit, title) => el("th.number", { title }, label, el("small", unit));
  return el("thead", el("tr", el("th", gettext("Storm")), el("th", gettext("Place")),
    column("POSH", "%", gettext("Probability of severe hail")),
    column("MEHS", "mm", gettext("MEHS overstates: observed hail is often half this size.")),
    column(pgettext("reflectivity", "Peak"), "dBZ"), column("VIL", "kg/m²"), column(gettext("Motion"), "km/h")));
}

on("cells", (cells) => {
  listed = cells;
  const { cell_count, cells: sent, volumes } = shownFrame();
  const more = cell_count > sent.length && say(gettext("The most dangerous %s of %s cells. Zoom in for the rest."), sent.length, cell_count);
  const none = volumes.length ? gettext("No storm cells at this time.") : gettext("No radar data at this time.");
  fill(holder, cells.length ? el("table", head(), cells.map(rows)) : el("p.empty", none), more && el("p.empty", more));
  cellsTab.setBadge(cells.filter((cell) => isHail(cell)).length);
  const row = /** @type {HTMLElement | null} */ (holder.querySelector("[aria-selected=true]"));
  if (row && scrolledTo !== state.cell?.track) {
    const top = row.offsetTop - required(holder.querySelector("thead")).offsetHeight;
    holder.scrollTop = Math.max(Math.min(holder.scrollTop, top), row.offsetTop + row.offsetHeight - holder.clientHeight);
  }
  scrolledTo = state.cell?.track;
});
on("picked", cellsTab.show);
