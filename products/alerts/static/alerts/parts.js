// The words and small elements that the list, the editor and the map share.

export const ROUTE = "/api/v1/warnings/";

export const LEVELS = { hail: pgettext("warning", "hail"), severe: pgettext("warning", "severe hail") };
export const MODES = {
  actual: pgettext("warning", "actual"),
  exercise: pgettext("warning", "exercise"),
  archive: pgettext("warning", "archive"),
};
export const STATES = {
  draft: pgettext("warning", "draft"),
  issued: pgettext("warning", "issued"),
  dismissed: pgettext("warning", "dismissed"),
  cancelled: pgettext("warning", "cancelled"),
  expired: pgettext("warning", "expired"),
};
export const SIGNALS = {
  blue: gettext("Blue hail warning"),
  yellow: gettext("Yellow hail warning"),
  orange: gettext("Orange hail warning"),
  red: gettext("Red hail warning"),
};
export const DUE = {
  upgrade: gettext("Severe hail has become likely."),
  downgrade: gettext("Severe hail is no longer expected."),
  report: gettext("Hail has been reported on the ground."),
  withdrawn: gettext("A report that the warning cites has been rejected or corrected."),
  size: gettext("Larger stones are expected."),
  path: gettext("Hail has become likely in new places."),
  expiry: gettext("The warning is about to expire, and the storm goes on."),
  shrink: gettext("The threat has passed in much of the area."),
  end: gettext("The threat has passed."),
};
export const REASONS = {
  passed: gettext("The storms have weakened or moved away"),
  weakened: gettext("The storms have weakened"),
  moved: gettext("The storms have moved away"),
  mistake: gettext("A check has shown no threat"),
};

const CLOCK = new Intl.DateTimeFormat("en-GB", { timeZone: "Asia/Shanghai", hour: "2-digit", minute: "2-digit" });

/** @param {string} time */
export const clock = (time) => CLOCK.format(new Date(time));
/** @param {Warning} warning */
export const isOpen = (warning) => warning.state === "draft" || warning.state === "issued";
/** @param {Warning} warning */
export const needsLook = (warning) => !warning.past && warning.may_act && (warning.state === "draft" || Boolean(warning.update_due));
/** @param {WarningFeature} feature @returns {Warning} */
export const flatten = (feature) => ({ id: feature.id, geometry: feature.geometry, ...feature.properties });
/**
 * @type {<Name extends string>(item: Record<NoInfer<Name> | `${NoInfer<Name>}_zh`, string>, name: Name) => string}
 */
export const inLanguage = (item, name) => (document.documentElement.lang.startsWith("zh") ? item[`${name}_zh`] : item[name]);

/** @param {{name: string, name_en: string}} place */
export const placeName = ({ name, name_en }) => inLanguage({ name: name_en || name, name_zh: name }, "name");
/** @param {number} chance From 0 to 1. */
export const percent = (chance) => `${Math.round(100 * chance)} %`;
/** @param {string} time */
export const dayAndClock = (time) => `${new Date(time).toLocaleDateString("sv", { timeZone: "Asia/Shanghai" })} ${clock(time)}`;

/** @param {Warning} warning */
export const officeName = ({ office }) => office && (inLanguage(office, "name") || office.name_zh);

/**
 * The clipboard's own interface needs HTTPS, which an office's network often lacks.
 * @param {string} label
 * @param {() => string} text
 */
export function copyButton(label, text) {
  const made = button(label, async () => {
    if (navigator.clipboard) await navigator.clipboard.writeText(text());
    else {
      const box = document.body.appendChild(element("textarea", { value: text() }));
      box.select();
      document.execCommand("copy");
      box.remove();
    }
    made.textContent = gettext("Copied");
    setTimeout(() => (made.textContent = label), 1500);
  });
  return made;
}

/** @param {Part[]} parts */
export const present = (parts) => /** @type {(Node | string)[]} */ (parts.filter(Boolean));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...Part} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...present(children));
  return made;
}

/** @param {string} label @param {() => unknown} onclick */
export const button = (label, onclick, className = "") =>
  element("button", { type: "button", onclick, className }, label);

/** @param {WarningVersion & Partial<Pick<Warning, "state">>} warning */
export function title({ signal, state, mode }) {
  return element(
    "span",
    { className: "warning-title" },
    element("strong", { className: `signal signal-${signal}` }, SIGNALS[signal]),
    state && element("span", { className: `badge ${state === "issued" ? "good" : ""}` }, STATES[state]),
    mode !== "actual" && element("span", { className: "badge caution" }, MODES[mode]),
  );
}
