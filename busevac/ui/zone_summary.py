"""A zone's figures, its evacuation time, and what needs the planner's eye."""

import math

import streamlit as st

from busevac.model import edits
from busevac.model.scenario import Scenario
from busevac.model.words import counted, duration, listed
from busevac.model.zone import Zone
from busevac.ui import map_tools, state, text, zone_work
from busevac.ui.solving import current_plan
from busevac.ui.widgets import bound
from busevac.views.zone_scene import patches_of
from busevac.zones.catchments import own_pickups
from busevac.zones.edits import shelters_inside
from busevac.zones.remarks import shelters_line, zone_warnings


def summary() -> None:
    scenario, streets = state.scenario(), zone_work.streets()
    if zone_work.work().asked:
        st.button(
            "Keep the zone as it was" if scenario.zone else "Discard this outline", on_click=zone_work.discard
        )
        return
    if not (zone := scenario.zone):
        text.notice("Mark the danger zone. busevac counts its people, proposes pickups and plans the buses.")
        return
    if zone.count:
        _figures(scenario, zone)
        text.line(f"Counted by {zone.count.source}.", "small")
    for warning in zone_warnings(scenario, streets):
        text.notice(warning, "warning")
    if streets and zone_work.knows_people() and not own_pickups(scenario):
        st.button("Propose pickups", type="primary", on_click=zone_work.ask, args=(zone,))
    _offers(scenario)


def pickup_list() -> None:
    scenario = state.scenario()
    patches, _ = patches_of(scenario, zone_work.streets())
    if not patches or not scenario.zone:
        return
    labels = {patch.pickup.id: f"{patch.pickup.id} {patch.pickup.name}" for patch in patches}
    look = {"options": labels, "format_func": labels.get, "placeholder": "Click it on the map, or choose"}
    bound(st.selectbox, "Change a pickup", None, map_tools.select, key="zone_pickup", **look)
    each_minute = scenario.zone.people_per_bay / scenario.zone.boarding_min
    text.grid(
        [
            {
                "Pickup": labels[pickup.id],
                "People": f"{pickup.people:,}",
                "Longest walk": f"{longest_m:,.0f} m",
                "Bays": pickup.bays or "no limit",
                "Time to board": duration(math.ceil(pickup.people / each_minute / pickup.bays))
                if pickup.bays
                else "",
            }
            for pickup, _, _, longest_m in patches
        ]
    )


def _figures(scenario: Scenario, zone: Zone) -> None:
    own = own_pickups(scenario)
    figures = {
        "Live here": f"{zone.people:,}",
        "By bus": f"{sum(p.people for p in own):,}",
        "Pickups": f"{len(own):,}",
    }
    if not (own and scenario.buses and any(shelter.places for shelter in scenario.shelters)):
        text.figures(figures)
        return
    plan = current_plan().plan
    if plan and plan.partial:
        left = counted(sum(plan.left_behind.values()), "person", "people")
        text.notice(f"The plan leaves {left} behind. See the plan for the reason.", "error")
    elif plan:
        figures = {"Evacuation time": f"{plan.evacuation_min:,} min"} | figures
    text.figures(figures)
    if plan:
        st.button("See the plan", type="primary", on_click=state.go_to, args=("plan",))


def _offers(scenario: Scenario) -> None:
    if inside := shelters_inside(scenario):
        text.notice(shelters_line(inside), "warning")
        label = f"Switch off {'this shelter' if len(inside) == 1 else 'these shelters'}"
        st.button(label, on_click=state.apply, args=(edits.leave_out, {shelter.id for shelter in inside}))
    own = own_pickups(scenario)
    if own and (others := [p for p in scenario.pickups if p not in own and not p.needs]):
        people = counted(sum(pickup.people for pickup in others), "person", "people")
        text.notice(
            f"The plan also moves {people} from {listed([pickup.label for pickup in others], most=3)}."
        )
        st.button(
            "Plan for the zone alone", on_click=state.apply, args=(edits.remove_sites, {p.id for p in others})
        )
