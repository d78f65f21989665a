// The rows of the editor's heading and buttons. A row outlives a render, so a button reads the editor when pressed.

import { required } from "../common/required.js";
import { DUE, button, clock, dayAndClock, element, inLanguage, officeName, title } from "./parts.js";

/** @import { Editor } from "./editor.js" */

/** @param {unknown} enabled @param {HTMLButtonElement} made */
const when = (enabled, made) => Object.assign(made, { disabled: !enabled });

/** @param {Editor} editor */
export function heading(editor) {
  const { warning } = editor;
  const back = editor.closed && button(gettext("‹ All warnings"), () => editor.mayLeave() && editor.close(), "link");
  // A published warning's heading is always what was sent, whatever has been changed since.
  const shown = warning?.number ? warning : editor.shown;
  if (!shown) return [back];
  const period = `${dayAndClock(shown.effective)} – ${clock(shown.expires)}`;
  const by = warning?.number && (warning.author ?? gettext("automatic"));
  const facts = [warning && `W${warning.id}`, warning && officeName(warning), period, by].filter(Boolean).join(" · ");
  const past = warning?.past && gettext("This is how it stood at the map's time. It has ended since.");
  const state = warning?.state ?? "draft";
  return [back, title({ ...shown, state }), element("span", { className: "muted" }, facts), past];
}

/** @param {Warning} warning */
export function inForce(warning) {
  const until = interpolate(gettext("In force until %s, without your changes:"), [clock(warning.expires)]);
  return [element("strong", {}, until), element("blockquote", {}, inLanguage(warning, "text"))];
}

/** @param {Editor} editor @param {WarningVersion} proposal */
export function offer(editor, proposal) {
  const newer = interpolate(gettext("There is a newer automatic draft, of %s."), [clock(proposal.effective)]);
  const due = editor.warning?.update_due;
  const toggle = () => {
    editor.outlines?.stop();
    editor.change({ use_proposal: editor.changes.use_proposal ? undefined : true });
  };
  if (due === "end") {
    const end = editor.warning?.state === "issued" && button(gettext("Cancel the warning…"), () => editor.setLifting(true));
    return [element("span", {}, DUE.end), end];
  }
  return [
    element("span", {}, due ? DUE[due] : newer),
    button(editor.changes.use_proposal ? gettext("Keep the present one") : gettext("Use the new draft"), toggle),
  ];
}

/** @param {Editor} editor */
export function actions(editor) {
  const { warning, shown, dirty, exact } = editor;
  /** @param {string} action */
  const send = (action) => () => editor.send(action, editor.body());
  /** @param {unknown} enabled @param {string} label @param {string} action */
  const main = (enabled, label, action) =>
    when(enabled && exact, Object.assign(button(label, send(action), "primary"), { title: "Ctrl+Enter" }));
  const discard = dirty && button(gettext("Discard the changes"), () => editor.discard());
  if (editor.lifting) {
    return [main(true, gettext("Cancel it now"), "cancel"), button(gettext("Keep it in force"), () => editor.setLifting(false))];
  }
  if (warning?.state === "issued") {
    return [
      main(dirty, gettext("Issue the update"), "update"),
      discard,
      button(gettext("Cancel the warning…"), () => editor.setLifting(true)),
    ];
  }
  if (warning?.state === "dismissed") return [button(gettext("Restore the draft"), send("edit"))];
  const issue = shown && shown.mode !== "actual" ? gettext("Issue as practice") : pgettext("warning", "Issue");
  return [
    main(shown, issue, "issue"),
    when(warning ? dirty : shown, button(gettext("Save the draft"), send("edit"))),
    warning && button(pgettext("warning", "Dismiss"), () => editor.send("dismiss", { time: editor.warning?.at })),
  ];
}

/** @param {Editor} editor */
export function afterEnd(editor) {
  return [editor.dirty && editor.canEdit && button(gettext("Start a new warning from this"), () => editor.startAgain(), "primary")];
}

/** @param {Editor} editor @param {boolean} editable */
export function tools(editor, editable) {
  const { outlines, warning } = editor;
  /** @param {GeoJSON.Polygon} geometry */
  const moved = (geometry) => editor.change({ geometry });
  const reshape = () => {
    if (outlines?.shape) outlines.stop();
    else outlines?.reshape(required(editor.outline), moved);
    editor.render();
  };
  const redraw = () => {
    outlines?.draw(moved);
    editor.render();
  };
  const label = outlines?.shape ? gettext("Finish reshaping") : gettext("Reshape the polygon");
  return [
    editable && outlines && editor.outline && button(label, reshape),
    editable && outlines && button(gettext("Draw it anew"), redraw),
    warning?.page && element("a", { href: warning.page, target: "_blank" }, gettext("Public page")),
    warning?.state === "issued" && warning.signal === "red" && warning.may_act
      && element("a", { href: `/warnings/${warning.id}/calls/`, target: "_blank" }, gettext("Call list")),
    warning && element("a", { href: `/warnings/${warning.id}/`, target: "_blank" }, gettext("All versions")),
  ];
}
