// The editor's fields. A field that the forecaster has typed in is never filled over.

import { required } from "../common/required.js";
import { LEVELS, MODES, button, clock, element, inLanguage } from "./parts.js";

/** @param {Labels} labels */
const options = (labels) => Object.entries(labels).map(([value, label]) => element("option", { value }, label));
/** @param {string} label @param {...HTMLElement} controls */
const labelled = (label, ...controls) =>
  element("label", {}, element("span", { className: "muted" }, label), ...controls);

export class Form {
  /** @param {(name: string, value: unknown) => void} change */
  constructor(change) {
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
    this.counties = element("ul", { className: "warning-counties" });
    this.element = element(
      "div",
      { className: "warning-form" },
      this.counties,
      element(
        "div",
        { className: "warning-fields" },
        labelled(pgettext("warning", "Level"), fields.level),
        labelled(gettext("Largest (mm)"), fields.size_mm),
        labelled(gettext("Valid (min)"), fields.duration_min),
      ),
      labelled(pgettext("warning", "Mode"), fields.mode),
      text("text_zh", gettext("Chinese text")),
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
    const rows = version.counties.map((county) => {
      const name = inLanguage({ name: county.name_en || county.name, name_zh: county.name }, "name");
      return element(
        "li",
        {},
        name,
        county.arrival && element("span", { className: "muted" }, ` ${clock(county.arrival)}`),
      );
    });
    this.counties.replaceChildren(...(rows.length ? rows : [element("li", {}, inLanguage(version, "area"))]));
  }
}
