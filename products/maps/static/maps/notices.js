// The lines over the map that say what is wrong, assumed or new. Each has a name, so that it can be replaced.
import { byId, el } from "./dom.js";

/** @type {Map<string, {text: string, element: HTMLElement}>} */
const shown = new Map();

/**
 * Without text, the notice goes.
 * @param {string} name
 * @param {string | null} text
 * @param {NoticeKind} kind
 * @param {NoticeAction} action
 */
export function notice(name, text = null, kind = "warning", action = null) {
  const old = shown.get(name);
  if (old?.text === text) return;
  shown.delete(name);
  if (!text) return old?.element.remove();
  const button = action && el("button.plain", { onclick: action[1] }, action[0]);
  const element = el(`p.note.${kind}`, { "data-notice": name }, text, button);
  if (old) old.element.replaceWith(element);
  else byId("notices").append(element);
  shown.set(name, { text, element });
}

/** @param {string} name @param {string} text @param {NoticeKind} kind @param {NoticeAction} action */
export function passingNotice(name, text, kind, action = null, seconds = 10) {
  notice(name, text, kind, action);
  setTimeout(() => shown.get(name)?.text === text && notice(name), seconds * 1000);
}
