import "./symbols.js";
import "./radars.js";
import "./boundaries.js";
import "./own-layers.js";
import "./table.js";
import "./winds.js";
import "./watched.js";
import "./caption.js";
import "./readout.js";
import "./alarm.js";
import "./keys.js";
import "./labels.js";
import "./search.js";
import "./briefing.js";
import "./first-day.js";
import { required } from "../common/required.js";
import { iso, ms } from "./format.js";
import { reload, run } from "./frames.js";
import { workstation } from "./plugin.js";
import { selectTrack } from "./storms.js";
import { on, param, setParams, state } from "./store.js";

// A time without a zone is UTC, as in the API; an unescaped "+" of a zone arrives as a space.
for (const name of ["time", "since", "until"].filter(param)) {
  const given = required(param(name)).replace(/(:\d\d(?:\.\d+)?) (\d\d:?\d\d)$/, "$1+$2");
  const time = ms(/:\d\d(\.\d+)?$/.test(given) && !/[+-]\d\d:\d\d$/.test(given) ? `${given}Z` : given);
  setParams({ [name]: Number.isNaN(time) ? null : iso(time) });
}

// The plug-in starts once the map has a view.
const placed = new Promise((resolve) => on("view", resolve));
Promise.all([import("../alerts/warnings.js"), placed]).then(([plugin]) => plugin.default(workstation));

// A link that gives a track but no place is to that storm, wherever and whenever it was.
const linkedTrack = param("lat") ? null : param("track");
reload().then(() => {
  if (linkedTrack && state.frame && !state.cell) selectTrack(linkedTrack);
  run();
});
