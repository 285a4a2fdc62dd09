// Finds room for names: those of sites first, then those of streets and water. The rest wait for a zoom.
const NAME_LOOKS = { // in order of precedence
  Water: { fromZoom: 12, font: "italic 12px", colour: "#2a6488" },
  Bridge: { fromZoom: 15, font: "600 11px", colour: "#414d58", anyLength: true },
  "Main road": { fromZoom: 13, font: "10.5px", colour: "#5b6670" },
  Street: { fromZoom: 15.5, font: "10px", colour: "#626c75" },
};
const SAME_NAME_PIXELS = 300;
const MOST_SITE_NAMES = 150; // that are tried at once
const MOST_MINOR_SITES = 25; // in view, for their names and badges to show

const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const boxAt = (left, top, width, height) => ({ left, top, right: left + width, bottom: top + height });
const grown = ({ left, top, right, bottom }, by) => ({ left: left - by, top: top - by, right: right + by, bottom: bottom + by });

// Each name takes the first side of its symbol where it covers nothing. Returns the room that is taken.
function placeSiteNames(container, markers, onRoute) {
  const frame = container.getBoundingClientRect(), boxOf = (node) => node.getBoundingClientRect();
  const sites = markers
    .map(({ site, body, shape, name, number, selected }) => ({ site, shape, name, number, selected, box: boxOf(body), width: name.offsetWidth, height: name.offsetHeight }))
    .sort((a, b) => b.selected - a.selected || a.site.rank - b.site.rank);
  const shown = sites.filter(({ box }) => overlap(box, frame)), gap = shown.length > 30 ? 10 : 0;
  const thronged = container.classList.toggle("thronged", shown.filter(({ site }) => site.minor).length > MOST_MINOR_SITES);
  const isDot = ({ site, selected }) => thronged && site.minor && !selected;
  const taken = [...container.querySelectorAll(".panel, .leaflet-control, .badges, .closed-mark")].map(boxOf).filter(({ width }) => width);
  const yields = (each) => each.site.unused || isDot(each), boxes = (some) => some.map(({ box }) => box);
  const spare = boxes(shown.filter(yields)), unused = shown.filter(({ site }) => site.unused);
  taken.push(...boxes(shown.filter((each) => !yields(each))), ...placeNumbers(sites.filter(({ number }) => number), taken));
  for (const { name, shape } of sites) {
    name.style.cssText = "";
    shape.classList.remove("covered");
  }
  for (const leader of container.querySelectorAll(".leader")) leader.remove();
  for (const { site, shape, name, box, width, height } of shown.filter((each) => !isDot(each)).slice(0, MOST_SITE_NAMES)) {
    if (site.unused && (gap || shape.matches(".covered")) && !name.closest(".selected")) continue;
    const x = (box.left + box.right - width) / 2, y = (box.top + box.bottom - height) / 2, [right, left] = [box.right + 4, box.left - 4 - width];
    const sides = [[right, y], [left, y], [right, box.top], [left, box.top], [x, box.top - height - 2], [x, box.bottom + 2]]
      .map((corner) => boxAt(...corner, width, height))
      .filter((spot) => spot.left > 0 && spot.right < frame.right && spot.top > 0);
    const free = sides.filter((spot) => !taken.some((other) => overlap(spot, other)));
    const clear = free.filter((spot) => !spare.some((other) => overlap(spot, other)));
    const spot = clear.find((spot) => !onRoute(spot)) ?? clear[0] ?? free[0] ?? (site.unused || site.minor ? null : leadAway(name, box, taken, frame));
    if (!spot) continue;
    for (const other of unused) if (overlap(spot, other.box)) other.shape.classList.add("covered");
    name.style.cssText = `visibility:visible;left:${spot.left - box.left}px;top:${spot.top - box.top}px`;
    taken.push(grown(spot, gap));
  }
  return [...taken, ...spare];
}

// A name with no room beside its symbol stands further off, and a line leads to it.
function leadAway(name, box, taken, frame) {
  const [width, height] = [name.offsetWidth, name.offsetHeight], [x, y] = [(box.left + box.right) / 2, (box.top + box.bottom) / 2];
  for (const length of [28, 40, 55, 75]) for (let turn = 0; turn < 24; turn++) {
    const angle = (-turn * Math.PI) / 12, [dx, dy] = [Math.cos(angle), Math.sin(angle)], from = box.width / 2;
    const spot = boxAt(x + dx * length - (dx < 0 ? width : 0), y + dy * length - height / 2, width, height);
    const way = Array.from({ length: Math.ceil((length - from) / 4) }, (_, k) => boxAt(x + dx * (from + 4 * k), y + dy * (from + 4 * k), 0, 0));
    if (spot.left < 0 || spot.right > frame.right || spot.top < 0 || spot.bottom > frame.bottom) continue;
    if (taken.some((other) => overlap(spot, other) || (other !== box && way.some((step) => overlap(step, grown(other, -3)))))) continue;
    const leader = element("div", "leader");
    leader.style.cssText = `position:absolute;left:50%;top:50%;width:${length - from}px;border-top:1.5px solid #1b2733;pointer-events:none;`
      + `transform-origin:0 0;transform:rotate(${angle}rad) translateX(${from}px)`;
    name.before(leader);
    taken.push(...way);
    return spot;
  }
}

