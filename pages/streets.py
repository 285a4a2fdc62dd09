"""Streets, closures and the travel times that follow from them."""

from functools import partial

import streamlit as st

from busevac.errors import InputError
from busevac.importing import Options, Question
from busevac.importing.targets.matrix import matrix_csv, minutes_from_matrix
from busevac.model import edits
from busevac.streets.travel import Travel, travel_times
from busevac.ui.imports.import_form import answers_about, ask, file_picker
from busevac.ui.shell import navigation, state
from busevac.ui.streets.closed_roads import closed_roads, closing_map
from busevac.ui.streets.street_sources import (
    download_button,
    go_on_without_streets,
    lacks_its_map,
    map_chooser,
    street_upload,
    travel_warnings,
)
from busevac.ui.widgets import text
from busevac.ui.widgets.common import download, file_stem, setting, wide_columns
from busevac.views.matrices import difference_sentence, directions_of, matrix_frame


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
            _matrices(travel)
        _matrix_upload()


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


def _matrices(travel: Travel) -> None:
    scenario, streets = state.scenario(), state.streets()
    if not scenario.legs:
        return
    text.notice(f"In use: {travel.label}.")
    for note in travel.notes:
        if streets and note != streets.note:
            text.line(note, "small")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        direction = st.segmented_control(
            "Direction",
            directions_of(scenario),
            default=directions_of(scenario)[0],
            required=True,
            label_visibility="collapsed",
            wrap=True,
        )
        group = st.selectbox("For the fleet group", scenario.groups, width=200) if travel.by_group else ""
    in_use = travel.minutes_for(group)
    shown, beside = in_use, None
    if streets and scenario.travel_min and len(scenario.positions) == len(scenario.sites):
        shown, beside = travel_times(scenario, streets).minutes_for(group), scenario.travel_min
        text.line(difference_sentence(scenario, shown, beside), "small")
    frame = matrix_frame(scenario, direction, shown, beside)
    st.dataframe(frame)
    if direction == "Pickup to pickup" and len(frame.columns) < len(frame):
        text.line(f"These are the first {len(frame.columns)} columns. The download has all.", "small")
    download(
        "Download the times in use (CSV)",
        partial(matrix_csv, scenario, in_use),
        f"{file_stem(scenario)}-times.csv",
    )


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
