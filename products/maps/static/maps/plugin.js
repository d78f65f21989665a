// What the map offers to the script that draws and edits warnings.
import { alarm } from "./alarm.js";
import { api } from "./api.js";
import { cellActions } from "./detail.js";
import { arrival, clock, day, dayAndClock, percent, sizeRange } from "./format.js";
import { addOverlay, map } from "./map.js";
import { closeSection } from "./section.js";
import { selectTrack } from "./storms.js";
import { config, emit, isFollowing, language, on, param, setParams, state, volumeOf } from "./store.js";
import { addTab } from "./tabs.js";

const told = new Map();

/**
 * @template {keyof PluginEvents} Name
 * @param {Name} name
 * @param {PluginEvents[Name]} value
 */
function tell(name, value) {
  if (JSON.stringify(value) === JSON.stringify(told.get(name))) return;
  told.set(name, value);
  emit(`plugin ${name}`, value);
}

on("view", ({ time }) => tell("frame", { time, site: param("site"), latest: isFollowing() }));
on("cells", () => {
  if (!state.cell) return tell("select", null);
  const { id, track, storm, level, latitude, longitude } = state.cell;
  const { site, time } = volumeOf(state.cell);
  tell("select", { id, track, storm, site, time, level, latitude, longitude });
});

export const workstation = {
  map,
  canEdit: config.canEdit,
  methods: config.methods,
  language,
  api,
  alarm,
  addTab,
  addOverlay,
  cellActions,
  selectTrack,
  param,
  arrival,
  percent,
  sizeRange,
  /** @param {string} name @param {Query[string]} value */
  setParam: (name, value) => setParams({ [name]: value }),
  /**
   * Beijing time, with the date unless it is that of the frame shown.
   * @param {Time} time
   */
  formatTime: (time) => (state.frame && day(time) === day(state.frame.time) ? clock(time) : dayAndClock(time)),
  /**
   * A listener that comes late hears the present state.
   * @template {keyof PluginEvents} Name
   * @param {Name} name
   * @param {(value: PluginEvents[Name]) => unknown} listener
   */
  on(name, listener) {
    const heard = told.get(name);
    on(`plugin ${name}`, listener);
    if (told.has(name)) queueMicrotask(() => told.get(name) === heard && listener(heard));
  },
  /** @param {boolean} drawing */
  setDrawing(drawing) {
    if (drawing && document.querySelector(".cutting")) closeSection();
    state.drawing = drawing;
    map.getContainer().classList.toggle("drawing", drawing);
  },
};
