// A report stays in the browser's storage until the server has answered. Its time is fixed at the first attempt, so
// that every resend has the same content, by which the server knows it.
import { required } from "../common/required.js";
import { load, save } from "./storage.js";
import { shrink, toBlob } from "./photo.js";
import { setUpPlace } from "./place.js";

const MINUTE_MS = 60000;
const BEIJING_MS = 480 * MINUTE_MS;
const STALE_MS = 2 * MINUTE_MS;
const DRAFT_MS = 24 * 60 * MINUTE_MS;
const RETRY_MS = 15000;
const PATIENCE_MS = 45000;
/** @type {ReportField[]} */
const SENT_AS_TYPED = ["latitude", "longitude", "datum", "uncertainty_km", "duration_min", "density", "place", "damage", "contact"];
/** @type {(ReportField | "size" | "ago")[]} */
const SAVED = [...SENT_AS_TYPED, "town", "size", "diameter_mm", "ago", "time"];

/**
 * @template {keyof ElementsById} Id
 * @param {Id} id
 */
const byId = (id) => document.getElementById(id);
/** @type {ReportSetup} */
const setup = JSON.parse(byId("setup").textContent);
const form = byId("report");
const fields = form.elements;
const outcome = byId("outcome");
const heading = required(outcome.querySelector("h1"));
const details = required(form.querySelector("details"));
const clockErrorMs = Date.now() - Date.parse(setup.now); // a phone's clock may be wrong
const now = () => Date.now() - clockErrorMs;
/** @param {number} ms */
const beijing = (ms) => new Date(ms + BEIJING_MS).toISOString().slice(0, 16);
const place = setUpPlace(form, setup, changed);

/** @type {string | null} */
let photo = load("photo");
/** @type {Promise<void> | null} */
let shrinking = null;
/** @type {Record<string, string> | null} */
let unsent = load("unsent");
let sending = false;
/** @type {number | undefined} */
let timer;

function chosenMs() {
  if (fields.ago.value === "other") return Date.parse(`${fields.time.value}Z`) - BEIJING_MS;
  return now() - Number(fields.ago.value) * MINUTE_MS;
}

function changed() {
  byId("clock").hidden = fields.ago.value !== "other";
  if (fields.ago.value !== "other") fields.time.value = beijing(chosenMs());
  byId("fall").hidden = fields.size.value === "0";
  byId("problem").textContent = "";
  save("draft", { at: now(), values: SAVED.map((name) => [name, fields[name].value]) });
}

/**
 * An untouched or forgotten draft is dropped: its position says nothing of where the phone is now.
 * @param {{at: number, values: [string, string][]} | null} draft
 */
function restore(draft) {
  const typed = new Map(draft ? draft.values : []);
  const extras = Boolean(photo) || ["duration_min", "density", "place", "damage"].some((name) => typed.get(name));
  const begun = extras || typed.get("size") || typed.get("diameter_mm");
  if (!draft || (!unsent && (!begun || now() - draft.at > DRAFT_MS))) return setPhoto(unsent && photo);
  for (const name of SAVED) fields[name].value = typed.get(name) || "";
  if (now() - draft.at > STALE_MS) fields.ago.value = "other"; // "just now" was then
  details.open = extras;
  setPhoto(photo);
}

/** @param {string | null} dataUrl */
function setPhoto(dataUrl) {
  photo = dataUrl;
  save("photo", photo);
  byId("chosen").hidden = !photo;
  if (photo) required(byId("chosen").querySelector("img")).src = photo;
  else byId("photo").value = "";
}

/** @param {"sending" | "waiting" | "sent"} state @param {string} title @param {string} text */
function show(state, title, text) {
  form.hidden = true;
  outcome.hidden = false;
  outcome.className = `card outcome ${state}`;
  heading.textContent = title;
  required(outcome.querySelector("p")).textContent = text;
  byId("retry").hidden = byId("edit").hidden = state !== "waiting";
  byId("another").hidden = state !== "sent";
  heading.focus();
}

