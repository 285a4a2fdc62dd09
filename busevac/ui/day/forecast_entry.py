"""A newer forecast, as a report of the day."""

import streamlit as st

from busevac.day.clock_times import clock_min_of, time_of
from busevac.day.kinds import Report
from busevac.day.lost_shelters import fetching_again
from busevac.issuing.day import Day
from busevac.model import limits
from busevac.model.hazard import MAX_MARGIN_M, Hazard
from busevac.model.hazard_edits import with_fronts_of, with_margins
from busevac.model.hazard_words import sites_lines, start_line
from busevac.model.scenario import Scenario
from busevac.ui.day.report_entry import act
from busevac.ui.hazard.forecast_picker import forecast_picker, put_away
from busevac.ui.widgets import text
from busevac.workbench.desk import Desk


def forecast_entry(desk: Desk, day: Day) -> Scenario | None:
    """Today's scenario with the forecast that waits to be taken, for the map."""
    today = day.stated.model_copy(update={"start": time_of(day.start_min)})
    question = f"The evacuation started at {day.clock(0)}. When is that in the forecast?"
    if not (offer := forecast_picker(today, "day", "Load a newer forecast", question)):
        if today.hazard:
            _margins(desk, day, today.hazard)
        return None
    if not offer.is_timed:
        return today.model_copy(update={"hazard": offer.hazard})
    zero_min = day.start_min if offer.start is None else clock_min_of(offer.start, day.start_min)
    hazard = offer.hazard.for_a_start(day.start_min - zero_min)
    shown = today.model_copy(update={"hazard": hazard})
    text.line(" ".join([start_line(shown), *sites_lines(shown)]))

    def add() -> None:
        _tell(desk, day, with_fronts_of(today, hazard).hazard)

    with st.container(horizontal=True):
        label = "Use it in place of the last" if today.hazard else "Use this forecast"
        st.button(label, type="primary", on_click=act, args=(desk, _tell, desk, day, hazard))
        if today.hazard:
            st.button("Add it to the last", on_click=act, args=(desk, add))
    return shown


def fetch_again_button(desk: Desk, day: Day) -> None:
    def tell() -> None:
        now = desk.day(day.issued)
        for report in fetching_again(now.state, now.now_min):
            desk.tell(desk.day(day.issued), report, insists=True)

    if day.outlook_once_called.overrun:
        st.button("Fetch them from that shelter", on_click=act, args=(desk, tell))


def _margins(desk: Desk, day: Day, hazard: Hazard) -> None:
    """Smaller ones may be the only way out for a bus that is cut off."""
    key = f"day_margins_{len(day.log.reports)}"

    def tell() -> None:
        margins = {name: st.session_state[f"{key}_{name}"] for name in ("margin_m", "margin_min")}
        _tell(desk, day, with_margins(day.stated, **margins).hazard)

    with st.form(key, border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.number_input("Keep away (m)", 0, MAX_MARGIN_M, round(hazard.margin_m), key=f"{key}_margin_m")
        st.number_input("Be gone before (min)", 0, limits.MINUTES, hazard.margin_min, key=f"{key}_margin_min")
        st.form_submit_button("Use these margins", on_click=act, args=(desk, tell))


def _tell(desk: Desk, day: Day, hazard: Hazard | None) -> None:
    assert hazard
    now = desk.day(day.issued)
    report = Report(kind="forecast", clock_min=now.now_min, hazard=hazard.for_a_start(-day.start_min))
    desk.tell(now, report, insists=True)
    desk.tool = "select"
    put_away("day")
