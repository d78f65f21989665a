// One warning: what it says, what it would say with the forecaster's changes, and the actions on it.

import { Form } from "./form.js";
import { DUE, ROUTE, button, clock, element, flatten, inLanguage, isOpen, title } from "./parts.js";

const PREVIEW_DELAY_MS = 250;

export class Editor {
  constructor(workstation, outlines, { done, closed }) {
    Object.assign(this, { workstation, outlines, done, closed, changes: {}, turn: 0 });
    this.form = new Form((name, value) => this.change(name, value));
    this.head = element("div", { className: "warning-head" });
    this.notice = element("div", { className: "notice", role: "alert", hidden: true });
    this.offer = element("div", { className: "notice warning" });
    this.tools = element("div", { className: "warning-buttons" });
    this.actions = element("div", { className: "warning-buttons warning-actions" });
    const parts = [this.head, this.notice, this.offer, this.actions, this.form.element, this.tools];
    this.element = element("div", { className: "warning-editor", hidden: true }, ...parts);
  }

  get dirty() {
    return Object.keys(this.changes).length > 0;
  }

  // A stored warning, or with `warning` null a new one from `start`: its polygon or cell, radar and time.
  open(warning, start = {}) {
    this.outlines.stop();
    Object.assign(this, { warning, start, changes: {}, preview: null, cancelling: false, turn: this.turn + 1 });
    document.activeElement?.blur();
    this.element.hidden = false;
    this.say(null);
    this.render();
    if (!warning) this.look();
  }

  close() {
    this.outlines.stop();
    this.outlines.choose(null);
    Object.assign(this, { warning: null, changes: {}, turn: this.turn + 1 });
    this.element.hidden = true;
    this.closed();
  }

  // The server's newer state of the open warning. Under a forecaster's hands only the storm's own progress is taken.
  follow(fresh) {
    const { warning } = this;
    if (this.busy || fresh.revision < warning.revision || JSON.stringify(fresh) === JSON.stringify(warning)) return;
    if (this.dirty || this.cancelling) {
      if (fresh.revision === warning.revision) return;
      const redrafted = fresh.kind === "draft" && warning.kind === "draft" && fresh.level === warning.level;
      if (fresh.state !== warning.state || !(redrafted || fresh.identifier === warning.identifier)) {
        const message = gettext("This warning has changed while you were editing it.");
        if (this.notice.hidden) this.say(message, button(gettext("Show the change"), () => this.catchUp(message)));
        return;
      }
    }
    this.warning = fresh;
    if (this.dirty && isOpen(fresh)) this.look();
    this.render();
  }

  async catchUp(message) {
    const { id, at } = this.warning;
    const get = (query) => this.workstation.api(`${ROUTE}${id}/${query}`).then(flatten);
    try {
      const head = await get("");
      const fresh = head.mode === "actual" || head.kind !== "draft" || !at ? head : await get(`?at=${encodeURIComponent(at)}`);
      Object.assign(this, { warning: { ...fresh, at }, preview: null, cancelling: false });
      const theirs = element("blockquote", {}, inLanguage(fresh, "text"));
      this.say(message, theirs, this.dirty && gettext("What you typed is still below."));
      this.render();
      if (this.dirty && isOpen(fresh)) this.look();
    } catch (error) {
      this.fail(error);
    }
  }

