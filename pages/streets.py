"""Streets, closures and the travel times that follow from them."""

from functools import partial

import streamlit as st

from busevac.errors import InputError
from busevac.importing import Options, Question
from busevac.importing.matrix import matrix_csv, minutes_from_matrix
from busevac.model import edits
from busevac.streets import closing
from busevac.streets.travel import Travel, travel_times
from busevac.ui import navigation, state, text
from busevac.ui.import_form import answers_about, ask, file_picker
from busevac.ui.street_sources import download_button, street_upload, travel_warnings
from busevac.ui.widgets import download, file_stem, setting, wide_columns
from busevac.views.matrices import DIRECTIONS, difference_sentence, matrix_frame


def show() -> None:
    left, right = wide_columns("streets", [2, 3])
    with left:
        _street_map()
        _closures()
    with right:
        st.subheader("Travel times in minutes")
        _choices()
        with state.reporting_errors():  # sites without positions still need the upload below
            _matrices(state.travel())
        _matrix_upload()


def _street_map() -> None:
    st.subheader("Street map")
    if streets := state.streets():
        text.notice(f"{streets.label}: {streets.metres.sum() / 1000:,.0f} km. © OpenStreetMap contributors.")
    else:
        text.notice("No streets yet. Get them once, and they stay on this computer.")
    download_button("Get the streets around the sites")
    street_upload()


def _closures() -> None:
    st.subheader("Closed roads")
    closures = state.scenario().closures
    if not closures:
        text.line("None. Close a street or an area on the Plan page.", "small")
    for number, closure in enumerate(closures):
        with st.container(horizontal=True, vertical_alignment="center"):
            lat, lon = closure.points[0]
            text.line(f"{closure.name or 'Unnamed ' + closure.kind} ({lat:.4f}, {lon:.4f})")
            st.button("Reopen", key=f"reopen_{number}", on_click=state.apply, args=(closing.reopen, closure))


def _choices() -> None:
    scenario, streets = state.scenario(), state.streets()
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        only_table = scenario.travel_min is not None and not (streets or scenario.off_table)
        setting(
            st.number_input,
            "Speed (km/h)",
            "speed_kmh",
            min_value=1.0,
            max_value=200.0,
            step=1.0,
            format="%g",
            width=150,
            disabled=only_table,
            help="For street times and estimates. A table's times do not change with it.",
        )
        setting(st.toggle, "Keep to main roads", "main_roads_only", disabled=not streets)
        if streets and scenario.travel_min is not None:
            setting(st.toggle, "Use street times, not the table", "prefer_streets")


def _matrices(travel: Travel) -> None:
    scenario, streets = state.scenario(), state.streets()
    travel_warnings(travel)
    if not scenario.legs:
        return
    text.notice(f"In use: {travel.label}.")
    direction = st.segmented_control(
        "Direction", DIRECTIONS, default=DIRECTIONS[0], required=True, label_visibility="collapsed"
    )
    shown, beside = travel.minutes, None
    if streets and scenario.travel_min and len(scenario.positions) == len(scenario.sites):
        shown, beside = travel_times(scenario, streets).minutes, scenario.travel_min
        text.line(difference_sentence(scenario, shown, beside), "small")
    st.dataframe(matrix_frame(scenario, direction, shown, beside))
    download(
        "Download the times in use (CSV)",
        partial(matrix_csv, scenario, travel.minutes),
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
