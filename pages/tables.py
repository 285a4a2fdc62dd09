"""Sites and fleet, as tables."""

from collections.abc import Mapping, Sequence
from functools import partial

import streamlit as st

from busevac.exports.site_lists import fleet_csv, homes_csv, sites_csv
from busevac.importing.columns.roles import Kind, Listed
from busevac.model import assumptions, edits, home_edits, place_edits
from busevac.model.scenario import M2_PER_PERSON, Site
from busevac.model.words import counted, listed, site_names
from busevac.ui.imports import import_form
from busevac.ui.shell import navigation, state
from busevac.ui.sites.deadline_fields import start_field
from busevac.ui.sites.home_steps import add_vans, found_anew
from busevac.ui.sites.stop_fields import SAFE_IN_ZONE
from busevac.ui.table.table_editor import table_editor
from busevac.ui.widgets import text
from busevac.ui.widgets.common import download, file_stem, setting
from busevac.workbench import figures_help
from busevac.workbench import table_columns as column
from busevac.workbench.table_edits import Commit

Columns = Mapping[str, column.Column]


def show() -> None:
    scenario = state.scenario()
    places = sum(scenario.places.values())
    buses = counted(scenario.buses, "bus", "buses")
    text.line(
        f"{scenario.people:,} people, {places:,} places in shelters, {buses}. "
        "Click a cell, type and press Enter, or paste a column from a spreadsheet. The last line adds a row.",
        "small",
    )
    tables = {"Homes": _homes} if scenario.homes else {}
    tables |= {"Pickups": _pickups, "Shelters": _shelters, "Depots and buses": _buses}
    for tab, table in zip(
        st.tabs(list(tables), key="tables", on_change="rerun"), tables.values(), strict=True
    ):
        if tab.open:
            with tab:
                table()


def _homes() -> None:
    scenario = state.scenario()
    columns = {
        "address": column.text_column("Address"),
        "resident": column.text_column("Resident"),
        "phone": column.text_column("Phone"),
        "people": column.count_column("People", default=1),
        "needs": _words("Needs", "Only vehicles and shelters that offer all of it serve this home."),
        "board_min": _boarding(),
        "note": column.text_column("Note"),
        "lat": column.degrees_column("Latitude"),
        "lon": column.degrees_column("Longitude"),
        "approximate": column.tick_column("Approximate", default=False, help="Placed by its street's name."),
    }
    table_editor(
        "homes", list(map(home_edits.row_of, scenario.homes)), columns, found_anew(home_edits.with_homes)
    )
    with st.container(horizontal=True):
        _import_button("homes")
        download(
            "Download the homes (CSV)", partial(homes_csv, scenario.homes), f"{file_stem(scenario)}-homes.csv"
        )
        with st.popover("Add vans"):
            add_vans()
    text.line(f"The download {home_edits.PERSONAL}", "small")


def _boarding() -> column.Column:
    return column.minutes_column("Boarding (min)", "", figures_help.OWN_BOARDING)


def _pickups() -> None:
    columns = {
        "people": column.count_column("People"),
        "bays": column.bays_column(figures_help.BAYS),
        "arrivals": column.arrivals_column(),
        "clear_by_min": column.deadline_column(state.scenario().start),
        "needs": _words("Needs", "Only buses and shelters that offer all of it serve this pickup."),
        "first": column.tick_column("Serve first", default=False, help="Counts when not everyone fits."),
    }
    scenario = state.scenario()
    if scenario.shares_trips or any(pickup.board_min is not None for pickup in scenario.meeting_points):
        columns["board_min"] = _boarding()
    _sites("pickup", columns)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        start_field("tables")
        _list_tools("pickups")


def _shelters() -> None:
    scenario = state.scenario()
    vouched = column.tick_column("Safe in the zone", default=False, help=SAFE_IN_ZONE)
    columns = {
        "capacity": column.count_column("Capacity"),
        "area_m2": column.measure_column("Area in m²"),
        "open": column.tick_column("In use", default=True),
        **({"safe_in_zone": vouched} if scenario.zone else {}),
        "bays": column.bays_column(figures_help.BAYS),
        "offers": _words("Offers", "The needs that this shelter meets."),
    }
    _sites("shelter", columns)
    with st.container():
        if names := {shelter.id for shelter in scenario.passed_over}:
            text.line(
                f"Passed over for lying in or near the zone: {site_names(scenario, names, most=5)}.", "small"
            )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        help = "Each shelter needs staff and stock. The plan chooses which to use."
        look = {"min_value": 1, "placeholder": "Any number", "help": help, "width": 190}
        setting(st.number_input, "Most shelters to use", "max_shelters", **look)
        _list_tools("shelters")
        measured = [shelter for shelter in scenario.shelters if shelter.area_m2]
        with st.popover("Capacities from areas", disabled=not measured):
            text.line(
                f"This replaces the capacity of {counted(len(measured), 'shelter')} with an area.", "small"
            )
            help = "The study used 3."
            each = st.number_input("m² a person", min_value=0.1, value=M2_PER_PERSON, step=0.5, help=help)
            args = (edits.capacities_from_areas, each)
            st.button("Work out capacities from areas", on_click=state.apply, args=args)


