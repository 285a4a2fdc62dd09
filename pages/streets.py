"""Streets, closures and the travel times that follow from them."""

import streamlit as st

from busevac.case_study.cases import published_minutes
from busevac.errors import InputError
from busevac.importing import Options, Question
from busevac.importing.targets.matrix import minutes_from_matrix
from busevac.model import edits
from busevac.model.validation import revised
from busevac.ui.hazard.hazard_fields import traffic
from busevac.ui.imports.import_form import answers_about, ask, file_picker
from busevac.ui.shell import navigation, state
from busevac.ui.streets.closed_roads import closed_roads, closing_map
from busevac.ui.streets.matrices import matrices_dialog, open_matrices, times_in_use
from busevac.ui.streets.street_sources import (
    download_button,
    go_on_without_streets,
    lacks_its_map,
    map_chooser,
    street_upload,
    travel_warnings,
)
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound, setting, wide_columns


def show() -> None:
    travel = None
    with state.reporting_errors():  # sites without positions still need the upload of times
        travel = state.travel()
    left, right = wide_columns("streets", [2, 3])
    with left:
        _street_map()
        offered = closed_roads()
        _speeds()
    with right.container():
        closing_map(travel, offered)
    with right:
        travel_warnings(travel, offers_ways_on=False)
        st.subheader("Travel times in minutes")
        if state.streets() and state.scenario().travel_min is not None:
            setting(st.toggle, "Use street times, not the table", "prefer_streets")
        if travel:
            times_in_use(travel)
            if published_minutes(state.scenario()):
                st.button("See them at 12 and 15 km/h, beside the study's", on_click=open_matrices)
        _matrix_upload()
    matrices_dialog(travel)


def _street_map() -> None:
    st.subheader("Street map")
    if streets := state.streets():
        text.notice(f"{streets.label}: {streets.metres.sum() / 1000:,.0f} km of streets.")
        if streets.note and not streets.stripped:  # else it is among the warnings
            text.line(streets.note, "small")
    else:
        text.notice("No streets yet. Get them once, and they stay on this computer.")
    map_chooser()
    download_button("Get the streets around the sites")
    street_upload()
    if lacks_its_map():
        go_on_without_streets()


def _speeds() -> None:
    scenario, streets = state.scenario(), state.streets()
    st.subheader("Speeds")
    speed = {"min_value": 1.0, "max_value": 200.0, "step": 1.0, "format": "%g", "width": 190}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        setting(
            st.number_input,
            "Speed (km/h)",
            "speed_kmh",
            disabled=scenario.travel_min is not None and not (streets or scenario.off_table),
            help="For street times and estimates. A table's times do not change with it.",
            **speed,
        )
        setting(
            st.number_input,
            "On minor streets (km/h)",
            "minor_speed_kmh",
            disabled=not streets,
            placeholder="The same",
            help="A lower speed keeps buses out of lanes and alleys unless those save real time. "
            "It never counts as more than the speed on main roads.",
            **speed,
        )
        setting(
            st.toggle,
            "Keep to main roads",
            "main_roads_only",
            disabled=not streets,
            help="A fleet group can have its own choice, and its own size, under Sites and buses.",
        )
    shown = bool(scenario.traffic) or st.session_state.get("shows_traffic", False)
    bound(st.toggle, "Traffic slows the buses for a time", shown, _show_traffic, key="traffic_toggle")
    if shown:
        traffic()


def _show_traffic(shown: bool) -> None:
    st.session_state.shows_traffic = shown
    if not shown and state.scenario().traffic:
        state.apply(revised, traffic=())


def _matrix_upload() -> None:
    upload = file_picker("Use your own travel times: a table laid out like the download", "matrix")
    if upload is None:
        return
    answers = answers_about(upload)
    try:
        minutes = minutes_from_matrix(upload, state.scenario(), Options(**answers.given))
    except Question as question:
        ask(question, answers)
    except InputError as error:
        text.notice(str(error), "error")
    else:
        args = (edits.with_table, minutes, f"Times from {upload.name}")
        st.button("Use these times", type="primary", on_click=state.apply, args=args)


if __name__ == "__main__":
    navigation.main()
