// Routes, closures, the zone and coloured layers.
const RED = "#b3121f";

// The routes of the followed bus, or else of the selected site, stand out.
function routeLines(routes, selected) {
  const stress = [(route) => route.chosen, (route) => route.ends.includes(selected), () => true].find((test) => routes.some(test));
  const isWhole = routes.every((route) => stress(route)), faint = (route) => route.fine && isWhole && !route.chosen; // hundreds of them would bury the homes
  const widthOf = ({ chosen, loaded, fine, width }) => (!chosen ? width : !loaded ? 2.5 : fine ? 4 : 7);
  const line = (route) => L.polyline(route.points, {
    className: `route ${route.loaded ? "loaded" : "empty"}${route.chosen ? " chosen" : ""}`,
    color: route.colour,
    weight: widthOf(route),
    opacity: !stress(route) ? (route.fine ? 0.06 : 0.12) : !faint(route) ? 1 : route.loaded ? 0.6 : 0.25,
    dashArray: route.loaded ? null : "4 5",
  })
    .bindTooltip(() => tooltip(route.label, route.detail), { sticky: true })
    .on("add", ({ target }) => target.getElement().setAttribute("tabindex", -1)); // a tooltip makes it a keyboard stop
  const casing = (route) => (faint(route) ? [] : [L.polyline(route.points, { className: "casing", color: "#fff", weight: route.width + 2, interactive: false })]);
  const [empty, loaded] = [false, true].map((loaded) => routes.filter((route) => stress(route) && route.loaded === loaded));
  return [
    ...routes.filter((route) => !stress(route)).map(line),
    ...empty.flatMap((route) => [...casing(route), line(route)]), // or the dashes of many would add up to a solid line
    ...loaded.flatMap(casing),
    ...loaded.map(line),
  ];
}

function stopShapes(sites) {
  const style = { color: INK, weight: 1.5, interactive: false };
  return sites.filter((site) => site.stop && !site.unused).flatMap(({ at, stop, minor }) => [
    L.polyline([at, stop], { ...style, dashArray: "0 4", weight: 2, className: classes("walk", { minor }) }),
    L.circleMarker(stop, { ...style, radius: 3, fillColor: "#fff", fillOpacity: 1, className: classes("stop", { minor }) }),
  ]);
}

function closureShapes({ lines, later, areas, inside, marks }) {
  const style = { color: RED, interactive: false };
  const sign = ({ at, label, heading, when }) => {
    const face = element("div", heading === null ? "closed-mark" : "closed-mark one-way");
    if (heading !== null) face.appendChild(icon("arrow")).style.rotate = `${heading}deg`;
    return L.marker(at, { icon: L.divIcon({ html: face, className: "", iconSize: [16, 16] }), keyboard: false }).bindTooltip(tooltip(when ? `Closed from ${when}` : "Closed", label));
  };
  return [
    ...areas.map((rings) => L.polygon(rings, { ...style, weight: 1.5, fillOpacity: 0.12, className: "closed-area" })),
    inside.length && L.polyline(inside, { ...style, weight: 1.2, opacity: 0.7 }),
    lines.length && L.polyline(lines, { ...style, weight: 5, className: "closed-street" }),
    later.length && L.polyline(later, { ...style, weight: 5, dashArray: "1 9", className: "closes-later" }),
    ...marks.map(sign),
  ].filter(Boolean);
}

// Roads, numbered as in the table beside the map.
function rankShapes({ ranks = [] }) {
  return ranks.map(({ at, number, label, detail, colour }) => {
    const face = element("div", "rank", String(number));
    face.style.background = colour;
    return L.marker(at, { icon: L.divIcon({ html: face, className: "", iconSize: [22, 22] }), zIndexOffset: 5000 - 100 * number }).bindTooltip(tooltip(label, detail));
  });
}

function zoneShapes({ zone, wards = [], tool }) {
  const choosing = tool === "ward";
  const borders = wards.length ? [L.polyline(wards, { color: "#7b3294", weight: choosing ? 1.6 : 0.8, opacity: 0.7, interactive: false, className: "wards" })] : [];
  return [...borders, ...zone.map((rings) => L.polygon(rings, { color: "#d55e00", weight: 2, fillOpacity: choosing ? 0.2 : 0.05, interactive: false, className: "zone" }))];
}

// Thousands of dots as one shape: each is a line too short to see, with round ends.
const Dots = L.Polyline.extend({
  _clipPoints() {
    this._parts = this._rings.flat().filter((point) => this._renderer._bounds.contains(point)).map((point) => [point, point.add([0.01, 0])]);
  },
});

function layerShapes({ colour, areas, lines, dots, label, site }, selected, renderer) {
  const opacity = !selected || !site ? 0.7 : site === selected ? 1 : 0.3;
  const style = { renderer, color: colour, opacity, interactive: Boolean(label || site), bubblingMouseEvents: false };
  return [
    areas.length && L.polygon(areas, { ...style, weight: 0.5, fillOpacity: 0.4 * opacity }),
    lines.length && L.polyline(lines, { ...style, weight: 3 }),
    dots.length && new Dots(dots, { ...style, weight: 6 }),
  ].filter(Boolean).map((shape) => (label ? shape.bindTooltip(element("span", "", label), { sticky: true }) : shape));
}
