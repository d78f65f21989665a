// Between a storm's motion, the tip of its arrow, and what a forecaster types.

export const ARROW_MIN = 30;
const M_PER_DEG = 111195;
const RADIANS = Math.PI / 180;

/** East and north in m/s, for a storm that is at the tip after `ARROW_MIN`. @param {Place} from @param {Place} tip @returns {Pair} */
export function motionTo(from, tip) {
  const eastDeg = ((tip.longitude - from.longitude + 540) % 360) - 180;
  const narrowing = Math.cos(((from.latitude + tip.latitude) / 2) * RADIANS);
  const perDeg = M_PER_DEG / (60 * ARROW_MIN);
  return [eastDeg * narrowing * perDeg, (tip.latitude - from.latitude) * perDeg];
}

/** @param {number} towardDeg @param {number} speedKmH @returns {Pair} */
export const motionOf = (towardDeg, speedKmH) =>
  [(speedKmH / 3.6) * Math.sin(towardDeg * RADIANS), (speedKmH / 3.6) * Math.cos(towardDeg * RADIANS)];

/** @param {Pair} motion */
export const courseOf = ([east, north]) =>
  ({ towardDeg: (Math.atan2(east, north) / RADIANS + 360) % 360, speedKmH: 3.6 * Math.hypot(east, north) });
