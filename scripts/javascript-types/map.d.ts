// What the routes under /map/page/ answer, as far as the scripts read it, and the events of the map page.

/** An ISO 8601 time, or milliseconds since 1970. */
type Time = string | number;
type Pair = [number, number];
type Scale = (value: number) => number;
type Labels = Record<string, string>;
type Query = Record<string, string | number | number[] | null | undefined>;
type LayerQuery = Query & { layer: string; site: string | null };
type NoticeKind = "error" | "warning" | "info";
type NoticeAction = [label: string, run: () => unknown] | false | null | undefined;
type ApiError = Error & { status?: number; body?: { detail?: string; fields?: Record<string, string[]> } | null };

interface Place { latitude: number; longitude: number }
interface PlaceName { zh: string; en: string }
interface Isotherms { h0_km: number; h20_km: number }

/** A row of the table in radar/output/layers.py. */
interface MapLayer {
  label: string;
  unit: string;
  bounds: number[];
  colours: string[];
  colourBlind: string[];
  /** The names of the values in `bounds`, where the layer is categorical. */
  classes: string[] | null;
  height: "column" | "minus_20" | "chosen" | "tilt";
  moment: string | null;
  accumulates: boolean;
  forecasts: boolean;
  signed: boolean;
  bands: string;
  caution: string | null;
}

/** A row of the model of that name in products/maps/models.py. */
interface OwnLayer extends Record<"name" | "address" | "wms_layers" | "attribution", string> {
  id: number;
  kind: "xyz" | "wms";
  timing: "fixed" | "timed" | "latest";
  step_min: number;
  delay_min: number;
  above_echo: boolean;
  opacity_percent: number;
}

interface MapConfig extends Record<
  "methods" | "levels" | "answers" | "checklist" | "stormTypes" | "stages" | "shanghaiTerms" | "reportStates" | "placeKinds",
  Labels
> {
  canEdit: boolean;
  /** The codes of the radars that the user may correct, or null for all. */
  ownRadars: string[] | null;
  /** West, south, east and north of the user's office. */
  officeBox: [number, number, number, number] | null;
  canUpload: boolean;
  isAdmin: boolean;
  hasWatched: boolean;
  terrainZoom: number | null;
  compared: string[];
  leadsMin: number[];
  usualLeadMin: number;
  /** From the style table. */
  style: { lines: Record<string, { colour: string; width: number; casing: string }>; severeMm: number };
  baseTiles: { url: string; subdomains: string }[];
  ownLayers: OwnLayer[];
  credits: string[];
  boundaries: string;
  layers: Record<string, MapLayer>;
}

interface Radar extends Place { code: string; name: string; last: string | null; quiet: boolean }

interface Timeline {
  revision: string | null;
  since: string;
  until: string;
  latest: string | null;
  now_ms: number;
  waiting: number;
  frames: string[];
  radars: Radar[];
}

interface Volume extends Place, Isotherms, Record<"simulated" | "replay" | "complete" | "stored" | "doubted" | "judges_hail", boolean> {
  id: number;
  site: string;
  time: string;
  range_km: number;
  heights_source: string;
  heights_station: string;
  heights_time: string | null;
  heights_run: string | null;
  heights_stale: boolean;
  band: string | null;
  bias_db: number;
  sweeps?: { elevation_deg: number; moments: string[] }[];
}

type Measurement = "max_dbz" | "echo_top_km" | "vil_kg_m2" | "poh" | "posh" | "mehs_mm";
type TrendMeasurement = Measurement | "max_dbz_height_km" | "h45_km" | "vil_density_g_m3" | "area_55_km2";
type Measured<Key extends string> = Record<Key, number | null> & { lower_bounds: string[] };

interface Motion { east_m_s: number; north_m_s: number; speed_m_s: number; toward_deg: number; source: string }

interface CellBase extends Place, Measured<Measurement> {
  id: number;
  track: number;
  level: string;
  azimuth_deg: number;
  range_km: number;
  raised_by: string[];
  hail_class?: string | null;
  motion: Motion | null;
  forecast: (Place & { minutes: number })[];
}

/** A cell as a frame lists it. */
interface Cell extends CellBase {
  volume: number;
  storm: number | null;
  past: Pair[];
  county?: PlaceName | null;
  mesocyclone?: { azimuth_deg: number; range_km: number; rotation_m_s: number };
}

interface Storm extends Place, Pick<CellBase, "id" | "level" | "motion" | "forecast"> {
  time: string;
  started: string;
  severe_not_ruled_out: boolean;
  /** Null for all but forecasters. */
  developing: boolean | null;
  reports: { id: number; diameter_mm: number | null }[];
  best_site: string;
  best_track: number;
  size_low_mm: number | null;
  size_high_mm: number | null;
}

