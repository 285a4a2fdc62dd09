"""A plan's ways out: data files from the Plan page, and issuing under Hand out."""

import datetime
from functools import partial

import streamlit as st

from busevac.exports.data import data_file
from busevac.exports.forms import DEFAULT_START, MIME
from busevac.issuing import archive
from busevac.issuing.freezing import issued
from busevac.model.plan import Plan
from busevac.streets.travel import Travel
from busevac.ui.hand_out.issued_plans import file_button, file_name, issue, warn_if_replaced
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound, download, setting

_DATA = {"csv": "Trips (CSV)", "geojson": "Sites and routes (GeoJSON)", "json": "Plan (JSON)"}


def export_menu(plan: Plan | None, travel: Travel | None) -> None:
    scenario = state.scenario()
    passing = state.streets_pending()  # the plan will change when the streets are read
    menu = st.popover("Export", icon=":material/download:", disabled=not plan or passing)
    with menu.container(width=300):
        if plan and travel and not passing:
            if plan.partial:
                text.notice("Every file says that the plan is partial.", "warning")
            st.button(
                "Sheets for drivers: Hand out",
                icon=":material/print:",
                type="primary",
                width="stretch",
                on_click=state.go_to,
                args=("hand-out",),
            )
            for form, label in _DATA.items():
                make = partial(data_file, form, plan, scenario, travel)
                unplaced = form == "geojson" and not scenario.positions
                name = file_name(scenario, plan, form)
                download(label, make, name, mime=MIME[form], width="stretch", disabled=unplaced)
            if scenario.homes:
                text.line("These three name no resident, but the GeoJSON shows where the homes are.", "small")


def issue_button(plan: Plan, travel: Travel) -> None:
    start = _start_time(plan)
    if not any(entry.about.start == start for entry in archive.issued_as(plan, state.scenario())):
        setting(st.text_input, "Name on the sheets", "name", max_chars=300, key="name_on_sheets")
        if st.button("Issue this plan", type="primary", width="stretch"):  # after the fields' own changes
            if issue(frozen := issued(plan, state.scenario(), travel, start)):
                st.rerun()
            file_button("Print it all the same", frozen, "html", width="stretch")
        text.line(
            "This makes the sheets. Each bears the plan's mark, a short code, and never changes.", "small"
        )


def _start_time(plan: Plan) -> datetime.time:
    earlier = archive.issued_as(plan, state.scenario())
    start = st.session_state.get("start") or (earlier[0].about.start if earlier else DEFAULT_START)
    change = partial(st.session_state.__setitem__, "start")
    bound(st.time_input, "The evacuation starts at", start, change, key="start", step=300)
    return start


def mark_line(plan: Plan) -> None:
    if found := archive.issued_as(plan, state.scenario()):
        text.line(f"Issued as plan {found[0].mark}, {found[0].issued_at:%d %b, %H:%M}.", "strong")
        warn_if_replaced(found[0].mark)
    elif other := next((e for e in archive.listed() if e.about.name == state.scenario().name), None):
        text.line(f"Not issued. It differs from plan {other.mark}, which is under Hand out.", "small")
