"""What one browser tab remembers. It lives outside widget keys, which vanish on a change of page."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import streamlit as st

from busevac import settings
from busevac.errors import BusevacError, InputError
from busevac.model.scenario import Scenario
from busevac.storage.workspace import Workspace
from busevac.streets import library
from busevac.streets.network import Streets
from busevac.streets.travel import Travel, travel_times, wants_table
from busevac.ui.controls import Controls
from busevac.ui.planner import Options, Planner
from busevac.ui.text import Tone

FAULT = (
    "Something went wrong in busevac itself. Your work is safe. Undo the last step or open another page; "
    "the window in which busevac was started has the details for a bug report."
)


@dataclass
class Session:
    workspace: Workspace
    planner: Planner
    controls: Controls = field(default_factory=Controls)
    jobs: dict[str, Any] = field(default_factory=dict)
    messages: list[tuple[str, Tone]] = field(default_factory=list)
    destination: str | None = None  # a page to go to
    frame: int = 0  # the map keeps its view until this changes
    charts_due: bool = False
    tool: str = "select"
    selected: str | None = None
    last_click: float | None = None
    saved_as: Scenario | None = None  # the named scenario as this tab last saw it

    def take_messages(self) -> list[tuple[str, Tone]]:
        messages = self.messages + [(notice, "warning") for notice in self.workspace.notices]
        self.messages, self.workspace.notices = [], []
        return messages


def session() -> Session:
    if "session" not in st.session_state:
        planner = Planner(Options(robust="uncertain" in st.query_params))
        st.session_state.session = Session(Workspace(st.query_params.get("work")), planner)
    return st.session_state.session


def remember_in_url() -> None:
    """So that each tab reloads into its own work, and into the same kind of plan."""
    now = session()
    wanted = {"work": now.workspace.work_id, "uncertain": "yes" if now.planner.options.robust else None}
    if (params := {name: value for name, value in wanted.items() if value}) != st.query_params.to_dict():
        st.query_params.from_dict(params)


def scenario() -> Scenario:
    return session().workspace.scenario


def say(message: str, tone: Tone = "good") -> None:
    """Shown at the top of the page, once."""
    session().messages.append((message, tone))


def go_to(page: str) -> None:
    session().destination = page


@contextmanager
def reporting_errors() -> Iterator[None]:
    try:
        yield
    except BusevacError as error:
        say(str(error), "error")
    except Exception:
        logging.getLogger("busevac").exception("The dashboard failed")
        say(FAULT, "error")


def apply(edit: Callable[..., Scenario], /, *args: Any, **kwargs: Any) -> None:
    """One step of undo. A refused edit changes nothing and says why."""
    with reporting_errors():
        session().workspace.edit(edit(scenario(), *args, **kwargs))


def open_scenario(opened: Scenario, *, keep_view: bool = False) -> None:
    now = session()
    now.workspace.open(opened)
    now.planner.reset(opened)
    now.selected, now.tool, now.saved_as = None, "select", None
    if not keep_view:
        now.frame += 1
        go_to("plan")


def known_streets() -> list[Streets]:
    named = _named_streets()  # first, as reading it adds it to the library
    return library.kept_streets() + ([named] if isinstance(named, Streets) else [])


def streets() -> Streets | None:
    """The known network that best covers the scenario."""
    return library.streets_for(scenario(), known_streets())


def street_faults() -> list[str]:
    found = _named_streets()
    return [f"BUSEVAC_STREETS: {found}"] * isinstance(found, str) + [
        f"The street map {path} is damaged and is not used. Get the streets again, and delete that file."
        for path in library.damaged_files()
    ]


def travel() -> Travel:
    """Raises InputError if the scenario's times cannot be worked out."""
    return travel_of(scenario(), streets())


@st.cache_resource(
    max_entries=8,
    show_spinner=False,
    hash_funcs={Scenario: lambda scenario: scenario.fingerprint, Streets: lambda streets: streets.key},
)
def travel_of(scenario: Scenario, streets: Streets | None) -> Travel:
    return travel_times(scenario, streets, keep_table=wants_table(scenario))


def _named_streets() -> Streets | str | None:
    """The network in BUSEVAC_STREETS, or why it cannot be read."""
    path = settings.street_file()
    return _street_file(path) if path else None


@st.cache_resource(show_spinner="Reading the street file. Later starts are quicker.")
def _street_file(path: Path) -> Streets | str:
    try:
        return library.load_streets(path)
    except InputError as error:
        return str(error)
