"""A zone's figures, its evacuation time, and what needs the planner's eye."""

import math

import streamlit as st

from busevac.model import edits
from busevac.model.assumptions import new_scenario
from busevac.model.scenario import Scenario
from busevac.model.words import counted, duration, listed
from busevac.model.zone import Zone
from busevac.ui.plan import map_tools
from busevac.ui.plan.solving import current_plan
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound
from busevac.ui.zone import zone_work
from busevac.views.zone_scene import patches_of
from busevac.zones.catchments import own_pickups
from busevac.zones.remarks import shelters_line, unserved, zone_warnings
from busevac.zones.zone_edits import shelters_inside, with_outline

_ELSEWHERE_M = 50_000


def summary() -> None:
    scenario, streets = state.scenario(), zone_work.streets()
    if (wanted := zone_work.zone()) and _is_elsewhere(scenario, wanted):
        text.notice("This zone is far from all of the scenario's sites.", "warning")
        st.button("Start a new scenario with it", on_click=_start_afresh, args=(wanted,))
    if wanted and (lacking := zone_work.lacking()):
        text.notice(f"The zone is marked. Now it needs {listed(lacking)}.")
    if zone_work.work().asked:
        st.button(
            "Keep the last zone" if scenario.zone else "Discard the outline", on_click=zone_work.discard
        )
        return
    if not (zone := scenario.zone):
        text.notice("Mark the danger zone. busevac counts its people, proposes pickups and plans the buses.")
        return
    if zone.count:
        _figures(scenario, zone)
        is_raw_grid = ".tif" in zone.count.source.lower() and ", scaled " not in zone.count.source
        advice = " Grids can be far off in places: scale it to a census under People." * is_raw_grid
        text.line(f"Counted by {zone.count.source}.{advice}", "small")
    for warning in zone_warnings(scenario, streets):
        text.notice(warning, "warning")
    if not zone_work.lacking() and (not zone.count or unserved(scenario)):
        st.button("Propose pickups", type="primary", on_click=zone_work.ask, args=(zone,))
    _offers(scenario)


def pickup_picker() -> None:
    if labels := {pickup.id: f"{pickup.id} {pickup.name}" for pickup in own_pickups(state.scenario())}:
        look = {"options": labels, "format_func": labels.get, "placeholder": "Click it on the map, or choose"}
        bound(st.selectbox, "Change a pickup", None, map_tools.select, key="zone_pickup", **look)


def pickup_list() -> None:
    scenario = state.scenario()
    patches, _ = patches_of(scenario, zone_work.streets())
    if not patches or not scenario.zone:
        return
    each_minute = scenario.zone.people_per_bay / scenario.zone.boarding_min
    text.grid(
        [
            {
                "Pickup": f"{pickup.id} {pickup.name}",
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
        with st.container(horizontal=True):
            st.button("See the plan", type="primary", on_click=state.go_to, args=("plan",))
            st.button("Hand it out", on_click=state.go_to, args=("hand-out",))


def _is_elsewhere(scenario: Scenario, zone: Zone) -> bool:
    around = zone.box.grown(_ELSEWHERE_M)
    return bool(scenario.positions) and not any(map(around.holds, scenario.positions.values()))


def _start_afresh(zone: Zone) -> None:
    state.open_scenario(with_outline(new_scenario(), zone), keep_view=True)
    zone_work.work().is_waiting = True


def _offers(scenario: Scenario) -> None:
    if inside := shelters_inside(scenario):
        text.notice(shelters_line(inside), "warning")
        label = f"Switch off {'this shelter' if len(inside) == 1 else 'these shelters'}"
        st.button(label, on_click=state.apply, args=(edits.leave_out, {shelter.id for shelter in inside}))
    own = own_pickups(scenario)
    if own and (others := [p for p in scenario.meeting_points if p not in own and not p.needs]):
        people = counted(sum(pickup.people for pickup in others), "person", "people")
        text.notice(
            f"The plan also moves {people} from {listed([pickup.label for pickup in others], most=3)}."
        )
        st.button(
            "Plan for the zone alone", on_click=state.apply, args=(edits.remove_sites, {p.id for p in others})
        )
