"""All that a zone needs to become a plan, in order. The first step that is not done stands open."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from busevac.errors import InputError
from busevac.importing.table import distinct
from busevac.model import words
from busevac.model.scenario import Site
from busevac.model.validation import revised
from busevac.model.words import counted
from busevac.ui.imports import import_form
from busevac.ui.plan import map_tools
from busevac.ui.shell import state
from busevac.ui.streets.street_sources import download_button, street_upload
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound
from busevac.ui.zone import zone_files, zone_work
from busevac.zones.catchments import own_pickups
from busevac.zones.kept_populations import KeptPopulation, kept_populations
from busevac.zones.outline import area_m2, shape_of


class _Step(NamedTuple):
    title: str
    standing: str  # empty until it is done
    show: Callable[[], None]


def steps() -> None:
    scenario, streets, zone = state.scenario(), zone_work.streets(), zone_work.zone()
    places, buses = _at_hand()
    listed = [
        _Step("Streets", f"{streets.metres.sum() / 1000:,.0f} km" if streets else "", _streets),
        _Step("People", _people_standing(), _people),
        _Step("Zone", f"{area_m2(shape_of(zone)) / 1e6:,.2f} km²" if zone else "", _outline),
        _Step("Shelters", counted(places, "place") if places >= max(1, scenario.people) else "", _shelters),
        _Step("Buses", counted(buses, "bus", "buses") if buses else "", _buses),
    ]
    due = next((step for step in listed if not step.standing), None)
    for number, step in enumerate(listed, 1):
        icon = ":material/check_circle:" if step.standing else ":material/radio_button_unchecked:"
        label = f"{number}. {step.title}" + (f" :gray[· {step.standing}]" if step.standing else "")
        with st.expander(label, expanded=step is due, icon=icon):
            step.show()


def _at_hand() -> tuple[int, int]:
    """The places and the buses, without those of another town."""
    scenario, far = state.scenario(), _far_away()
    return (
        sum(places for id, places in scenario.places.items() if id not in far),
        sum(group.count for group in scenario.fleet if group.depot not in far),
    )


def _far_away() -> set[str]:
    if not (zone := zone_work.zone()):
        return set()
    around = zone.box.grown(zone_work.ELSEWHERE_M)
    return {id for id, position in state.scenario().positions.items() if not around.holds(position)}


def _say_far(sites: Sequence[Site]) -> None:
    far, labels = _far_away(), state.scenario().labels
    if names := [labels[site.id] for site in sites if site.id in far]:
        text.line(f"Over {zone_work.ELSEWHERE_M // 1000} km from the zone: {words.listed(names, most=3)}.")


def choices() -> None:
    """What the planner is most likely to try another way."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if _is_counted():
            _share()
        _number("Longest walk (m)", "walk_m", float, min_value=50.0, max_value=5000.0, step=50.0, format="%g")
        with st.popover("More"):
            _more_choices()


def _is_counted() -> bool:
    return bool((zone := state.scenario().zone) and zone.count)


def _share() -> None:
    """Asked among the steps. Once there is a count, it stands beside the figures that it changes."""
    share = float(zone_work.setting("share_percent")) if zone_work.knows_share() else None
    look = {
        "min_value": 0.1,
        "max_value": 100.0,
        "step": 5.0,
        "format": "%g",
        "placeholder": "100 is everyone",
    }
    about = "Of all who live in the zone. The others leave by car or on foot, and are not in the plan."
    bound(
        st.number_input, "Need a bus (%)", share, zone_work.change_share, key="zone_share", help=about, **look
    )


def _more_choices() -> None:
    _number("Bays at each pickup", "bays", int, min_value=1, help="How many buses can board there at once.")
    about = "A pickup gets no more people than its bays can board in this time."
    _number(
        "Longest time to board (min)", "boarding_min", int, min_value=5, max_value=1440, step=15, help=about
    )
    about = "A shelter this near to the zone counts as in it, and is not used unless you allow it."
    look = {"min_value": 0.0, "max_value": 100_000.0, "step": 50.0, "format": "%g", "help": about}
    margin = float(state.scenario().shelter_margin_m)
    change = lambda metres: state.apply(revised, shelter_margin_m=metres)  # noqa: E731
    bound(st.number_input, "Keep shelters this far away (m)", margin, change, key="zone_margin", **look)
    zone_files.bus_stops_file()
    if stops := zone_work.setting("bus_stops"):
        text.line(f"Pickups are chosen among your {counted(len(stops), 'bus stop')}.")
        st.button("Choose along all streets", on_click=zone_work.change, args=("bus_stops", ()))
    if zone := state.scenario().zone:
        kept = (
            "the pickups that you changed, and chooses the others again" if zone.proposed else "the pickups"
        )
        text.line(f"A new setting keeps {kept}.", "small")
        st.button("Propose the pickups again", on_click=zone_work.ask, args=(zone,))
        st.button("Drop my changes to them and start afresh", on_click=zone_work.ask, args=(zone, True))


