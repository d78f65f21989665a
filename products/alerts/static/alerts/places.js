// The counties and towns of a warning, to tick.

import { LEVELS, clock, element, percent, placeName, present } from "./parts.js";
import { ticksOf, withCounty, withTown } from "./work.js";

export class Places {
  counties = element("ul", { className: "warning-counties" });
  towns = element("ul", { className: "warning-counties warning-towns" });
  element = element("fieldset", {}, element("legend", {}, gettext("Counties and towns")), this.counties, this.towns);
  /** Each place keeps its row and its turn, so that nothing moves under a finger. @type {Map<string, HTMLElement>} */
  rows = new Map();

  /** @param {(changes: WarningFields) => void} change */
  constructor(change) {
    this.change = change;
  }

  clear() {
    this.rows.clear();
    this.counties.replaceChildren();
    this.towns.replaceChildren();
  }

  /** @param {WarningVersion} version @param {WarningFields} changes @param {Tickable | null} places Null to only read. */
  fill(version, changes, places) {
    const ticks = ticksOf(version, changes);
    const mixed = new Set(version.counties.map(({ level }) => level)).size > 1;
    const towns = places?.towns.filter(({ county }) => !county || ticks.county_codes.includes(county));
    for (const row of this.rows.values()) row.dataset.gone = "yes";
    for (const [list, named, others, ticked, toggle] of /** @type {const} */ ([
      [this.counties, version.counties, places?.counties, ticks.county_codes, withCounty],
      [this.towns, version.towns, towns, ticks.town_codes, withTown],
    ])) {
      for (const place of [...named, ...(others ?? [])]) {
        const row = this.#row(list, place);
        if (!row.dataset.gone) continue;
        delete row.dataset.gone;
        const box = /** @type {HTMLInputElement} */ (row.querySelector("input"));
        Object.assign(box, { checked: ticked.includes(place.code), disabled: !places });
        box.onchange = () => places && this.change({ ...toggle(ticks, places, place.code, box.checked) });
        row.querySelector("span")?.replaceChildren(...present(facts(place, mixed)));
      }
    }
    for (const row of this.rows.values()) row.hidden = Boolean(row.dataset.gone);
    this.element.hidden = [...this.rows.values()].every((row) => row.hidden);
  }

  /** @param {HTMLElement} list @param {{code: string, name: string, name_en: string}} place */
  #row(list, place) {
    const key = `${list.className} ${place.code}`;
    let row = this.rows.get(key);
    if (!row) {
      row = element("li", {}, element("label", {}, element("input", { type: "checkbox" }), placeName(place), element("span")));
      row.dataset.gone = "yes";
      this.rows.set(key, list.appendChild(row));
    }
    return row;
  }
}

/** @param {Partial<Reached>} place @param {boolean} mixed */
function facts({ level, chance, arrival, arrival_latest }, mixed) {
  const times = [...new Set([arrival, arrival_latest].flatMap((time) => (time ? clock(time) : [])))].join("–");
  return [
    mixed && level && element("span", { className: `badge ${level}` }, LEVELS[level]),
    typeof chance === "number" && element("b", {}, ` ${percent(chance)}`),
    times && element("span", { className: "muted" }, ` ${times}`),
  ];
}
