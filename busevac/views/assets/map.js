// Draws each scene that Python sends, and tells Python about clicks.
const REACH_PIXELS = 14;
const boundsOf = ({ box }) => L.latLngBounds(box.slice(0, 2), box.slice(2));

window.busevac = {
  mount(map) {
    this.map = map;
    this.canvas = L.canvas();
    this.playback = new Playback().addTo(map);
    L.control.zoom().addTo(map);
    this.note = this.panel("topright", "note");
    this.hint = this.panel("topright", "hint");
    this.legend = this.panel("bottomleft", "legend");
    L.control.scale({ position: "bottomright", imperial: false }).addTo(map);
    this.sketch = L.polygon([], { color: "#1b2733", weight: 2, dashArray: "5 5", interactive: false }).addTo(map);
    this.hover = L.polyline([], { color: "#d55e00", weight: 7, interactive: false }).addTo(map);
    map.attributionControl.setPrefix(false).addAttribution("© OpenStreetMap contributors");
    map.doubleClickZoom.disable();
    map.on("click", (event) => this.clicked(event));
    map.on("mousemove", (event) => this.pointed(event.latlng));
    map.on("moveend", () => placeNames(map.getContainer()));
    // The styles load after the scripts, and the page may change its width.
    const settle = () => {
      map.invalidateSize();
      if (this.scene && !this.touched) this.fit();
      placeNames(map.getContainer());
    };
    new ResizeObserver(settle).observe(map.getContainer());
    for (const link of document.querySelectorAll("link")) link.addEventListener("load", settle);
    for (const name of ["pointerdown", "wheel", "keydown"]) {
      map.getContainer().addEventListener(name, () => (this.touched = true), { capture: true });
    }
  },

  panel(position, className) {
    const box = element("div", `panel ${className}`);
    L.DomEvent.disableClickPropagation(box);
    Object.assign(L.control({ position }), { onAdd: () => box }).addTo(this.map);
    return box;
  },

  draw(layer, payload) {
    const before = this.scene ?? {}, scene = (this.scene = JSON.parse(atob(payload)));
    const anyChosen = scene.routes.some((route) => route.chosen);
    const routes = scene.routes.toSorted((a, b) => a.chosen - b.chosen).map((route) => routeLine(route, anyChosen));
    const sites = scene.sites.map((site) =>
      siteMarker(site, site.id === scene.selected).on("click", () => this.map.fire("click", { latlng: L.latLng(site.at), site: site.id })));
    const dots = (scene.dots ?? []).map((at) => L.circleMarker(at, { renderer: this.canvas, radius: 3, stroke: false, fillOpacity: 0.7, fillColor: "#0072b2" }));
    [...routes, ...dots, ...closureShapes(scene.closures), ...sites].forEach((shape) => shape.addTo(layer));
    queueMicrotask(() => placeNames(this.map.getContainer()));

    if (scene.frame !== before.frame || !boundsOf(scene).intersects(boundsOf(before))) this.fit();
    if (scene.tiles && !before.tiles) L.tileLayer(scene.tiles, { maxZoom: 19, className: "tiles" }).addTo(this.map);
    if (scene.streets !== before.streets) this.loadStreets(scene.streets);
    if (scene.tool !== before.tool) this.setCorners([]);
    this.map.getContainer().dataset.tool = scene.tool;
    this.note.textContent = scene.note;
    this.pointed(null);
    this.showHint();
    this.playback.load(scene);
    fillLegend(this.legend, scene);
  },

  fit() {
    this.touched = false;
    this.map.fitBounds(boundsOf(this.scene), { animate: false, padding: [40, 34] });
  },

  async loadStreets(url) {
    const outline = url && (await (await fetch(url)).json());
    if (url !== this.scene.streets) return;
    this.streets?.remove();
    this.streets = outline && new StreetLayer(outline).addTo(this.map);
  },

  // streamlit-folium reports the latlng of the last click, so the rest of the message rides on that object.
  // The serial number tells two clicks on one spot apart.
  clicked({ latlng, site, corners, crop }) {
    if (this.scene.tool === "area" && !corners) return this.setCorners([...this.corners, latlng.wrap()]);
    const reach = this.map.distance(latlng, this.map.unproject(this.map.project(latlng).add([REACH_PIXELS, 0])));
    const view = this.map.wrapLatLngBounds(this.map.getBounds());
    Object.assign(latlng, latlng.wrap(), {
      site, corners, reach, serial: performance.timeOrigin + performance.now(),
      view: crop && [view.getSouth(), view.getWest(), view.getNorth(), view.getEast()],
    });
  },

  pointed(latlng) {
    const stretch = latlng && this.scene?.tool === "street" && this.streets?.nearest(latlng, REACH_PIXELS);
    this.hover.setLatLngs(stretch ? stretch.line : []).unbindTooltip();
    if (stretch?.name) this.hover.bindTooltip(element("span", "", stretch.name), { direction: "top", offset: [0, -10] }).openTooltip(latlng);
  },

  setCorners(corners) {
    this.corners = corners;
    this.sketch.setLatLngs(corners);
    this.showHint();
  },

  showHint() {
    const button = (label, className, action) => {
      element("button", className, label, this.hint).onclick = (event) => {
        event.stopPropagation();
        action();
      };
    };
    const send = (message) => this.map.fire("click", { latlng: this.map.getCenter(), ...message });
    this.hint.textContent = this.scene.hint ?? "";
    if (this.scene.tool === "view") button("Keep only those in view", "", () => send({ crop: true }));
    if (this.corners.length) button("Start again", "quiet", () => this.setCorners([]));
    if (this.corners.length >= 3) button("Close this area", "", () => {
      send({ corners: this.corners.map(({ lat, lng }) => [lat, lng]) });
      this.setCorners([]);
    });
  },
};
