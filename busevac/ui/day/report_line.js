// The line for reports. Each is sent again until the server has heard it, so none is lost in a redraw.
const AGAIN_MS = 2500;

export default function ({ parentElement, data, setTriggerValue }) {
  const line = (parentElement.line ??= new ReportLine(parentElement));
  line.post = (lines) => setTriggerValue("lines", lines);
  line.receive(data);
}

class ReportLine {
  waiting = [];

  constructor(root) {
    const add = (parent, tag, look) => parent.appendChild(Object.assign(document.createElement(tag), look));
    this.form = add(root, "form");
    this.field = add(this.form, "input", {
      ariaLabel: "Report",
      placeholder: "Report, such as: 7 late 10",
      autocapitalize: "off",
      autocomplete: "off",
      enterKeyHint: "send",
      maxLength: 1000,
      spellcheck: false,
    });
    add(this.form, "button", { textContent: "Add" });
    this.late = add(root, "p", { role: "alert" });
    this.field.onkeydown = (event) => event.stopPropagation(); // Streamlit has keys of its own
    this.form.onsubmit = (event) => {
      event.preventDefault();
      const text = this.field.value.trim();
      this.field.value = "";
      this.field.focus();
      if (!text) return;
      this.waiting.push({ id: `${Date.now()}-${Math.random()}`, text });
      this.send();
    };
  }

  send() {
    clearTimeout(this.timer);
    if (!this.waiting.length || !this.form.isConnected) return;
    this.post([...this.waiting]);
    this.timer = setTimeout(() => {
      this.showWaiting();
      this.send();
    }, AGAIN_MS);
  }

  receive({ heard, refused }) {
    const toMend = this.waiting.find(({ id }) => id === refused);
    if (toMend && !this.field.value) {
      this.field.value = toMend.text;
      this.field.focus();
    }
    this.waiting = this.waiting.filter(({ id }) => !heard.includes(id));
    if (this.late.textContent) this.showWaiting();
  }

  showWaiting() {
    const texts = this.waiting.map(({ text }) => text);
    this.late.textContent = texts.length ? `Not saved yet: ${texts.join("; ")}` : "";
  }
}
