// Plays the plan: a slider for the clock, a canvas for the buses, and symbols that follow the people.
const PLAY_SECONDS = 30;
const HAZARD_SECONDS = 10; // without a plan, the hazard plays alone
const STANDING = { inBay: { fill: "#ffd23f", side: 1 }, waiting: { fill: "#c9d1d9", side: -1 } };

class Playback {
  constructor(map, parent) {
    this.map = map;
    this.bar = Object.assign(panel("div", "playback", parent), { hidden: true });
    this.button = button("Play", "", this.bar, () => (this.playing ? this.pause() : this.play()));
    this.slider = Object.assign(element("input", "", "", this.bar), { type: "range", min: 0, step: 0.25, ariaLabel: "Minute" });
    this.clock = Object.assign(element("output", "", "", this.bar), { ariaLive: "off" });
    this.canvas = element("canvas", "leaflet-zoom-hide", "", map.getPane("buses"));
    this.hazard = new HazardLayer(map);
    this.slider.oninput = () => { this.pause(); this.show(Number(this.slider.value)); };
    map.on("move zoom resize", () => this.now && this.paint());
  }

  // The clock keeps its place for as long as the plan is the same.
  load(scene, markers) {
    this.hazard.load(scene.hazard);
    this.alone = Boolean(scene.hazard) && !scene.routes.length;
    const plan = JSON.stringify([scene.buses, scene.minute, this.alone && this.hazard.end]), same = plan === this.plan;
    Object.assign(this, { plan, markers, timetable: new Timetable(scene), routes: scene.routes, start: scene.start, followed: scene.followed, outcome: scene.outcome ?? "safe" });
    this.slider.max = this.end = this.alone ? this.hazard.end : this.timetable.end;
    this.bar.hidden = !scene.routes.length && !this.alone;
    if (!same) this.pause();
    this.show(same ? this.minute : Math.min(scene.minute ?? 0, this.end));
  }

  play() {
    const { end } = this, seconds = this.alone ? HAZARD_SECONDS : PLAY_SECONDS, from = this.minute < end ? this.minute : 0, started = performance.now();
    const step = () => {
      this.show(Math.min(end, from + ((performance.now() - started) / 1000 / seconds) * end));
      if (this.minute < end) this.playing = requestAnimationFrame(step);
      else this.pause();
    };
    this.button.textContent = "Pause";
    step();
  }

  pause() {
    cancelAnimationFrame(this.playing);
    this.playing = 0;
    this.button.textContent = "Play";
  }

  // At the start and at the end, the map shows the whole plan.
  show(minute) {
    this.slider.value = this.minute = minute;
    this.now = this.timetable.at(minute);
    this.underWay = minute > 0 && minute < this.timetable.end;
    this.hazard.show(minute);
    this.slider.ariaValueText = this.clock.textContent = this.alone ? this.time().replace(/:$| ·$/, "") : `${this.time()} ${figure(this.now.safe)} people ${this.outcome}`;
    this.map.getContainer().classList.toggle("playing", this.underWay);
    for (const { site, shape } of this.markers) {
      const { people } = this.now.sites.get(site.id);
      if (site.people) shape.style.setProperty("--crowd", Math.sqrt(people / site.people));
      if (site.capacity) shape.style.setProperty("--fill", `${100 * (this.underWay ? people / site.capacity : site.fill)}%`);
    }
    this.paint();
  }

  // `start` is a minute of the day.
  time() {
    const minute = Math.floor(this.minute) + (this.start ?? 0), two = (number) => String(number).padStart(2, "0");
    if (this.start == null) return `Minute ${minute}:`;
    return `${two(Math.floor(minute / 60) % 24)}:${two(minute % 60)}${minute >= 1440 ? ` (day ${Math.floor(minute / 1440) + 1})` : ""} ·`;
  }

  // For a site's tooltip.
  describe({ id, kind, bays }) {
    if (!this.underWay) return "";
    const { people, inBay, waiting } = this.now.sites.get(id), buses = (count) => `${figure(count)} ${count === 1 ? "bus" : "buses"}`;
    const facts = [
      kind !== "depot" && `${figure(people)} people here`,
      bays ? `${inBay} of ${bays} bays in use` : inBay && `${buses(inBay)} ${kind === "pickup" ? "boarding" : "unloading"}`,
      (waiting || kind === "depot") && `${buses(waiting)} waiting`,
    ];
    return `${this.time()} ${facts.filter(Boolean).join(", ")}`;
  }

  paint() {
    const pen = Object.assign(freshPen(this.canvas, this.map.getSize()), { font: "bold 10px system-ui, sans-serif", lineWidth: 1.2, strokeStyle: INK });
    if (!this.underWay) return;
    L.DomUtil.setPosition(this.canvas, this.map.containerPointToLayerPoint([0, 0]));
    const buses = (this.followed == null ? this.now.buses : [this.now.buses[this.followed]]).filter(Boolean);
    const sites = new Map(this.markers.map(({ site }) => [site.id, site])), place = (at) => this.map.latLngToContainerPoint(at);
    for (const { leg, share, count } of together(buses.filter(({ leg, site }) => !site && leg.route >= 0), (bus) => `${bus.leg.route} ${bus.share}`)) {
      const route = this.routes[leg.route], size = count > 1 || buses.length === 1 ? 13 + 2 * Math.log2(count) : 9;
      token(pen, place(pointAlong(route, share)), [size, size, size], count > 1 ? count : "", ...(leg.aboard ? [route.colour, "#fff"] : ["#fff", INK]));
    }
    for (const { site, doing, count } of together(buses.filter(({ site }) => sites.has(site)), (bus) => `${bus.doing} ${bus.site}`)) {
      const { at, size, bays } = sites.get(site), { fill, side } = STANDING[doing];
      const text = doing === "inBay" && bays && size > 16 && this.followed == null ? `${count}/${bays}` : count, width = pen.measureText(text).width + 7;
      token(pen, place(at).add([side * (width / 2 + 1), size / 2 + 6]), [width, 14, 3], text, fill, INK);
    }
  }
}

// Buses that do the same at the same spot are drawn once, with their number.
function together(buses, spotOf) {
  const groups = new Map();
  for (const bus of buses) groups.set(spotOf(bus), { ...bus, count: 1 + (groups.get(spotOf(bus))?.count ?? 0) });
  return groups.values();
}

function token(pen, { x, y }, [width, height, rounding], text, fill, ink) {
  pen.beginPath();
  pen.roundRect(x - width / 2, y - height / 2, width, height, rounding);
  Object.assign(pen, { fillStyle: fill }).fill();
  pen.stroke();
  Object.assign(pen, { fillStyle: ink }).fillText(text, x, y + 0.5);
}

// `pace` is the share of the leg's time that is over at each point.
function pointAlong({ points, pace }, share) {
  const next = pace.findIndex((mark) => mark >= share), k = next < 0 ? pace.length - 1 : Math.max(1, next);
  const part = Math.min(1, Math.max(0, (share - pace[k - 1]) / (pace[k] - pace[k - 1] || 1)));
  return points[k - 1].map((value, axis) => value + part * (points[k][axis] - value));
}
