// Warnings as /api/v1/warnings/ gives them, with each feature's id, geometry and properties in one object.

type Workstation = typeof import("../../products/maps/static/maps/plugin.js").workstation;

interface WarningShape { geometry: GeoJSON.Polygon; parts?: GeoJSON.MultiPolygon; signal: "blue" | "yellow" | "orange" | "red" }

interface WarningVersion extends WarningShape, Record<"text" | "text_zh" | "area" | "area_zh" | "advice" | "advice_zh" | "sms_zh", string> {
  id: number;
  mode: "actual" | "exercise" | "archive";
  kind: string;
  identifier: string;
  number: number | null;
  author: string | null;
  effective: string;
  expires: string;
  level: string;
  size_mm: number | null;
  size_low_mm: number | null;
  chance: number | null;
  counties: Reached[];
  towns: Reached[];
  evidence: { site: string | null; level: string; track: number | null; max_dbz: number | null; reports?: { id: number | null }[]; posh: number | null; raised_by: string[]; storms?: { id: number | null }[] } | null;
  by_hand: string[];
  gale_force: number | null;
  heavy_rain: boolean;
  lightning: boolean;
  note: string;
  note_zh: string;
}

/** What can be chosen for a warning. */
interface Tickable {
  signals: Record<string, WarningShape["signal"]>;
  counties: { code: string; name: string; name_en: string; rings: GeoJSON.Position[][] }[];
  towns: { code: string; name: string; name_en: string; county: string | null; position: GeoJSON.Position }[];
}

interface Ticks { county_codes: string[]; town_codes: string[] }

/** What has not been sent. */
interface Work { start: WarningFields; changes: WarningFields; lifting: WarningFields | null }

interface Warning extends WarningVersion {
  site: string | null;
  sites: string[];
  tracks: number[];
  storms: number[];
  time: string;
  state: "draft" | "issued" | "dismissed" | "cancelled" | "expired";
  revision: number;
  proposal: WarningFeature | null;
  update_due: "upgrade" | "downgrade" | "report" | "withdrawn" | "size" | "path" | "expiry" | "shrink" | "end" | null;
  office: { id: number; name: string; name_zh: string } | null;
  may_act: boolean;
  page: string | null;
  /** Added by the page: the map's time at which it stood so, and whether it has ended since. */
  at?: string;
  past?: boolean;
}

interface WarningFeature { id: number; geometry: GeoJSON.Polygon; properties: Omit<Warning, "id" | "geometry"> }

/** What a new warning starts from, or what the forecaster has changed. */
interface WarningFields extends Partial<Ticks> {
  geometry?: GeoJSON.Polygon;
  use_proposal?: boolean;
  time?: string;
  [field: string]: unknown;
}

/** A part of an element. What is false, empty or null is left out. */
type Part = Node | string | number | false | null | undefined;
