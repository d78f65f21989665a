// One warning: what it says, what it would say with the forecaster's changes, and the actions on it.

import { required } from "../common/required.js";
import * as controls from "./controls.js";
import { Form } from "./form.js";
import { ROUTE, button, element, flatten, inLanguage, isOpen, present } from "./parts.js";

const PREVIEW_DELAY_MS = 250;

/** @import { Outlines } from "./outlines.js" */

export class Editor {
  /** @type {Warning | null} */
  warning = null;
  /** @type {WarningVersion | null} */
  preview = null;
  /** @type {WarningFields} */
  start = {};
  /** @type {WarningFields} */
  changes = {};
  turn = 0;
  cancelling = false;

  /**
   * @param {Workstation} workstation
   * @param {Outlines} outlines
   * @param {{done: (warning: Warning) => void, closed: () => void}} listeners
   */
  constructor(workstation, outlines, { done, closed }) {
    this.workstation = workstation;
    this.outlines = outlines;
    this.done = done;
    this.closed = closed;
    this.form = new Form(workstation, (name, value) => this.change(name, value));
    this.head = element("div", { className: "warning-head" });
    this.notice = element("div", { className: "notice", role: "alert", hidden: true });
    this.offer = element("div", { className: "notice warning" });
    this.tools = element("div", { className: "warning-buttons" });
    this.actions = element("div", { className: "warning-buttons warning-actions" });
    const parts = [this.head, this.notice, this.offer, this.actions, this.tools, this.form.element];
    this.element = element("div", { className: "warning-editor", hidden: true }, ...parts);
  }

  get dirty() {
    return Object.keys(this.changes).length > 0;
  }

  /**
   * A stored warning, or with `warning` null a new one from `start`: its polygon or cell, radar and time.
   * @param {Warning | null} warning
   * @param {WarningFields} start
   */
  open(warning, start = {}) {
    clearTimeout(this.timer);
    this.outlines.stop();
    Object.assign(this, { warning, start, changes: {}, preview: null, cancelling: false, turn: this.turn + 1 });
    if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
    this.element.hidden = false;
    this.say(null);
    this.render();
    if (!warning) this.look();
  }

  close() {
    clearTimeout(this.timer);
    this.outlines.stop();
    this.outlines.choose(null);
    Object.assign(this, { warning: null, changes: {}, turn: this.turn + 1 });
    this.element.hidden = true;
    this.closed();
  }

  /**
   * The server's newer state of the open warning. While a forecaster edits it, only the storm's own progress is taken.
   * @param {Warning} fresh
   */
  follow(fresh) {
    const { warning } = this;
    if (!warning || this.busy || fresh.revision < warning.revision || JSON.stringify(fresh) === JSON.stringify(warning)) return;
    if (this.dirty || this.cancelling) {
      if (fresh.revision === warning.revision) return;
      const redrafted = fresh.kind === "draft" && warning.kind === "draft" && fresh.level === warning.level;
      if (fresh.state !== warning.state || !(redrafted || fresh.identifier === warning.identifier)) {
        const message = gettext("This warning has changed while you were editing it.");
        if (this.notice.hidden)
          this.say(
            message,
            button(gettext("Show the change"), () => this.catchUp(message)),
          );
        return;
      }
    }
    this.warning = fresh;
    if (!this.dirty) this.preview = null;
    else if (isOpen(fresh)) this.look();
    this.render();
  }

  /** @param {string} message */
  async catchUp(message) {
    if (!this.warning) return;
    const { id, at } = this.warning;
    /** @param {string} query */
    const get = (query) => this.workstation.api(`${ROUTE}${id}/${query}`).then(flatten);
    try {
      const head = await get("");
      const fresh =
        head.mode === "actual" || head.kind !== "draft" || !at ? head : await get(`?at=${encodeURIComponent(at)}`);
      Object.assign(this, { warning: { ...fresh, at }, preview: null, cancelling: false });
      const theirs = element("blockquote", {}, inLanguage(fresh, "text"));
      this.say(message, theirs, this.dirty && gettext("What you typed is still below."));
      this.render();
      if (this.dirty && isOpen(fresh)) this.look();
    } catch (error) {
      this.fail(error);
    }
  }

  /** @param {string} name @param {unknown} value */
  change(name, value) {
    if (value === undefined) delete this.changes[name];
    else this.changes[name] = value;
    clearTimeout(this.timer);
    this.turn += 1;
    if (this.warning && !this.dirty) this.preview = null;
    else this.timer = setTimeout(() => this.look(), PREVIEW_DELAY_MS);
    this.render();
  }

