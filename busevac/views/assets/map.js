// Draws each scene that Python sends, and tells Python about clicks.
const REACH_PIXELS = 14;
const LEAST_HEIGHT = 340;
const NARROW = matchMedia("(max-width: 560px)"); // as in map.css
const CREDIT = '© <a href="https://www.openstreetmap.org/copyright" target="_blank" rel="noopener">OpenStreetMap contributors</a>, ODbL';
const boundsOf = ({ box }) => L.latLngBounds(box.slice(0, 2), box.slice(2));

window.busevac = {
  markers: [],

  mount(map) {
    this.map = map;
    this.addPanes();
    this.addControls();
    // A sketch is sent after the click that ended it, which would else be reported in its place.
    this.sketch = new Sketch(map, () => this.showHint(), (corners) => setTimeout(() => this.send({ corners })));
    this.hover = L.polyline([], { color: "#d55e00", weight: 7, interactive: false }).addTo(map);
    this.hoverName = L.tooltip({ direction: "top", offset: [0, -10] }); // bound to the line, it would make that a keyboard stop
    this.found = L.featureGroup().addTo(map);
    this.listen();
    for (const tag of document.querySelectorAll("meta[name=viewport]")) tag.remove(); // Folium's forbids zooming
    if (window.frameElement) window.frameElement.title = "Map"; // its name for a screen reader
  },

  // The key and the zoom are at the foot, which must be in sight. Once fitted, the map only grows: a message must not shift it.
  endAboveTheFold() {
    const frame = window.frameElement;
    if (!frame || frame.closest("[data-testid=stMain]")?.scrollTop) return;
    this.top = Math.min(this.top ?? Infinity, frame.getBoundingClientRect().top || Infinity);
    const room = this.top < parent.innerHeight - LEAST_HEIGHT ? `100vh - ${Math.ceil(this.top) + 6}px` : "100vh";
    frame.style.maxHeight = `min(80vh, ${room})`; // on a phone, some page must be left to scroll by
  },

  addPanes() {
    const pane = (name, zIndex) => Object.assign(this.map.createPane(name).style, { zIndex }) && name;
    this.beneath = L.canvas({ pane: pane("layers", 350), tolerance: 3 });
    this.names = element("canvas", "street-names leaflet-zoom-hide", "", this.map.getPane(pane("names", 450)));
    pane("hazard", 340);
    pane("buses", 620); // over the sites, and under their tooltips
    this.map.getPane("mapPane").ariaHidden = true;
    Object.assign(this.map.getContainer(), { role: "application", ariaLabel: "Map. Arrow keys move it, and Enter clicks its middle." });
  },

  addControls() {
    const { map } = this, top = element("div", "top-bar", "", map.getContainer());
    this.playback = new Playback(map, top);
    this.search = new Search(top, () => ({ sites: this.scene.sites, named: this.ground?.named ?? [] }), (result) => this.goTo(result));
    this.hint = Object.assign(panel("div", "hint", element("div", "hint-row", "", top)), { role: "status" });
    const legend = Object.assign(panel("details", "legend", map.getContainer()), { open: !NARROW.matches });
    NARROW.onchange = () => (legend.open = !NARROW.matches);
    element("summary", "", "Key", legend);
    this.legend = element("div", "", "", legend);
    map.attributionControl.setPrefix(false).addAttribution(CREDIT);
    L.control.scale({ position: "bottomright", imperial: false, maxWidth: 100 }).addTo(map);
    const zoom = L.control.zoom({ position: "bottomright" }).addTo(map).getContainer();
    const fit = Object.assign(element("a", "", "", zoom), { href: "#", role: "button", title: "Show the whole plan", ariaLabel: "Show the whole plan" });
    L.DomEvent.disableClickPropagation(fit).on(fit, "click", L.DomEvent.stop).on(fit, "click", () => this.fit());
    fit.append(icon("frame"));
    map.getContainer().append(map.getContainer().querySelector(".leaflet-control-container")); // the keyboard comes to them last
  },

  listen() {
    const { map } = this, container = map.getContainer();
    map.doubleClickZoom.disable();
    container.focus = () => HTMLElement.prototype.focus.call(container, { preventScroll: true }); // or the page would jump under a click
    map.on("click", (event) => this.clicked(event));
    map.on("mousemove", (event) => this.pointed(event.latlng));
    map.on("mouseout", () => this.pointed(null));
    map.on("moveend", () => this.placeNames());
    container.addEventListener("keydown", ({ key, target }) => {
      if (key === "Enter" && target === container) this.send({});
      if (key === "Escape") this.sketch.set([]);
    });
    for (const name of ["keyup", "pointerdown"]) container.addEventListener(name, () => (container.dataset.keyboard = name === "keyup"));
    // The styles load after the scripts, and the page may change its width.
    const settle = () => {
      map.invalidateSize();
      if (this.scene && !this.touched) this.fit();
      this.placeNames();
    };
    new ResizeObserver(settle).observe(container);
    for (const link of document.querySelectorAll("link")) link.addEventListener("load", settle);
    for (const name of ["pointerdown", "wheel", "keydown"]) container.addEventListener(name, () => (this.touched = true), { capture: true });
  },

  draw(group, payload) {
    const before = this.scene ?? {}, scene = (this.scene = JSON.parse(atob(payload)));
    const layers = (scene.layers ?? []).flatMap((layer) => layerShapes(layer, scene.selected, this.beneath).map((shape) =>
      shape.on("click", ({ latlng }) => this.send({ latlng, site: layer.site }))));
    this.calls = new Map(Object.entries(scene.calls ?? {}));
    this.markers = scene.sites.map((site) => this.marker(site));
    const shapes = [zoneShapes(scene), layers, routeLines(scene.routes, scene.selected), closureShapes(scene.closures), stopShapes(scene.sites), this.markers, rankShapes(scene)];
    for (const shape of shapes.flat()) shape.addTo(group);

    this.map.getContainer().dataset.tool = scene.tool;
    fillLegend(this.legend, scene);
    this.playback.load(scene, this.markers);
    if (scene.autoplay && scene.routes.length && !this.playback.playing) this.playback.play();
    if (scene.previews && !before.previews && !matchMedia("(prefers-reduced-motion)").matches) this.playback.play();
    this.endAboveTheFold();
    this.found.clearLayers();
    this.pointed(null);
    this.sketch.set(scene.tool === before.tool ? this.sketch.corners : []);
    if (!scene.tiles && before.tiles) this.removeTiles(); // before the view moves to a home
    this.frame(before);
    if (scene.tiles && !before.tiles) this.addTiles();
    if (scene.ground !== before.ground) this.loadGround(scene.ground);
    queueMicrotask(() => this.placeNames()); // by then the group is on the map
  },

  marker(site) {
    const { selected, tool, draggable = [], followed } = this.scene, sayMore = () => this.playback.describe(site);
    const calls = this.calls.get(site.id), passed = followed != null && !calls;
    return siteMarker(site, { selected: site.id === selected, draggable: tool === "select" && draggable.includes(site.id), sayMore, calls, passed })
      .on("click", () => this.send({ latlng: L.latLng(site.at), site: site.id }))
      .on("dragend", ({ target }) => this.send({ latlng: target.getLatLng().clone(), site: site.id, dragged: true }));
  },

  // The view stays the planner's, but for a new frame, the first plan in it, and a round of homes to follow.
  frame(before) {
    const { scene } = this, fresh = !before.box || scene.frame !== before.frame || !boundsOf(scene).intersects(boundsOf(before));
    const planned = scene.routes.length > 0;
    const round = scene.followed !== before.followed && scene.routes.filter(({ chosen }) => chosen);
    if (!fresh && round && round.some(({ fine }) => fine)) this.fit(round);
    else if (fresh || (planned && !this.planFramed && !this.touched)) this.fit();
    this.planFramed = planned || (this.planFramed && !fresh);
    if (scene.closeUp && scene.closeUp[0] !== before.closeUp?.[0]) {
      this.touched = true;
      this.map.setView(scene.closeUp[1], 17, { animate: false });
    }
  },

  fit(only) {
    const bounds = only ? L.latLngBounds([]) : boundsOf(this.scene), above = this.search.input.getBoundingClientRect().bottom, below = this.legend.parentElement.offsetHeight;
    for (const { points } of only ?? (this.scene.boxOnly ? [] : this.scene.routes)) bounds.extend(points);
    this.touched = Boolean(only);
    this.map.fitBounds(bounds, { animate: false, maxZoom: 17, paddingTopLeft: [20, above + 14], paddingBottomRight: [20, Math.min(below, 70) + 16] });
  },

  goTo({ lines, site, zoom = 17 }) {
    const style = { color: "#ffd23f", opacity: 0.75, interactive: false, className: "found" };
    this.found.clearLayers().addLayer(lines[0].length > 1 ? L.polyline(lines, { ...style, weight: 12 }) : L.circleMarker(lines[0][0], { ...style, radius: 20, weight: 5 }));
    this.touched = true;
    this.map.fitBounds(lines.flat(), { animate: false, maxZoom: zoom, padding: [50, 50] });
    this.map.getContainer().focus();
    if (site && this.scene.tool === "select") this.send({ site });
  },

  // Tiles bring their own names.
  addTiles() {
    this.tiles = L.tileLayer(this.scene.tiles, { maxZoom: 19, className: "tiles" })
      .on("tileload tileerror", ({ type }) => (this.names.hidden = type === "tileload"))
      .addTo(this.map);
  },

  removeTiles() {
    this.tiles.off("tileload tileerror").remove();
    this.names.hidden = false;
  },

  async loadGround(url) {
    const data = url && (await (await fetch(url)).json());
    if (url !== this.scene.ground) return;
    this.ground?.remove();
    this.ground = data && new Ground(data).addTo(this.map);
    this.placeNames();
  },

  placeNames() {
    this.map.getContainer().classList.toggle("far", this.map.getZoom() < CLOSE_ZOOM);
    const onRoute = routeFinder(this.map, this.scene?.routes ?? []), taken = placeSiteNames(this.map.getContainer(), this.markers, onRoute);
    this.streetNames = paintStreetNames(this.map, this.names, this.ground?.named ?? [], onRoute, taken);
  },

  send(message) {
    this.map.fire("click", { latlng: this.map.getCenter().clone(), ...message });
  },

  // streamlit-folium reports the latlng of the last click, so the rest of the message rides on that object.
  // The serial number tells two clicks on one spot apart.
  clicked({ latlng, site, corners, crop, dragged, direct, heading }) {
    const { tool } = this.scene;
    if (["area", "circle"].includes(tool) && !corners) return this.sketch.add(latlng.clone(), tool);
    const reach = this.map.distance(latlng, this.map.unproject(this.map.project(latlng).add([REACH_PIXELS, 0])));
    const view = this.map.wrapLatLngBounds(this.map.getBounds());
    Object.assign(latlng, latlng.wrap(), {
      site, corners, dragged, reach, direct, heading, serial: performance.timeOrigin + performance.now(),
      view: crop && [view.getSouth(), view.getWest(), view.getNorth(), view.getEast()],
    });
  },

  pointed(latlng) {
    const tool = this.scene?.tool, street = latlng && tool === "street" && this.ground?.streetAt(latlng, REACH_PIXELS);
    const words = this.sketch.preview(latlng, tool) || street?.name;
    this.hover.setLatLngs(street ? street.line : []);
    if (street) this.hover.bringToFront();
    this.hoverName.remove();
    if (words) this.hoverName.setContent(element("span", "", words)).setLatLng(latlng).addTo(this.map);
  },

  showHint() {
    const { hint, sketch, scene: { tool, closures, hint: words, finish = "Close this area" } } = this;
    hint.textContent = words ?? "";
    if (tool === "street" && closures.latest) this.offerDirections(closures.latest);
    if (tool === "view") button("Keep only those in view", "", hint, () => this.send({ crop: true }));
    if (sketch.corners.length) button("Start again", "quiet", hint, () => sketch.set([]));
    if (sketch.corners.length >= 3) button(finish, "", hint, () => sketch.end());
  },

  offerDirections({ name, heading, choices }) {
    const row = element("div", "directions", "", this.hint);
    element("strong", "", `Closed: ${name}`, row);
    for (const [only, label] of choices) {
      button(label, only === heading ? "" : "quiet", row, () => this.send({ direct: true, heading: only })).ariaPressed = only === heading;
    }
  },
};
