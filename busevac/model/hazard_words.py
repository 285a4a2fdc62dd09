"""A hazard, in the planner's words."""

from busevac.model.clock import Start, when
from busevac.model.hazard import NEVER, Hazard
from busevac.model.scenario import Scenario
from busevac.model.words import counted, site_names


def margins_line(hazard: Hazard) -> str:
    return (
        f"A place counts as lost {counted(hazard.margin_min, 'minute')} before the hazard comes within "
        f"{hazard.margin_m:,.0f} m of it."
    )


def start_line(scenario: Scenario) -> str:
    assert scenario.hazard
    first, last = scenario.hazard.fronts[0].minute, scenario.hazard.fronts[-1].minute
    if last <= 0:
        return "All of it has arrived by the start. Nothing is known of what follows."
    begins = "It is under way at the start" if first <= 0 else f"It arrives at {when(scenario.start, first)}"
    return f"{begins}, and spreads until {when(scenario.start, last)}." if first < last else f"{begins}."


def lost_sites(scenario: Scenario) -> dict[str, int]:
    """The minute at which each site is lost, the earliest first."""
    positions = scenario.positions
    minutes = scenario.hazard.lost_at(positions.values()).tolist() if scenario.hazard else []
    return {id: minute for minute, id in sorted(zip(minutes, positions, strict=False)) if minute != NEVER}


def lost_when(start: Start, minute: int) -> str:
    return "before the start" if minute < 0 else f"at {when(start, minute)}"


def sites_lines(scenario: Scenario) -> list[str]:
    lost, lines = lost_sites(scenario), []
    kinds = {"pickup": scenario.pickups, "shelter": scenario.shelters, "depot": scenario.depots}
    for kind, sites in kinds.items():
        own = {site.id for site in sites}
        if first := next((id for id in lost if id in own), None):
            lines.append(
                f"It reaches {len(own & lost.keys()):,} of {counted(len(own), kind)}. Lost first: "
                f"{site_names(scenario, [first])}, {lost_when(scenario.start, lost[first])}."
            )
    return lines or ["It reaches no site, but may cut roads."] * bool(scenario.positions)
