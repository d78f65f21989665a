import { byId, el, fill } from "./dom.js";
import { emit, param, setParams } from "./store.js";

/** @type {Map<string, {button: HTMLElement, element: HTMLElement}>} */
const tabs = new Map();

/** @param {string} name */
function open(name) {
  for (const [other, { button, element }] of tabs) {
    button.setAttribute("aria-selected", String(other === name));
    element.hidden = other !== name;
  }
  emit("tab", name);
}

/** @param {string} name @param {string} label */
export function addTab(name, label) {
  const show = () => {
    setParams({ tab: name === [...tabs.keys()][0] ? null : name });
    open(name);
  };
  const badge = el("span.count");
  const button = el("button", { role: "tab", "data-tab": name, "aria-selected": false, onclick: show }, label, badge);
  const element = el("section.tab", { role: "tabpanel", id: `tab-${name}`, hidden: "" });
  byId("tabs").append(button);
  byId("side").append(element);
  tabs.set(name, { button, element });
  if (tabs.size === 1 || param("tab") === name) open(name);
  /** @param {number} count */
  const setBadge = (count) => fill(badge, count ? String(count) : null);
  return { element, show, setBadge };
}
