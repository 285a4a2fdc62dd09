// The table of table_editor.py. It shows the server's rows, and over them the entries that await an answer.

const REPEAT_MS = 2000;
const LONGEST_HOLD_MS = 10000;
const READY_ROWS = 100; // the others get their inputs when they come near, as thousands make a page slow
const MOVES = { ArrowDown: [1, 0], ArrowUp: [-1, 0], ArrowRight: [0, 1], ArrowLeft: [0, -1] };

export default function ({ parentElement, data, setStateValue }) {
  const table = (parentElement.table ??= new Table(parentElement));
  table.post = (entry) => setStateValue("entry", entry);
  table.receive(data);
}

class Table {
  queue = [];

  constructor(root) {
    this.root = root;
    const frame = add(root, "div", { className: "frame" });
    const table = add(frame, "table");
    const nearing = (seen) => seen.forEach(({ target, isIntersecting }) => isIntersecting && this.controlsOf(target));
    this.watcher = new IntersectionObserver(nearing, { root: frame, rootMargin: "600px" });
    [this.head, this.body] = [table.createTHead(), table.createTBody()];
    this.body.addEventListener("focusin", ({ target }) => this.arrive(target));
    this.body.addEventListener("focusout", ({ target }) => this.finish(target));
    this.body.addEventListener("input", ({ target }) => this.typed(target));
    this.body.addEventListener("keydown", (event) => this.press(event));
    this.body.addEventListener("mousedown", (event) => this.point(event));
    this.listen("paste", (event) => this.paste(event));
    this.listen("click", (event) => this.hold(event));
  }

  listen(type, handle) {
    const listener = (event) =>
      this.root.isConnected ? handle(event) : document.removeEventListener(type, listener, true);
    document.addEventListener(type, listener, true);
  }

  // Talking to the server

  enter(entry) {
    this.queue.push({ ...entry, number: Math.random().toString(36) });
    if (this.queue.length === 1) this.send();
    this.draw();
  }

  send(patience = REPEAT_MS) {
    clearTimeout(this.timer);
    if (!this.queue.length || !this.root.isConnected) return;
    this.post({ ...this.queue[0], sent: Date.now() });
    this.timer = setTimeout(() => this.send(2 * patience), patience);
  }

  receive(data) {
    if (data.refused.length > this.data?.refused.length) this.held = null; // stay, so that it is seen
    this.data = data;
    if (this.queue[0]?.number === data.answered) {
      this.queue.shift();
      this.send();
    }
    this.draw();
    if (!this.queue.length) this.release();
  }

  // A click on a link or a button waits for the queue, or it could take the table away first.
  hold(event) {
    const target = event.target.closest?.("a, button, label, [role=tab]");
    if (!this.queue.length || !target || !event.isTrusted) return;
    event.preventDefault();
    event.stopPropagation();
    this.held = target;
    setTimeout(() => this.release(), LONGEST_HOLD_MS);
  }

  release() {
    const target = this.held;
    this.held = null;
    if (target) setTimeout(() => target.click());
  }

  // Drawing

  lines() {
    const { columns, rows, marks, titles, refused } = this.data;
    const lines = rows.map((texts, k) => ({ texts: [...texts], reasons: [], mark: marks[k], title: titles[k] }));
    const places = new Map(columns.map(({ field }, k) => [field, k]));
    const put = ([row, field, text, reason]) => {
      while (lines.length <= row) lines.push({ texts: [], reasons: [], mark: "", title: `row ${lines.length + 1}` });
      lines[row].texts[places.get(field)] = text;
      lines[row].reasons[places.get(field)] = reason;
    };
    refused.forEach(put);
    for (const entry of this.queue) entry.cells ? entry.cells.forEach(put) : lines.splice(entry.remove, 1);
    return [...lines, { texts: [], reasons: [], mark: "+", title: "a new row", isBlank: true }];
  }

  draw() {
    const [columns, lines] = [JSON.stringify(this.data.columns), this.lines()];
    if (columns !== this.columnsDrawn) this.drawHead();
    this.columnsDrawn = columns;
    this.fitColumns();
    while (this.body.rows.length > lines.length) this.body.deleteRow(-1);
    lines.forEach((line, k) => {
      const row = this.body.rows[k] ?? this.addRow();
      const isChanged = JSON.stringify(row.line) !== JSON.stringify(line);
      row.line = line;
      if (isChanged) this.drawRow(row);
      if (k < READY_ROWS) this.controlsOf(row);
    });
    if (!this.tabRow?.isConnected) this.allowTab(this.body.rows[0]);
  }

  drawRow({ line, cells, controls }) {
    cells[0].textContent = line.mark;
    if (!controls) return (cells[1].textContent = line.title); // for the browser's own search
    controls.at(-1).ariaLabel = `Remove ${line.title}`;
    this.data.columns.forEach((column, place) => {
      const control = controls[place];
      control.ariaLabel = `${column.label} of ${line.title}`;
      control.ariaInvalid = Boolean(line.reasons[place]);
      control.title = line.reasons[place] ?? "";
      control.placeholder = !line.isBlank ? column.empty : place ? "" : "Add a row";
      control.shown = line.texts[place] ?? "";
      if (!control.isTyping) this.show(control);
    });
  }

  // A house number comes last in many addresses, so a column is as wide as its longest, within reason.
  fitColumns() {
    this.data.columns.forEach(({ look }, place) => {
      const longest = this.data.rows.reduce((most, row) => Math.max(most, row[place].length), 0);
      const least = { text: 9, number: 6.4 }[look];
      if (least) this.head.rows[0].cells[place + 1].style.minWidth = `clamp(${least}rem, ${1.2 + 0.42 * longest}rem, min(${place ? 20 : 34}rem, 55vw))`;
    });
  }

