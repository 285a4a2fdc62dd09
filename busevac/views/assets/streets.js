// Our own street network, painted beneath the tiles so that it shows wherever they are off or missing.
const StreetLayer = L.GridLayer.extend({
  initialize(outline) {
    L.GridLayer.prototype.initialize.call(this, { zIndex: 0, maxZoom: 19, className: "own-streets" });
    this.stretches = outline.lines.map((line, k) => {
      const points = line.map(([lat, lon]) => L.CRS.EPSG3857.latLngToPoint(L.latLng(lat, lon), 0));
      return { line, points, box: L.bounds(points), main: outline.main[k], name: outline.names[k] };
    });
  },

  within(centre, reach) {
    return this.stretches.filter(({ box }) =>
      box.max.x >= centre.x - reach && box.min.x <= centre.x + reach &&
      box.max.y >= centre.y - reach && box.min.y <= centre.y + reach);
  },

  createTile({ x, y, z }) {
    const tile = document.createElement("canvas");
    const density = window.devicePixelRatio || 1, scale = 2 ** z;
    tile.width = tile.height = 256 * density;
    const pen = tile.getContext("2d");
    pen.scale(density, density);
    pen.lineCap = pen.lineJoin = "round";
    const nearby = this.within(L.point(x + 0.5, y + 0.5).multiplyBy(256 / scale), 136 / scale);
    const width = Math.min(5, 0.7 * 1.45 ** (z - 13));
    for (const main of [false, true]) {
      pen.beginPath();
      for (const stretch of nearby.filter((s) => s.main === main)) {
        stretch.points.forEach((p, k) => pen[k ? "lineTo" : "moveTo"](p.x * scale - x * 256, p.y * scale - y * 256));
      }
      pen.strokeStyle = main ? "#b4bdc6" : "#d3d9df";
      pen.lineWidth = main ? width * 2.2 : width;
      pen.stroke();
    }
    return tile;
  },

  nearest(latlng, pixels) {
    const spot = L.CRS.EPSG3857.latLngToPoint(latlng, 0);
    let least = pixels / 2 ** this._map.getZoom(), found = null;
    for (const stretch of this.within(spot, least)) {
      for (let k = 1; k < stretch.points.length; k++) {
        const gap = L.LineUtil.pointToSegmentDistance(spot, stretch.points[k - 1], stretch.points[k]);
        if (gap < least) [least, found] = [gap, stretch];
      }
    }
    return found;
  },
});
