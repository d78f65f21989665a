// The map's warnings tab. Actual warnings are shown as they are now; the others as they stood at the map's time.

import { Editor, keptWork } from "./editor.js";
import { Outlines } from "./outlines.js";
import { DUE, ROUTE, SIGNALS, button, clock, element, flatten, inLanguage, isOpen, needsLook, officeName, title } from "./parts.js";

const POLL_MS = 5000;
const FRAME_DELAY_MS = 120;
const RECENT_MS = 3 * 3600 * 1000;
const LIVE = "mode=actual&state=draft&state=issued";

/** @param {Warning} warning */
const isOfOldData = ({ mode, expires }) => mode === "archive" || (mode === "exercise" && Date.parse(expires) < Date.now());

/** @param {Workstation} workstation */
export default (workstation) => new Warnings(workstation);

class Warnings {
  /** @type {Warning[]} */
  warnings = [];
  /** @type {PluginEvents["frame"] | null} */
  frame = null;
  /** @type {PluginEvents["select"]} */
  cell = null;
  turn = 0;
  timer = 0;
  signature = "";
  /** @type {Set<string> | null} */
  announced = null;

  /** @param {Workstation} workstation */
  constructor(workstation) {
    this.workstation = workstation;
    /** @type {number | null} */
    this.wanted = Number(workstation.param("warning"));
    this.tab = workstation.addTab("warnings", gettext("Warnings"));
    this.outlines = new Outlines(workstation, (warning) => this.open(warning));
    this.editor = new Editor({ canEdit: workstation.canEdit, methods: workstation.methods, outlines: this.outlines }, {
      done: (warning) => {
        this.show(warning);
        this.refresh();
      },
      closed: () => {
        workstation.setParam("warning", null);
        this.overview.hidden = false;
      },
    });
    this.rows = element("div", { className: "warning-rows" });
    const stale = gettext("The warnings cannot be loaded. What you see may be out of date.");
    this.stale = element("p", { className: "notice error", role: "alert", hidden: true }, stale);
    const draw = workstation.canEdit && button(gettext("Draw a warning"), () => this.draw());
    const links = element(
      "div",
      { className: "warning-buttons" },
      draw,
      element("a", { href: "/warnings/" }, gettext("Past warnings")),
    );
    this.overview = element("div", {}, this.rows, links);
    this.tab.element.append(element("div", { className: "warnings" }, this.stale, this.overview, this.editor.element));
    this.cellAction = element("span");
    workstation.cellActions.append(this.cellAction);

    workstation.on("frame", (frame) => {
      this.frame = frame;
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.refresh(), FRAME_DELAY_MS);
    });
    workstation.on("select", (cell) => {
      this.cell = cell;
      this.renderCellAction();
    });
    addEventListener("alarm-open", (event) => {
      this.wanted = Number(event.detail.get("warning"));
      if (!this.wanted || !this.frame) return;
      event.preventDefault();
      this.refresh();
    });
    addEventListener("open-warning", () => (this.first ? this.open(this.first) : this.tab.show()));
    addEventListener("beforeunload", (event) => this.editor.safe || event.preventDefault());
    const unsent = !this.wanted && workstation.canEdit && keptWork.find(undefined);
    if (unsent) this.show(null, unsent.start);
    this.refresh();
  }

  /** @param {string} query @returns {Promise<Warning[]>} */
  async all(query) {
    const found = [];
    for (let path = `${ROUTE}?limit=500&${query}`; path;) {
      const page = await this.workstation.api(path);
      found.push(...page.features.map(flatten));
      path = page.next && ROUTE + new URL(page.next).search;
    }
    return found;
  }

  async refresh() {
    clearTimeout(this.timer);
    const turn = ++this.turn;
    const { frame } = this;
    const { time, latest } = frame ?? {};
    // The newest frame is minutes old: a warning that has ended since must not seem to be in force.
    const modes = `mode=exercise&mode=archive${latest ? "" : "&mode=actual"}`;
    try {
      const [live, then] = await Promise.all([
        this.all(LIVE),
        time ? this.all(`${modes}&at=${encodeURIComponent(time)}`) : [],
      ]);
      if (turn !== this.turn) return;
      const others = then.filter((warning) => !live.some(({ id }) => id === warning.id));
      const found = [...live, ...others.map((warning) => ({ ...warning, at: time, past: warning.mode === "actual" }))];
      this.warnings = found.filter(isOpen);
      this.stale.hidden = true;
      this.render();
      if (frame) this.announce(frame.latest);
      await this.followOpen(found);
      this.editor.reached();
    } catch (error) {
      if (turn === this.turn && !this.editor.element.hidden) this.editor.unreached(error);
      else if (turn === this.turn) this.stale.hidden = false;
    }
    if (turn === this.turn) this.timer = setTimeout(() => this.refresh(), POLL_MS);
  }

  /**
   * A sound and a notice for each new draft, upgrade and due update. Stepping through the past is silent.
   * Those of the present are left to the alarm that every page has.
   * @param {boolean} latest
   */
  announce(latest) {
    const known = this.announced;
    /** @param {Warning} warning */
    const news = ({ id, state, level, update_due }) => `${id} ${update_due ?? `${state} ${level}`}`;
    const waiting = this.warnings.filter(needsLook);
    const fresh = waiting.filter((warning) => known && !known.has(news(warning)) && latest && isOfOldData(warning));
    this.announced = new Set([...(known ?? []), ...waiting.map(news)]);
    const first = fresh.find(({ level }) => level === "severe") ?? fresh[0];
    if (!first) return;
    const what = first.update_due ? DUE[first.update_due] : gettext("New draft:");
    const words = [what, SIGNALS[first.signal], `W${first.id}`, officeName(first), fresh.length > 1 && `(+${fresh.length - 1})`];
    this.workstation.alarm("draft", words.filter(Boolean).join(" "), first.level === "severe" ? "error" : "warning", () => this.open(first));
  }

  /**
   * Keeps the open warning fresh, and opens the one that a link asked for.
   * @param {Warning[]} found
   */
  async followOpen(found) {
    const { wanted, editor } = this;
    /** @param {number} id */
    const fetched = (id) => this.workstation.api(`${ROUTE}${id}/`).then(flatten);
    if (wanted && this.frame) {
      this.wanted = null;
      this.open(found.find(({ id }) => id === wanted) ?? (await fetched(wanted)));
    } else if (editor.warning) {
      const { id, mode, past } = editor.warning;
      let fresh = found.find((warning) => warning.id === id);
      const justEnded = mode === "actual" && !past && (!fresh || fresh.past);
      if (justEnded) fresh = isOpen(editor.warning) ? await fetched(id) : undefined;
      if (fresh && editor.warning?.id === id) editor.follow(fresh);
    }
  }

  render() {
    const { time, latest } = this.frame ?? {};
    // Today's warnings stay on the map through a loop, but not on a replay of another day.
    const mapped = this.warnings.filter(
      (warning) => latest || !time || Date.parse(warning.time) - Date.parse(time) < RECENT_MS,
    );
    const marks = this.warnings.map((warning) => [
      warning.id,
      warning.revision,
      warning.identifier,
      warning.update_due,
      warning.past,
    ]);
    const signature = JSON.stringify([mapped.length, marks]);
    if (signature === this.signature) return;
    this.signature = signature;
    /** @param {Warning} warning */
    const urgency = (warning) => (warning.at ? 0 : 4) + (needsLook(warning) ? 2 : 0) + (warning.level === "severe" ? 1 : 0);
    const sorted = [...this.warnings].sort((one, other) => urgency(other) - urgency(one) || one.id - other.id);
    const rows = sorted.map((warning) => this.row(warning));
    this.first = sorted.at(0);
    this.rows.replaceChildren(
      ...(rows.length ? rows : [element("p", { className: "muted" }, gettext("No draft or warning at this time."))]),
    );
    this.outlines.show(mapped);
    const inForce = this.warnings.filter(({ state, past }) => state === "issued" && !past);
    this.tab.setBadge(new Set([...this.warnings.filter(needsLook), ...inForce]).size);
    this.renderCellAction();
  }

  /** @param {Warning} warning */
  row(warning) {
    const size = this.workstation.sizeRange({ size_low_mm: warning.size_low_mm, size_high_mm: warning.size_mm })
      ?? (warning.size_mm && interpolate(gettext("up to %s mm"), [warning.size_mm]));
    const facts = [
      `W${warning.id}`,
      officeName(warning),
      `${clock(warning.effective)}–${clock(warning.expires)}`,
      size,
      warning.chance !== null && this.workstation.percent(warning.chance),
      warning.sites.join(" "),
    ];
    const row = button("", () => this.open(warning), "warning-row");
    row.append(
      title(warning),
      element("span", { className: "warning-area" }, inLanguage(warning, "area")),
      element("span", { className: "muted" }, facts.filter(Boolean).join(" · ")),
    );
    if (warning.update_due && !warning.past)
      row.append(element("span", { className: "warning-due" }, DUE[warning.update_due]));
    return row;
  }

  renderCellAction() {
    const { cell } = this;
    const own = this.warnings.filter(({ tracks, storms }) => cell && (tracks.includes(cell.track) || storms.includes(cell.storm ?? 0)));
    const warning = own.find(({ may_act }) => may_act) ?? own[0];
    /** @type {HTMLElement | string} */
    let action = "";
    if (warning) {
      const label = warning.state === "draft" ? gettext("Review the draft") : gettext("Open the warning");
      action = button(label, () => this.open(warning), "primary");
    } else if (cell && this.workstation.canEdit) {
      action = button(
        gettext("Warn for this storm"),
        () => this.editor.mayLeave() && this.show(null, { cell: cell.id }),
      );
    }
    this.cellAction.replaceChildren(action);
  }

  /** @param {Warning} chosen */
  open(chosen) {
    const warning = this.warnings.find(({ id }) => id === chosen.id) ?? chosen;
    if (warning.id === this.editor.warning?.id) this.tab.show();
    else if (this.editor.mayLeave()) this.show(warning);
    else return;
    this.editor.focus();
    this.outlines.reveal(warning.geometry);
  }

  /** @param {Warning | null} warning @param {WarningFields=} start */
  show(warning, start) {
    this.overview.hidden = true;
    this.editor.open(warning, start);
    this.workstation.setParam("warning", warning?.id ?? null);
    this.tab.show();
    this.editor.focus();
  }

  draw() {
    this.outlines.draw((geometry) =>
      this.show(null, { geometry, site: this.frame?.site ?? undefined, time: this.frame?.time ?? undefined }),
    );
  }
}
