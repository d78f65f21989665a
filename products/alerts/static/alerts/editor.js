// One warning: what it says, what it would say with the forecaster's changes, and the actions on it.

import { required } from "../common/required.js";
import { api } from "../maps/api.js";
import * as controls from "./controls.js";
import { Form } from "./form.js";
import { ROUTE, button, element, flatten, inLanguage, isOpen, present } from "./parts.js";
import { KeptWork, changed, failureOf } from "./work.js";

const PREVIEW_DELAY_MS = 250;
export const keptWork = new KeptWork(() => sessionStorage);

/** @import { Outlines } from "./outlines.js" */

export class Editor {
  /** @type {Warning | null} */
  warning = null;
  /** @type {WarningVersion | null} */
  preview = null;
  /** @type {Tickable | null} */
  places = null;
  /** @type {WarningFields} */
  start = {};
  /** @type {WarningFields} */
  changes = {};
  /** The choices for its lifting, while that is being prepared. @type {WarningFields | null} */
  lifting = null;
  /** Whether the preview shows every change. Nothing can be sent until it does. */
  exact = true;
  /** What the notice is about: a preview, a send or a poll that failed. @type {"look" | "send" | "poll" | null} */
  failed = null;
  /** Whether the page can be left without losing work. */
  safe = true;
  turn = 0;