  change(name, value) {
    if (value === undefined) delete this.changes[name];
    else this.changes[name] = value;
    this.render();
    clearTimeout(this.timer);
    if (!this.cancelling) this.timer = setTimeout(() => this.element.hidden || this.look(), PREVIEW_DELAY_MS);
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

  async send(action, body) {
    const { warning } = this;
    const path = warning ? `${ROUTE}${warning.id}/${action}/` : ROUTE;
    const request = warning ? { ...body, revision: warning.revision } : { ...body, issue: action === "issue" };
    clearTimeout(this.timer);
    this.turn += 1;
    this.busy = true;
    this.render();
    try {
      const answer = flatten(await this.workstation.api(path, { method: "POST", body: request }));
      this.done({ ...answer, at: answer.mode === "actual" ? undefined : request.time });
    } catch (error) {
      if (error.status === 409) await this.catchUp(error.body.detail);
      else this.fail(error);
    }
    this.busy = false;
    this.render();
  }

  fail(error) {
    const { fields, detail } = error.body ?? {};
    const named = Object.entries(fields ?? {}).map(([name, causes]) => {
      const label = this.form.fields[name]?.previousSibling.textContent;
      return [label, ...causes].filter(Boolean).join(": ");
    });
    this.say(named.join(" ") || detail || gettext("The server did not answer. What you typed is kept: try again."));
    this.refused = true;
  }

  say(message, ...more) {
    this.refused = false;
    this.notice.hidden = !message;
    this.notice.className = "notice error";
    this.notice.replaceChildren(...[message, ...more].filter(Boolean));
  }

  render() {
    const { warning, changes } = this;
    const shown = this.preview ?? warning;
    const editable = this.workstation.canEdit && !warning?.past && (!warning || isOpen(warning) || warning.state === "dismissed");
    this.head.replaceChildren(...this.heading(shown));
    this.form.element.hidden = !shown || this.cancelling;
    if (shown) this.form.fill(shown, changes, { editable, isNew: !warning });
    const proposal = editable && warning?.proposal && isOpen(warning) && flatten(warning.proposal);
    this.offer.hidden = !proposal || this.cancelling;
    if (proposal) this.renderOffer(proposal);
    const geometry = changes.geometry ?? shown?.geometry ?? this.start.geometry;
    const outline = geometry && { geometry, signal: shown?.signal ?? "orange" };
    this.outlines.choose(outline, !changes.use_proposal && proposal);
    this.replace(this.actions, editable ? this.buttons(shown) : this.afterEnd());
    this.replace(this.tools, [
      ...(editable && !this.cancelling ? this.polygonTools(outline) : []),
      warning && element("a", { href: `/warnings/${warning.id}/`, target: "_blank" }, gettext("All versions")),
    ]);
  }

  // Rebuilding an unchanged row would swallow a click that is under way.
  replace(row, parts) {
    const next = element("div", {}, ...parts);
    for (const part of next.querySelectorAll("button")) part.disabled ||= Boolean(this.busy);
    if (next.innerHTML !== row.innerHTML) row.replaceChildren(...next.childNodes);
  }

  heading(shown) {
    const { warning } = this;
    const back = button(gettext("‹ All warnings"), () => this.mayLeave() && this.close(), "link");
    if (!shown) return [back];
    const period = `${this.workstation.formatTime(shown.effective)} – ${clock(shown.expires)}`;
    const by = warning?.number && (warning.author ?? gettext("automatic"));
    const facts = [warning && `#${warning.id}`, period, by].filter(Boolean).join(" · ");
    return [back, title({ ...shown, state: warning?.state }), element("span", { className: "muted" }, facts)];
  }

  mayLeave() {
    return this.element.hidden || !this.dirty || confirm(gettext("Leave this warning, and lose your changes?"));
  }

  renderOffer(proposal) {
    const using = this.changes.use_proposal;
    const newer = interpolate(gettext("There is a newer automatic draft, of %s."), [clock(proposal.effective)]);
    const toggle = () => {
      this.outlines.stop();
      delete this.changes.geometry;
      this.change("use_proposal", this.changes.use_proposal ? undefined : true);
    };
    this.offer.classList.toggle("warning", Boolean(this.warning.update_due));
    this.replace(this.offer, [
      element("span", {}, DUE[this.warning.update_due] ?? newer),
      button(using ? gettext("Keep the present one") : gettext("Use the new draft"), toggle),
    ]);
  }

  buttons(shown) {
    const { warning } = this;
    const send = (action) => () => this.send(action, this.body());
    const when = (enabled, made) => Object.assign(made, { disabled: !enabled });
    if (this.cancelling) return this.cancelButtons();
    if (warning?.state === "issued") {
      return [
        when(this.dirty, button(gettext("Issue the update"), send("update"), "primary")),
        button(gettext("Cancel the warning…"), () => this.setCancelling(true)),
      ];
    }
    if (warning?.state === "dismissed") return [button(gettext("Restore the draft"), send("edit"))];
    const issue = shown?.mode === "actual" ? pgettext("warning", "Issue") : gettext("Issue as practice");
    return [
      when(shown, button(issue, send("issue"), "primary")),
      when(warning ? this.dirty : shown, button(gettext("Save the draft"), send("edit"))),
      warning && button(pgettext("warning", "Dismiss"), () => this.send("dismiss", { time: this.warning.at })),
    ];
  }

  cancelButtons() {
    const words = (name, placeholder) => element("textarea", { name, placeholder, ariaLabel: placeholder, rows: 2 });
    const typed = () => Object.fromEntries([...this.actions.querySelectorAll("textarea")].map((box) => [box.name, box.value]));
    const fields = [...this.actions.querySelectorAll("textarea")];
    const copy = (box, index) => Object.assign(box, { value: fields[index]?.value ?? "" });
    return [
      ...[words("text_zh", gettext("Chinese text (optional)")), words("text", gettext("English text (optional)"))].map(copy),
      button(gettext("Cancel it now"), () => this.send("cancel", { time: this.warning.at, ...typed() }), "primary"),
      button(gettext("Keep it in force"), () => this.setCancelling(false)),
    ];
  }

  setCancelling(cancelling) {
    this.outlines.stop();
    this.cancelling = cancelling;
    this.render();
  }

  // The warning ended under the forecaster's hands. Their work can still go out, as a new one.
  afterEnd() {
    const again = () => {
      const { geometry, level, mode, site, at } = this.warning;
      const { changes } = this;
      this.open(null, { geometry, level, mode, site: site ?? undefined, time: at });
      this.changes = changes;
      this.look();
    };
    return this.dirty ? [button(gettext("Start a new warning from this"), again, "primary")] : [];
  }

  polygonTools(outline) {
    const moved = (geometry) => this.change("geometry", geometry);
    const reshape = () => {
      if (this.outlines.shape) this.outlines.stop();
      else this.outlines.reshape({ ...outline, geometry: this.changes.geometry ?? (this.preview ?? this.warning ?? this.start).geometry }, moved);
      this.render();
    };
    return [
      outline && button(this.outlines.shape ? gettext("Finish reshaping") : gettext("Reshape the polygon"), reshape),
      button(gettext("Draw it anew"), () => this.outlines.draw(moved)),
    ];
  }
}
