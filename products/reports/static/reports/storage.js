// What must outlive a reload. Some in-app browsers have no storage; the open page then still holds it all.
const PREFIX = "hailsite.report.";

/** @param {string} name */
export function load(name) {
  try {
    return JSON.parse(localStorage.getItem(PREFIX + name) || "null");
  } catch {
    return null;
  }
}

/**
 * Whether it worked. Null forgets.
 * @param {string} name
 * @param {unknown} value
 */
export function save(name, value) {
  try {
    localStorage.removeItem(PREFIX + name);
    if (value !== null) localStorage.setItem(PREFIX + name, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}
