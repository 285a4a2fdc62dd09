// The hazard on two canvases: all that it will reach, with its margin, and where it is at the minute shown.
const DANGER = "#c4161c";
const LATE_MIN = 240; // what comes sooner never takes the palest colour
const HAZARD_ZOOM = 14; // at which its paths are kept

class HazardLayer {
  constructor(map) {
    this.map = map;
    [this.ahead, this.here] = ["ahead", "here"].map((name) => element("canvas", `hazard-${name} leaflet-zoom-hide`, "", map.getPane("hazard")));
    this.fronts = [];
    map.on("moveend resize", () => this.paint());
  }

  load(hazard) {
    const key = JSON.stringify(hazard);
    if (key === this.key) return;
    const fronts = (hazard?.fronts ?? []).map(([minute, area]) => ({ minute, polygons: polygonsOf(area) }));
    this.corner = fronts[0]?.polygons[0][0][0];
    this.fronts = fronts.map(({ minute, polygons }) => ({ minute, paths: polygons.map((rings) => this.pathOf(rings)) }));
    Object.assign(this, { key, marginM: hazard?.marginM, end: Math.max(1, fronts.at(-1)?.minute ?? 0) });
    this.paint();
  }

  pathOf(rings) {
    const path = new Path2D(), origin = this.map.project(this.corner, HAZARD_ZOOM);
    for (const ring of rings) {
      ring.map((at) => this.map.project(at, HAZARD_ZOOM).subtract(origin)).forEach(({ x, y }, k) => (k ? path.lineTo(x, y) : path.moveTo(x, y)));
      path.closePath();
    }
    return path;
  }

  // As the clock runs on, only the new fronts are added.
  show(minute) {
    const count = this.fronts.filter((front) => front.minute <= minute).length;
    this.minute = minute;
    if (count < this.shown) [this.pen, this.shown] = [this.penOf(this.here), 0];
    for (const front of this.fronts.slice(this.shown, count)) this.fill(this.pen, front, DANGER, 0);
    this.shown = count;
  }

  paint() {
    this.ahead.hidden = this.here.hidden = !this.fronts.length;
    this.shown = 0;
    if (!this.fronts.length) return;
    const pen = this.penOf(this.ahead), { lat } = L.latLng(this.corner);
    const metresPerUnit = (2 * Math.PI * L.CRS.Earth.R * Math.cos((lat * Math.PI) / 180)) / L.CRS.EPSG3857.scale(HAZARD_ZOOM);
    for (const front of [...this.fronts].reverse()) {
      const late = Math.sqrt(clamp(front.minute / Math.max(this.end, LATE_MIN), 0, 1));
      this.fill(pen, front, `hsl(${5 + 37 * late} 95% ${48 + 7 * late}%)`, (2 * this.marginM) / metresPerUnit);
    }
    this.pen = this.penOf(this.here);
    this.show(this.minute ?? 0);
  }

  penOf(canvas) {
    const { map } = this, pen = freshPen(canvas, map.getSize()), { x, y } = map.latLngToContainerPoint(this.corner);
    L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint([0, 0]));
    this.scale = map.getZoomScale(map.getZoom(), HAZARD_ZOOM);
    pen.transform(this.scale, 0, 0, this.scale, x, y);
    return pen;
  }

  // The outline keeps a speck in sight.
  fill(pen, { paths }, colour, width) {
    Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth: Math.max(width, 4 / this.scale) });
    for (const path of paths) {
      pen.fill(path, "evenodd");
      pen.stroke(path);
    }
  }
}

// As in model/packed_areas.py.
function polygonsOf(text) {
  const at = [0, 0];
  const ringOf = (letters) => {
    const corners = [];
    let number = 0, shift = 0, axis = 0;
    for (let k = 0; k < letters.length; k++) {
      const digit = letters.charCodeAt(k) - 63;
      number |= (digit & 31) << shift;
      shift += 5;
      if (digit >= 32) continue;
      at[axis] += number & 1 ? ~(number >> 1) : number >> 1;
      if (axis) corners.push([at[0] / 1e5, at[1] / 1e5]);
      [number, shift, axis] = [0, 0, 1 - axis];
    }
    return corners;
  };
  return text.split(";").slice(0, -1).map((polygon) => polygon.trim().split(" ").map(ringOf));
}
