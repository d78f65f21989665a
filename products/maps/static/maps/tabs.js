import { byId, el, fill } from "./dom.js";
import { emit, param, setParams } from "./store.js";

const tabs = new Map();

function open(name) {
  for (const [other, { button, element }] of tabs) {
    button.setAttribute("aria-selected", other === name);
    element.hidden = other !== name;
  }
  emit("tab", name);
}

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
  return { element, show, setBadge: (count) => fill(badge, count ? String(count) : null) };
}
