"""Choosing, issuing and printing issued plans, for every page that does."""

import re
from collections.abc import Callable
from functools import partial
from importlib.resources import files
from typing import Any

import streamlit as st

from busevac.errors import InputError
from busevac.exports.forms import MIME
from busevac.issuing import archive
from busevac.issuing.handing_out import not_stored, printed
from busevac.issuing.issued import Issued
from busevac.issuing.paper.briefing_parts import part_of
from busevac.issuing.personal_details import caution
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.model.words import listed
from busevac.ui.hand_out.print_options import chosen_printing
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound, download, file_stem

_CHOSEN = "issued_plan"
_SAVE_FILE = (files("busevac.ui.hand_out") / "save_file.js").read_text("utf-8")


def choose_issued(if_none: str = "Issue one under Hand out.", *, in_force: bool = False) -> Issued | None:
    """The newest real plan in force, until another is chosen. Says why if there is none to be had."""
    for fault in archive.damaged():
        text.notice(fault, "error")
    listing = archive.listed()
    # A tab that is reloaded during an exercise must not wake up in the real plan.
    if _CHOSEN not in st.session_state and (mark := state.exercise()):
        st.session_state[_CHOSEN] = (entry := archive.current(mark)) and entry.path.name
    wanted = next((entry for entry in listing if entry.path.name == st.session_state.get(_CHOSEN)), None)
    if in_force:
        firsts = dict.fromkeys(entry.marks[0] for entry in listing)
        listing = list(filter(None, map(archive.current, firsts)))
        wanted = wanted and archive.current(wanted.marks[0])
    entries = {entry.path.name: entry for entry in listing}
    if not entries:
        text.notice(f"No plan has been issued yet. {if_none}")
        return None
    chosen = wanted or archive.current(listing[0].marks[0]) or listing[0]
    _show_if_an_exercise(chosen)
    names = {
        name: (f"EXERCISE {e.about.exercise.number} · " if e.about.exercise else "")
        + f"Version {e.about.version} ({e.mark}) · {e.start:%d %b, %H:%M} · {e.about.name}"
        for name, e in entries.items()
    }
    look = {"options": names, "format_func": names.get}
    bound(st.selectbox, "Issued plan", chosen.path.name, choose, key="issued", **look)
    try:
        issued = archive.open_issued(chosen.path)
    except InputError as error:
        text.notice(str(error), "error")
        return None
    warn_if_replaced(issued.mark)
    return issued


def _show_if_an_exercise(entry: archive.Entry) -> None:
    st.session_state.exercise = entry.marks[0] if entry.about.exercise else None
    if entry.about.exercise:
        st.html('<p class="exercise" role="status">EXERCISE: this is not the real plan</p>')


def warn_if_replaced(mark: str) -> None:
    if successor := archive.latest_after(mark):
        text.notice(
            f"Plan {mark} has been replaced by version {successor.about.version} ({successor.mark}).",
            "warning",
        )


def issue(issued: Issued) -> bool:
    """Whether it is stored."""
    try:
        path = archive.store(issued)
    except InputError as error:
        state.say(not_stored(issued, error), "error")
        return False
    if path.name != st.session_state.get(_CHOSEN):
        state.say(f"Plan {issued.mark} is issued. Later edits do not change its sheets.")
    choose(path.name)
    return True


def delete_button(issued: Issued) -> None:
    entry = next((entry for entry in archive.listed() if entry.mark == issued.mark), None)
    if not entry:  # another tab was quicker
        return

    def delete() -> None:
        with state.reporting_errors():
            archive.delete_day(entry)
            state.say(f"Deleted: {plans}, and the log.")

    marks = sorted({plan.mark for plan in archive.of_one_day(entry.marks[0])})
    plans = f"plan{'s' * (len(marks) > 1)} {listed(marks)}"
    with st.popover("Delete", icon=":material/delete:", key=f"delete_{issued.mark}"):
        text.line(f"This deletes {plans} and the log of reports, for good. The scenario stays.")
        st.button("Delete for good", type="primary", on_click=delete)


def print_button(label: str, issued: Issued, part: str = "changes", **look: Any) -> None:
    """Downloads the sheets, and so issues the plan."""
    file_button(label, issued, "html", part, on_click=partial(issue, issued), **look)


def file_button(label: str, issued: Issued, form: str, part: str = "all", **look: Any) -> None:
    printing = chosen_printing(issued)
    if issued.personal and (personal := caution(issued, form, part_of(issued, part))):
        look["help"] = personal
    name = _name_of(issued, form, part, printing.language)
    download(label, partial(printed, issued, form, part, printing), name, mime=MIME[form], **look)


def print_at_once(issued: Issued, part: str, then: Callable[[], None]) -> None:
    """A download button's file is gone with the button, so this one travels in the page."""
    printing = chosen_printing(issued)
    sheets = printed(issued, "html", part, printing).decode()
    data = {"name": _name_of(issued, "html", part, printing.language), "text": sheets}
    st.components.v2.component("save_file", js=_SAVE_FILE)(data=data, key="save_file", on_saved_change=then)


def _name_of(issued: Issued, form: str, part: str, language: str) -> str:
    detail = issued.mark if part == "all" else f"{issued.mark}-{part}"
    if form in ("html", "txt") and language != "en":
        detail += f"-{language}"
    if issued.personal and caution(issued, form, part_of(issued, part)):
        detail += "-PERSONAL"
    return "EXERCISE-" * bool(issued.exercise) + file_name(issued.scenario, issued.plan, form, detail)


def file_name(scenario: Scenario, plan: Plan, form: str, detail: str = "") -> str:
    words = [file_stem(scenario), "PARTIAL-plan" if plan.partial else "plan", re.sub(r"\W", "-", detail)]
    return f"{'-'.join(filter(None, words))}.{form}"


def choose(name: str) -> None:
    st.session_state[_CHOSEN] = name
