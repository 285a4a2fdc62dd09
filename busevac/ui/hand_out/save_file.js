// Saves the text as a file, once however often the page is drawn.
const saved = (window.savedFiles ??= new Set());

export default function ({ data: { name, text }, setTriggerValue }) {
  if (!saved.has(name)) {
    saved.add(name);
    const href = URL.createObjectURL(new Blob([text], { type: "text/html" }));
    Object.assign(document.createElement("a"), { href, download: name }).click();
  }
  setTriggerValue("saved", true);
}
