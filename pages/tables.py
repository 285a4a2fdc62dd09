"""Sites, fleet and stop times, as tables."""

from functools import partial
from typing import Any

import streamlit as st
from streamlit import column_config as column

from busevac.exports.site_lists import sites_csv
from busevac.model import edits
from busevac.model.scenario import M2_PER_PERSON
from busevac.ui import navigation, state, text
from busevac.ui.table_editor import count_column, table_editor
from busevac.ui.widgets import download, file_stem, setting


def show() -> None:
    scenario = state.scenario()
    places = sum(shelter.places for shelter in scenario.shelters)
    text.line(
        f"{scenario.people:,} people, {places:,} places in shelters, {scenario.buses:,} buses. "
        "Double-click a cell to change it. The last line adds a row; tick a row and press Delete to drop it.",
        "small",
    )
    pickups, shelters, buses = st.tabs(
        ["Pickups", "Shelters", "Depots and buses"], key="tables", on_change="rerun"
    )
    with pickups:
        _sites("pickup", people=count_column("People"))
    with shelters:
        _sites(
            "shelter",
            capacity=count_column("Capacity"),
            area_m2=column.NumberColumn("Area in m²", min_value=0, format="localized"),
            open=column.CheckboxColumn("In use", default=True),
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            each = st.number_input(
                "m² a person",
                min_value=0.1,
                value=M2_PER_PERSON,
                step=0.5,
                help="The study used 3.",
                width=170,
            )
            st.button(
                "Work out capacities from areas",
                on_click=state.apply,
                args=(edits.capacities_from_areas, each),
                disabled=not any(shelter.area_m2 for shelter in scenario.shelters),
            )
    with buses:
        _sites("depot")
        _fleet()


def _sites(kind: str, **amounts: Any) -> None:
    scenario = state.scenario()
    sites = edits.sites_of(scenario, kind)
    columns = {
        "id": column.TextColumn("Id", disabled=True, width="small"),
        "name": column.TextColumn("Name", width="large"),
        **amounts,
        "lat": column.NumberColumn("Latitude", format="%.6f"),
        "lon": column.NumberColumn("Longitude", format="%.6f"),
    }
    table_editor(kind, list(map(dict, sites)), columns, lambda now, rows: edits.with_sites(now, kind, rows))
    if sites and amounts:
        download(
            f"Download the {kind}s (CSV)", partial(sites_csv, sites), f"{file_stem(scenario)}-{kind}s.csv"
        )


def _fleet() -> None:
    scenario = state.scenario()
    labels, depots = scenario.labels, [depot.id for depot in scenario.depots]
    st.subheader("Fleet groups")
    if depots:
        columns = {
            "id": column.TextColumn("Id", disabled=True, width="small"),
            "depot": column.SelectboxColumn(
                "Depot",
                options=depots,
                format_func=lambda depot: labels[str(depot)],
                default=depots[0],
                required=True,
                width="large",
            ),
            "count": count_column("Buses", default=10),
            "seats": count_column("Seats a bus", default=60, least=1),
            "ready_min": count_column("Ready after (min)"),
        }
        table_editor("fleet", list(map(dict, scenario.fleet)), columns, edits.with_fleet)
    else:
        text.notice("Add a depot first: every bus starts from one.")
    st.subheader("Time at each stop")
    with st.container(horizontal=True):
        setting(st.number_input, "Boarding (min)", "board_min", min_value=0, width=170)
        setting(st.number_input, "Alighting (min)", "alight_min", min_value=0, width=170)


if __name__ == "__main__":
    navigation.main()
