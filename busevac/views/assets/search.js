// Finds a site, a street, a bridge, a river or a town by its name, or a spot by latitude and longitude.
const MOST_RESULTS = 7;
const SAME_PLACE_M = 400; // pieces of one name that lie farther apart are listed apart

const plain = (text) => text.normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase();

class Search {
  // `known` gives the sites and the named lines; `go` takes the chosen result.
  constructor(parent, known, go) {
    Object.assign(this, { known, go, results: [] });
    const box = panel("div", "search", parent), label = "Find a town, street or site";
    this.input = Object.assign(element("input", "", "", box), { type: "search", placeholder: "Find a place", ariaLabel: label, role: "combobox" });
    this.list = Object.assign(element("ul", "", "", box), { id: "found", role: "listbox", ariaLabel: "Places found" });
    this.nothing = Object.assign(element("p", "", "", box), { role: "status" });
    this.input.setAttribute("aria-controls", "found");
    this.input.oninput = this.input.onfocus = () => this.offer(this.input.value.trim());
    this.input.onblur = () => this.offer("");
    this.input.onkeydown = (event) => this.pressed(event);
    this.list.onmousedown = (event) => event.preventDefault(); // or the list would close before the click
    this.offer("");
  }

  // What is on the map comes at once. Towns come from the server, and are listed below it.
  offer(query) {
    const near = query ? find(query, this.known()) : [];
    this.awaited = query.length > 2 && townsNamed(query, !near.length).then((towns) => {
      if (this.query !== query) return;
      this.awaited = false;
      this.show([...near, ...towns], this.marked);
    });
    this.query = query;
    this.show(near, 0);
  }

  show(results, marked) {
    this.results = results;
    this.list.replaceChildren(...this.results.map((result, k) => {
      const option = Object.assign(element("li", "", result.name), { id: `found-${k}`, role: "option", onclick: () => this.choose(result) });
      element("small", "", result.about, option);
      return option;
    }));
    this.list.hidden = !this.results.length;
    this.input.ariaExpanded = !this.list.hidden;
    const words = this.awaited ? "Looking among the world's towns …" : "Nothing has that name. Try a part of it, or latitude, longitude.";
    this.nothing.textContent = this.query && this.list.hidden ? words : "";
    this.mark(marked);
  }

  mark(marked) {
    this.marked = marked;
    [...this.list.children].forEach((option, k) => (option.ariaSelected = k === marked));
    this.input.setAttribute("aria-activedescendant", this.list.children[marked]?.id ?? "");
  }

  pressed(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key], count = this.results.length;
    if (!count && event.key === "Enter" && this.awaited) this.awaited.then(() => this.results.length && this.choose(this.results[0]));
    if (!count || event.isComposing || !(step || event.key === "Enter")) return;
    event.preventDefault();
    if (step) this.mark((this.marked + step + count) % count);
    else this.choose(this.results[this.marked]);
  }

  choose(result) {
    this.input.value = "";
    this.offer("");
    this.go(result);
  }
}

async function townsNamed(name, begun) {
  const towns = await fetch(`/towns?${new URLSearchParams({ name, ...(begun && { begun }) })}`).then((answer) => answer.json()).catch(() => []);
  return towns.map(({ name, region, position }) => ({ name, about: `Town, ${region.trim()}`, lines: [[L.latLng(position)]], zoom: 13 }));
}

function find(query, { sites, named }) {
  const [, lat, lon] = query.match(/^(-?\d+(?:\.\d+)?)[,; ]+(-?\d+(?:\.\d+)?)$/) ?? [];
  if (Math.abs(lat) < 85 && Math.abs(lon) <= 180) return [{ name: query, about: "Position", lines: [[L.latLng(lat, lon)]] }];
  const words = plain(query).split(/\s+/);
  const holdsWords = (...texts) => words.every((word) => plain(texts.join(" ")).includes(word));
  const closeness = ({ name }) => (plain(name) === plain(query) ? 0 : plain(name).startsWith(words[0]) ? 1 : 2);
  const best = (results) => results.sort((a, b) => closeness(a) - closeness(b)).slice(0, MOST_RESULTS);
  const foundSites = sites.filter(({ label, id, name }) => holdsWords(label, id, name)).sort((a, b) => a.rank - b.rank)
    .map(({ id, label, kind, at }) => ({ name: label, about: kind, site: id, lines: [[L.latLng(at)]] }));
  const foundLines = named.filter(({ name, kind }) => holdsWords(name, kind === "Bridge" ? kind : ""));
  return best([...foundSites, ...places(foundLines)]).map((result) => ({ about: whereabouts(result, sites), ...result }));
}

// Joins the pieces of one name that lie together.
function places(features) {
  const byName = new Map();
  for (const { name, kind, line } of features) {
    const key = `${name} ${{ Bridge: 1, Water: 2 }[kind]}`, bounds = L.latLngBounds(line), others = byName.get(key) ?? [];
    const reach = [bounds.getSouthWest(), bounds.getNorthEast()].map((corner) => corner.toBounds(2 * SAME_PLACE_M)).reduce((a, b) => a.extend(b));
    const near = others.filter((other) => other.bounds.intersects(reach));
    for (const other of near) bounds.extend(other.bounds);
    const joined = { name, kind: near[0]?.kind ?? kind, bounds, lines: [line, ...near.flatMap((other) => other.lines)] };
    byName.set(key, [joined, ...others.filter((other) => !near.includes(other))]);
  }
  return [...byName.values()].flat();
}

function whereabouts({ kind, bounds }, sites) {
  if (!bounds || !sites.length) return kind;
  const metres = (site) => bounds.getCenter().distanceTo(site.at), site = sites.reduce((a, b) => (metres(b) < metres(a) ? b : a));
  return `${kind}, ${(metres(site) / 1000).toFixed(1)} km from ${site.label}`;
}
