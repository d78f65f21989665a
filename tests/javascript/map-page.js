// The least of the map's page that its store and formats need in order to be imported.
import { register } from "node:module";

// The server puts every app's static folder under one address.
const hook = `export const resolve = (name, context, next) =>
  next(name.replace("../common/", "../../../common/static/common/"), context);`;
register(`data:text/javascript,${encodeURIComponent(hook)}`);

const layers = {
  composite: { height: "column" },
  swath: { height: "column", accumulates: true },
  storm_relative: { height: "tilt", moment: "velocity" },
};
const stored = new Map();
export const page = { address: "" };

const given = {
  document: { documentElement: { lang: "en" }, getElementById: () => ({ textContent: JSON.stringify({ layers }) }) },
  location: { search: "", pathname: "/" },
  history: { replaceState: (_state, _title, address) => (page.address = address) },
  localStorage: { getItem: (name) => stored.get(name) ?? null, setItem: (name, value) => stored.set(name, value) },
  gettext: (message) => message,
  pgettext: (_context, message) => message,
  interpolate: (pattern, values) => pattern.replace(/%s/g, () => values.shift()),
};
for (const [name, value] of Object.entries(given)) Object.defineProperty(globalThis, name, { value });

export const load = (name) => import(`../../products/maps/static/maps/${name}.js`);
