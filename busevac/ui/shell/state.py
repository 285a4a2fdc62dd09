"""A tab's session and its edits. It lives outside widget keys, which vanish on a change of page."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NoReturn

import streamlit as st
from streamlit.errors import FragmentHandledException

from busevac import settings
from busevac.errors import BusevacError
from busevac.model.scenario import Scenario
from busevac.storage.example_map import offered_to
from busevac.storage.workspace import Workspace
from busevac.streets.network.stretches import Streets
from busevac.streets.sources import library
from busevac.streets.travel import Travel
from busevac.ui.shell import street_cache
from busevac.ui.shell.street_cache import travel_of as travel_of
from busevac.workbench.downloads import DOWNLOADS
from busevac.workbench.planner import Planner, SearchOptions
from busevac.workbench.session import Session, Tone

FAULT = (
    "Something went wrong in busevac itself. Your work is safe. Undo the last step or open another page; "
    "the window in which busevac was started has the details for a bug report."
)
_hurried = ContextVar("hurried", default=False)


def session() -> Session:
    if "session" not in st.session_state:
        planner = Planner(SearchOptions(robust="uncertain" in st.query_params))
        workspace = Workspace(st.query_params.get("work"))
        st.session_state.session = Session(workspace, planner, resumed=workspace.work_id is not None)
    return st.session_state.session


def take_changes() -> None:
    """Of all bound widgets. Streamlit calls back for none that a run cut short had already seen."""
    session().controls.pass_on_changes(st.session_state.get)


def exercise() -> str | None:
    """The first mark of the exercise that this tab has chosen."""
    mark: str | None = st.session_state.setdefault("exercise", st.query_params.get("exercise"))
    return mark


def remember_in_url() -> None:
    """So that each tab reloads into its own work, and into the same kind of plan."""
    now = session()
    wanted = {"work": now.workspace.work_id, "uncertain": "yes" if now.planner.options.robust else None}
    wanted["exercise"] = exercise()
    if (params := {name: value for name, value in wanted.items() if value}) != st.query_params.to_dict():
        st.query_params.from_dict(params)


def scenario() -> Scenario:
    return session().workspace.scenario


def say(message: str, tone: Tone = "good") -> None:
    """Shown at the top of the page, once."""
    session().messages.append((message, tone))


def redraw() -> NoReturn:
    """For a timer. The planner has done nothing, so what the page last said stays."""
    session().messages[:0] = session().on_screen
    session().on_screen = []
    st.rerun()


def go_to(page: str) -> None:
    session().destination = page


@contextmanager
def reporting_errors() -> Iterator[None]:
    try:
        yield
    except FragmentHandledException:
        pass  # the fragment shows the message in its own place
    except Exception as error:
        if not isinstance(error, BusevacError):
            logging.getLogger("busevac").exception("The dashboard failed")
        say(in_plain_words(error), "error")


def in_plain_words(error: Exception) -> str:
    return str(error) if isinstance(error, BusevacError) else FAULT


def apply(edit: Callable[..., Scenario], /, *args: Any, **kwargs: Any) -> None:
    """One step of undo. A refused edit changes nothing and says why."""
    with reporting_errors():
        commit(edit(scenario(), *args, **kwargs))


def commit(edited: Scenario, *, counted: bool = False) -> None:
    """Every edit ends here. A zone's people follow its pickups, unless the edit has `counted` them."""
    before = scenario()
    if not counted and before.zone and before.zone.pickups:
        from busevac.zones.zone_edits import followed

        edited = followed(before, edited, streets())
    session().workspace.edit(_on_a_fitting_map(before, edited))


def _on_a_fitting_map(before: Scenario, edited: Scenario) -> Scenario:
    """An edit that goes beyond the scenario's street map takes it to a kept one that reaches further."""
    if not edited.street_map or edited.street_map != before.street_map or not (own := streets()):
        return edited
    places = library.places_of(edited)
    new = list(set(places) - set(library.places_of(before)))
    if library.covered(new, own) == len(new):
        return edited
    best = library.streets_covering(places, known_streets())
    if not best or library.covered(places, best) <= library.covered(places, own):
        return edited
    say(f"The street map is now “{best.label}”, which reaches further than “{own.label}”.", "info")
    return edited.model_copy(update={"street_map": library.name_of(best)})


def open_scenario(opened: Scenario, *, keep_view: bool = False, kept_in: Path | None = None) -> None:
    now = session()
    if kept_in:
        now.workspace.go_back_to(kept_in, opened)
    else:
        now.workspace.open(opened)
        if not keep_view:
            DOWNLOADS.disown(now.workspace.path)
    now.planner.reset(opened)
    now.selected, now.tool, now.saved_as = None, "select", None
    if not keep_view:
        now.frame, now.welcomed = now.frame + 1, True
        go_to("plan")


@contextmanager
def ahead_of_the_streets() -> Iterator[None]:
    """What is drawn in here does not wait for streets that are still to be read."""
    token = _hurried.set(True)
    try:
        yield
    finally:
        _hurried.reset(token)


def streets_pending() -> bool:
    now = session()
    if not _hurried.get() or now.streets_read or scenario().street_map:
        return False
    return bool(settings.street_file()) or (not now.resumed and street_cache.any_kept())


def known_streets() -> list[Streets]:
    now = session()
    if streets_pending():  # the planner's own work opens on the streets that it was planned on
        return offered_to(scenario(), library.kept_streets()) if now.resumed else []
    if not now.streets_read and settings.street_file():
        with st.spinner("Reading the street file. Later starts are quicker."):
            street_cache.named_streets()
    now.streets_read = True
    return offered_to(scenario(), street_cache.all_streets())


def streets() -> Streets | None:
    """The map that the scenario names, else the known one that covers it best."""
    named = library.streets_for(scenario(), []) if scenario().street_map else None  # reads no street file
    return named or library.streets_for(scenario(), known_streets())


def street_faults() -> list[str]:
    unread = streets_pending() or (settings.street_file() and not session().streets_read)
    return [] if unread else street_cache.faults()


def travel() -> Travel:
    """Raises InputError if the scenario's times cannot be worked out. Records the map that they rest on."""
    found = travel_of(scenario(), streets())
    if found.streets and (found.source == "streets" or scenario().off_table) and not streets_pending():
        _record(found.streets)
    return found


def _record(used: Streets) -> None:
    named = scenario().street_map
    if not named or named.key != used.key:
        say_if_a_stand_in(used)
        session().workspace.record(library.name_of(used))


def say_if_a_stand_in(used: Streets) -> None:
    named, own = scenario().street_map, library.streets_for(scenario(), [])
    if named and not own and named.key != used.key:
        why = "covers none of its sites" if library.kept_map(named.key) else "is not on this computer"
        say(
            f"This scenario was planned on the street map “{named.label or named.key}”, which {why}. "
            f"It now uses “{used.label}”, so its times may differ.",
            "warning",
        )
