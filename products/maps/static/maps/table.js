// The table of cells, most dangerous first.
import { el, fill, styled } from "./dom.js";
import { UNKNOWN, list, measured, number, placeName, say } from "./format.js";
import { selectTrack } from "./storms.js";
import { config, isHail, on, state, volumeOf } from "./store.js";
import { triangle } from "./symbols.js";
import { addTab } from "./tabs.js";

export const cellsTab = addTab("cells", gettext("Storm cells"));
const holder = el("div", { id: "cells" });
cellsTab.element.append(holder);
let listed = [];
let scrolledTo = null;

export function stepCell(step) {
  const next = listed[listed.indexOf(state.cell) + step];
  if (next) selectTrack(next.track);
}

function motion({ motion: moving }) {
  if (!moving) return UNKNOWN;
  return [styled(el("i.arrow", "↑"), { transform: `rotate(${moving.toward_deg}deg)` }), number(moving.speed_m_s * 3.6, 0)];
}

function rows(cell) {
  const place = placeName(cell.county) || `${volumeOf(cell).site} ${number(cell.azimuth_deg, 0)}°/${number(cell.range_km, 0)}`;
  const values = [["posh", 0], ["mehs_mm", 0], ["max_dbz", 1], ["vil_kg_m2", 0]].map((column) => measured(cell, ...column));
  const why = list(cell.raised_by.map((name) => config.methods[name] ?? name));
  return el(`tbody.${cell.level}`,
    { "data-track": cell.track, "aria-selected": cell === state.cell, onclick: () => selectTrack(cell.track) },
    el("tr", el("td.name", el("span.symbol", triangle(cell)), el("button.plain", `#${cell.track}`)),
      el("td.where", { title: place }, place), [...values, motion(cell)].map((value) => el("td.number", value))),
    isHail(cell) && el("tr", el("td.why", { colspan: 7, title: why }, el("b", config.levels[cell.level]), why)));
}

function head() {
  const column = (label, unit, title) => el("th.number", { title }, label, el("small", unit));
  return el("thead", el("tr", el("th", gettext("Cell")), el("th", gettext("Place")),
    column("POSH", "%", gettext("Probability of severe hail")),
    column("MEHS", "mm", gettext("MEHS overstates: observed hail is often half this size.")),
    column(pgettext("reflectivity", "Peak"), "dBZ"), column("VIL", "kg/m²"), column(gettext("Motion"), "km/h")));
}

on("cells", (cells) => {
  listed = cells;
  const { cell_count, cells: sent, volumes } = state.frame;
  const more = cell_count > sent.length && say(gettext("The most dangerous %s of %s cells. Zoom in for the rest."), sent.length, cell_count);
  const none = volumes.length ? gettext("No storm cells at this time.") : gettext("No radar data at this time.");
  fill(holder, cells.length ? el("table", head(), cells.map(rows)) : el("p.empty", none), more && el("p.empty", more));
  cellsTab.setBadge(cells.filter(isHail).length);
  const row = holder.querySelector("[aria-selected=true]");
  if (row && scrolledTo !== state.cell.track) {
    const top = row.offsetTop - holder.querySelector("thead").offsetHeight;
    holder.scrollTop = Math.max(Math.min(holder.scrollTop, top), row.offsetTop + row.offsetHeight - holder.clientHeight);
  }
  scrolledTo = state.cell?.track;
});
on("picked", cellsTab.show);