  drawHead() {
    this.head.replaceChildren();
    this.body.replaceChildren();
    const row = this.head.insertRow();
    add(row, "th", { textContent: "#" });
    for (const { label, look, help } of this.data.columns) {
      add(row, "th", { textContent: label, className: look, ...(help && { title: help }) });
    }
    add(row, "td");
  }

  addRow() {
    const row = this.body.insertRow();
    add(row, "th", { scope: "row" });
    add(row, "td");
    this.watcher.observe(row);
    return row;
  }

  controlsOf(row) {
    if (row.controls) return row.controls;
    this.watcher.unobserve(row);
    row.deleteCell(1);
    row.controls = this.data.columns.map(({ look, choices }) => {
      const cell = add(row, "td", { className: look });
      if (look !== "choice") return add(cell, "input", { type: look === "tick" ? "checkbox" : "text", size: 1 });
      const select = add(cell, "select");
      for (const choice of choices) select.add(new Option(choice, choice));
      return select;
    });
    const onclick = () => this.enter({ remove: row.sectionRowIndex });
    row.controls.push(add(add(row, "td"), "button", { textContent: "✕", title: "Remove this row", onclick }));
    for (const control of row.controls) control.tabIndex = -1;
    this.drawRow(row);
    return row.controls;
  }

  show(control) {
    control.isTyping = false;
    if (control.type === "checkbox") control.checked = control.shown === "yes";
    else if (control.value !== control.shown) {
      control.value = control.shown;
      if (control === this.root.activeElement) control.select?.();
    }
  }

  // Tab leads through one row and out of the table; the arrows lead to the other rows.
  allowTab(row) {
    for (const control of this.tabRow?.controls ?? []) control.tabIndex = -1;
    for (const control of (this.tabRow = row).controls) control.tabIndex = 0;
  }

  // Typing and pasting

  arrive(control) {
    this.allowTab(control.closest("tr"));
    control.select?.();
  }

  // The first click selects the cell's text, so that typing replaces it. The second puts the caret in.
  point(event) {
    this.firstPlace = null;
    if (event.target.type !== "text" || event.target === this.root.activeElement) return;
    event.preventDefault();
    event.target.focus();
  }

  typed(control) {
    control.isTyping = true;
    if (control.type !== "text") this.finish(control);
  }

  finish(control) {
    if (!control.isTyping) return;
    control.isTyping = false;
    const text = control.type === "checkbox" ? (control.checked ? "yes" : "no") : control.value;
    const [row, place] = address(control);
    if (text !== control.shown) this.enter({ cells: [[row, this.data.columns[place].field, text]] });
  }

  press(event) {
    const { target: control, key } = event;
    const [row, place] = address(control);
    if (event.isComposing || event.altKey || event.ctrlKey || event.metaKey) return;
    if (key === "Escape") this.show(control);
    if (key === "F2") control.setSelectionRange?.(control.value.length, control.value.length);
    if (key === "Tab") this.firstPlace ??= place; // Enter returns there, as in a spreadsheet
    const isEnter = key === "Enter" && control.tagName !== "BUTTON";
    const move = isEnter ? [event.shiftKey ? -1 : 1, (this.firstPlace ?? place) - place] : MOVES[key];
    if (!move || (!isEnter && (event.shiftKey || (move[1] && !canLeave(control, move[1]))))) return;
    event.preventDefault();
    this.firstPlace = null;
    this.finish(control);
    const next = this.body.rows[row + move[0]];
    if (next) this.controlsOf(next)[place + move[1]]?.focus();
  }

  paste(event) {
    const [control, { columns }] = [this.root.activeElement, this.data];
    if (!control || !columns[address(control)[1]]) return;
    const [row, place] = address(control);
    const block = cellsOf(event.clipboardData.getData("text/plain"));
    if (block.flat().length < 2 && control.type === "text" && !isAllSelected(control)) return;
    event.preventDefault();
    if (block.length > 1 && block[0][0].toLowerCase() === columns[place].label.toLowerCase()) block.shift();
    const cells = block.flatMap((texts, down) =>
      texts.map((text, right) => [row + down, columns[place + right]?.field, text]),
    );
    control.isTyping = false;
    this.show(control);
    const beyond = cells.filter(([, field, text]) => !field && text).length;
    this.enter({ cells: cells.filter(([, field]) => field), beyond });
  }
}

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function address(control) {
  return [control.closest("tr")?.sectionRowIndex, control.closest("td")?.cellIndex - 1];
}

function isAllSelected(input) {
  return input.selectionEnd - input.selectionStart === input.value.length;
}

function canLeave(control, step) {
  if (control.type !== "text" || isAllSelected(control)) return true;
  return step < 0 ? control.selectionEnd === 0 : control.selectionStart === control.value.length;
}

// Spreadsheets copy tabs and lines, and put quotes around a cell that holds either.
function cellsOf(copied) {
  const text = copied.replace(/\r\n?/g, "\n").replace(/\n$/, "");
  const rows = [[]];
  for (const [, quoted, bare, end] of text.matchAll(/(?:"((?:[^"]|"")*[\t\n](?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/g)) {
    rows.at(-1).push(bare ?? quoted.replaceAll('""', '"').replace(/\s+/g, " "));
    if (!end) break;
    if (end === "\n") rows.push([]);
  }
  return rows;
}