def _number(label: str, name: str, kind: type, **look: Any) -> None:
    value = zone_work.setting(name)
    change = partial(zone_work.change, name)
    bound(st.number_input, label, value and kind(value), change, key=f"zone_{name}", **look)


def _streets() -> None:
    scenario = state.scenario()
    if streets := zone_work.streets():
        text.line(f"From “{streets.label}”.", "small")
    if scenario.zone or scenario.positions:
        download_button("Get the streets")
    else:
        text.line("With internet, find your town on the map and draw the zone. Then fetch its streets here.")
    street_upload()


def _people_standing() -> str:
    zone = zone_work.zone()
    if zone and zone.count:
        return f"{zone.people:,}"
    return "ready to count" if zone_work.knows_people() and zone_work.knows_share() else ""


def _people() -> None:
    chosen, kept = zone_work.population(), kept_populations()
    with st.container():
        if not _is_counted():
            _share()
    if kept:
        # Streamlit knows an option by its label, and would fall back to an earlier reading of the same file.
        labels = distinct([each.name for each in kept], "{} (earlier, {})")
        names: dict[KeptPopulation | str, str] = dict(zip(kept, labels, strict=True))
        look: dict[str, Any] = {
            "options": [*kept, ""],
            "format_func": lambda each: names.get(each, "No file: a typed total"),
        }
        choose = lambda each: zone_work.use_population(each or None)  # noqa: E731
        shown: KeptPopulation | str | None = chosen or ""
        if not chosen and (zone := zone_work.zone()) and zone.count and not zone_work.is_by_total(zone.count):
            shown, look["placeholder"] = None, f"{zone.count.source} (not on this computer)"
        bound(st.selectbox, "Count by", shown, choose, key="zone_population", **look)
    zone_files.population_file()
    if chosen:
        _scaling(chosen)
    label = "Scale it to a known total for the zone" if chosen else "Or type how many live in the zone"
    _number(label, "total", int, min_value=1, step=1000, placeholder="People")
    if chosen:
        st.button(
            "Forget this file",
            type="tertiary",
            on_click=_forget,
            args=(chosen,),
            help="Deletes busevac's copy.",
        )


def _scaling(chosen: KeptPopulation) -> None:
    try:
        if chosen.open().is_scalable:
            zone_files.census_file(chosen)
    except InputError as error:
        text.notice(str(error), "error")


def _forget(kept: KeptPopulation) -> None:
    kept.forget()
    state.say(f"{kept.name} is forgotten. A zone that is counted keeps its people.")


def _outline() -> None:
    scenario = state.scenario()
    text.line("Draw it on the map, as an outline or a circle.")
    if zone_work.wards() is not None:
        st.button("Or click wards of the census", on_click=zone_work.use_tool, args=("ward",))
    if own := own_pickups(scenario):
        text.line(
            "A new zone replaces the last. Pickups that you changed stay only if they serve it.", "small"
        )
    if any(not pickup.needs and pickup not in own for pickup in scenario.meeting_points):
        text.line("Its pickups replace yours inside it, so that nobody is counted twice.", "small")
    zone_files.outline_file()
    if scenario.zone:
        st.button("Remove the zone and its pickups", on_click=zone_work.remove_zone)


def _shelters() -> None:
    scenario = state.scenario()
    _say_far(scenario.shelters)
    if 0 < (places := _at_hand()[0]) < scenario.people:
        text.line(f"Shelters hold {places:,} people, and {scenario.people:,} need a place.")
    with st.container(horizontal=True):
        st.button("Import shelters", on_click=partial(import_form.start, "shelters", back_to="zone"))
        st.button("Click one on the map", on_click=zone_work.use_tool, args=("shelter",))


def _buses() -> None:
    scenario = state.scenario()
    _say_far(scenario.depots)
    if zone_work.tool() == "depot":
        text.line("Click their depot on the map, and then say how many there are.")
    else:
        st.button("Add a depot on the map", on_click=zone_work.use_tool, args=("depot",))
    if labels := {depot.id: scenario.labels[depot.id] for depot in scenario.depots}:
        look = {"options": labels, "format_func": labels.get}
        bound(st.selectbox, "Change the buses of", None, map_tools.select, key="zone_depot", **look)