// The number of a stop stands by its site, in the nearest spot that nothing else has.
function placeNumbers(sites, covered) {
  const taken = [...covered, ...sites.map(({ box }) => box)], sizes = sites.map(({ number }) => [number.offsetWidth, number.offsetHeight]);
  return sites.map(({ number, box }, k) => {
    const [width, height] = sizes[k], x = (box.left + box.right - width) / 2, y = (box.top + box.bottom - height) / 2;
    const spots = [1, 2, 3].flatMap((ring) => [[0, 1], [-1, 0], [1, 0], [0, -1], [-1, 1], [1, 1], [-1, -1], [1, -1]].map(([right, down]) =>
      boxAt(x + right * (box.width / 2 + width * (ring - 0.5) + 0.5), y + down * (box.height / 2 + height * (ring - 0.5) + 0.5), width, height)));
    const spot = spots.find((spot) => !taken.some((other) => overlap(spot, other))) ?? spots[0];
    number.style.cssText = `left:${spot.left - box.left}px;top:${spot.top - box.top}px`;
    taken.push(spot);
    return spot;
  });
}

// Each name stands beside the longest straight run of its line, as a route may lie on the line itself.
function paintStreetNames(map, canvas, named, onRoute, taken) {
  const size = map.getSize(), zoom = map.getZoom(), scale = 2 ** zoom, pen = freshPen(canvas, size);
  const corner = map.getPixelBounds().min, view = L.bounds(corner.divideBy(scale), corner.add(size).divideBy(scale));
  const page = L.bounds([20, 20], size.subtract([20, 20])), written = [];
  L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint([0, 0]));
  const far = zoom < CLOSE_ZOOM;
  for (const [kind, look] of Object.entries(NAME_LOOKS)) {
    if (zoom < look.fromZoom) continue;
    Object.assign(pen, { font: `${look.font} system-ui, sans-serif`, fillStyle: look.colour, strokeStyle: "#f3f4f1", lineWidth: 3 });
    const runs = within(named, view).filter((feature) => feature.kind === kind).flatMap(({ name, points }) =>
      straightRuns(points.map((point) => point.multiplyBy(scale).subtract(corner)), page).map((run) => ({ name, ...run })));
    for (const { name, middle, angle, length } of runs.sort((a, b) => b.length - a.length)) {
      if (length < 30 && !look.anyLength) break;
      const { width } = pen.measureText(name);
      if (length < 0.8 * width && !look.anyLength) continue;
      if (written.some((other) => other.name === name && other.middle.distanceTo(middle) < SAME_NAME_PIXELS)) continue;
      const side = [-1, 1].map((sign) => beside(middle, angle, sign * clamp(2 * zoom - 20, 8, 15), width))
        .find(({ boxes }) => !boxes.some((box) => onRoute(box) || taken.some((other) => overlap(box, other))));
      if (!side) continue;
      write(pen, name, side.at, angle);
      taken.push(...side.boxes.map((box) => grown(box, far ? 30 : 5)));
      written.push({ name, middle });
    }
  }
  return written.map(({ name }) => name);
}

// Tells whether a route passes through the middle of a box. Close up, a name hides too little of one to matter.
function routeFinder(map, routes) {
  if (map.getZoom() >= CLOSE_ZOOM) return () => false;
  const cell = (x, y) => `${Math.floor(x / 10)} ${Math.floor(y / 10)}`, cells = new Set();
  for (const route of routes.filter(({ fine, chosen }) => chosen || !fine)) {
    const points = route.points.map((point) => map.latLngToContainerPoint(point));
    points.slice(1).forEach((end, k) => {
      const start = points[k], steps = Math.ceil(start.distanceTo(end) / 8);
      for (let step = 0; step < steps; step++) cells.add(cell(start.x + ((end.x - start.x) * step) / steps, start.y + ((end.y - start.y) * step) / steps));
    });
  }
  return ({ left, top, right, bottom }) => {
    for (let x = left + 5; x < right; x += 10) if (cells.has(cell(x, (top + bottom) / 2))) return true;
    return false;
  };
}

function straightRuns(points, page) {
  const bends = L.LineUtil.simplify(points, 4);
  return bends.slice(1).map((end, k) => L.LineUtil.clipSegment(bends[k], end, page)).filter(Boolean).map(([a, b]) => ({
    middle: a.add(b).divideBy(2), angle: Math.atan((b.y - a.y) / (b.x - a.x || 1e-9)), length: a.distanceTo(b),
  }));
}

// Where slanting text goes, and small upright boxes that cover it.
function beside(middle, angle, offset, width) {
  const along = L.point(Math.cos(angle), Math.sin(angle)), at = middle.add([-along.y * offset, along.x * offset]), boxes = [];
  for (let step = -width / 2; step < width / 2 + 5; step += 10) boxes.push(boxAt(at.x + along.x * step - 5, at.y + along.y * step - 5, 10, 10));
  return { at, boxes };
}

function write(pen, text, { x, y }, angle) {
  pen.save();
  pen.translate(x, y);
  pen.rotate(angle);
  pen.strokeText(text, 0, 0);
  pen.fillText(text, 0, 0);
  pen.restore();
}