/** A county or town in a storm's path. Warnings of earlier releases lack the last three keys. */
interface Reached {
  code: string;
  name: string;
  name_en: string;
  arrival: string | null;
  arrival_latest?: string | null;
  chance?: number | null;
  level?: "hail" | "severe";
}
interface WayAhead {
  outline: Pair[][][];
  counties: Reached[];
  towns: Reached[];
  parents: number[];
  /** Of its motion. Only forecasters get the author. */
  correction: { author: string | null; time: string; until: string } | null;
  may_correct: boolean;
}

interface Watched extends Place { place: number; name: string; kind: string; may_act: boolean }
interface Threat extends Watched, Pick<Storm, "level" | "size_low_mm" | "size_high_mm">, Record<"simulated" | "replay", boolean> {
  storm: number | null;
  chance: number;
  arrival: string;
  arrival_latest: string;
  bearing_deg: number;
  distance_km: number;
  heights: (Isotherms & { core_km: number; h10_km: number }) | null;
}

interface Verdict {
  verdict: "yes" | "no" | "unknown";
  value: number | null;
  threshold: number | null;
  unit: string;
  reason: string;
  reason_zh: string;
}

type TrendSeries = TrendMeasurement | "strong_top_km" | "three_parameter_percent";
type TrendStep = Measured<TrendSeries> & { time: string };
interface Trend { title: string; series: Partial<Record<TrendSeries, string>>; span: Pair; heights?: Isotherms }

/** A cell as its panel shows it. */
interface CellDetail
  extends CellBase, Measured<TrendMeasurement>, Record<"methods" | "checklist" | "shanghai_terms", Record<string, Verdict>> {
  h0_km?: number;
  h20_km?: number;
  attenuation_db?: number | null;
  storm_type: string;
  stage: string;
  jump: boolean | null;
  overrules: Record<string, boolean>;
  components: { height_km: number; max_dbz: number; elevation_deg: number }[];
  trend: TrendStep[];
  policy_methods: string[];
  signatures: { spike_state: string; spike_length_km: number | null; spike_width_km?: number | null };
  grid_vil_density_g_m3?: number | null;
  dense_duration_min?: number | null;
  vil_jump_kg_m2?: number | null;
  volume_km3?: number | null;
  max_spectrum_width_m_s?: number | null;
  max_low_velocity_m_s?: number | null;
}

interface Outline { cell: number | null; geometry: GeoJSON.Geometry }

interface GroundReport {
  time: string;
  diameter_mm: number | null;
  state: string;
  place: string;
  simulated: boolean;
  geometry: Pair;
}

interface Frame {
  time: string;
  version: string;
  chance_version: string | null;
  volumes: Volume[];
  cells: Cell[];
  storms: Storm[];
  cell_count: number;
  /** It has only the cells of a box. */
  narrowed: boolean;
  cores: (Outline & { area_km2: number; height_km: number })[];
  spikes: (Outline & { elevation_deg: number; length_km: number })[];
  reports: GroundReport[];
}

interface Reading {
  site: string;
  known: boolean;
  value: number | null;
  azimuth_deg: number;
  range_km: number;
  height_km: number;
  height_of: "layer" | "lowest_beam";
}

interface Section extends Isotherms, Record<"site" | "time" | "layer" | "image", string> {
  length_km: number;
  top_km: number;
  moments: string[];
  beams_km: number[][];
}
interface WindLevel { east_m_s: number; north_m_s: number; height_km: number }
interface Winds {
  time: string;
  profile: { levels: WindLevel[]; shear_0_6_m_s: number | null; veering_deg: number | null } | null;
}
interface BoundaryTile { extent: number; lines: Record<string, number[][]>; names: (Place & PlaceName & { level: string })[] }

interface PageAnswers {
  changes: { revision: string };
  timeline: Timeline;
  frame: Frame;
  point: Reading | null;
  area: { area_km2: number | null };
  section: Section;
  winds: Winds[];
  [cell: `cells/${number}`]: CellDetail;
  [storm: `storms/${number}`]: WayAhead | null;
  [tile: `boundaries/${string}`]: BoundaryTile;
}

/** What the map tells the warnings script. */
interface PluginEvents {
  frame: { time: string; site: string | null; latest: boolean };
  select: (Place & { id: number; track: number; storm: number | null; site: string; time: string; level: string }) | null;
}

interface MapEvents {
  timeline: Timeline;
  results: Frame;
  view: Frame;
  newest: Frame | null;
  cells: Cell[];
  way: WayAhead | null;
  picked: void;
  lost: void;
  selected: void;
  pointer: L.LatLng | null;
  tab: string;
  [plugin: `plugin ${string}`]: any;
}
