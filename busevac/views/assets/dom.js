// Small helpers for the other scripts. The planner's text only ever goes through textContent.
const INK = "#1b2733";

function element(tag, className, text, parent) {
  const node = L.DomUtil.create(tag, className, parent);
  node.textContent = text ?? "";
  return node;
}

// Names as they are, and of an object those whose value is true.
const classes = (...names) => names.flatMap((name) => (typeof name === "string" ? name : Object.keys(name).filter((key) => name[key]))).join(" ");

function button(label, className, parent, action) {
  return Object.assign(element("button", className, label, parent), { onclick: action });
}

// A box over the map that keeps its clicks, keys and scrolling to itself.
function panel(tag, className, parent) {
  const box = element(tag, `panel ${className}`, "", parent);
  L.DomEvent.disableClickPropagation(box).disableScrollPropagation(box);
  L.DomEvent.on(box, "click keydown keypress mousemove", L.DomEvent.stopPropagation);
  return box;
}

function tooltip(label, ...details) {
  const box = element("div", "");
  element("strong", "", label, box);
  for (const detail of details) if (detail) element("div", "", detail, box);
  return box;
}

// Wipes a canvas, and gives a pen that draws sharply on it in CSS pixels.
function freshPen(canvas, { x, y }) {
  const density = window.devicePixelRatio || 1, pen = canvas.getContext("2d");
  Object.assign(canvas, { width: x * density, height: y * density });
  Object.assign(canvas.style, { width: `${x}px`, height: `${y}px` });
  pen.scale(density, density);
  return Object.assign(pen, { lineCap: "round", lineJoin: "round", textAlign: "center", textBaseline: "middle" });
}

const figure = (amount) => Math.round(amount).toLocaleString("en");
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
