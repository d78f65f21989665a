// What a page gives to its scripts: Django's translation functions, libraries, and the elements that have an id.

declare function gettext(message: string): string;
declare function pgettext(context: string, message: string): string;
declare function interpolate(pattern: string, values: (string | number)[]): string;
declare function SwaggerUIBundle(options: {
  requestInterceptor(request: { headers: Record<string, string | undefined> }): object;
  [option: string]: unknown;
}): void;

interface WindowEventMap {
  "alarm-open": CustomEvent<URLSearchParams>;
}

type FormWith<Fields> = HTMLFormElement & { elements: Fields };
type Named<Names extends string, Kind> = Record<Names, Kind>;
type ReportField =
  | "latitude" | "longitude" | "datum" | "duration_min" | "density" | "place" | "damage" | "contact"
  | "uncertainty_km" | "town" | "diameter_mm" | "time" | "csrfmiddlewaretoken";
type ReportForm = FormWith<Named<ReportField, HTMLInputElement> & Named<"size" | "ago", RadioNodeList>>;

type ElementsById =
  // The map
  & Named<"config" | "map" | "heading" | "notices" | "readout" | "legend" | "overlays" | "area" | "min-unit", HTMLElement>
  & Named<"height-field" | "min-field" | "section" | "section-plot" | "section-title" | "tabs" | "side" | "ticks", HTMLElement>
  & Named<"stage" | "main" | "caption" | "section-legend" | "first-day" | "steps" | "keys" | "show-keys", HTMLElement>
  & Named<"briefing", HTMLFormElement>
  & Named<"measure" | "draw-section" | "close-section" | "earlier" | "loop" | "later" | "latest", HTMLButtonElement>
  & Named<"site" | "layer" | "tilt" | "lead" | "period" | "panels" | "cut", HTMLSelectElement>
  & Named<"height" | "min" | "slider" | "palette", HTMLInputElement>
  & Named<"heights-dialog" | "watched-dialog" | "period-dialog" | "motion-dialog" | "keys-dialog", HTMLDialogElement>
  // The report form
  & Named<"setup" | "outcome" | "clock" | "fall" | "problem" | "chosen" | "where" | "pin-map" | "coordinates", HTMLElement>
  & Named<"retry" | "edit" | "another" | "locate" | "choose" | "pin" | "type", HTMLButtonElement>
  & Named<"photo" | "search", HTMLInputElement>
  & Named<"county" | "towns", HTMLSelectElement>
  & Named<"by-name" | "matches", HTMLElement>
  & Named<"report", ReportForm>
  // The upload, import and API pages
  & Named<"upload" | "import", FormWith<Named<"file", HTMLInputElement> & Named<"kind", HTMLSelectElement>>>
  & Named<"failures" | "loaded" | "formats" | "recent" | "preview" | "operations", HTMLElement>;

interface Document {
  getElementById<Id extends keyof ElementsById>(id: Id): ElementsById[Id];
}

/** What may be put into an element. Null, false and undefined are left out. */
type Child = Node | string | number | boolean | null | undefined | Child[];
type Attributes = Record<string, string | number | boolean | null | undefined | ((event: Event) => unknown)>;
/** The element that a selector such as "td.number" makes. */
type ElementOf<Selector extends string> = Selector extends `${infer Tag}.${string}`
  ? ElementOf<Tag>
  : Selector extends keyof HTMLElementTagNameMap ? HTMLElementTagNameMap[Selector] : never;

interface Spot { name: string; within: string; latitude: number; longitude: number; uncertainty_km: number | null }
interface ReportSetup { now: string; box: [number, number, number, number]; credit: string; photoSide: number }
interface ReportAnswer {
  id?: number;
  properties?: { has_photo: boolean; simulated: boolean };
  detail?: string;
  fields?: Record<string, string[]>;
}
