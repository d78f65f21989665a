// A report stays in the browser's storage until the server has answered. Its time is fixed at the first attempt, so
// that every resend has the same content, by which the server knows it.
import { keep, kept } from "./keeping.js";
import { shrink, toBlob } from "./photo.js";
import { setUpPlace } from "./place.js";

const MINUTE_MS = 60000;
const BEIJING_MS = 480 * MINUTE_MS;
const STALE_MS = 2 * MINUTE_MS;
const DRAFT_MS = 24 * 60 * MINUTE_MS;
const RETRY_MS = 15000;
const PATIENCE_MS = 45000;
const SENT_AS_TYPED = ["latitude", "longitude", "datum", "duration_min", "density", "place", "damage", "contact"];
const KEPT = [...SENT_AS_TYPED, "size", "diameter_mm", "ago", "time"];

const byId = (id) => document.getElementById(id);
const setup = JSON.parse(byId("setup").textContent);
const form = byId("report");
const fields = form.elements;
const outcome = byId("outcome");
const clockErrorMs = Date.now() - Date.parse(setup.now); // a phone's clock may be wrong
const now = () => Date.now() - clockErrorMs;
const beijing = (ms) => new Date(ms + BEIJING_MS).toISOString().slice(0, 16);
const place = setUpPlace(form, setup, changed);

let photo = kept("photo");
let shrinking = null;
let unsent = kept("unsent");
let sending = false;
let timer;

function chosenMs() {
  if (fields.ago.value === "other") return Date.parse(`${fields.time.value}Z`) - BEIJING_MS;
  return now() - fields.ago.value * MINUTE_MS;
}

function changed() {
  byId("clock").hidden = fields.ago.value !== "other";
  if (fields.ago.value !== "other") fields.time.value = beijing(chosenMs());
  byId("fall").hidden = fields.size.value === "0";
  byId("problem").textContent = "";
  keep("draft", { at: now(), values: KEPT.map((name) => [name, fields[name].value]) });
}

/** An untouched or forgotten draft is dropped: its position says nothing of where the phone is now. */
function restore(draft) {
  const typed = new Map(draft ? draft.values : []);
  const extras = Boolean(photo) || ["duration_min", "density", "place", "damage"].some((name) => typed.get(name));
  const begun = extras || typed.get("size") || typed.get("diameter_mm");
  if (!draft || (!unsent && (!begun || now() - draft.at > DRAFT_MS))) return setPhoto(unsent && photo);
  for (const name of KEPT) fields[name].value = typed.get(name) || "";
  if (now() - draft.at > STALE_MS) fields.ago.value = "other"; // "just now" was then
  form.querySelector("details").open = extras;
  setPhoto(photo);
}

function setPhoto(dataUrl) {
  photo = dataUrl;
  keep("photo", photo);
  byId("chosen").hidden = !photo;
  if (photo) byId("chosen").querySelector("img").src = photo;
  else byId("photo").value = "";
}

function show(state, title, text) {
  form.hidden = true;
  outcome.hidden = false;
  outcome.className = `card outcome ${state}`;
  outcome.querySelector("h1").textContent = title;
  outcome.querySelector("p").textContent = text;
  byId("retry").hidden = byId("edit").hidden = state !== "waiting";
  byId("another").hidden = state !== "sent";
  outcome.querySelector("h1").focus();
}

function backToForm(problem = "") {
  clearTimeout(timer);
  if (unsent && chosenMs() - Date.parse(unsent.time) > STALE_MS) {
    [fields.ago.value, fields.time.value] = ["other", beijing(Date.parse(unsent.time))];
  }
  keep("unsent", (unsent = null));
  form.hidden = false;
  outcome.hidden = true;
  changed();
  byId("problem").textContent = problem;
}

function missing() {
  if (!fields.size.value && !fields.diameter_mm.value.trim()) return gettext("Choose a size, or “No hail here”.");
  if (!fields.latitude.value.trim() || !fields.longitude.value.trim()) return gettext("Say where you are.");
  return Number.isFinite(chosenMs()) ? "" : gettext("Give the date and the time.");
}

