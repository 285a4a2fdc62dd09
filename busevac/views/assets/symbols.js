// The symbols of sites, and the badges that say what is special about one.
const ICONS = { // strokes on a square of 12
  wheelchair: "M5 1.4v.2M5 3.6v3.2h3.1l1.4 3.2h1M5 4.9h2.6M3.2 5.4a2.9 2.9 0 1 0 4.1 3.8",
  care: "M6 2.5v7M2.5 6h7",
  clock: "M6 1.3a4.7 4.7 0 1 0 .01 0M6 3.5V6l1.8 1.2",
  arrow: "M6 10.5v-9M2.5 5 6 1.5 9.5 5",
  frame: "M1.5 4.3V1.5h2.8M7.7 1.5h2.8v2.8M10.5 7.7v2.8H7.7M4.3 10.5H1.5V7.7",
};

function icon(name) {
  const picture = L.SVG.create("svg");
  picture.setAttribute("viewBox", "0 0 12 12");
  picture.classList.add("icon");
  picture.appendChild(L.SVG.create("path")).setAttribute("d", ICONS[name]);
  return picture;
}

// A minor site shows its needs by its colour, as its badge waits for a zoom.
function symbol({ kind, size, colour, fill, off, minor, approximate, needs = [] }) {
  const shape = element("div", classes("symbol", kind, { off, approximate, needy: minor && needs.length }));
  shape.style.cssText = `--size:${size}px;--colour:${colour};--fill:${100 * (fill ?? 0)}%`;
  return shape;
}

// Each badge with its meaning, which the legend repeats.
function badgesOf({ needs = [], offers = [], first, deadline, left }) {
  const badge = (className, picture, text, meaning) => {
    const node = element("span", `badge ${className}`);
    node.append(...(picture ? [icon(picture)] : []), text);
    return { node, meaning };
  };
  const care = (words) => (words.includes("wheelchair") ? "wheelchair" : "care");
  return [
    left > 0 && badge("left", null, "!", "People left behind"),
    first && badge("first", null, "1st", "Served first"),
    deadline != null && badge("deadline", "clock", deadline, "Must be empty by then"),
    needs.length > 0 && badge("needs", care(needs), "", "Has needs"),
    offers.length > 0 && badge("offers", care(offers), "", "Meets needs"),
  ].filter(Boolean);
}

// Markers take no keyboard stop each: the search reaches every site.
// `calls` are the numbers of the followed bus's stops here, and `passed` says that it has none.
function siteMarker(site, { selected, draggable, sayMore, calls, passed }) {
  const body = element("div", classes("site", { selected, unused: site.unused, minor: site.minor, called: calls, passed }));
  const shape = body.appendChild(symbol(site)), badges = badgesOf(site);
  body.dataset.site = site.id;
  if (badges.length) element("div", "badges", "", body).append(...badges.map(({ node }) => node));
  const number = calls && element("span", "call", calls.length > 3 ? `${calls.slice(0, 2).join(", ")} … ${calls.at(-1)}` : calls.join(", "), body);
  const name = element("span", "site-name", site.label, body);
  if (site.left) element("b", "", `${figure(site.left)} left behind`, name);
  const marker = L.marker(site.at, {
    icon: L.divIcon({ html: body, className: "", iconSize: [site.size, site.size] }),
    zIndexOffset: selected ? 3000 : calls ? 2000 : site.unused ? -1000 : site.minor ? -500 : site.kind === "depot" || badges.length ? 1000 : 0,
    keyboard: false,
    draggable,
  });
  const text = () => tooltip(site.label, site.name, site.detail, sayMore(site), draggable && "Drag it to move it.");
  return Object.assign(marker.bindTooltip(text, { offset: [site.size / 2, 0] }), { site, body, shape, name, number, selected });
}
