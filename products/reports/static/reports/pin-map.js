// Borders, names and a grid of degrees, all from this server.
const PIN_ZOOM = 9; // further out, a finger covers too many kilometres
const REACH_DEG = 3; // beyond the service area
const GRID_STEPS = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 45];

/** @param {string} textContent */
const span = (textContent) => Object.assign(document.createElement("span"), { textContent });

/** @param {Pair} position @param {string} text */
function label(position, text, kind = "") {
  const icon = L.divIcon({ html: span(text), className: `map-name ${kind}`, iconSize: [0, 0] });
  return L.marker(position, { icon, interactive: false, keyboard: false });
}

/** @param {L.LatLngBounds} bounds */
function grid(bounds) {
  const [west, south, east, north] = [bounds.getWest(), bounds.getSouth(), bounds.getEast(), bounds.getNorth()];
  const step = GRID_STEPS.find((size) => (east - west) / size <= 5) || 90;
  /** @param {number} from @param {number} to */
  const marks = (from, to) => {
    const first = Math.ceil(from / step);
    return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, i) => +((first + i) * step).toFixed(2));
  };
  /** @param {...Pair} ends */
  const line = (...ends) => L.polyline(ends, { className: "graticule", interactive: false });
  return [
    ...marks(west, east).flatMap((x) => [line([south, x], [north, x]), label([south, x], `${x}°`, "degree")]),
    ...marks(south, north).flatMap((y) => [line([y, west], [y, east]), label([y, west], `${y}°`, "degree parallel")]),
  ];
}

/**
 * `onTap` gets the position, or null when the map only zoomed in. Returns a function that shows a pin.
 * @param {HTMLElement} element
 * @param {ReportSetup} setup
 * @param {(position: L.LatLng | null) => void} onTap
 * @returns {(position: Pair | null) => void}
 */
export function pinMap(element, { box: [west, south, east, north], credit }, onTap) {
  const home = L.latLngBounds([south, west], [north, east]);
  const maxBounds = L.latLngBounds([south - REACH_DEG, west - REACH_DEG], [north + REACH_DEG, east + REACH_DEG]);
  const map = L.map(element, { maxBounds, attributionControl: false, minZoom: 3, maxZoom: 14, doubleClickZoom: false });
  L.control.scale({ imperial: false, position: "topright" }).addTo(map);
  if (credit) L.control.attribution({ prefix: span(credit).outerHTML }).addTo(map);
  const [degrees, borders] = [L.layerGroup().addTo(map), L.layerGroup().addTo(map)];
  const pin = L.circleMarker([0, 0], { radius: 8, className: "chosen-place", pane: "markerPane" });
  let latest = 0;

  map.on("moveend", async () => {
    const turn = ++latest;
    degrees.clearLayers();
    grid(map.getBounds()).forEach((layer) => degrees.addLayer(layer));
    const found = await fetch(`${element.dataset.outlines}?in_bbox=${map.getBounds().pad(0.1).toBBoxString()}`)
      .then((response) => response.json())
      .catch(() => ({}));
    if (turn !== latest || !found.outlines) return;
    borders.clearLayers();
    /** @type {L.Point[]} */
    const taken = [];
    for (const { name, label: [x, y], geometry } of [...found.outlines, ...found.towns]) {
      if (geometry) borders.addLayer(L.geoJSON(geometry, { style: { className: "border county", fill: false }, interactive: false }));
      const at = map.latLngToContainerPoint([y, x]);
      if (taken.some((other) => Math.abs(other.x - at.x) < 52 && Math.abs(other.y - at.y) < 16)) continue;
      taken.push(at);
      borders.addLayer(label([y, x], name));
    }
  });
  map.on("click", ({ latlng }) => {
    if (!maxBounds.contains(latlng)) return map.fitBounds(home);
    const near = map.getZoom() >= PIN_ZOOM;
    if (!near) map.setView(latlng, Math.min(PIN_ZOOM, map.getZoom() + 3), { animate: false });
    onTap(near ? latlng.wrap() : null);
  });
  map.fitBounds(home);

  return (position) => {
    map.invalidateSize();
    if (!position || !maxBounds.contains(position)) return pin.remove();
    pin.setLatLng(position).addTo(map);
    if (map.getZoom() < PIN_ZOOM || !map.getBounds().contains(position)) map.setView(position, PIN_ZOOM + 1, { animate: false });
  };
}