function backToForm(problem = "") {
  clearTimeout(timer);
  if (unsent && chosenMs() - Date.parse(unsent.time) > STALE_MS) {
    [fields.ago.value, fields.time.value] = ["other", beijing(Date.parse(unsent.time))];
  }
  save("unsent", (unsent = null));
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
  /** @type {Record<string, string>} */
  const values = { time: `${new Date(chosenMs()).toISOString().slice(0, 19)}Z`, diameter_mm: size };
  for (const name of SENT_AS_TYPED) values[name] = fields[name].value.trim();
  if (!values.place.includes(fields.town.value)) values.place = `${fields.town.value} ${values.place}`.trim().slice(0, 200);
  return Number(size || NaN) === 0 ? { ...values, duration_min: "", density: "" } : values;
}

/** @returns {Promise<{status: number, answer: ReportAnswer}>} */
async function post() {
  const body = new FormData();
  for (const [name, value] of Object.entries(required(unsent))) body.set(name, value);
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
  const { status, answer } = await post().catch(() => ({ status: 0, answer: /** @type {ReportAnswer} */ ({}) }));
  sending = false;
  if ((status === 200 || status === 201) && answer.id) return sent(answer);
  if (status >= 400 && status < 500 && status !== 429) return refused(answer);
  const promise = load("unsent")
    ? gettext("Your report is kept on this phone. It is sent as soon as possible while this page is open, or when you open it again.")
    : gettext("Keep this page open. Your report is sent as soon as possible.");
  show("waiting", gettext("Not sent yet"), `${answer.detail || gettext("The server cannot be reached.")} ${promise}`);
  timer = setTimeout(send, status === 429 ? 4 * RETRY_MS : RETRY_MS);
}

/** @param {ReportAnswer} answer */
function sent({ id, properties }) {
  const { has_photo, simulated } = required(properties);
  const lines = [interpolate(gettext("Its number is %s."), [required(id)])];
  if (photo && !has_photo) lines.push(gettext("The server could not store the photo."));
  if (simulated) lines.push(gettext("Only simulated radars cover this place, so it is labelled simulated."));
  save("unsent", (unsent = null));
  save("draft", null);
  place.remember();
  setPhoto(null);
  show("sent", gettext("Thank you. Your report has arrived."), lines.join(" "));
}

/** @param {ReportAnswer} answer */
function refused({ detail, fields: faults = {} }) {
  const causes = Object.entries(faults).map(([name, sentences]) => {
    const input = name === "photo" ? byId("photo") : fields[/** @type {ReportField} */ (name)];
    const title = input && (input.getAttribute("aria-label") || required(required(input.labels)[0].firstChild).textContent);
    if (input && details.contains(input)) details.open = true;
    return `${title ? `${title}: ` : ""}${sentences.join(" ")}`;
  });
  backToForm(causes.join(" ") || detail);
  if (faults.latitude || faults.longitude) place.open("type");
}

form.addEventListener("input", (event) => {
  const { name } = /** @type {HTMLInputElement} */ (event.target);
  if (name === "size") fields.diameter_mm.value = "";
  if (name === "diameter_mm") for (const choice of fields.size) choice.checked = false;
  changed();
});
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  await shrinking;
  if (unsent) return;
  changed();
  if ((byId("problem").textContent = missing())) return;
  unsent = content();
  if (!save("unsent", unsent) && save("photo", null)) save("unsent", unsent); // short of room, the report comes first
  send();
});
byId("photo").addEventListener("change", () => {
  const files = required(byId("photo").files);
  if (!files.length) return;
  shrinking = shrink(files[0], setup.photoSide).then(setPhoto, () => {
    setPhoto(null);
    byId("problem").textContent = gettext("This file is not a picture that the phone can read.");
  });
});
required(byId("chosen").querySelector("button")).addEventListener("click", () => setPhoto(null));
byId("retry").addEventListener("click", send);
byId("edit").addEventListener("click", () => backToForm());
byId("another").addEventListener("click", () => {
  const contact = fields.contact.value;
  form.reset();
  fields.uncertainty_km.value = fields.town.value = ""; // a reset leaves hidden fields alone
  fields.contact.value = contact;
  backToForm();
  place.start();
});
addEventListener("online", send);

restore(load("draft"));
changed();
place.start();
send();