  body() {
    return this.warning ? { time: this.warning.at, ...this.changes } : { ...this.start, ...this.changes };
  }

  async look() {
    if (Object.values(this.form.fields).some((field) => !field.checkValidity())) return; // half typed
    const turn = ++this.turn;
    const body = { ...this.body(), warning: this.warning?.id };
    try {
      const preview = flatten(await this.workstation.api(`${ROUTE}preview/`, { method: "POST", body }));
      if (turn !== this.turn) return;
      this.preview = preview;
      if (this.refused) this.say(null);
      this.render();
    } catch (error) {
      if (turn === this.turn && error.status !== 409) this.fail(error);
    }
  }

  /** @param {string} action @param {WarningFields} body */
  async send(action, body) {
    const { warning } = this;
    const path = warning ? `${ROUTE}${warning.id}/${action}/` : ROUTE;
    /** @type {WarningFields} */
    const request = warning ? { ...body, revision: warning.revision } : { ...body, issue: action === "issue" };
    clearTimeout(this.timer);
    this.turn += 1;
    this.busy = true;
    this.render();
    try {
      const answer = flatten(await this.workstation.api(path, { method: "POST", body: request }));
      this.done({ ...answer, at: answer.mode === "actual" ? undefined : request.time });
    } catch (error) {
      if (error.status === 409 && this.warning) await this.catchUp(error.body.detail);
      else this.fail(error);
    }
    this.busy = false;
    if (!this.element.hidden) this.render();
  }

  /** @param {ApiError} error */
  fail(error) {
    const { fields, detail } = error.body ?? {};
    const named = Object.entries(fields ?? {}).map(([name, causes]) => {
      const label = this.form.fields[name]?.previousSibling?.textContent;
      return [label, ...causes].filter(Boolean).join(": ");
    });
    this.say(named.join(" ") || detail || gettext("The server did not answer. What you typed is kept: try again."));
    this.refused = true;
  }

  /** @param {string | null} message @param {...Part} more */
  say(message, ...more) {
    this.refused = false;
    this.notice.hidden = !message;
    this.notice.className = "notice error";
    this.notice.replaceChildren(...present([message, ...more]));
  }

  render() {
    const { warning, changes, shown, cancelling } = this;
    const alive = !warning || (!warning.past && (isOpen(warning) || warning.state === "dismissed"));
    const editable = (warning?.may_act ?? this.workstation.canEdit) && alive;
    const proposal = editable && !cancelling && warning?.proposal && isOpen(warning) && flatten(warning.proposal);
    this.form.element.hidden = !shown || cancelling;
    if (shown) this.form.fill(shown, changes, { editable, isNew: !warning });
    this.offer.hidden = !proposal;
    this.offer.classList.toggle("warning", Boolean(warning?.update_due));
    this.replace(this.head, controls.heading(this));
    this.replace(this.offer, proposal ? controls.offer(this, proposal) : []);
    this.replace(this.actions, editable ? controls.actions(this) : controls.afterEnd(this));
    this.replace(this.tools, controls.tools(this, editable && !cancelling));
    this.outlines.choose(this.outline, !changes.use_proposal && warning?.update_due !== "end" && proposal);
  }

  /**
   * Rebuilding an unchanged row would swallow a click that is under way.
   * @param {HTMLElement} row
   * @param {Part[]} parts
   */
  replace(row, parts) {
    const next = element("div", {}, ...parts);
    for (const part of next.querySelectorAll("button")) part.disabled ||= Boolean(this.busy);
    if (next.innerHTML !== row.innerHTML) row.replaceChildren(...next.childNodes);
  }

  mayLeave() {
    return this.element.hidden || !this.dirty || confirm(gettext("Leave this warning, and lose your changes?"));
  }

  /** @param {boolean} cancelling */
  setCancelling(cancelling) {
    this.outlines.stop();
    this.cancelling = cancelling;
    this.render();
  }

  // The warning ended under the forecaster's hands. Their work can still go out, as a new one.
  startAgain() {
    const { changes } = this;
    const { geometry, level, mode, site, at } = required(this.warning);
    this.open(null, { geometry, level, mode, site: site ?? undefined, time: at });
    this.changes = changes;
    this.look();
  }

  get shown() {
    return this.preview ?? this.warning;
  }

  get outline() {
    const geometry = this.changes.geometry ?? (this.shown ?? this.start).geometry;
    const parts = this.changes.geometry ? undefined : this.shown?.parts;
    return geometry && { geometry, parts, signal: this.shown?.signal ?? "orange" };
  }
}
