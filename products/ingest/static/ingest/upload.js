import { required } from "../common/required.js";

const form = document.getElementById("upload");
const progress = required(form.querySelector("progress"));
const failures = document.getElementById("failures");
const REFRESH_MS = 2000;
let shown = "";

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
  let cause = form.dataset.lost;
  try {
    const response = await fetch(form.action, { method: "POST", body });
    if (response.ok) return;
    cause = (await response.json()).detail;
  } catch {
    // The cause stays "no answer".
  }
  failures.append(Object.assign(document.createElement("li"), { textContent: `${file.name}: ${cause}` }));
}

/** @param {File[]} files */
async function sendAll(files) {
  failures.replaceChildren();
  Object.assign(progress, { hidden: false, max: files.length, value: 0 });
  for (const file of files) {
    await send(file);
    progress.value += 1;
    refresh();
  }
  progress.hidden = true;
  form.elements.file.value = "";
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  sendAll([...required(form.elements.file.files)]);
});
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  sendAll([...required(event.dataTransfer).files]);
});
setInterval(refresh, REFRESH_MS);
