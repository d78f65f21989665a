// What a forecaster chooses, and the message that follows from it. A field that is being typed in is never filled over.

import { MODES, REASONS, button, clock, copyButton, element, percent } from "./parts.js";
import { Places } from "./places.js";
import { sketch } from "./sketch.js";

const HOURS = [1, 2, 3, 4, 6];
const FORCES = [6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17];
const USUAL_FORCE = "8";
const LONGEST_SMS = 70;

/** @param {[string | number, string][]} labels */
const options = (labels) => labels.map(([value, label]) => element("option", { value: String(value) }, label));
/** @param {string} label @param {...HTMLElement} controls */
const labelled = (label, ...controls) =>
  element("label", { className: "warning-field" }, element("span", { className: "muted" }, label), ...controls);
/** @param {HTMLInputElement} box @param {...Part} label */
const tick = (box, ...label) => element("label", { className: "warning-tick" }, box, ...label);
/** @param {string} legend @param {...Part} parts */
const group = (legend, ...parts) => element("fieldset", { className: "warning-ticks" }, element("legend", {}, legend), ...parts);

export class Form {
  /** What the small map shows. @type {unknown[]} */
  drawn = [];

  /** @param {Labels} methods @param {(changes: WarningFields) => void} change */
  constructor(methods, change) {
    this.methods = methods;
    this.change = change;
    /** @param {string} name @param {number} min @param {number} max */
    const number = (name, min, max) => element("input", { name, type: "number", min: String(min), max: String(max) });
    /** @param {string} name @param {string} lang @param {number} rows @param {number} maxLength */
    const words = (name, lang, rows, maxLength) => element("textarea", { name, lang, rows, maxLength });
    /** @type {Record<string, HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement>} */
    const fields = {
      mode: element("select", { name: "mode" }, ...options(Object.entries(MODES))),
      reason: element("select", { name: "reason" }, ...options(Object.entries(REASONS))),
      size_mm: number("size_mm", 1, 200),
      duration_min: number("duration_min", 5, 360),
      note_zh: words("note_zh", "zh-hans", 1, 200),
      note: words("note", "en", 2, 400),
      short_message: words("short_message", "zh-hans", 3, 200),
      text_zh: words("text_zh", "zh-hans", 6, 4000),
      text: words("text", "en", 6, 4000),
    };
    this.fields = fields;
    for (const [name, field] of Object.entries(fields)) {
      field.oninput = () => {
        if (field.type !== "number") change({ [name]: field.value });
        else change({ [name]: field.value === "" ? (name === "size_mm" ? null : undefined) : Number(field.value) });
      };
    }
    /** @type {Record<string, HTMLButtonElement>} */
    this.resets = {};
    /** @param {string} name @param {string} label */
    const text = (name, label) => {
      this.resets[name] = button(gettext("Back to the automatic text"), () => change({ [name]: "" }), "link");
      return element("div", { className: "warning-text" }, labelled(label, fields[name]), this.resets[name]);
    };
    this.levels = ["hail", "severe"].map((level) =>
      element("input", { type: "radio", name: "level", value: level, onchange: () => change({ level }) }));
    this.colours = this.levels.map(() => element("span"));
    this.usualPeriod = element("option", { value: "" });
    const hours = options(HOURS.map((count) => [60 * count, interpolate(gettext("%s h"), [count])]));
    this.period = element("select", { name: "period" }, this.usualPeriod, ...hours);
    this.period.onchange = () => change({ duration_min: Number(this.period.value) || undefined });
    const forces = options(FORCES.map((force) => [force, interpolate(gettext("force %s"), [force])]));
    this.force = element("select", { name: "gale_force", ariaLabel: gettext("Force of the gale") }, ...forces);
    this.force.onchange = () => change({ gale_force: Number(this.force.value) });
    this.gale = element("input", { type: "checkbox" });
    this.gale.onchange = () => change({ gale_force: this.gale.checked ? Number(this.force.value) : null });
    this.companions = ["heavy_rain", "lightning"].map((name) => {
      const box = element("input", { type: "checkbox", name });
      return Object.assign(box, { onchange: () => change({ [name]: box.checked }) });
    });
    this.places = new Places(change);
    this.chance = element("p", { className: "warning-chance" });
    this.grounds = element("p", { className: "muted warning-grounds" });
    this.signal = element(
      "div",
      { className: "warning-fields" },
      group(gettext("Colour"), ...this.levels.map((box, index) => tick(box, this.colours[index]))),
      labelled(gettext("Period"), this.period),
    );
    const [rain, lightning] = this.companions;
    const gale = [tick(this.gale, gettext("Gale")), this.force];
    this.weather = group(gettext("With the hail"), ...gale, tick(rain, gettext("Heavy rain")), tick(lightning, gettext("Lightning")));
    this.numbers = element(
      "div",
      { className: "warning-fields" },
      labelled(gettext("Largest (mm)"), fields.size_mm),
      labelled(gettext("Valid (min)"), fields.duration_min),
    );
    this.mode = labelled(pgettext("warning", "Mode"), fields.mode);
    this.reason = labelled(gettext("Why it is lifted"), fields.reason);
    this.note = labelled(gettext("Add a sentence, in Chinese"), fields.note_zh);

    this.caption = element("strong", { className: "warning-caption" });
    this.body = element("p", { className: "warning-body", lang: "zh-hans" });
    this.english = element("p", { className: "warning-body", lang: "en" });
    this.sms = element("p", { className: "warning-sms", lang: "zh-hans" });
    this.count = element("span", { className: "muted" });
    this.sketch = element("div", { className: "warning-sketch" });
    const summary = (/** @type {string} */ label) => element("summary", {}, label);
    this.ownSms = element("details", {}, summary(gettext("Edit the short message")), text("short_message", gettext("Short message")));
    const copies = element(
      "div",
      { className: "warning-buttons" },
      copyButton(gettext("Copy the Chinese text"), () => this.body.textContent),
      copyButton(gettext("Copy the short message"), () => this.sms.textContent),
    );
    const english = element("details", { open: !document.documentElement.lang.startsWith("zh") }, summary(gettext("In English")), this.english);
    const shown = [this.caption, this.body, this.count, this.sms, this.ownSms, this.sketch, english, copies];
    this.message = element("section", { className: "warning-message" }, ...shown);
    const rare = [labelled(gettext("Add a sentence, in English"), fields.note), text("text_zh", gettext("Chinese text")), text("text", gettext("English text"))];
    this.more = element("details", { className: "warning-more" }, summary(gettext("Size, minutes and the whole text")), this.numbers, ...rare);
    const choices = [this.mode, this.signal, this.places.element, this.weather, this.reason, this.note];
    this.element = element("div", { className: "warning-form" }, this.chance, this.grounds, ...choices, this.message, this.more);
  }

