"""The frame around every page."""

from collections.abc import Callable
from importlib import import_module
from importlib.resources import files

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from busevac.ui.shell import pending, state
from busevac.ui.shell.scenario_menu import scenario_menu
from busevac.ui.streets.street_sources import adopt_download
from busevac.ui.widgets import text

PAGES = {  # each page's parts, by their addresses, which are also their files in pages/
    "Zone": {"zone": "Zone", "hazard": "Hazard"},
    "Sites and buses": {"tables": "Tables", "import": "Import", "stops": "Stops"},
    "Streets": {"streets": "Streets"},
    "Plan": {"plan": "Plan"},
    "Check": {
        "questions": "Questions",
        "compare": "Compare",
        "uncertainty": "Uncertainty",
        "simulate": "Traffic test",
        "solvers": "Solvers",
    },
    "Hand out": {"hand-out": "Hand out"},
    "On the day": {"on-the-day": "On the day"},
    "Case study": {"case-study": "Case study"},
    "Scenarios": {"scenarios": "Scenarios"},  # reached from the menu at the title
}
_PAGE_OF = {address: page for page, parts in PAGES.items() for address in parts}
_ASSETS = files("busevac.ui.shell")


def main() -> None:
    st.set_page_config(page_title="busevac", page_icon="🚌", layout="wide")
    st.html(f"<style>{(_ASSETS / 'style.css').read_text('utf-8')}</style>")
    state.take_changes()
    address, screens = _navigate()
    if (destination := state.session().destination) and destination != address:
        if run := get_script_run_ctx():
            run.fragment_storage.clear()  # a timer of this page that fires late would blank the next
        st.switch_page(screens[destination])
    state.session().destination = None  # only on arrival, as another event can interrupt the switch
    if address != "plan" and state.session().workspace.work_id:
        state.session().welcomed = True
    state.session().controls.begin_page()
    with st.container(key="unseen"):
        st.html(f"<script>{(_ASSETS / 'frame.js').read_text('utf-8')}</script>", unsafe_allow_javascript=True)
        _redraw_after_a_restart()
    with state.reporting_errors():
        adopt_download()
    if address != "on-the-day":  # its heading and its Undo are those of an issued plan
        _title_bar(address, screens)
    messages = st.container(key="messages")  # always there, so that a message does not remount the map
    with messages, state.reporting_errors():
        pending.carry_on(address)
    with state.reporting_errors():
        screens[address].run()
    state.session().controls.end_page()
    state.remember_in_url()
    with messages:
        for message, tone in state.session().take_messages():
            text.notice(message, tone)


def recover(error: Exception) -> None:
    """Says in plain words that something failed. After a failed callback, the page is still to be drawn."""
    run = get_script_run_ctx()
    if run and not run.has_script_started and not run.fragment_ids_this_run:
        state.say(state.in_plain_words(error), "error")
        main()
    else:
        text.notice(state.in_plain_words(error), "error")


def _navigate() -> tuple[str, dict[str, st.Page]]:
    """The address that was asked for, and every address's screen. A page's link leads to its last part."""
    last_part = state.session().last_part
    links = {last_part.get(page, next(iter(parts))) for page, parts in PAGES.items()} - {"scenarios"}
    screens = {
        address: st.Page(
            _on_demand(address),
            title=page,
            url_path=address,
            default=address == "plan",
            visibility="visible" if address in links else "hidden",
        )
        for address, page in _PAGE_OF.items()
    }
    address = st.navigation(list(screens.values()), position="top").url_path or "plan"
    if address in links or address == "scenarios":
        return address, screens
    last_part[_PAGE_OF[address]] = address
    return _navigate()  # so that the header marks the page of this part


@st.fragment(run_every=24 * 3600)
def _redraw_after_a_restart() -> None:
    """A tab that reconnects is redrawn only if it has a timer. Without that, its downloads are dead."""


def _title_bar(address: str, screens: dict[str, st.Page]) -> None:
    workspace, parts = state.session().workspace, PAGES[_PAGE_OF[address]]
    with st.container(horizontal=True, vertical_alignment="center", key="title_bar"):
        text.title(parts[address], workspace.scenario.name)
        if address != "scenarios":
            scenario_menu()
        st.space("stretch")
        st.button("Undo", icon=":material/undo:", on_click=pending.undo, disabled=not pending.can_undo())
        st.button("Redo", icon=":material/redo:", on_click=workspace.redo, disabled=not workspace.can_redo)
    with st.container(horizontal=True, gap=None, key="parts"):
        for part, title in parts.items() if len(parts) > 1 else ():
            st.page_link(screens[part], label=f"**{title}**" if part == address else title)


def _on_demand(module: str) -> Callable[[], None]:
    """A page is imported when it is first opened, so that the first plan does not wait for the others."""
    return lambda: import_module(f"pages.{module}").show()
