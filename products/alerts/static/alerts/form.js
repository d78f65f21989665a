// The editor's fields. A field that the forecaster has typed in is never filled over.

import { required } from "../common/required.js";
import { LEVELS, MODES, button, copyButton, element, inLanguage } from "./parts.js";

/** @param {Labels} labels */
const options = (labels) => Object.entries(labels).map(([value, label]) => element("option", { value }, label));
/** @param {string} label @param {...HTMLElement} controls */
const labelled = (label, ...controls) =>
  element("label", {}, element("span", { className: "muted" }, label), ...controls);

export class Form {
  /** @param {Workstation} workstation @param {(name: string, value: unknown) => void} change */
  constructor(workstation, change) {
    this.workstation = workstation;
    /** @param {string} name @param {number} min @param {number} max */
    const number = (name, min, max) => element("input", { name, type: "number", min: String(min), max: String(max) });
    /** @param {string} name @param {string} lang */
    const words = (name, lang) => element("textarea", { name, lang, rows: 6, maxLength: 4000 });
    /** @type {Record<string, HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement>} */
    const fields = {
      mode: element("select", { name: "mode" }, ...options(MODES)),
      level: element("select", { name: "level" }, ...options(LEVELS)),
      size_mm: number("size_mm", 1, 200),
      duration_min: number("duration_min", 5, 360),
      text_zh: words("text_zh", "zh-hans"),
      text: words("text", "en"),
    };
    this.fields = fields;
    for (const [name, field] of Object.entries(fields)) {
      field.oninput = () => {
        if (field.type !== "number") change(name, field.value);
        else change(name, field.value === "" ? (name === "size_mm" ? null : undefined) : Number(field.value));
      };
    }
    /** @type {Record<string, HTMLButtonElement>} */
    this.resets = {};
    /** @param {string} name @param {string} label */
    const text = (name, label) => {
      this.resets[name] = button(gettext("Back to the automatic text"), () => change(name, ""), "link");
      return element("div", { className: "warning-text" }, labelled(label, fields[name]), this.resets[name]);
    };
    this.chance = element("p", { className: "warning-chance" });
    this.counties = element("ul", { className: "warning-counties" });
    this.towns = element("ul", { className: "warning-counties warning-towns" });
    this.grounds = element("p", { className: "muted warning-grounds" });
    this.sms = element("p", { className: "warning-sms", lang: "zh-hans" });
    this.wholeText = "";
    const copies = element(
      "div",
      { className: "warning-buttons" },
      copyButton(gettext("Copy the Chinese text"), () => this.wholeText),
      copyButton(gettext("Copy the short message"), () => this.sms.textContent),
    );
    this.element = element(
      "div",
      { className: "warning-form" },
      this.chance,
      this.counties,
      this.towns,
      this.grounds,
      element(
        "div",
        { className: "warning-fields" },
        labelled(pgettext("warning", "Level"), fields.level),
        labelled(gettext("Largest (mm)"), fields.size_mm),
        labelled(gettext("Valid (min)"), fields.duration_min),
      ),
      labelled(pgettext("warning", "Mode"), fields.mode),
      text("text_zh", gettext("Chinese text")),
      labelled(gettext("Short message"), this.sms),
      copies,
      text("text", gettext("English text")),
    );
  }

  /**
   * @param {WarningVersion} version
   * @param {WarningFields} changes
   * @param {{editable: boolean, isNew: boolean}} options
   */
  fill(version, changes, { editable, isNew }) {
    const duration_min = Math.round((Date.parse(version.expires) - Date.parse(version.effective)) / 60000);
    /** @type {Record<string, unknown>} */
    const values = { ...version, duration_min: duration_min || null };
    for (const [name, field] of Object.entries(this.fields)) {
      const typed = name in changes && (changes[name] !== "" || field === document.activeElement);
      const value = String((typed ? changes[name] : values[name]) ?? "");
      if (field.value !== value && !(typed && field === document.activeElement)) field.value = value;
      if (field instanceof HTMLSelectElement) field.disabled = !editable;
      else field.readOnly = !editable;
    }
    required(this.fields.mode.parentElement).hidden = !isNew;
    for (const [name, reset] of Object.entries(this.resets)) {
      reset.hidden = !editable || !(name in changes ? changes[name] : version.by_hand.includes(name));
    }
    const { percent } = this.workstation;
    this.chance.textContent =
      version.chance === null ? "" : interpolate(gettext("Chance of hail somewhere in the area: %s"), [percent(version.chance)]);
    const mixed = new Set(version.counties.map(({ level }) => level)).size > 1;
    /** @param {Reached} place */
    const row = (place) => element(
      "li",
      {},
      inLanguage({ name: place.name_en || place.name, name_zh: place.name }, "name"),
      mixed && place.level && element("span", { className: `badge ${place.level}` }, LEVELS[place.level]),
      typeof place.chance === "number" && element("b", {}, ` ${percent(place.chance)}`),
      place.arrival && element("span", { className: "muted" }, ` ${this.workstation.arrival(place)}`),
    );
    const rows = version.counties.map(row);
    this.counties.replaceChildren(...(rows.length ? rows : [element("li", {}, inLanguage(version, "area"))]));
    this.towns.replaceChildren(...version.towns.map(row));
    this.grounds.textContent = this.describeGrounds(version);
    this.sms.textContent = version.sms_zh;
    const text = this.fields.text_zh.value;
    this.wholeText = text.includes(version.advice_zh) ? text : `${text}\n${version.advice_zh}`;
  }

  /**
   * For the forecaster alone: the public's text has none of this.
   * @param {WarningVersion} version
   */
  describeGrounds({ evidence, size_low_mm, size_mm }) {
    if (!evidence) return "";
    const storms = (evidence.storms ?? []).flatMap(({ id }) => (id && id > 0 ? `S${id}` : [])).join(" ");
    const size = this.workstation.sizeRange({ size_low_mm, size_high_mm: size_mm });
    const posh = evidence.posh !== null && `POSH ${Math.floor(evidence.posh)} %`;
    const signs = evidence.raised_by.map((name) => this.workstation.methods[name] ?? name);
    const doubt = { none: gettext("no hail at present"), unknown: gettext("hail cannot be judged") }[evidence.level];
    const cited = evidence.reports?.map(({ id }) => (id ? `#${id}` : "")).join(" ");
    const reports = evidence.reports?.length && interpolate(gettext("ground reports %s"), [cited ?? ""]);
    const radar = evidence.max_dbz === null ? [gettext("no storm on radar")] : [evidence.site, `${Math.round(evidence.max_dbz)} dBZ`];
    const facts = [storms, reports || doubt, size, ...radar, posh, ...signs];
    return interpolate(gettext("Evidence: %s"), [facts.filter(Boolean).join(" · ")]);
  }
}
