// The storms of a frame, each shown by one of its cells, and which is selected.
import { api } from "./api.js";
import { ms, say } from "./format.js";
import { reload } from "./frames.js";
import { bringIntoView } from "./map.js";
import { passingNotice } from "./notices.js";
import { config, emit, isHail, on, param, setParams, shownFrame, state, stormOf } from "./store.js";

let mayChoose = !param("track") && !param("warning");

/**
 * Each storm's cells, most dangerous storm first. The first cell is the one that sees it best.
 * @param {Frame} frame
 */
function cellsByStorm(frame) {
  const grouped = frame.storms.map((storm) => frame.cells
    .filter((cell) => cell.storm === storm.id)
    .sort((one, other) => Number(other.track === storm.best_track) - Number(one.track === storm.best_track)));
  // An old volume has no storms until the server has caught up with it.
  return [...grouped, ...frame.cells.filter((cell) => !stormOf(cell, frame)).map((cell) => [cell])];
}

function update() {
  const frame = shownFrame();
  const storms = cellsByStorm(frame);
  if (mayChoose && storms.length) {
    mayChoose = false;
    const [west, south, east, north] = config.officeBox ?? [-180, -90, 180, 90];
    const first = storms.map(([cell]) => cell).find(({ longitude: x, latitude: y }) => west <= x && x <= east && south <= y && y <= north);
    if (first && isHail(first)) setParams({ track: first.track });
  }
  const chosen = frame.cells.find((cell) => String(cell.track) === param("track")) ?? null;
  state.cell = chosen;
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
  emit("selected");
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
