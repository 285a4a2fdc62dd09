"""The Export button of the Plan page."""

from functools import partial

import streamlit as st

from busevac.exports.export import DEFAULT_START, exported
from busevac.model.plan import Plan
from busevac.streets.travel import Travel
from busevac.ui import state
from busevac.ui.widgets import download, file_stem

_EXPORTS = {
    "html": ("Briefing to print (HTML)", "text/html"),
    "csv": ("Trips (CSV)", "text/csv"),
    "geojson": ("Sites and routes (GeoJSON)", "application/geo+json"),
    "json": ("Plan (JSON)", "application/json"),
}


def export_menu(plan: Plan | None, travel: Travel | None) -> None:
    scenario = state.scenario()
    with st.popover("Export", icon=":material/download:", disabled=plan is None):
        if plan and travel:
            start = (
                st.time_input(
                    "The briefing's clock starts at",
                    DEFAULT_START,
                    step=300,
                    key="start",
                    persist_state="session",
                )
                or DEFAULT_START
            )
            for form, (label, mime) in _EXPORTS.items():
                make = partial(exported, form, plan, scenario, travel, start)
                unplaced = form == "geojson" and not scenario.positions
                download(
                    label,
                    make,
                    f"{file_stem(scenario)}-plan.{form}",
                    mime=mime,
                    width="stretch",
                    disabled=unplaced,
                )
