// What Leaflet.draw has and its published types lack.
import "leaflet";

declare module "leaflet" {
  interface Polyline { editing: Handler }
}
