"""The card for the site that is selected on the map."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from busevac.model import assumptions, edits, home_edits, stop_edits
from busevac.model.clock import when
from busevac.model.hazard_words import lost_when
from busevac.model.scenario import M2_PER_PERSON, Pickup, Shelter, Site, capacity_from_area, suits
from busevac.model.words import counted
from busevac.ui.plan.map_tools import select, use_tool
from busevac.ui.shell import state
from busevac.ui.sites.arrivals_editor import arrivals_editor
from busevac.ui.sites.deadline_fields import deadline_field
from busevac.ui.sites.fleet_editor import fleet_editor
from busevac.ui.sites.home_card import door_fields, people_field
from busevac.ui.sites.stop_fields import BAYS_LOOK, SAFE_IN_ZONE, words_field
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound
from busevac.workbench import figures_help


def site_editor(site: Site) -> None:
    with st.container(border=True):
        door = site.door if isinstance(site, Pickup) else None
        if not door:
            _field(site, st.text_input, f"Name of the {site.kind}", "name", max_chars=300)
            with st.container():  # always there, so that the fields below keep their places
                _short_name(site)
        if isinstance(site, Pickup) and door:
            door_fields(site, door)
            _home_fields(site)
        elif isinstance(site, Pickup):
            _pickup_fields(site)
        elif isinstance(site, Shelter):
            _shelter_fields(site)
        else:
            fleet_editor(site)
        with st.container(horizontal=True):
            st.button("Move" if site.position else "Place", on_click=use_tool, args=("move",))
            st.button(_removal(site), on_click=state.apply, args=(edits.remove_sites, {site.id}))
            st.button("Done", on_click=select, args=(None,), type="primary")


def _short_name(site: Site) -> None:
    if (short := state.scenario().labels[site.id]) != site.label:
        change = partial(state.apply, edits.with_short_name, site.id)
        help = "On maps, in tables and on the telephone. Empty it to have one made."
        bound(st.text_input, "Short name", short, change, key=f"site_{site.id}_short", help=help)


def _removal(site: Site) -> str:
    buses = sum(group.count for group in state.scenario().fleet if group.depot == site.id)
    return f"Remove with its {counted(buses, 'bus', 'buses')}" if buses else "Remove"


def _field(site: Site, widget: Callable[..., Any], label: str, field: str, **look: Any) -> None:
    def change(value: Any) -> None:
        state.apply(edits.change_site, site.id, **{field: value})

    bound(widget, label, getattr(site, field), change, key=f"site_{site.id}_{field}", **look)


def _kerb(site: Site) -> None:
    _field(site, st.toggle, "Buses stop at the kerb", "kerb", help=figures_help.KERB)


def _phone(site: Site) -> None:
    _field(
        site, st.text_input, "Marshal's phone", "phone", help="Of the sheets, only the call list shows it."
    )


def _pickup_fields(pickup: Pickup) -> None:
    with st.container(horizontal=True):
        _field(pickup, st.number_input, "People", "people", min_value=0, step=100)
        _field(pickup, st.number_input, "Bays", "bays", **BAYS_LOOK)
    _kerb(pickup)
    with st.container():  # always there, or the expander would close when this line appears
        if special := _what_is_special(pickup):
            text.line(special, "small")
        if lacking := _what_is_lacking(pickup):
            text.notice(lacking, "warning")
    with st.expander("Needs, deadline and arrivals"):
        _needs(pickup)
        _field(pickup, st.text_input, "Private note", "note", max_chars=1000)
        _phone(pickup)
        _split_off(pickup)
        _urgency(pickup)
        _boarding(pickup)
        arrivals_editor(pickup)


def _home_fields(home: Pickup) -> None:
    with st.container(horizontal=True):
        people_field(home)
        _boarding(home)
    _needs(home)
    with st.expander("Deadline and bays"):
        _urgency(home)
        _field(home, st.number_input, "Bays", "bays", **BAYS_LOOK)
        _kerb(home)


def _boarding(pickup: Pickup) -> None:
    look = {"min_value": 0, "placeholder": "The vehicle's", "help": figures_help.OWN_BOARDING}
    _field(pickup, st.number_input, "Boarding (min)", "board_min", **look)


def _needs(pickup: Pickup) -> None:
    words_field(
        "Everyone here needs",
        pickup.needs,
        lambda scenario, needs: home_edits.with_needs_checked(
            scenario, edits.change_site(scenario, pickup.id, needs=needs)
        ),
        key=f"site_{pickup.id}_needs",
        help="Only vehicles and shelters that offer all of it will serve this pickup.",
    )


def _urgency(pickup: Pickup) -> None:
    deadline_field(pickup)
    _field(
        pickup, st.toggle, "Serve first", "first", help="If not everyone can be moved, these people go first."
    )


def _what_is_special(pickup: Pickup) -> str:
    notes = [f"needs: {', '.join(pickup.needs)}"] * bool(pickup.needs)
    if pickup.clear_by_min is not None:
        notes.append(f"empty by {when(state.scenario().start, pickup.clear_by_min)}")
    if (lost := state.scenario().lost_min.get(pickup.id)) is not None:
        notes.append(f"lost {lost_when(state.scenario().start, lost)}")
    notes += [f"boarding takes {pickup.board_min} min"] * bool(pickup.board_min)
    notes += ["served first"] * pickup.first + ["its own arrivals"] * bool(pickup.arrivals)
    line = " · ".join(notes)
    return line[:1].upper() + line[1:]


def _what_is_lacking(pickup: Pickup) -> str:
    """Needs take both a vehicle and a shelter, and a plan would name only one of them at a time."""
    scenario, advice = state.scenario(), []
    if pickup.needs and not any(group.count and suits(group, pickup) for group in scenario.fleet):
        advice.append("No vehicle suits them yet: click a depot and add some.")
    if pickup.needs and not any(suits(shelter, pickup) for shelter in scenario.usable_shelters):
        advice.append("No shelter suits them yet: click one and say what needs it suits.")
    return " ".join(advice)


def _split_off(pickup: Pickup) -> None:
    needs = [need for need in assumptions.needs_of(state.scenario()) if need not in pickup.needs]
    possible = pickup.people and needs
    with st.popover(
        "Split off those who need more", width="stretch", disabled=not possible, key=f"some_{pickup.id}"
    ):
        text.line("They become a pickup at the same place, with a bay of its own.", "small")
        with st.form(f"split_{pickup.id}", border=False):
            st.number_input("How many", min_value=1, value=10, key="split_people")
            st.selectbox("What they need", needs, key="split_need")
            st.form_submit_button("Split them off", type="primary", on_click=partial(_split, pickup.id))


def _split(pickup_id: str) -> None:
    people, need = st.session_state.split_people, st.session_state.split_need
    with state.reporting_errors():
        scenario = stop_edits.split_off(state.scenario(), pickup_id, people, need)
        state.commit(scenario)
        select(scenario.pickups[-1].id)


def _shelter_fields(shelter: Shelter) -> None:
    with st.container(horizontal=True):
        _field(shelter, st.number_input, "Capacity", "capacity", min_value=0, step=100)
        _field(shelter, st.number_input, "Bays", "bays", **BAYS_LOOK)
    _kerb(shelter)
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        _capacity_from_area(shelter)
        _field(shelter, st.toggle, "In use", "open")
    if shelter.id in state.scenario().in_zone:
        _field(shelter, st.toggle, "Safe, though in the zone", "safe_in_zone", help=SAFE_IN_ZONE)
        if not shelter.safe_in_zone:
            text.line("Until you say so, nobody is sent here.", "small")
    words_field(
        "Suits people who need",
        shelter.offers,
        lambda scenario, offers: edits.change_site(scenario, shelter.id, offers=offers),
        key=f"site_{shelter.id}_offers",
        help="It still takes people without such needs.",
    )
    _phone(shelter)


def _capacity_from_area(shelter: Shelter) -> None:
    with st.popover("From area"):
        area = st.number_input(
            "Usable area in m²",
            min_value=0.0,
            value=shelter.area_m2 or 0.0,
            step=100.0,
            format="%.0f",
            key=f"area_{shelter.id}_{shelter.area_m2}",
        )
        each = st.number_input(
            "m² a person", min_value=0.1, value=M2_PER_PERSON, step=0.5, help="The study used 3."
        )
        capacity = capacity_from_area(area, each)
        if st.button(f"Set the capacity to {capacity:,}", disabled=not area):
            state.apply(edits.change_site, shelter.id, area_m2=area, capacity=capacity)
            st.rerun()
