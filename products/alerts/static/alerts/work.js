// The composer's logic: ticks, unsent work, failures and the small map's scale. It touches no page.

const KEPT_MS = 30 * 60000; // older work is about weather that has gone

/** @param {{code: string}[]} places */
const codes = (places) => places.map(({ code }) => code);
/** @param {string[]} own @param {string[]} changed @param {boolean} on */
const toggled = (own, changed, on) => (on ? [...new Set([...own, ...changed])] : own.filter((code) => !changed.includes(code)));

/**
 * @param {Pick<WarningVersion, "counties" | "towns">} version
 * @param {WarningFields} changes
 * @returns {Ticks}
 */
export const ticksOf = (version, changes = {}) => ({
  county_codes: changes.county_codes ?? codes(version.counties),
  town_codes: changes.town_codes ?? codes(version.towns),
});

/**
 * A county takes all its towns with it.
 * @param {Ticks} ticks @param {Tickable} places @param {string} code @param {boolean} on
 * @returns {Ticks}
 */
export const withCounty = (ticks, places, code, on) => ({
  county_codes: toggled(ticks.county_codes, [code], on),
  town_codes: toggled(ticks.town_codes, codes(places.towns.filter(({ county }) => county === code)), on),
});

/**
 * A town brings its county in.
 * @param {Ticks} ticks @param {Tickable} places @param {string} code @param {boolean} on
 * @returns {Ticks}
 */
export function withTown(ticks, places, code, on) {
  const county = places.towns.find((town) => town.code === code)?.county;
  return {
    county_codes: toggled(ticks.county_codes, on && county ? [county] : [], true),
    town_codes: toggled(ticks.town_codes, [code], on),
  };
}

/**
 * The changes after one more. A value of undefined, or one that the warning has anyway, is no change.
 * @param {WarningFields} changes
 * @param {WarningFields} more
 * @param {WarningVersion | null} base
 */
export function changed(changes, more, base) {
  const next = { ...changes, ...more };
  if ("geometry" in more || "use_proposal" in more) Object.assign(next, { county_codes: undefined, town_codes: undefined });
  if ("use_proposal" in more) next.geometry = undefined;
  if (base && !next.use_proposal) {
    for (const name of /** @type {const} */ (["level", "gale_force", "heavy_rain", "lightning", "note", "note_zh"])) {
      if (next[name] === base[name]) delete next[name];
    }
    /** @param {Ticks} ticks */
    const key = (ticks) => JSON.stringify(Object.values(ticks).map((own) => [...own].sort()));
    if (!next.geometry && key(ticksOf(base, next)) === key(ticksOf(base))) {
      Object.assign(next, { county_codes: undefined, town_codes: undefined });
    }
  }
  for (const name of ["text", "text_zh", "short_message"]) {
    if (next[name] === "" && !base?.by_hand.includes(name)) delete next[name];
  }
  return Object.fromEntries(Object.entries(next).filter(([, value]) => value !== undefined));
}

/** Only a refusal shows that nothing was done. Without one, a message may have gone out. @param {{status?: number}} error */
export function failureOf({ status }) {
  if (status === 401) return "login";
  if (status === 409) return "conflict";
  return status && status >= 400 && status < 500 ? "refused" : "unknown";
}

/** Unsent work outlives the page, so that logging in again loses nothing. */
export class KeptWork {
  /** @param {() => Pick<Storage, "getItem" | "setItem" | "removeItem">} storage A browser may refuse to give it. */
  constructor(storage) {
    this.storage = storage;
  }

  /** @param {number | undefined} id None for a new warning. @param {Work | null} work @returns {boolean} */
  keep(id, work, now = Date.now()) {
    try {
      if (work) this.storage().setItem(`warning-work-${id}`, JSON.stringify({ work, now }));
      else this.storage().removeItem(`warning-work-${id}`);
      return true;
    } catch {
      return false;
    }
  }

  /** @param {number | undefined} id @returns {Work | null} */
  find(id, now = Date.now()) {
    try {
      const kept = JSON.parse(this.storage().getItem(`warning-work-${id}`) ?? "null");
      return kept && now - kept.now < KEPT_MS ? kept.work : null;
    } catch {
      return null;
    }
  }
}

/**
 * Puts longitudes and latitudes into a box, with north up, the same scale both ways, and all of `positions` inside.
 * @param {GeoJSON.Position[]} positions @param {number} width @param {number} height
 * @returns {(position: GeoJSON.Position) => [number, number]}
 */
export function projection(positions, width, height) {
  const [[west, east], [south, north]] = [0, 1].map((axis) => {
    const values = positions.map((position) => position[axis]);
    return [Math.min(...values), Math.max(...values)];
  });
  const narrowing = Math.cos(((south + north) / 360) * Math.PI);
  const scale = 0.88 * Math.min(width / ((east - west) * narrowing), height / (north - south));
  return ([longitude, latitude]) => [
    width / 2 + (longitude - (west + east) / 2) * narrowing * scale,
    height / 2 - (latitude - (south + north) / 2) * scale,
  ];
}
