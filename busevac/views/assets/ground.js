// Our own streets and water, painted beneath the tiles so that they show wherever those are off or missing.
const WATER = "#c6e0ee";
const CLOSE_ZOOM = 15; // farther out the plan matters more: streets are plain lines, and their names are few

// A line of ground.py: its positions, and its points and box on the map of zoom 0.
function unpacked(steps) {
  const line = [];
  for (let k = 0, lat = 0, lon = 0; k < steps.length; k += 2) line.push(L.latLng((lat += steps[k]) / 1e6, (lon += steps[k + 1]) / 1e6));
  const points = line.map((position) => L.CRS.EPSG3857.latLngToPoint(position, 0));
  return { line, points, box: L.bounds(points) };
}

const around = (spot, reach) => L.bounds(spot.subtract([reach, reach]), spot.add([reach, reach]));
const within = (shapes, view) => shapes.filter(({ box }) => box.intersects(view));

const Ground = L.GridLayer.extend({
  initialize({ minor, main, bridges, rivers, lakes, named }) {
    L.GridLayer.prototype.initialize.call(this, { zIndex: 0, maxZoom: 19, className: "own-streets" });
    [this.minor, this.main, this.bridges, this.rivers] = [minor, main, bridges, rivers].map((lines) => lines.map(unpacked));
    this.lakes = lakes.map((rings) => rings.map(unpacked));
    this.named = named.map((feature) => ({ ...feature, ...unpacked(feature.line) }));
  },

  createTile({ x, y, z }) {
    const tile = document.createElement("canvas"), pen = freshPen(tile, { x: 256, y: 256 }), scale = 2 ** z;
    const view = around(L.point(x + 0.5, y + 0.5).multiplyBy(256 / scale), 150 / scale);
    const trace = (shapes) => {
      pen.beginPath();
      for (const { points } of within(shapes, view)) {
        points.forEach((p, k) => pen[k ? "lineTo" : "moveTo"](p.x * scale - x * 256, p.y * scale - y * 256));
      }
    };
    const stroke = (shapes, strokeStyle, lineWidth) => {
      trace(shapes);
      Object.assign(pen, { strokeStyle, lineWidth }).stroke();
    };
    const width = Math.min(8, 0.7 * 1.55 ** (z - 13));
    for (const rings of this.lakes) {
      trace(rings);
      Object.assign(pen, { fillStyle: WATER }).fill("evenodd");
    }
    stroke(this.rivers, WATER, 0.5 + 2.2 * width);
    if (z < CLOSE_ZOOM) {
      stroke(this.minor, "#d8dcdc", width * 0.9);
      stroke(this.main, "#b6bec4", width * 2);
      return tile;
    }
    stroke(this.minor, "#ced3d3", width + 1.3);
    stroke(this.main, "#b6bec4", width * 2 + 1.8);
    stroke(this.minor, "#fff", width);
    stroke(this.main, "#fff", width * 2);
    pen.lineCap = "butt";
    stroke(this.bridges, "#6b7680", width * 2 + 2.5);
    stroke(this.bridges, "#fff", width * 2);
    return tile;
  },

  // The stretch under the pointer, and its name if it has one.
  streetAt(latlng, pixels) {
    const spot = L.CRS.EPSG3857.latLngToPoint(latlng, 0), pixel = 2 ** -this._map.getZoom();
    const stretch = nearest([...this.main, ...this.minor], spot, pixels * pixel);
    const streets = this.named.filter(({ kind }) => kind !== "Water");
    return stretch && { line: stretch.line, name: nearest(streets, spot, stretch.gap + pixel / 10)?.name };
  },
});

function nearest(shapes, spot, reach) {
  let found = null;
  for (const shape of within(shapes, around(spot, reach))) {
    for (let k = 1; k < shape.points.length; k++) {
      const gap = L.LineUtil.pointToSegmentDistance(spot, shape.points[k - 1], shape.points[k]);
      if (gap < (found?.gap ?? reach)) found = { ...shape, gap };
    }
  }
  return found;
}
