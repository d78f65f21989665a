// Which cells of a frame are one storm, and which is selected.
import { api } from "./api.js";
import { ms, say } from "./format.js";
import { reload } from "./frames.js";
import { bringIntoView, position } from "./map.js";
import { passingNotice } from "./notices.js";
import { emit, isHail, on, param, setParams, shownFrame, state } from "./store.js";

const SAME_STORM_M = 8000; // allows for the minutes between two radars' scans
let mayChoose = !param("track") && !param("warning");

/**
 * Lists of cells, most dangerous first. Within a list, each is another radar's sight of the first.
 * @param {Frame} frame
 */
export function stormsOf(frame) {
  if (frame.volumes.length < 2) return frame.cells.map((cell) => [cell]);
  /** @type {Cell[][]} */
  const storms = [];
  for (const cell of frame.cells) {
    /** @param {Cell[]} storm */
    const distance = ([first]) => position(first).distanceTo(position(cell));
    const [nearest] = storms
      .filter((storm) => Math.abs(storm[0].latitude - cell.latitude) < 0.1 && distance(storm) < SAME_STORM_M)
      .filter((storm) => storm.every((other) => other.volume !== cell.volume))
      .sort((one, other) => distance(one) - distance(other));
    if (nearest) nearest.push(cell);
    else storms.push([cell]);
  }
  return storms;
}

function update() {
  const frame = shownFrame();
  if (mayChoose && frame.cells.length) {
    mayChoose = false;
    if (isHail(frame.cells[0])) setParams({ track: frame.cells[0].track });
  }
  const chosen = frame.cells.find((cell) => String(cell.track) === param("track")) ?? null;
  state.cell = chosen;
  const storms = stormsOf(frame);
  state.twins = storms.find((storm) => chosen && storm.includes(chosen))?.filter((cell) => cell !== chosen) ?? [];
  // The selected cell stands for its storm, whichever radar saw more.
  emit("cells", storms.map((storm) => (chosen && storm.includes(chosen) ? chosen : storm[0])));
}
on("results", update);

/** @param {number | string | null} track */
export function select(track) {
  mayChoose = false;
  setParams({ track });
  if (state.frame) update();
}

/**
 * The changes of radar and time that bring a track onto the map.
 * @param {number | string} track
 */
async function wayTo(track) {
  try {
    const { site, started, time } = (await api(`/api/v1/tracks/${encodeURIComponent(track)}/`)).properties;
    const shown = ms(state.frame?.time ?? NaN);
    return shown >= ms(started) && shown <= ms(time) ? { site } : { site, time };
  } catch (error) {
    const text = error.status === 404 ? say(gettext("There is no track %s."), track) : error.message;
    passingNotice("track", text, "warning");
    return {};
  }
}

/** @param {number | string} track */
export async function selectTrack(track) {
  select(track);
  if (track && !state.cell) await reload(await wayTo(track));
  if (state.cell) bringIntoView(state.cell);
}
