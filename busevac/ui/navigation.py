"""The frame around every page."""

from collections.abc import Callable
from importlib import import_module
from importlib.resources import files

import streamlit as st

from busevac.ui import state, text
from busevac.ui.street_sources import adopt_download

_PAGES = {  # address, which is also the file in pages/: title
    "plan": "Plan",
    "zone": "Zone",
    "tables": "Tables",
    "streets": "Streets",
    "import": "Import",
    "uncertainty": "Uncertainty",
    "questions": "Questions",
    "simulate": "Traffic test",
    "hand-out": "Hand out",
    "on-the-day": "On the day",
    "scenarios": "Scenarios",
    "case-study": "Case study",
}


def main() -> None:
    st.set_page_config(page_title="busevac", page_icon="🚌", layout="wide")
    st.html(f"<style>{(files('busevac.ui') / 'style.css').read_text('utf-8')}</style>")
    pages = {
        path: st.Page(_on_demand(path), title=title, url_path=path, default=path == "plan")
        for path, title in _PAGES.items()
    }
    page = st.navigation(list(pages.values()), position="top")
    if (destination := state.session().destination) and page is not pages[destination]:
        st.switch_page(pages[destination])
    state.session().destination = None  # only on arrival, as another event can interrupt the switch
    state.session().controls.begin_page()
    with state.reporting_errors():
        adopt_download()
    _title_bar()
    messages = st.container(key="messages")  # always there, so that a message does not remount the map
    with state.reporting_errors():
        page.run()
    state.session().controls.end_page()
    state.remember_in_url()
    with messages:
        for message, tone in state.session().take_messages():
            text.notice(message, tone)


def _title_bar() -> None:
    workspace = state.session().workspace
    with st.container(horizontal=True, vertical_alignment="center"):
        text.title(workspace.scenario.name)
        st.button("Undo", icon=":material/undo:", on_click=workspace.undo, disabled=not workspace.can_undo)
        st.button("Redo", icon=":material/redo:", on_click=workspace.redo, disabled=not workspace.can_redo)


def _on_demand(module: str) -> Callable[[], None]:
    """A page is imported when it is first opened, so that the first plan does not wait for the others."""
    return lambda: import_module(f"pages.{module}").show()
