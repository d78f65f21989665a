// Where a label may stand around its point.

/** @typedef {Pick<DOMRect, "left" | "top" | "right" | "bottom">} Area */

/** @type {Pair[]} */
const CORNERS = [[-1, -1], [1, -1], [-1, 1], [1, 1]];
/** @type {Pair[]} */
const SIDES = [[0, 1], [0, -1], [1, 0], [-1, 0]];
/** @param {Pair[]} ways @param {number[]} gaps */
const around = (ways, gaps) => gaps.flatMap((gap) => ways.map(([x, y]) => ({ x, y, gap })));
/** @type {Record<string, {x: number, y: number, gap: number}[]>} */
const FITS = {
  flag: around([...CORNERS, ...SIDES], [12, 26, 44, 70]),
  beside: around([...SIDES, ...CORNERS], [6]),
  above: around([[0, -1], ...CORNERS, ...SIDES], [3, 20]),
  centre: [...around([[0, 0]], [0]), ...around(SIDES, [1])],
};

/** @param {Area} one @param {Area} other */
export const meet = (one, other) =>
  one.left < other.right + 1 && other.left < one.right + 1 && one.top < other.bottom + 1 && other.top < one.bottom + 1;

/**
 * The best place that lies within the frame and covers nothing, with the way from the point to it.
 * @param {{width: number, height: number, at: Area}} label
 * @param {string} fit
 * @param {Area} frame
 * @param {Area[]} taken
 */
export function freePlace({ width, height, at }, fit, frame, taken) {
  const areas = width && meet(at, frame) ? FITS[fit].map(({ x, y, gap }) => {
    const [left, top] = [at.left - width / 2 + x * (width / 2 + gap), at.top - height / 2 + y * (height / 2 + gap)];
    return { left, top, right: left + width, bottom: top + height, x: x * gap, y: y * gap };
  }) : [];
  return areas.find((area) => area.left >= frame.left && area.right <= frame.right && area.top >= frame.top
    && area.bottom <= frame.bottom && !taken.some((other) => meet(area, other)));
}
