"""The travel times, as tables."""

from functools import partial

import streamlit as st

from busevac.case_study.cases import case_of, published_minutes
from busevac.model.problem import Table
from busevac.streets.travel import Travel, travel_times
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import download, file_stem, wide_columns
from busevac.views.matrices import difference_sentence, directions_of, matrix_frame, mean_gap, pulled_by_osmnx

_OPEN = "matrices_open"
_MOST_SITES = 25  # whose tables fit side by side


def times_link(label: str, travel: Travel) -> None:
    if travel.source == "streets" and travel.streets and pulled_by_osmnx(travel.streets):
        label += ". OSMnx pulled the streets from OpenStreetMap"
    st.button(text.without_markdown(f"{label}."), type="tertiary", key="times", on_click=open_matrices)


def open_matrices() -> None:
    st.session_state[_OPEN] = True


def matrices_dialog(travel: Travel | None) -> None:
    """It stays open through a redraw, as when the streets arrive."""
    if travel and st.session_state.get(_OPEN):
        _dialog(travel)


@st.dialog("Travel times in minutes", width="large", on_dismiss=lambda: st.session_state.pop(_OPEN, None))
def _dialog(travel: Travel) -> None:
    scenario, streets = state.scenario(), travel.streets
    published = published_minutes(scenario) if len(scenario.sites) <= _MOST_SITES else {}
    if streets and pulled_by_osmnx(streets):
        text.line("OSMnx pulled these streets from OpenStreetMap, and busevac routed the buses on them.")
    elif streets:
        text.line(f"The streets are those of “{streets.label}”.")
    on_streets = streets and len(scenario.positions) == len(scenario.sites)
    if published and (on_streets or case_of(scenario)):
        text.line(f"In use: {travel.label}.", "small")
    else:
        times_in_use(travel, "dialog")
    if not published:
        return
    for column, (speed, theirs) in zip(wide_columns("speeds", [1, 1]), published.items(), strict=True):
        with column:
            if on_streets:
                at_speed = scenario.model_copy(update={"speed_kmh": speed, "prefer_streets": True})
                ours = state.travel_of(at_speed, streets)
                text.line(ours.label, "strong")
                gap = mean_gap(scenario, ours.minutes, theirs)
                text.line(f"In brackets: the study's published times.{gap}", "small")
                _every_direction(ours.minutes, theirs)
            else:
                text.line(f"The study's published times at {speed} km/h", "strong")
                _every_direction(theirs, None, missing="–")


def _every_direction(minutes: Table, beside: Table | None, missing: str = "no road") -> None:
    for direction in ("Depot to pickup", "Pickup to shelter", "Shelter to pickup"):
        frame = matrix_frame(state.scenario(), direction, minutes, beside, missing=missing)
        if not frame.empty:
            names = [direction, *frame.columns]
            text.grid([dict(zip(names, row, strict=True)) for row in frame.itertuples()])


def times_in_use(travel: Travel, key: str = "page") -> None:
    from busevac.importing.targets.matrix import matrix_csv  # the first plan must not wait for the readers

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
            key=f"direction_{key}",
        )
        group = ""
        if travel.by_group:
            group = st.selectbox("For the fleet group", scenario.groups, width=200, key=f"times_group_{key}")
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
        key=f"times_csv_{key}",
    )
