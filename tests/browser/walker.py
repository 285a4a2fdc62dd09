"""A restless planner, who finds the controls on the page and works them in random order."""

import json
import random
import re
from collections import Counter
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import parse_qs, urlparse

from playwright.sync_api import Error as Unreachable
from playwright.sync_api import expect

_KINDS = {
    "choose": "[role=combobox]",
    "type": "input:is([type=number], [type=text], :not([type])):not([role=combobox]):not([readonly])",
    "slide": "[role=slider], input[type=range]",
    "press": "button:not([aria-label^='Help'], [aria-label=Open]), summary, "
    "label:has(input:is([type=checkbox], [type=radio]))",
    "map": "iframe",
}
_DESCRIBE = """(elements, kinds) => elements.map(element => {
    const label = element.getAttribute("aria-label") || element.innerText || "";
    const cell = element.getRootNode() !== document && !/ row \\d/.test(label);  // unnamed rows may be sorted
    const bound = element.closest('[class*="st-key-"]')?.className.match(/st-key-(\\S+)__\\d+/)?.[1];
    const key = bound ?? (cell ? "cell" : "");
    const box = element.getBoundingClientRect();
    const usable = box.width > 2 && element.checkVisibility({visibilityProperty: true}) && !element.disabled
        && !element.closest("details:not([open]) > :not(summary), [data-testid=stElementToolbar], [inert]");
    const kind = Object.keys(kinds).find(kind => element.matches(kinds[kind]));
    return usable ? [kind, label.replace(/\\s+/g, " ").trim().slice(0, 60), key] : null;
})"""
_WATCH_FOR_FAULTS = """new MutationObserver(() => {
    const shown = [...document.querySelectorAll("[data-testid=stException], .notice.error")];
    for (const fault of shown.filter(e => e.dataset.testid || /Something went wrong/.test(e.textContent)))
        reportFault(fault.textContent);
}).observe(document, {childList: true, subtree: true})"""
_WORDS = ("Ward 7", "सुन्धारा", "<b>x</b> *y*", "=1+1", "{{ 7*7 }}")


class Control(NamedTuple):
    kind: str
    label: str
    key: str  # of a `bound` widget or a table's cell, which show what the server holds


