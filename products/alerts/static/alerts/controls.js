// The rows of the editor's heading and buttons. A row outlives a render, so a button reads the editor when pressed.

import { required } from "../common/required.js";
import { DUE, button, clock, element, officeName, title } from "./parts.js";

/** @import { Editor } from "./editor.js" */

/** @param {unknown} enabled @param {HTMLButtonElement} made */
const when = (enabled, made) => Object.assign(made, { disabled: !enabled });

/** @param {Editor} editor */
export function heading(editor) {
  const { warning, shown } = editor;
  const back = button(gettext("‹ All warnings"), () => editor.mayLeave() && editor.close(), "link");
  if (!shown) return [back];
  const period = `${editor.workstation.formatTime(shown.effective)} – ${clock(shown.expires)}`;
  const by = warning?.number && (warning.author ?? gettext("automatic"));
  const facts = [warning && `W${warning.id}`, warning && officeName(warning), period, by].filter(Boolean).join(" · ");
  const past = warning?.past && gettext("This is how it stood at the map's time. It has ended since.");
  return [back, title({ ...shown, state: warning?.state }), element("span", { className: "muted" }, facts), past];
}

/** @param {Editor} editor @param {WarningVersion} proposal */
export function offer(editor, proposal) {
  const newer = interpolate(gettext("There is a newer automatic draft, of %s."), [clock(proposal.effective)]);
  const due = editor.warning?.update_due;
  const toggle = () => {
    editor.outlines.stop();
    delete editor.changes.geometry;
    editor.change("use_proposal", editor.changes.use_proposal ? undefined : true);
  };
  if (due === "end") {
    const end = editor.warning?.state === "issued" && button(gettext("Cancel the warning…"), () => editor.setCancelling(true));
    return [element("span", {}, DUE.end), end];
  }
  return [
    element("span", {}, due ? DUE[due] : newer),
    button(editor.changes.use_proposal ? gettext("Keep the present one") : gettext("Use the new draft"), toggle),
  ];
}

/** @param {Editor} editor */
export function actions(editor) {
  const { warning, shown, dirty } = editor;
  /** @param {string} action */
  const send = (action) => () => editor.send(action, editor.body());
  if (editor.cancelling) return cancellation(editor);
  if (warning?.state === "issued") {
    return [
      when(dirty, button(gettext("Issue the update"), send("update"), "primary")),
      button(gettext("Cancel the warning…"), () => editor.setCancelling(true)),
    ];
  }
  if (warning?.state === "dismissed") return [button(gettext("Restore the draft"), send("edit"))];
  const issue = shown && shown.mode !== "actual" ? gettext("Issue as practice") : pgettext("warning", "Issue");
  return [
    when(shown, button(issue, send("issue"), "primary")),
    when(warning ? dirty : shown, button(gettext("Save the draft"), send("edit"))),
    warning && button(pgettext("warning", "Dismiss"), () => editor.send("dismiss", { time: editor.warning?.at })),
  ];
}

/** @param {Editor} editor */
export function afterEnd(editor) {
  return [editor.dirty && button(gettext("Start a new warning from this"), () => editor.startAgain(), "primary")];
}

/** @param {Editor} editor @param {boolean} editable */
export function tools(editor, editable) {
  const { outlines, warning } = editor;
  /** @param {GeoJSON.Polygon} geometry */
  const moved = (geometry) => editor.change("geometry", geometry);
  const reshape = () => {
    if (outlines.shape) outlines.stop();
    else outlines.reshape(required(editor.outline), moved);
    editor.render();
  };
  const redraw = () => {
    outlines.draw(moved);
    editor.render();
  };
  const label = outlines.shape ? gettext("Finish reshaping") : gettext("Reshape the polygon");
  return [
    editable && editor.outline && button(label, reshape),
    editable && button(gettext("Draw it anew"), redraw),
    warning?.page && element("a", { href: warning.page, target: "_blank" }, gettext("Public page")),
    warning?.state === "issued" && warning.signal === "red" && warning.may_act
      && element("a", { href: `/warnings/${warning.id}/calls/`, target: "_blank" }, gettext("Call list")),
    warning && element("a", { href: `/warnings/${warning.id}/`, target: "_blank" }, gettext("All versions")),
  ];
}

/** @param {Editor} editor */
function cancellation(editor) {
  const typed = () =>
    Object.fromEntries([...editor.actions.querySelectorAll("textarea")].map((box) => [box.name, box.value]));
  /** @param {string} name @param {string} label */
  const words = (name, label) =>
    element("textarea", { name, placeholder: label, ariaLabel: label, value: typed()[name] ?? "" });
  return [
    words("text_zh", gettext("Chinese text (optional)")),
    words("text", gettext("English text (optional)")),
    button(gettext("Cancel it now"), () => editor.send("cancel", { time: editor.warning?.at, ...typed() }), "primary"),
    button(gettext("Keep it in force"), () => editor.setCancelling(false)),
  ];
}
