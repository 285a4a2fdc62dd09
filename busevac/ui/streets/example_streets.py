"""The example fetches its own streets."""

import streamlit as st

from busevac import settings
from busevac.case_study.cases import case_of
from busevac.ui.shell import state
from busevac.ui.streets.street_sources import download_progress, start_download
from busevac.ui.widgets import text
from busevac.workbench.downloads import DOWNLOADS


def fetch_for_the_example() -> None:
    scenario = state.scenario()
    if DOWNLOADS.begun or not settings.downloads_allowed() or state.streets_pending():
        return
    if case_of(scenario) and scenario.prefer_streets and not scenario.street_map and not state.streets():
        DOWNLOADS.start_for_the_example(scenario)


def example_download() -> bool:
    """Says how it stands. False if there is nothing to say."""
    job = DOWNLOADS.of(state.session().workspace)
    if not job or job.by_hand or state.streets() or (job.stop.is_set() and not job.running):
        return False
    if job.running:
        download_progress(job)
        return True
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        text.line("The streets could not be fetched, so routes are drawn straight.", "small")
        st.button("Load a street file", on_click=state.go_to, args=("streets",), key="example_file")
        st.button("Try again", on_click=start_download)
    return True
