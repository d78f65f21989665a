// A sound and a notice when a storm turns severe, or an old day's warning needs a look.
import { sound } from "../common/sound.js";
import { list, placeName, say } from "./format.js";
import { followLatest } from "./frames.js";
import { notice, passingNotice } from "./notices.js";
import { selectTrack } from "./storms.js";
import { config, on, param } from "./store.js";

const announced = new Set();
/** @type {string | null | undefined} */
let watching; // the radar whose storms are known, or null for all

/**
 * Shows a notice for three minutes, with a sound.
 * @param {string} name
 * @param {string} text
 * @param {NoticeKind} kind
 * @param {() => unknown} go
 */
export function alarm(name, text, kind, go) {
  const follow = () => {
    notice(name);
    go();
  };
  passingNotice(name, text, kind, [gettext("Go to it"), follow], 180);
  sound();
}

on("newest", (frame) => {
  if (!frame) return;
  const severe = frame.storms.filter((storm) => storm.level === "severe");
  const fresh = severe.filter(({ id }) => !announced.has(id)).flatMap(({ id }) => frame.cells.find((cell) => cell.storm === id) ?? []);
  for (const { id } of severe) announced.add(id);
  const opening = watching !== param("site");
  watching = param("site");
  // An office is told of its own storms, through their drafts.
  if (opening || !fresh.length || (config.officeBox && config.canEdit)) return;
  const go = async () => {
    await followLatest();
    selectTrack(fresh[0].track);
  };
  const names = list(fresh.slice(0, 4).map((cell) => `S${cell.storm} ${placeName(cell.county)}`.trim()));
  alarm("severe", say(gettext("New severe storm: %s"), names), "error", go);
});
