// Saves the view as a finished picture or loop.
import { required } from "../common/required.js";
import { byId, el } from "./dom.js";
import { edges, map } from "./map.js";
import { notice, passingNotice } from "./notices.js";
import { layerQuery, movingStorm, param, shownFrame, shownTimeline, state } from "./store.js";

const form = byId("briefing");

form.onsubmit = async (event) => {
  event.preventDefault();
  if (!state.frame) return;
  const file = required(event.submitter?.getAttribute("value"));
  const [{ since, until }, motion] = [shownTimeline(), movingStorm(shownFrame())?.motion];
  const view = {
    ...layerQuery(),
    ...Object.fromEntries(["tilt", "lead", "panels", "compare", "section", "cut", "off"].map((name) => [name, param(name)])),
    ...Object.fromEntries(new FormData(form)),
    motion: motion && `${motion.east_m_s},${motion.north_m_s}`,
    bbox: edges(map.getBounds()),
    since,
    until: file === "loop.gif" ? until : null,
  };
  const query = new URLSearchParams(Object.entries(view).filter(([, value]) => value).map(([name, value]) => [name, String(value)]));
  form.closest("details")?.removeAttribute("open");
  notice("briefing", gettext("Drawing…"), "info");
  const response = await fetch(`/map/${file}?${query}`).catch(() => null);
  if (!response?.ok || response.redirected) {
    const answer = await response?.json().catch(() => null);
    return passingNotice("briefing", answer?.detail ?? gettext("The server does not answer."), "error");
  }
  const href = URL.createObjectURL(await response.blob());
  el("a", { href, download: response.headers.get("Content-Disposition")?.split('"')[1] }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
  notice("briefing");
};
