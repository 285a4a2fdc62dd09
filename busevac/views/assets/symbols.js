// Sites, routes, closures and the legend. The planner's text only ever goes through textContent.
function element(tag, className, text, parent) {
  const node = L.DomUtil.create(tag, className, parent);
  node.textContent = text ?? "";
  return node;
}

function tooltip({ label, detail }) {
  const box = element("div", "");
  element("strong", "", label, box);
  element("div", "", detail, box);
  return box;
}

function symbol({ kind, size, colour, fill, off }) {
  const shape = element("div", `symbol ${kind}${off ? " off" : ""}`);
  shape.style.cssText = `--size:${size}px;--colour:${colour};--fill:${100 * (fill ?? 0)}%`;
  return shape;
}

function siteMarker(site, selected) {
  const body = element("div", selected ? "site selected" : "site");
  body.dataset.site = site.id;
  body.append(symbol(site));
  element("span", "site-name", site.label, body);
  const icon = L.divIcon({ html: body, className: "", iconSize: [site.size, site.size] });
  return L.marker(site.at, { icon, zIndexOffset: selected ? 1000 : site.kind === "depot" ? 500 : 0 })
    .bindTooltip(tooltip(site), { direction: "top", offset: [0, -site.size / 2] });
}

function routeLine(route, anyChosen) {
  const faded = anyChosen && !route.chosen;
  return L.polyline(route.points, {
    className: `route ${route.loaded ? "loaded" : "empty"}${route.chosen ? " chosen" : ""}`,
    color: route.chosen && !route.loaded ? "#1b2733" : route.colour,
    weight: route.chosen ? (route.loaded ? 7 : 3) : route.width,
    opacity: faded ? 0.12 : route.loaded || route.chosen ? 0.85 : 0.6,
    dashArray: route.loaded ? null : "3 5",
  }).bindTooltip(tooltip(route), { sticky: true });
}

function closureShapes({ lines, areas, marks }) {
  const style = { color: "#1b2733", interactive: false };
  const cross = () => L.divIcon({ html: "×", className: "closed-mark", iconSize: [16, 16] });
  return [
    ...areas.map((corners) => L.polygon(corners, { ...style, weight: 2, fillOpacity: 0.15, className: "closed-area" })),
    ...(lines.length ? [L.polyline(lines, { ...style, weight: 3.5, className: "closed-street" })] : []),
    ...marks.map((at) => L.marker(at, { icon: cross(), interactive: false, keyboard: false })),
  ];
}

// Each name takes the first side of its symbol where it covers nothing; with no such side it waits for a zoom.
function placeNames(container) {
  const sites = [...container.querySelectorAll(".site")];
  const taken = sites.map((site) => site.getBoundingClientRect());
  const widths = sites.map((site) => site.lastChild.offsetWidth);
  const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const order = [...sites.keys()].sort((a, b) => taken[b].width - taken[a].width);
  for (const k of order) {
    const { left, right, top, bottom } = taken[k], width = widths[k], gap = sites.length > 30 ? 8 : 0;
    const x = (left + right - width) / 2, y = (top + bottom) / 2 - 8;
    const spot = [[right + 4, y], [left - 4 - width, y], [x, top - 18], [x, bottom + 2]]
      .map(([left, top]) => ({ left, top, right: left + width, bottom: top + 16 }))
      .find((box) => box.left > 0 && box.right < container.clientWidth && !taken.some((other) => overlap(box, other)));
    sites[k].lastChild.style.cssText = spot ? `visibility:visible;left:${spot.left - left}px;top:${spot.top - top}px` : "";
    if (spot) taken.push({ left: spot.left - gap, right: spot.right + gap, top: spot.top - gap, bottom: spot.bottom + gap });
  }
}

function fillLegend(box, scene) {
  const has = (kind) => scene.sites.some((site) => site.kind === kind);
  const entries = [
    [has("depot"), symbol({ kind: "depot", size: 10, colour: "#1b2733" }), "Depot"],
    [has("pickup"), symbol({ kind: "pickup", size: 14, colour: "#d55e00" }), "Pickup, by people"],
    [has("shelter"), symbol({ kind: "shelter", size: 14, colour: "#0072b2", fill: 0.6 }), "Shelter, how full"],
    [scene.routes.length, element("div", "key-loaded"), "Loaded, width by trips"],
    [scene.routes.length, element("div", "key-empty"), "Empty"],
    [scene.closures.marks.length + scene.closures.areas.length, element("div", "closed-mark", "×"), "Closed"],
  ].filter(([shown]) => shown);
  box.replaceChildren();
  for (const [, key, text] of entries) element("div", "", "", box).append(key, text);
}
