import { required } from "../common/required.js";

const form = document.getElementById("import");
const preview = document.getElementById("preview");
const progress = required(form.querySelector("progress"));
let latest = 0;

/** @param {boolean} store */
async function send(store) {
  const turn = ++latest;
  const body = new FormData(form);
  if (store) body.set("store", "1");
  preview.replaceChildren(); // so that no preview of other choices can be confirmed
  progress.hidden = false;
  const html = await fetch("", { method: "POST", body, redirect: "error" })
    .then((response) => (response.ok ? response.text() : null))
    .catch(() => null);
  if (turn !== latest) return;
  progress.hidden = true;
  if (html) preview.innerHTML = html; // escaped by the server's template
  else preview.append(Object.assign(document.createElement("p"), { className: "notice error", textContent: form.dataset.lost }));
}

form.addEventListener("change", () => required(form.elements.file.files).length && send(false));
// A mended file of the same name would otherwise raise no change.
form.elements.file.addEventListener("click", () => {
  form.elements.file.value = "";
  preview.replaceChildren();
});
form.addEventListener("submit", (event) => {
  event.preventDefault();
  send(true);
});
