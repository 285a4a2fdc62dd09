"""A zone's figures, its evacuation time, and what needs the planner's eye."""

import streamlit as st

from busevac.model import edits
from busevac.model.findings import Finding
from busevac.model.scenario import Scenario
from busevac.model.words import counted, duration, listed, site_names
from busevac.model.zone import Zone
from busevac.model.zone_findings import left_out
from busevac.ui.plan import map_tools
from busevac.ui.plan.findings import allow_buttons, current_verdict, headline
from busevac.ui.plan.solving import current_plan
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound
from busevac.ui.zone import zone_work
from busevac.views.zone_scene import patches_of
from busevac.zones.boarding import time_to_board
from busevac.zones.catchments import own_pickups
from busevac.zones.own_work import typed_people
from busevac.zones.remarks import zone_findings
from busevac.zones.zone_edits import with_counted_people


def summary() -> None:
    scenario, streets = state.scenario(), zone_work.streets()
    if (wanted := zone_work.zone()) and zone_work.is_elsewhere(scenario, wanted):
        text.notice("This zone is far from all of the scenario's sites.", "warning")
        st.button("Start a new scenario with it", on_click=zone_work.start_afresh, args=(wanted,))
    if zone_work.work().asked:
        return
    if wanted and (lacking := zone_work.lacking()):
        text.notice(f"The zone is marked. Now it needs {listed(lacking)}.")
    if not (zone := scenario.zone):
        text.notice("Mark the danger zone. busevac counts its people, proposes pickups and plans the buses.")
        return
    said = list[Finding]()
    if zone.count:
        said = _figures(scenario, zone)
        is_raw_grid = ".tif" in zone.count.source.lower() and ", scaled " not in zone.count.source
        advice = " Grids can be far off in places: scale it to a census under People." * is_raw_grid
        text.line(f"Counted by {zone.count.source}.{advice}", "small")
    for finding in zone_findings(scenario, streets):
        if finding not in said:
            text.notice(str(finding), "warning")
    if streets and (typed := typed_people(scenario, streets)):
        counts = dict(zone.counted)
        figures = [
            f"{people:,} at {scenario.labels[id]}" + (f" (counted: {counts[id]:,})" if id in counts else "")
            for id, people in typed.items()
        ]
        text.line(f"You typed the people: {listed(figures, most=3)}.", "small")
        st.button("Use the counted people", on_click=state.apply, args=(with_counted_people, streets))
    elif not zone_work.lacking() and (not zone.count or left_out(scenario)):
        st.button("Propose pickups", type="primary", on_click=zone_work.ask, args=(zone,))
    _offers(scenario)


def pickup_picker() -> None:
    names = state.scenario().labels
    if labels := {pickup.id: names[pickup.id] for pickup in own_pickups(state.scenario())}:
        look = {"options": labels, "format_func": labels.get, "placeholder": "Click it on the map, or choose"}
        bound(st.selectbox, "Change a pickup", None, map_tools.select, key="zone_pickup", **look)


def pickup_list() -> None:
    scenario = state.scenario()
    patches, _ = patches_of(scenario, zone_work.streets())
    if not patches or not scenario.zone:
        return
    labels = scenario.labels
    text.grid(
        [
            {
                "Pickup": labels[pickup.id],
                "People": f"{pickup.people:,}",
                "Longest walk": f"{longest_m:,.0f} m",
                "Bays": pickup.bays or "no limit",
                "Time to board": duration(minutes) if (minutes := time_to_board(scenario, pickup)) else "",
            }
            for pickup, _, _, longest_m in patches
        ]
    )


def _figures(scenario: Scenario, zone: Zone) -> list[Finding]:
    """With the plan's headline, whose findings it returns."""
    own = own_pickups(scenario)
    short, held = left_out(scenario), sum(pickup.people for pickup in own)
    figures = {
        "Live here": f"{zone.people:,}",
        "By bus": f"{held:,}",
        **({"Left out": f"{short:,}"} if short else {}),
        "Pickups": f"{len(own):,}",
    }
    travel, plan = current_plan() if own and scenario.buses and scenario.usable_shelters else (None, None)
    if not (travel and plan):
        text.figures(figures)
        return []
    verdict = current_verdict(plan, travel)
    if verdict.caveats:
        headline(verdict, "zone")
    if not verdict.leaves_people_out:
        time = "Planned time" if verdict.caveats else "Evacuation time"
        figures = {time: f"{plan.evacuation_min:,} min"} | figures
    text.figures(figures)
    with st.container(horizontal=True):
        st.button("See the plan", type="primary", on_click=state.go_to, args=("plan",))
        if not short:
            st.button("Hand it out", on_click=state.go_to, args=("hand-out",))
    return verdict.caveats


def _passed_over(scenario: Scenario) -> None:
    if not (shelters := {shelter.id: scenario.labels[shelter.id] for shelter in scenario.passed_over}):
        return
    where = "in the zone" + f" or within {scenario.shelter_margin_m:,.0f} m" * bool(scenario.shelter_margin_m)
    text.line(f"Nobody is sent to shelters {where}: {listed(list(shelters.values()), most=3)}.", "small")
    allow_buttons(list(shelters))


def _offers(scenario: Scenario) -> None:
    _passed_over(scenario)
    own = own_pickups(scenario)
    if own and (others := [p for p in scenario.meeting_points if p not in own and not p.needs]):
        people = counted(sum(pickup.people for pickup in others), "person", "people")
        names = site_names(state.scenario(), {pickup.id for pickup in others}, most=3)
        text.notice(f"The plan also moves {people} from {names}.")
        st.button(
            "Plan for the zone alone", on_click=state.apply, args=(edits.remove_sites, {p.id for p in others})
        )
