// The editor of one warning, for a page that has no map.

import { api } from "../maps/api.js";
import { Editor } from "./editor.js";
import { ROUTE, element, flatten } from "./parts.js";

const POLL_MS = 5000;

/**
 * @param {HTMLElement} parent
 * @param {number} id
 * @param {{lifting?: boolean, useProposal?: boolean, methods?: Labels, done?: (warning: Warning) => void}} options
 */
export function mountComposer(parent, id, { lifting = false, useProposal = false, methods = {}, done } = {}) {
  const editor = new Editor({ canEdit: true, methods }, {
    done(warning) {
      id = warning.id; // work on a warning that has ended can go out as a new one
      editor.open(warning);
      done?.(warning);
    },
  });
  let [mounted, loaded, wantsFocus, timer] = [true, false, false, 0];
  async function poll() {
    try {
      const warning = flatten(await api(`${ROUTE}${id}/`));
      if (!mounted) return;
      editor.reached();
      if (editor.warning?.id === warning.id) editor.follow(warning);
      else if (!loaded) {
        loaded = true;
        editor.open(warning);
        if (lifting && warning.state === "issued") editor.setLifting(true);
        else if (useProposal && warning.proposal && warning.update_due !== "end" && !editor.dirty) editor.change({ use_proposal: true });
        if (wantsFocus) editor.focus();
      }
    } catch (error) {
      editor.unreached(error);
    }
    if (mounted) timer = setTimeout(poll, POLL_MS);
  }
  editor.element.hidden = false;
  editor.form.element.hidden = editor.offer.hidden = true;
  parent.replaceChildren(element("div", { className: "warnings" }, editor.element));
  poll();
  return {
    get dirty() {
      return editor.dirty;
    },
    focus() {
      wantsFocus = true;
      editor.focus();
    },
    unmount() {
      mounted = false;
      clearTimeout(timer);
      editor.stop();
      parent.replaceChildren();
    },
  };
}