  /**
   * @param {{canEdit: boolean, methods: Labels, outlines?: Outlines}} page
   * @param {{done: (warning: Warning) => void, closed?: () => void}} listeners
   */
  constructor({ canEdit, methods, outlines }, { done, closed }) {
    this.canEdit = canEdit;
    this.outlines = outlines;
    this.done = done;
    this.closed = closed;
    this.form = new Form(methods, (changes) => this.change(changes));
    this.head = element("div", { className: "warning-head" });
    this.inForce = element("div", { className: "warning-in-force" });
    this.notice = element("div", { className: "notice", role: "alert", hidden: true });
    this.offer = element("div", { className: "notice warning" });
    this.tools = element("div", { className: "warning-buttons" });
    this.actions = element("div", { className: "warning-buttons warning-actions" });
    this.gist = element("div", { className: "warning-gist", lang: "zh-hans", ariaHidden: "true" });
    const foot = element("div", { className: "warning-foot" }, this.notice, this.gist, this.actions);
    const parts = [this.head, this.inForce, this.offer, this.form.element, this.tools, foot];
    this.element = element("div", { className: "warning-editor", hidden: true, tabIndex: -1 }, ...parts);
    this.element.onkeydown = (event) => {
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey) || event.repeat) return;
      event.preventDefault();
      /** @type {HTMLButtonElement | null} */ (this.actions.querySelector(".primary"))?.click();
    };
  }

  get dirty() {
    return Object.keys(this.changes).length > 0;
  }

  get editable() {
    const { warning } = this;
    return warning ? warning.may_act && !warning.past && (isOpen(warning) || warning.state === "dismissed") : this.canEdit;
  }

  /** Whether what is shown has not been published. */
  get unsent() {
    return this.dirty || Boolean(this.lifting) || !this.warning || (this.editable && this.warning.state === "draft");
  }

  /**
   * A stored warning, or with `warning` null a new one from `start`: its polygon or cell, radar and time.
   * @param {Warning | null} warning
   * @param {WarningFields} start
   */
  open(warning, start = {}) {
    this.stop();
    const same = warning && warning.id === this.warning?.id;
    const found = keptWork.find(warning?.id);
    const kept = warning || JSON.stringify(found?.start) === JSON.stringify(start) ? found : null;
    const lifting = warning?.state === "issued" ? kept?.lifting : null;
    Object.assign(this, { warning, start, changes: kept?.changes ?? {}, lifting: lifting ?? null, preview: null });
    if (!same) this.places = null;
    if (document.activeElement instanceof HTMLElement && this.element.contains(document.activeElement)) this.focus();
    if (!same) this.form.places.clear();
    this.element.hidden = false;
    this.say(null);
    this.revise(0);
    if (warning?.may_act && !same) api(`${ROUTE}${warning.id}/opened/`, { method: "POST" }).catch(() => {});
  }

  /** Not on a button, or the Enter that opened a draft could issue it. */
  focus() {
    this.element.focus({ preventScroll: true });
  }

  stop() {
    clearTimeout(this.timer);
    this.turn += 1;
    this.outlines?.stop();
  }

  close() {
    this.stop();
    this.outlines?.choose(null);
    Object.assign(this, { warning: null, changes: {}, lifting: null, safe: true });
    this.element.hidden = true;
    this.closed?.();
  }

  /**
   * The server's newer state of the open warning. While a forecaster edits it, only the storm's own progress is taken.
   * @param {Warning} fresh
   */
  follow(fresh) {
    const { warning } = this;
    if (!warning || this.busy || fresh.revision < warning.revision || JSON.stringify(fresh) === JSON.stringify(warning)) return;
    if (this.dirty || this.lifting) {
      if (fresh.revision === warning.revision) return;
      const redrafted = fresh.kind === "draft" && warning.kind === "draft" && fresh.level === warning.level;
      if (fresh.state !== warning.state || !(redrafted || fresh.identifier === warning.identifier)) {
        const message = gettext("This warning has changed while you were editing it.");
        if (this.notice.hidden || this.failed)
          this.say(
            message,
            button(gettext("Show the change"), () => this.catchUp(message)),
          );
        return;
      }
    }
    this.warning = fresh;
    this.revise(0);
  }

  /** @param {string} message */
  async catchUp(message) {
    if (!this.warning) return;
    const { id, at } = this.warning;
    /** @param {string} query */
    const get = (query) => api(`${ROUTE}${id}/${query}`).then(flatten);
    try {
      const head = await get("");
      const fresh =
        head.mode === "actual" || head.kind !== "draft" || !at ? head : await get(`?at=${encodeURIComponent(at)}`);
      Object.assign(this, { warning: { ...fresh, at }, preview: null, lifting: fresh.state === "issued" ? this.lifting : null });
      const theirs = element("blockquote", {}, inLanguage(fresh, "text"));
      this.say(message, theirs, this.dirty && gettext("What you typed is still below."));
      this.revise(0);
    } catch (error) {
      this.fail(error, "poll");
    }
  }

  /** @param {WarningFields} more */
  change(more) {
    if (this.lifting) this.lifting = changed(this.lifting, more, null);
    else this.changes = changed(this.changes, more, this.warning);
    this.revise(PREVIEW_DELAY_MS);
  }

  /** Keeps the work, and asks what it would publish. @param {number} delayMs */
  revise(delayMs) {
    const { warning, start, changes, lifting } = this;
    clearTimeout(this.timer);
    this.turn += 1;
    const work = this.dirty || lifting || !warning ? { start, changes, lifting } : null;
    this.safe = keptWork.keep(warning?.id, work) || !work;
    const asks = this.editable && (!warning || isOpen(warning) || this.dirty);
    this.exact = !(asks && this.unsent);
    if (this.exact) this.preview = null;
    if (this.exact && this.failed === "look") this.say(null);
    if (asks && !(this.exact && this.places)) this.timer = setTimeout(() => this.look(), delayMs);
    this.render();
  }

  body() {
    return this.warning ? { time: this.warning.at, ...(this.lifting ?? this.changes) } : { ...this.start, ...this.changes };
  }

  async look() {
    const halfTyped = Object.values(this.form.fields).find((field) => !field.checkValidity());
    if (halfTyped) return this.fail({ status: 400, body: { fields: { [halfTyped.name]: [halfTyped.validationMessage] } } }, "look");
    const turn = ++this.turn;
    // An office's places never change. Those around a warning of no office move with it, but not with its ticks.
    const places = !this.places || !(this.warning?.office || this.changes.county_codes);
    const body = { ...this.body(), warning: this.warning?.id, kind: this.lifting ? "cancel" : undefined, places };
    try {
      const answer = await api(`${ROUTE}preview/`, { method: "POST", body });
      if (turn !== this.turn) return;
      Object.assign(this, { preview: this.unsent ? flatten(answer) : null, exact: true });
      this.places = answer.properties.places ?? this.places;
      if (this.failed === "look") this.say(null);
    } catch (error) {
      if (turn !== this.turn) return;
      this.fail(error, "look");
    }
    this.render();
  }

  /** @param {string} action @param {WarningFields} body */
  async send(action, body) {
    const { warning } = this;
    const path = warning ? `${ROUTE}${warning.id}/${action}/` : ROUTE;
    /** @type {WarningFields} */
    const request = warning ? { ...body, revision: warning.revision } : { ...body, issue: action === "issue" };
    this.focus(); // the pressed button is about to go
    this.busy = true;
    this.say(null);
    this.render();
    try {
      const answer = flatten(await api(path, { method: "POST", body: request }));
      keptWork.keep(warning?.id, null);
      this.done({ ...answer, at: answer.mode === "actual" ? undefined : request.time });
    } catch (error) {
      if (failureOf(error) === "conflict" && this.warning) await this.catchUp(error.body.detail);
      else this.fail(error, "send");
    }
    this.busy = false;
    if (!this.element.hidden) this.render();
  }

  /** @param {Pick<ApiError, "status" | "body">} error @param {NonNullable<Editor["failed"]>} what */
  fail(error, what) {
    const failure = failureOf(error);
    if (failure === "login") {
      const href = `/login/?${new URLSearchParams({ next: location.pathname + location.search })}`;
      const link = element("a", { href, target: this.safe ? "" : "_blank", className: "button" }, gettext("Log in again"));
      this.say(gettext("Your login has expired, so nothing can be sent. Your work is kept."), link);
    } else if (failure === "unknown") {
      const unsure = gettext("The server did not answer. Take this as not sent. Your work is kept: try again.");
      const unseen = gettext("The server did not answer. What you see may be out of date. Your work is kept.");
      this.say(what === "send" ? unsure : unseen, what === "look" && button(gettext("Try again"), () => this.look()));
    } else {
      const { fields, detail } = error.body ?? {};
      const named = Object.entries(fields ?? {}).map(([name, causes]) => {
        const label = this.form.fields[name]?.previousSibling?.textContent;
        return [label, ...causes].filter(Boolean).join(": ");
      });
      this.say(what === "send" && gettext("Not sent:"), " ", named.join(" ") || detail);
    }
    this.failed = what;
    this.retries = what === "look" && failure !== "refused" && failure !== "conflict";
  }

  /** The page's polling has failed. @param {ApiError} error */
  unreached(error) {
    if (this.notice.hidden || (failureOf(error) === "login" && !this.notice.querySelector("a"))) {
      this.fail(error, this.exact ? "poll" : "look");
    }
  }

  /** It works again. */
  reached() {
    if (this.failed === "poll") this.say(null);
    if (this.retries) this.look();
  }

  /** @param {...Part} parts */
  say(...parts) {
    this.failed = null;
    this.retries = false;
    this.notice.hidden = !present(parts).length;
    this.notice.className = "notice error";
    this.notice.replaceChildren(...present(parts));
  }

  render() {
    const { warning, changes, shown, lifting, editable, exact, unsent, places } = this;
    const proposal = editable && !lifting && warning?.proposal && isOpen(warning) && flatten(warning.proposal);
    this.form.element.hidden = !shown;
    // An ended warning has no preview, so its text is the one that was sent.
    const state = { editable, isNew: !warning, lifting: Boolean(lifting), exact, unsent: unsent && editable, places };
    if (shown) this.form.fill(shown, lifting ?? (editable ? changes : {}), state);
    // The whole message may be out of sight, so its short form stands beside the button that sends it.
    this.gist.textContent = this.preview?.sms_zh ?? "";
    this.gist.ariaBusy = String(!exact);
    this.gist.hidden = !state.unsent;
    this.offer.hidden = !proposal;
    this.offer.classList.toggle("warning", Boolean(warning?.update_due));
    this.inForce.className = `warning-in-force signal-${warning?.signal}`;
    this.replace(this.head, controls.heading(this));
    this.replace(this.inForce, warning?.state === "issued" && unsent && editable ? controls.inForce(warning) : []);
    this.replace(this.offer, proposal ? controls.offer(this, proposal) : []);
    this.replace(this.actions, editable ? controls.actions(this) : controls.afterEnd(this));
    this.replace(this.tools, controls.tools(this, editable && !lifting));
    this.outlines?.choose(this.outline, !changes.use_proposal && warning?.update_due !== "end" && proposal);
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
    const may = this.element.hidden || !this.dirty || confirm(gettext("Leave this warning, and lose your changes?"));
    if (may && !this.element.hidden) keptWork.keep(this.warning?.id, null);
    return may;
  }

  discard() {
    this.outlines?.stop();
    this.changes = {};
    this.say(null);
    this.revise(0);
    this.focus();
  }

  /** @param {boolean} lifting */
  setLifting(lifting) {
    this.outlines?.stop();
    Object.assign(this, { lifting: lifting ? (this.lifting ?? {}) : null, preview: null });
    this.revise(0);
    this.focus();
  }

  // The warning ended under the forecaster's hands. Their work can still go out, as a new one.
  startAgain() {
    const { changes } = this;
    const { id, geometry, level, mode, site, at } = required(this.warning);
    keptWork.keep(id, null);
    this.open(null, { geometry, level, mode, site: site ?? undefined, time: at });
    this.changes = changes;
    this.revise(0);
  }

  get shown() {
    return this.preview ?? this.warning;
  }

  get outline() {
    const drawn = this.changes.county_codes ? undefined : this.changes.geometry;
    const geometry = drawn ?? (this.shown ?? this.start).geometry;
    const parts = drawn ? undefined : this.shown?.parts;
    return geometry && { geometry, parts, signal: this.shown?.signal ?? "orange" };
  }
}
