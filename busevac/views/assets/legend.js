// The key to what is on the map. While the plan plays, the buses take the place of the lines.
function fillLegend(box, { sites, routes, closures, zone = [], wards = [], keys = [], note, followed, hazard }) {
  const first = (kind) => sites.find((site) => site.kind === kind), key = (className) => element("div", className);
  const swatch = (colour) => symbol({ kind: "swatch", size: 12, colour });
  const pickups = sites.filter((site) => site.kind === "pickup"), dot = (look) => symbol({ kind: "pickup", size: 10, colour: pickups[0]?.colour, ...look });
  const badges = new Map(sites.flatMap((site) => badgesOf(site.minor ? { ...site, needs: [] } : site)).map(({ node, meaning }) => [meaning, node]));
  const entries = [
    [first("depot"), symbol({ kind: "depot", size: 10, colour: INK }), "Depot"],
    [pickups.some((site) => !site.home), dot({ size: 14 }), "Pickup, by people"],
    [pickups.some((site) => site.home), dot(), "Home"],
    [pickups.some((site) => site.minor && site.needs.length), dot({ minor: true, needs: [""] }), "With needs"],
    [pickups.some((site) => site.approximate), dot({ approximate: true }), "Approximate"],
    [first("shelter"), symbol({ kind: "shelter", size: 14, colour: "#0072b2", fill: 0.6 }), routes.length ? "Shelter, how full" : "Shelter"],
    [sites.some((site) => site.kind === "shelter" && site.unused), key("key-unused"), "Not used", "at-rest"],
    [routes.length, key("key-loaded"), "Loaded, by trips", "at-rest"],
    [routes.length, key("key-empty"), "Empty", "at-rest"],
    [sites.some((site) => site.stop && !site.unused), key("key-stop"), "Walk to where the bus stops", "at-rest"],
    [followed != null, element("span", "call", "1"), "Stops in order"],
    [routes.length, key("key-bus loaded"), "Loaded bus", "in-play"],
    [routes.length, key("key-bus"), "Empty bus", "in-play"],
    [routes.length, key("key-bus in-bay"), "Boarding or alighting", "in-play"],
    [routes.length, key("key-bus waiting"), "Waiting", "in-play"],
    [hazard, key("key-hazard"), "Hazard"],
    [hazard, key("key-hazard ahead"), `To come, sooner to later, with ${figure(hazard?.marginM)} m margin`],
    [closures.later.length, key("key-closes"), "Closes later"],
    [zone.length, key("key-zone"), "Zone"],
    [wards.length, key("key-ward"), "Ward of the census"],
    [closures.marks.length, key("closed-mark"), "Closed road"],
    [closures.areas.length, key("key-closed-area"), "Closed area"],
    ...[...badges].map(([meaning, node]) => [true, node, meaning]),
    ...keys.map(([colour, text]) => [true, swatch(colour), text]),
  ].filter(([shown]) => shown);
  box.replaceChildren();
  for (const [, sample, text, className = ""] of entries) element("div", className, "", box).append(sample, text);
  if (note) element("div", "note", note, box);
  box.parentElement.hidden = !box.childElementCount;
}
