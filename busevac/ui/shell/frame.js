// Mends in the browser what Streamlit has no setting for.
if (!window.busevacFrame) {
  window.busevacFrame = true;

  // The address names the work. When only that changes, Back must not get a step of its own.
  const push = history.pushState.bind(history);
  history.pushState = (state, title, url) =>
    new URL(url, location).pathname === location.pathname
      ? history.replaceState(state, title, url)
      : push(state, title, url);

  // On a phone the menu covers the page that was chosen in it.
  window.addEventListener("click", ({ target }) => {
    if (!target.closest?.("[data-testid=stSidebarNavLink]")) return;
    const close = () => document.querySelector("[data-testid=stSidebar][data-collapsed=false] [data-testid=stSidebarCollapseButton] button");
    setTimeout(() => close()?.click());
  }, true);

  // A popover is drawn at the end of the page, and Tab would pass it by. Past either end, it closes.
  window.addEventListener("keydown", (event) => {
    const button = document.querySelector("[data-testid=stPopoverButton][aria-expanded=true]");
    const body = document.querySelector("[data-testid=stPopoverBody]");
    if (event.key !== "Tab" || !button || !body) return;
    const stops = [...body.querySelectorAll("a, button, input, select, summary, textarea, [tabindex]")]
      .filter((stop) => stop.tabIndex >= 0 && !stop.disabled && stop.checkVisibility());
    if (event.target === button && !event.shiftKey) stops[0]?.focus();
    else if (event.target === stops.at(event.shiftKey ? 0 : -1)) button.focus(), button.click();
    else return;
    event.preventDefault();
  }, true);

  // A bound field is replaced when another edit changes its value. What the planner is typing moves along.
  const FIELDS = "input:is([type=number], [type=text]):not([role=combobox])";
  const controlOf = (field) => field.closest('[class*="st-key-"]')?.className.match(/st-key-(\S+)__\d+/)?.[1];
  const on = (type, handle) => window.addEventListener(type, handle, true);
  let focused = null; // while it holds text that is not entered yet, `before` is what it showed
  let restated = null; // entered with the value that it showed, which is no change that the server could see

  on("focusin", ({ target }) => {
    const control = target.matches?.(FIELDS) && controlOf(target);
    focused = control ? { field: target, control } : null;
  });
  on("focusout", ({ target }) =>
    queueMicrotask(() => target.isConnected && focused?.field === target && (focused = null)),
  );
  on("beforeinput", ({ target }) => focused?.field === target && (focused.before ??= target.value));
  on("keydown", ({ key, target }) => {
    restated = null;
    if (focused?.field !== target || !["Enter", "Tab"].includes(key)) return;
    if (focused.before === target.value) restated = { ...focused };
    focused.before = undefined;
  });
  on("pointerdown", () => (restated = null));
  window.addEventListener("blur", () => (restated = null)); // as for a click on the map

  const successorOf = (old) => {
    if (!old || old.field.isConnected) return null;
    const fields = [...document.querySelectorAll(FIELDS)].filter((field) => controlOf(field) === old.control);
    return fields.length === 1 ? fields[0] : null;
  };
  const type = (field, text) => {
    Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(field, text); // past React
    field.dispatchEvent(new Event("input", { bubbles: true }));
  };
  const enter = (field) => {
    for (const name of ["keydown", "keypress"])
      field.dispatchEvent(new KeyboardEvent(name, { key: "Enter", keyCode: 13, charCode: 13, bubbles: true }));
  };

  // A download is made from the page as it was drawn. Just after typing, it waits for the page that follows.
  const DOWNLOAD = "[data-testid=stDownloadButton] button";
  const atRest = () => document.querySelector("[data-testid=stApp]").dataset.testScriptState === "notRunning";
  const until = async (isSo, ms) => {
    for (const end = Date.now() + ms; !isSo() && Date.now() < end; ) await new Promise((go) => setTimeout(go, 15));
  };
  let typedIn = null;
  let redraw = null;
  const send = ({ target }) => {
    if (target !== typedIn) return;
    typedIn = null;
    const mine = until(() => !atRest(), 1000).then(() => until(atRest, 30000));
    redraw = mine;
    mine.then(() => redraw === mine && (redraw = null));
  };
  on("input", ({ target }) => target.matches?.(`${FIELDS}, textarea`) && (typedIn = target));
  on("focusout", send);
  on("keydown", (event) => event.key === "Enter" && send(event));
  on("click", async (event) => {
    const button = event.target.closest?.(DOWNLOAD);
    if (!button || !redraw) return;
    event.stopPropagation();
    const label = button.textContent;
    const itsKind = () => [...document.querySelectorAll(DOWNLOAD)].filter((b) => b.textContent === label);
    const place = itsKind().indexOf(button);
    await redraw;
    setTimeout(() => (button.isConnected ? button : itsKind()[place])?.click(), 50);
  });

  new MutationObserver(() => {
    const [old, again] = [focused, restated];
    const [field, other] = [successorOf(old), successorOf(again)];
    if (field) {
      field.focus({ preventScroll: true });
      if (old.before === undefined) field.select();
      else {
        if (focused) focused.before = field.value;
        type(field, old.field.value);
      }
    }
    if (other) {
      restated = null;
      type(other, again.field.value);
      setTimeout(() => enter(other));
    }
  }).observe(document.body, { childList: true, subtree: true });
}