class Walker:
    def __init__(self, tab, home, seed, files):
        self.tab, self.page, self.home = tab, tab.page, home
        self.random, self.worked, self.trail = random.Random(seed), Counter(), []
        self.page.expose_function("reportFault", tab.faults.append)
        self.page.add_init_script(_WATCH_FOR_FAULTS)
        self.page.evaluate(f"void {_WATCH_FOR_FAULTS}")
        self.page.on("filechooser", lambda chooser: chooser.set_files(self.random.choice(files)))

    def walk(self, steps):
        moves = {self._work_a_control: 22, self._type_in_haste: 3, self._change_page: 3, self._look_away: 1}
        for _ in range(steps):
            self.random.choices(list(moves), moves.values())[0]()
            assert not self.tab.faults

    def saved(self):
        """The work on disk, which is what the planner would find after a power cut."""
        work = parse_qs(urlparse(self.page.evaluate("location.href")).query).get("work")
        path = self.home / "work" / f"{work[0]}.json" if work else None
        return json.loads(path.read_text("utf-8")) if path and path.exists() else None

    def _work_a_control(self):
        if self.random.random() < 0.25:
            self.page.keyboard.press("Escape")
        if not (found := self._find()):
            self._change_page()
            return
        control, element = self._pick(found)
        if control.kind == "type":
            self.tab.idle()
            self._type_in(1, only=control)
            return
        with suppress(Unreachable):  # a search that ends takes its buttons with it
            self._operate(control.kind, element)
        if self.random.random() < 0.6:
            self.tab.idle()

    def _operate(self, kind, element):
        if kind == "map":
            box = element.bounding_box(timeout=2000)
            spot = {
                "x": box["width"] * self.random.uniform(0.3, 0.7),
                "y": box["height"] * self.random.uniform(0.3, 0.7),
            }
            sites = element.content_frame.locator(".site")
            if sites.count() and self.random.random() < 0.5:
                sites.nth(self.random.randrange(sites.count())).click(timeout=2000, force=True)
            else:
                element.click(position=spot, timeout=2000)
        elif kind == "slide":
            element.press(self.random.choice(["ArrowLeft", "ArrowRight"]), timeout=2000)
        else:
            element.click(timeout=2000)
        if kind == "choose":
            options = self.page.get_by_role("option")
            try:
                options.first.wait_for(timeout=2000)
                options.nth(self.random.randrange(options.count() or 1)).click(timeout=2000)
            finally:
                self.page.keyboard.press("Escape")

    def _type_in_haste(self):
        self.tab.idle()
        self._type_in(2)

    def _type_in(self, fields, only=None):
        """Each value must then be kept, or refused in words."""
        typed = {}
        for _ in range(fields):
            found = [
                (c, e) for c, e in self._find() if c.kind == "type" and only in (None, c) and c not in typed
            ]
            if found:
                control, element = found[0] if only else self._pick(found)
                with suppress(Unreachable):
                    value = self._value_for(element)
                    element.fill(value, timeout=2000)
                    element.press("Enter", timeout=2000)
                    typed[control] = value
                    self.trail.append(f"  {value}")
        self.tab.idle()
        if not self.page.locator("[role=alert], [aria-invalid=true]").count():
            for control, value in typed.items():
                self._require_kept(
                    control, value, exactly=len(typed) == 1 or "buses" not in {c.key for c in typed}
                )

    def _value_for(self, element):
        now, least, most = element.evaluate("e => [e.value, e.min, e.max]", timeout=2000)
        number = re.fullmatch(r"-?[\d,]*\.?\d+", now)
        if not number and element.get_attribute("type", timeout=2000) != "number":
            return self.random.choice(_WORDS)
        old = float(now.replace(",", "") or 4)
        new = self.random.choice([round(old / 2), round(old) + 1, round(old * 1.5), round(old) + 5, 0, 1])
        return f"{min(max(new, float(least or new)), float(most or new)):.10g}"

    def _require_kept(self, control, value, *, exactly):
        if not control.key or not exactly:  # the total of buses and a group's count change each other
            return
        if control.label.endswith("a new row"):  # it has become a row, above the next new one
            cells = self.page.locator("input").evaluate_all("cells => cells.map(cell => cell.value)")
            assert any(_same(cell, value) for cell in cells), (
                f"typed {value} in {control}, and no cell has it"
            )
            return
        for other, element in self._find():
            if other == control:
                with suppress(Unreachable):
                    shown = element.input_value(timeout=2000)
                    assert _same(shown, value), f"typed {value} in {control}, which shows {shown}"
        saved = self.saved() or {}
        records = {"setting": saved}
        records |= {f"group_{group['id']}": group for group in saved.get("fleet", ())}
        records |= {
            f"site_{s['id']}": s for kind in ("depots", "pickups", "shelters") for s in saved.get(kind, ())
        }
        for owner, record in records.items():
            for field, held in record.items():
                if control.key == f"{owner}_{field}":
                    assert _same(held, value), f"typed {value} in {control}, but {held} is saved"

    def _change_page(self):
        self.page.keyboard.press("Escape")
        links = self.page.get_by_test_id("stHeader").get_by_role("link")
        titles = links.all_inner_texts()
        weights = [(8 if title == "Plan" else 1) / (1 + self.worked[title]) for title in titles]
        title = self.random.choices(titles, weights)[0]
        self.worked[title] += 1
        self.trail.append(f"go to {title}")
        with suppress(Unreachable):
            links.nth(titles.index(title)).click(timeout=5000)
        self.tab.idle()

    def _look_away(self):
        """Neither a search that runs out, nor another page, nor a reload may change the work."""
        self.tab.idle()
        before = self.saved()
        self.trail.append("look away")
        with suppress(AssertionError):
            expect(self.page.get_by_text("Stop and keep the best plan")).to_have_count(0, timeout=6000)
        self._change_page()
        if self.random.random() < 0.2:
            self.trail.append("reload")
            self.page.reload()
            self.page.locator(".scenario-name").wait_for()
            self.tab.idle()
        assert before in (None, self.saved()), "the work changed by itself"

    def _find(self):
        """While a popover is open, only its own controls."""
        popover = self.page.get_by_test_id("stPopoverBody").filter(visible=True)
        area = popover.last if popover.count() else self.page.get_by_test_id("stMain")
        elements = area.locator(", ".join(_KINDS.values()))
        described = elements.evaluate_all(_DESCRIBE, _KINDS)
        return [(Control(*control), elements.nth(k)) for k, control in enumerate(described) if control]

    def _pick(self, found):
        """What has been worked least is the likeliest, and a hundred alike count as one. A map is many."""
        alike = Counter(_family(control) for control, _ in found)
        weights = [1 / alike[_family(c)] / (1 + self.worked[_family(c)]) for c, _ in found]
        weights = [1.5 if c.kind == "map" else w for (c, _), w in zip(found, weights, strict=True)]
        control, element = self.random.choices(found, weights)[0]
        self.worked[_family(control)] += 1
        self.trail.append(f"{control.kind} {control.label} {control.key}")
        return control, element


def _family(control):
    return control.kind, re.sub(r"\d+| of .*", "", control.label)


def _same(one, other):
    try:
        return float(str(one).replace(",", "")) == float(other)
    except ValueError:
        return str(one) == other