  /**
   * @param {WarningVersion} version
   * @param {WarningFields} changes
   * @param {{editable: boolean, isNew: boolean, lifting: boolean, exact: boolean, unsent: boolean, places: Tickable | null}} state
   */
  fill(version, changes, { editable, isNew, lifting, exact, unsent, places }) {
    const duration_min = Math.round((Date.parse(version.expires) - Date.parse(version.effective)) / 60000);
    /** @type {Record<string, unknown>} */
    const stored = { ...version, duration_min: duration_min || null, short_message: version.sms_zh, reason: "passed" };
    const values = { ...stored, ...changes };
    for (const [name, field] of Object.entries(this.fields)) {
      // The server may have put a typed text right, and then its words are the ones to go on from.
      const corrected = name in this.resets && (exact || !changes[name]);
      const value = String((corrected ? stored : values)[name] ?? "");
      const typing = field === document.activeElement && (name in changes || field.value === "");
      if (field.value !== value && !typing) field.value = value;
    }
    for (const [name, reset] of Object.entries(this.resets)) {
      reset.hidden = !(name in changes ? changes[name] : version.by_hand.includes(name) && (unsent || name !== "short_message"));
    }
    this.#fillChoices(version, values, changes, places);
    this.places.fill(version, changes, editable ? places : null);
    this.places.element.hidden ||= lifting;
    for (const part of [this.signal, this.weather, this.numbers]) part.hidden = !editable || lifting;
    for (const part of [this.note, this.ownSms, this.more]) part.hidden = !editable;
    this.mode.hidden = !isNew;
    this.reason.hidden = !lifting;
    this.chance.textContent =
      version.chance === null || lifting ? "" : interpolate(gettext("Chance of hail somewhere in the area: %s"), [percent(version.chance)]);
    this.grounds.textContent = lifting ? "" : this.describeGrounds(version);

    this.message.classList.toggle("unsent", unsent);
    this.message.ariaBusy = String(!exact);
    const caption = exact ? gettext("Not sent yet. It will say:") : gettext("Not sent yet. This does not show your last change.");
    this.caption.textContent = unsent ? caption : version.number ? gettext("As it was sent:") : gettext("Not sent.");
    const whole = (/** @type {string} */ text, /** @type {string} */ advice) => (text.includes(advice) ? text : `${text}\n${advice}`);
    this.body.textContent = whole(version.text_zh, version.advice_zh);
    this.english.textContent = whole(version.text, version.advice);
    this.sms.textContent = version.sms_zh;
    this.count.textContent = interpolate(gettext("Short message, %s of %s characters"), [[...version.sms_zh].length, LONGEST_SMS]);
    if (this.drawn[0] !== version || this.drawn[1] !== places) this.sketch.replaceChildren(sketch(version, places));
    this.drawn = [version, places];
  }