function content() {
  const size = fields.size.value === "unknown" ? "" : fields.size.value || fields.diameter_mm.value;
  const values = { time: `${new Date(chosenMs()).toISOString().slice(0, 19)}Z`, diameter_mm: size };
  for (const name of SENT_AS_TYPED) values[name] = fields[name].value.trim();
  return Number(size || NaN) === 0 ? { ...values, duration_min: "", density: "" } : values;
}

async function post() {
  const body = new FormData();
  for (const [name, value] of Object.entries(unsent)) body.set(name, value);
  if (photo) body.set("photo", toBlob(photo), "photo.jpg");
  const control = new AbortController();
  setTimeout(() => control.abort(), photo ? 3 * PATIENCE_MS : PATIENCE_MS);
  const headers = { "X-CSRFToken": fields.csrfmiddlewaretoken.value };
  const response = await fetch(form.action, { method: "POST", body, headers, signal: control.signal });
  const answer = response.status === 413 ? { detail: gettext("The photo is too large. Remove it.") } : await response.json();
  return { status: response.status, answer };
}

async function send() {
  if (sending || !unsent) return;
  sending = true;
  clearTimeout(timer);
  show("sending", gettext("Sending…"), "");
  const { status = 0, answer = {} } = await post().catch(() => ({}));
  sending = false;
  if ((status === 200 || status === 201) && answer.id) return sent(answer);
  if (status >= 400 && status < 500 && status !== 429) return refused(answer);
  const promise = kept("unsent")
    ? gettext("Your report is kept on this phone. It is sent as soon as possible while this page is open, or when you open it again.")
    : gettext("Keep this page open. Your report is sent as soon as possible.");
  show("waiting", gettext("Not sent yet"), `${answer.detail || gettext("The server cannot be reached.")} ${promise}`);
  timer = setTimeout(send, status === 429 ? 4 * RETRY_MS : RETRY_MS);
}

function sent({ id, properties }) {
  const lines = [interpolate(gettext("Its number is %s."), [id])];
  if (photo && !properties.has_photo) lines.push(gettext("The server could not store the photo."));
  if (properties.simulated) lines.push(gettext("Only simulated radars cover this place, so it is labelled simulated."));
  keep("unsent", (unsent = null));
  keep("draft", null);
  setPhoto(null);
  show("sent", gettext("Thank you. Your report has arrived."), lines.join(" "));
}

function refused({ detail, fields: faults = {} }) {
  const causes = Object.entries(faults).map(([name, sentences]) => {
    const input = name === "photo" ? byId("photo") : fields[name];
    const title = input && (input.getAttribute("aria-label") || input.labels[0].firstChild.textContent);
    if (input && input.closest("details")) input.closest("details").open = true;
    return `${title ? `${title}: ` : ""}${sentences.join(" ")}`;
  });
  backToForm(causes.join(" ") || detail);
  if (faults.latitude || faults.longitude) place.open("type");
}

form.addEventListener("input", ({ target }) => {
  if (target.name === "size") fields.diameter_mm.value = "";
  if (target.name === "diameter_mm") for (const choice of fields.size) choice.checked = false;
  changed();
});
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  await shrinking;
  if (unsent) return;
  changed();
  if ((byId("problem").textContent = missing())) return;
  unsent = content();
  if (!keep("unsent", unsent) && keep("photo", null)) keep("unsent", unsent); // short of room, the report comes first
  send();
});
byId("photo").addEventListener("change", ({ target: { files } }) => {
  if (!files.length) return;
  shrinking = shrink(files[0], setup.photoSide).then(setPhoto, () => {
    setPhoto(null);
    byId("problem").textContent = gettext("This file is not a picture that the phone can read.");
  });
});
byId("chosen").querySelector("button").addEventListener("click", () => setPhoto(null));
byId("retry").addEventListener("click", send);
byId("edit").addEventListener("click", () => backToForm());
byId("another").addEventListener("click", () => {
  const contact = fields.contact.value;
  form.reset();
  fields.contact.value = contact;
  backToForm();
  place.start();
});
addEventListener("online", send);

restore(kept("draft"));
changed();
place.start();
send();
