// Plays the plan: a slider for the clock, and a canvas on which each bus moves along its streets.
const PLAY_SECONDS = 25;

const Playback = L.Control.extend({
  options: { position: "topleft" },

  onAdd(map) {
    const bar = (this.bar = element("div", "panel playback"));
    this.button = element("button", "", "", bar);
    this.slider = Object.assign(element("input", "", "", bar), { type: "range", min: 0, step: "any", ariaLabel: "Minute" });
    this.clock = element("output", "", "", bar);
    this.canvas = element("canvas", "buses", "", map.getContainer());
    L.DomEvent.disableClickPropagation(bar);
    this.button.onclick = () => (this.playing ? this.pause() : this.play());
    this.slider.oninput = () => { this.pause(); this.show(Number(this.slider.value)); };
    map.on("move zoom resize", () => this.paint());
    return bar;
  },

  load({ routes, buses = [], alight = 0 }) {
    this.pause();
    Object.assign(this, { buses, alight, routes: routes.map(measured) });
    this.end = buses.reduce((end, legs) => Math.max(end, legs.at(-1)[2] + alight), 0);
    this.slider.max = this.end;
    this.bar.hidden = !routes.length;
    this.show(0);
  },

  play() {
    const from = this.minute < this.end ? this.minute : 0, started = performance.now();
    const step = () => {
      this.show(Math.min(this.end, from + ((performance.now() - started) / 1000 / PLAY_SECONDS) * this.end));
      if (this.minute < this.end) this.playing = requestAnimationFrame(step);
      else this.pause();
    };
    this.button.textContent = "Pause";
    step();
  },

  pause() {
    cancelAnimationFrame(this.playing);
    this.playing = 0;
    this.button.textContent = "Play";
  },

  show(minute) {
    this.slider.value = this.minute = minute;
    let safe = 0;
    for (const legs of this.buses) for (const [, , arrives, people] of legs) if (arrives + this.alight <= minute) safe += people;
    this.clock.textContent = `Minute ${Math.floor(minute)}: ${safe.toLocaleString("en")} people safe`;
    this._map.getContainer().classList.toggle("playing", minute > 0 && minute < this.end);
    this.paint();
  },

  paint() {
    const size = this._map.getSize(), density = window.devicePixelRatio || 1, pen = this.canvas.getContext("2d");
    Object.assign(this.canvas, { width: size.x * density, height: size.y * density });
    if (!this.minute) return;
    pen.scale(density, density);
    for (const { at, colour, count } of this.convoys()) {
      const { x, y } = this._map.latLngToContainerPoint(at), radius = count > 1 ? 6 + Math.log2(count) : 4.5;
      pen.beginPath();
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      Object.assign(pen, { fillStyle: colour ?? "#fff", strokeStyle: "#1b2733", lineWidth: 1.2 });
      pen.fill();
      pen.stroke();
      Object.assign(pen, { fillStyle: colour ? "#fff" : "#1b2733", font: "bold 10px sans-serif", textAlign: "center" });
      if (count > 1) pen.fillText(count, x, y + 3.5);
    }
  },

  // Buses at the same spot of the same route are drawn once, with their number.
  convoys() {
    const convoys = new Map();
    for (const legs of this.buses) {
      const [number, leaves, arrives, people] = legs.findLast((leg) => leg[1] <= this.minute) ?? legs[0];
      if (number < 0 || this.minute > legs.at(-1)[2] + this.alight) continue;
      const share = Math.max(0, Math.min(1, (this.minute - leaves) / (arrives - leaves || 1e-9)));
      const route = this.routes[number], key = `${number} ${share}`;
      if (!convoys.has(key)) convoys.set(key, { at: pointAlong(route, share), colour: people ? route.colour : null, count: 0 });
      convoys.get(key).count++;
    }
    return convoys.values();
  },
});

function measured({ points, colour }) {
  let metres = 0;
  return { points, colour, along: points.map((point, k) => (metres += k && L.latLng(point).distanceTo(points[k - 1]))) };
}

function pointAlong({ points, along }, share) {
  const metres = share * along.at(-1), k = Math.max(1, along.findIndex((mark) => mark >= metres));
  const part = (metres - along[k - 1]) / (along[k] - along[k - 1] || 1);
  return points[k - 1].map((value, axis) => value + part * (points[k][axis] - value));
}
