// An administrator's checklist: on the map while that is empty, and afterwards as one line while steps are left.
import { byId } from "./dom.js";
import { say } from "./format.js";
import { passingNotice } from "./notices.js";
import { config, on } from "./store.js";

const card = byId("first-day");
const list = byId("steps");
let told = false;

on("timeline", async ({ latest }) => {
  if (latest) card.hidden = true;
  if (!config.isAdmin || told || list.contains(document.activeElement)) return;
  told = Boolean(latest);
  const response = await fetch("/start/?list").catch(() => null);
  if (!response?.ok || response.redirected) return;
  list.innerHTML = await response.text();
  const left = Number(list.querySelector("ol")?.dataset.left);
  card.hidden = told;
  if (told && left) passingNotice("first-day", say(gettext("Steps of the first day that are left: %s"), left), "info", [gettext("Details"), () => location.assign("/start/")], 8);
});
