// An outline or a circle while the planner draws it. `finish` gets its corners.
const CIRCLE_CORNERS = 64;

class Sketch {
  constructor(map, changed, finish) {
    Object.assign(this, { map, changed, finish, corners: [] });
    const style = { color: INK, weight: 2, interactive: false };
    this.shape = L.polygon([], { ...style, dashArray: "5 5", fillOpacity: 0.1 }).addTo(map);
    this.dots = L.layerGroup().addTo(map);
    this.dot = (at) => L.circleMarker(at, { ...style, radius: 4, fillColor: "#fff", fillOpacity: 1 }).addTo(this.dots);
  }

  // A click on the first or the last corner ends an outline, and so a double click does.
  add(latlng, tool) {
    const pixels = (corner) => this.map.project(corner).distanceTo(this.map.project(latlng));
    const onAnEnd = this.corners.length && Math.min(pixels(this.corners[0]), pixels(this.corners.at(-1))) < 8;
    if (onAnEnd) return this.corners.length >= 3 && this.end();
    if (tool === "circle" && this.corners.length) return this.end(circle(this.corners[0], latlng));
    this.set([...this.corners, latlng]);
  }

  // Shows what a click there would give, and returns a circle's radius in words.
  preview(latlng, tool) {
    if (!this.corners.length) return "";
    if (!latlng || tool !== "circle") return void this.shape.setLatLngs(latlng ? [...this.corners, latlng] : this.corners);
    this.shape.setLatLngs(circle(this.corners[0], latlng));
    return `Radius ${figure(Math.round(latlng.distanceTo(this.corners[0]) / 10) * 10)} m`;
  }

  set(corners) {
    this.corners = corners;
    this.shape.setLatLngs(corners);
    this.dots.clearLayers();
    corners.forEach(this.dot);
    this.changed();
  }

  end(corners = this.corners) {
    this.finish(corners.map((corner) => corner.wrap()).map(({ lat, lng }) => [lat, lng].map((degrees) => L.Util.formatNum(degrees, 6))));
    this.set([]);
  }
}

function circle(centre, edge) {
  const degrees = (centre.distanceTo(edge) / L.CRS.Earth.R) * (180 / Math.PI), squeeze = Math.cos((centre.lat * Math.PI) / 180);
  return Array.from({ length: CIRCLE_CORNERS }, (_, k) => {
    const angle = (2 * Math.PI * k) / CIRCLE_CORNERS;
    return L.latLng(centre.lat + degrees * Math.cos(angle), centre.lng + (degrees * Math.sin(angle)) / squeeze);
  });
}
