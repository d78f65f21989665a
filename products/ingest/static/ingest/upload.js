import { required } from "../common/required.js";

const form = document.getElementById("upload");
const progress = required(form.querySelector("progress"));
const failures = document.getElementById("failures");
const loaded = document.getElementById("loaded");
const REFRESH_MS = 2000;
let shown = "";

const kind = () => form.elements.kind.selectedOptions[0].dataset;

function showOptions() {
  document.getElementById("formats").textContent = kind().formats ?? "";
  for (const label of form.querySelectorAll("label")) {
    label.hidden = !kind().options?.split(" ").includes(required(label.dataset.option));
    required(label.control).toggleAttribute("disabled", label.hidden);
  }
}

/** @param {HTMLElement} list @param {string} textContent */
const say = (list, textContent, className = "") => list.append(Object.assign(document.createElement("li"), { textContent, className }));

async function refresh() {
  const response = await fetch("?table").catch(() => null);
  if (!response?.ok || response.redirected) return;
  const table = await response.text();
  if (table !== shown) document.getElementById("recent").innerHTML = shown = table;
}

/** @param {File} file */
async function send(file) {
  const body = new FormData(form);
  body.set("file", file);
  if (body.get("time")) body.set("time", `${body.get("time")}+08:00`);
  let cause = form.dataset.lost;
  try {
    const response = await fetch(required(kind().action), { method: "POST", body });
    const answer = await response.json();
    if (response.ok && "stored" in answer) {
      say(loaded, `${file.name} · ${form.dataset.stored} ${answer.stored}`, "good");
      for (const line of answer.account) say(loaded, line, "muted");
      for (const line of answer.skipped) say(loaded, `${form.dataset.skipped} ${line}`);
    }
    if (response.ok) return;
    cause = answer.detail;
  } catch {
    // The cause stays "no answer".
  }
  say(failures, `${file.name}: ${cause}`);
}

/** @param {File[]} files */
async function sendAll(files) {
  failures.replaceChildren();
  loaded.replaceChildren();
  Object.assign(progress, { hidden: false, max: files.length, value: 0 });
  for (const file of files) {
    await send(file);
    progress.value += 1;
    refresh();
  }
  progress.hidden = true;
  // The account of how a table was read must be seen first, so the page does not leave by itself.
  if (!failures.children.length) /** @type {HTMLElement | null} */ (form.querySelector("#back"))?.focus();
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  sendAll([...required(form.elements.file.files)]);
  form.elements.file.value = ""; // now and not at the end, when the next file may have been chosen
});
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  sendAll([...required(event.dataTransfer).files]);
});
form.elements.kind.onchange = showOptions;
showOptions();
setInterval(refresh, REFRESH_MS);
