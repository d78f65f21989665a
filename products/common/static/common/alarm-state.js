// What the alarm shows, and when it sounds.

/** @import { Trouble } from "./asking.js" */
/** @typedef {{key: string, words: string, severe: boolean, exercise: boolean, facts: string[]}} Alarm */

const REPEAT_MS = 14000;

export class AlarmState {
  /** @type {Alarm[]} */
  alarms = [];
  /** @type {Trouble | null} */
  trouble = null;
  failed = false;
  soundedAt = -Infinity;

  /**
   * Takes the outcome of a poll, and returns whether to sound. Without an answer, the last alarms stand.
   * @param {Alarm[] | null} alarms
   * @param {Trouble | null} trouble
   * @param {number} nowMs
   */
  take(alarms, trouble, nowMs) {
    const known = new Set(this.alarms.flatMap(factsOf));
    // One request can fail on a good line, as when a phone wakes.
    const told = trouble === "login" || this.failed ? trouble : null;
    const fresh = alarms?.flatMap(factsOf).some((fact) => !known.has(fact)) || (told !== null && !this.trouble);
    Object.assign(this, { alarms: alarms ?? this.alarms, trouble: told, failed: trouble !== null });
    const sounds = fresh || (!trouble && this.alarms.length > 0 && nowMs - this.soundedAt >= REPEAT_MS);
    if (sounds) this.soundedAt = nowMs;
    return sounds;
  }

  /** @param {string} own The page's title. @param {string} lost */
  title(own, lost) {
    if (this.alarms.length) return `🔔 (${this.alarms.length}) ${this.alarms[0].words} · ${own}`;
    return this.trouble ? `⚠ ${lost} · ${own}` : own;
  }
}

/** @param {Alarm} alarm */
const factsOf = ({ key, facts }) => facts.map((fact) => `${key} ${fact}`);