def _buses() -> None:
    _sites("depot", {})
    scenario = state.scenario()
    st.subheader("Fleet groups")
    if not scenario.depots:
        text.notice("Add a depot first: every bus starts from one.")
        return
    is_shared = scenario.pickups_per_trip or any(group.pickups_per_trip for group in scenario.fleet)
    per_trip = column.per_trip_column(scenario.pickups_per_trip or 1, figures_help.PER_TRIP)
    roads = {None: "As under Streets", True: "Yes", False: "No"}
    columns = {
        "depot": column.choice_column(
            "Depot", {depot.id: scenario.labels[depot.id] for depot in scenario.depots}
        ),
        "count": column.count_column("Buses", default=assumptions.BUSES),
        "seats": column.count_column("Seats a bus", default=assumptions.SEATS, least=1),
        **({"pickups_per_trip": per_trip} if is_shared else {}),
        "ready_min": column.count_column("Ready after (min)", help=figures_help.READY),
        "board_min": column.minutes_column(
            "Boarding (min)", f"usual: {scenario.board_min}", figures_help.BOARDING
        ),
        "alight_min": column.minutes_column("Getting off (min)", f"usual: {scenario.alight_min}"),
        "offers": _words("Offers", "The needs that these vehicles meet."),
        **{
            place_edits.PLACES + need: column.places_column(need, place_edits.MEANING)
            for need in place_edits.limited_needs(scenario.fleet)
        },
        "height_m": column.measure_column("Height (m)"),
        "width_m": column.measure_column("Width (m)"),
        "weight_t": column.measure_column("Weight (t)"),
        "main_roads_only": column.choice_column("Main roads only", roads),
        "operator": column.text_column("Operator"),
        "phone": column.text_column("Phone"),
    }
    table_editor("fleet", list(map(place_edits.row_of, scenario.fleet)), columns, place_edits.with_fleet)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if is_shared:
            look = {"min_value": 1, "placeholder": "1", "help": figures_help.PER_TRIP, "width": 190}
            setting(st.number_input, "Usual pickups a trip", "pickups_per_trip", **look)
        _import_button("fleet")
        download("Download the fleet (CSV)", partial(fleet_csv, scenario), f"{file_stem(scenario)}-fleet.csv")


def _sites(kind: str, details: Columns) -> None:
    columns = {
        "name": column.text_column("Name"),
        **details,
        "lat": column.degrees_column("Latitude"),
        "lon": column.degrees_column("Longitude"),
    }
    if kind != "depot":
        columns["kerb"] = column.tick_column("Kerb", default=False, help=figures_help.KERB)
        columns["phone"] = column.text_column("Marshal's phone")
    commits: dict[str, Commit] = {"pickup": home_edits.with_meeting_points, "depot": edits.with_depots}
    commit = commits.get(kind, lambda now, rows: edits.with_sites(now, kind, rows))
    table_editor(kind, list(map(dict, _listed(kind))), columns, commit)


def _listed(kind: str) -> Sequence[Site]:
    """Homes have a table of their own."""
    return state.scenario().meeting_points if kind == "pickup" else edits.sites_of(state.scenario(), kind)


def _list_tools(kinds: Kind) -> None:
    scenario, kind = state.scenario(), kinds.removesuffix("s")
    _import_button(kinds)
    if sites := _listed(kind):
        download(
            f"Download the {kinds} (CSV)", partial(sites_csv, sites), f"{file_stem(scenario)}-{kinds}.csv"
        )


def _import_button(kind: Listed) -> None:
    start = partial(import_form.start, kind, back_to="tables")
    st.button("Import from a file", icon=":material/upload:", on_click=start)


def _words(label: str, meaning: str) -> column.Column:
    known = listed(assumptions.needs_of(state.scenario()))
    return column.words_column(label, f"{meaning} Put commas between words such as {known}.")


if __name__ == "__main__":
    navigation.main()
