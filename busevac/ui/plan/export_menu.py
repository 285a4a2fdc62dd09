"""A plan's ways out: data files from the Plan page, and the way to Hand out."""

from functools import partial

import streamlit as st

from busevac.exports.data import data_file
from busevac.exports.forms import MIME
from busevac.issuing import archive
from busevac.model.plan import Plan
from busevac.streets.travel import Travel
from busevac.ui.hand_out.issued_plans import file_name, warn_if_replaced
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import download
from busevac.verdict.verdict import Verdict

_DATA = {"csv": "Trips (CSV)", "geojson": "Sites and routes (GeoJSON)", "json": "Plan (JSON)"}


def export_menu(verdict: Verdict | None, travel: Travel | None) -> None:
    scenario = state.scenario()
    passing = state.streets_pending()  # the plan will change when the streets are read
    is_open = verdict and not passing and not verdict.of_level("stops")
    menu = st.popover("Export", icon=":material/download:", disabled=not is_open)
    with menu.container(width=300):
        if verdict and travel and is_open:
            plan = verdict.plan
            if verdict.caveats:
                text.notice(f"Every file says so: {verdict.headline()}", "warning")
            st.button(
                "Sheets for drivers: Hand out",
                icon=":material/print:",
                type="primary",
                width="stretch",
                on_click=state.go_to,
                args=("hand-out",),
            )
            for form, label in _DATA.items():
                make = partial(data_file, form, verdict, travel)
                unplaced = form == "geojson" and not scenario.positions
                name = file_name(scenario, plan, form)
                download(label, make, name, mime=MIME[form], width="stretch", disabled=unplaced)
            if scenario.homes:
                text.line("These three name no resident, but the GeoJSON shows where the homes are.", "small")


def mark_line(plan: Plan) -> None:
    if found := archive.issued_as(plan, state.scenario()):
        text.line(f"Issued as plan {found[0].mark}, {found[0].issued_at:%d %b, %H:%M}.", "strong")
        warn_if_replaced(found[0].mark)
    elif other := next((e for e in archive.listed() if e.about.title == state.scenario().name), None):
        text.line(f"Not issued. It differs from plan {other.mark}, which is under Hand out.", "small")
