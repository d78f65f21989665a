// Warnings on the map, and the one polygon that is being drawn or reshaped.

import { MODES, STATES, element } from "./parts.js";

const PANE = "warnings";
/** @param {GeoJSON.Position[][]} rings @returns {Pair[]} */
const corners = ([ring]) => ring.slice(0, -1).map(([longitude, latitude]) => [latitude, longitude]);

/** The true area, without the strips that join it into one polygon. @param {WarningShape} shape */
const partsOf = ({ geometry, parts }) => (parts?.coordinates ?? [geometry.coordinates]).map(corners);

/** @param {L.Polygon} polygon */
const geometryOf = (polygon) => /** @type {GeoJSON.Polygon} */ (polygon.toGeoJSON(4).geometry);

export class Outlines {
  all = L.layerGroup();
  chosen = L.layerGroup();
  renderer = L.svg({ pane: PANE });
  /** @type {L.Polygon | null} */
  shape = null;
  /** @type {(InstanceType<typeof L.Draw.Polygon> & Pick<L.Evented, "on">) | null} */
  pen = null;

  /** @param {Workstation} workstation @param {(warning: Warning) => void} open */
  constructor(workstation, open) {
    this.workstation = workstation;
    this.open = open;
    this.map = workstation.map;
    this.map.createPane(PANE).style.zIndex = "440";
    workstation.addOverlay("warnings", gettext("Warnings"), this.all);
    this.chosen.addTo(this.map);
    Object.assign(L.drawLocal.draw.handlers.polygon.tooltip, {
      start: gettext("Click the first corner."),
      cont: gettext("Click the next corner."),
      end: gettext("Click the first corner again to finish."),
    });
  }

  /** @param {Warning[]} warnings */
  show(warnings) {
    this.all.clearLayers();
    for (const warning of warnings) {
      const open = () => this.open(warning);
      const words = [warning.mode !== "actual" && MODES[warning.mode], STATES[warning.state], `W${warning.id}`];
      for (const part of partsOf(warning)) {
        const html = element("span", { className: `warning-name signal-${warning.signal}` }, words.filter(Boolean).join(" "));
        Object.assign(html.dataset, { rank: warning.state === "issued" ? 2 : 2.5, fit: "above" });
        const north = part.reduce((one, other) => (other[0] > one[0] ? other : one));
        const icon = L.divIcon({ html, className: "pin warning-label", iconSize: [0, 0] });
        L.marker(north, { icon, pane: PANE, keyboard: false }).on("click", open).addTo(this.all);
      }
      this.#outline(warning, warning.state, this.all).on("click", open);
    }
  }

  /**
   * The open warning as it would be issued, and the newer draft beside it.
   * @param {WarningShape | null | undefined} version
   * @param {(WarningShape | false | null)=} proposal
   */
  choose(version, proposal) {
    if (this.shape) return;
    this.chosen.clearLayers();
    if (proposal) this.#outline(proposal, "proposal", this.chosen, { interactive: false });
    if (version) this.#outline(version, "chosen", this.chosen, { interactive: false, fill: true });
  }

  /** @param {GeoJSON.Polygon} geometry */
  reveal(geometry) {
    const bounds = L.latLngBounds(corners(geometry.coordinates));
    if (!this.map.getBounds().contains(bounds) || this.map.getBoundsZoom(bounds) > this.map.getZoom() + 3) {
      this.map.fitBounds(bounds.pad(0.6), { animate: false });
    }
  }

  /** @param {WarningShape} version @param {(geometry: GeoJSON.Polygon) => void} changed */
  reshape(version, changed) {
    this.stop();
    this.chosen.clearLayers();
    this.shape = this.#outline({ ...version, parts: undefined }, "chosen", this.chosen, { fill: true, editing: {} }, false);
    this.shape.on("edit", ({ target }) => changed(geometryOf(target))).editing.enable();
    this.workstation.setDrawing(true);
  }

  /**
   * A second call while drawing gives up, for screens without an Escape key.
   * @param {(geometry: GeoJSON.Polygon) => void} drawn
   */
  draw(drawn) {
    const busy = this.pen;
    this.stop();
    if (busy) return;
    const shapeOptions = { className: "warning-outline chosen signal-orange", pane: PANE };
    const map = /** @type {InstanceType<typeof L.DrawMap>} */ (this.map);
    this.pen = /** @type {NonNullable<Outlines["pen"]>} */ (new L.Draw.Polygon(map, { shapeOptions }));
    /** @type {L.LeafletEventHandlerFn} */
    this.created = ({ layer }) => drawn(geometryOf(layer));
    // Escape ends it too. The map must not take the closing click for one of its own.
    this.pen.on("disabled", () => setTimeout(() => this.pen?.enabled() || this.shape || this.stop()));
    this.map.on(L.Draw.Event.CREATED, this.created);
    this.pen.enable();
    this.workstation.setDrawing(true);
  }

  stop() {
    const { pen, shape } = this;
    this.pen = this.shape = null;
    if (pen) this.map.off(L.Draw.Event.CREATED, this.created);
    pen?.disable();
    shape?.editing.disable();
    if (pen || shape) this.workstation.setDrawing(false);
  }

  /**
   * Unfilled, so that the echo keeps its colours; cased in black, so that it shows on any of them.
   * @param {WarningShape} shape
   * @param {string} kind
   * @param {L.LayerGroup} group
   * @param {L.PolylineOptions & {editing?: object}} options
   */
  #outline(shape, kind, group, options = {}, cased = true) {
    const parts = partsOf(shape);
    const rings = parts.length === 1 ? parts[0] : parts.map((part) => [part]); // only a plain ring can be reshaped
    const plain = {
      pane: PANE,
      fill: false,
      bubblingMouseEvents: false,
      renderer: this.renderer,
    };
    if (cased) L.polygon(rings, { ...plain, interactive: false, className: "warning-casing" }).addTo(group);
    const className = `warning-outline ${kind} signal-${shape.signal}`;
    return L.polygon(rings, { ...plain, ...options, className }).addTo(group);
  }
}