  /** @param {WarningVersion} version @param {Record<string, unknown>} values @param {WarningFields} changes @param {Tickable | null} places */
  #fillChoices(version, values, changes, places) {
    const names = {
      blue: pgettext("signal", "Blue"),
      yellow: pgettext("signal", "Yellow"),
      orange: pgettext("signal", "Orange"),
      red: pgettext("signal", "Red"),
    };
    this.levels.forEach((box, index) => {
      const colour = places?.signals[box.value] ?? (index ? "red" : "orange");
      box.checked = box.value === values.level;
      Object.assign(this.colours[index], { className: `signal signal-${colour}`, textContent: names[colour] });
    });
    const offered = HOURS.includes(Number(changes.duration_min) / 60);
    this.usualPeriod.textContent = offered ? gettext("as it was") : interpolate(gettext("until %s"), [clock(version.expires)]);
    this.period.value = offered ? String(changes.duration_min) : "";
    this.gale.checked = Boolean(values.gale_force);
    this.force.value = String(values.gale_force ?? USUAL_FORCE);
    this.force.hidden = !values.gale_force;
    for (const box of this.companions) box.checked = Boolean(values[box.name]);
  }

  /**
   * For the forecaster alone: the public's text has none of this.
   * @param {WarningVersion} version
   */
  describeGrounds({ evidence, size_low_mm, size_mm }) {
    if (!evidence) return "";
    const storms = (evidence.storms ?? []).flatMap(({ id }) => (id && id > 0 ? `S${id}` : [])).join(" ");
    const size = size_low_mm && `${size_mm ? [...new Set([size_low_mm, size_mm])].join("–") : `≥${size_low_mm}`} mm`;
    const posh = evidence.posh !== null && `POSH ${Math.floor(evidence.posh)} %`;
    const signs = evidence.raised_by.flatMap((name) => this.methods[name] ?? []);
    const doubt = { none: gettext("no hail at present"), unknown: gettext("hail cannot be judged") }[evidence.level];
    const cited = evidence.reports?.map(({ id }) => (id ? `#${id}` : "")).join(" ");
    const reports = evidence.reports?.length && interpolate(gettext("ground reports %s"), [cited ?? ""]);
    const radar = evidence.max_dbz === null ? [gettext("no storm on radar")] : [evidence.site, `${Math.round(evidence.max_dbz)} dBZ`];
    const facts = [storms, reports || doubt, size, ...radar, posh, ...signs];
    return interpolate(gettext("Evidence: %s"), [facts.filter(Boolean).join(" · ")]);
  }
}
