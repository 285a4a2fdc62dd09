"""Travel times as tables."""

import re
from statistics import mean
from typing import TYPE_CHECKING

from busevac.model.problem import Table
from busevac.model.scenario import Scenario
from busevac.streets.network.stretches import Streets

if TYPE_CHECKING:
    import pandas as pd

_DIRECTIONS = ("Pickup to shelter", "Shelter to pickup", "Depot to pickup", "Pickup to pickup")
MOST_COLUMNS = 100  # from pickup to pickup; the download has all


def directions_of(scenario: Scenario) -> tuple[str, ...]:
    return _DIRECTIONS if scenario.shares_trips else _DIRECTIONS[:-1]


def matrix_frame(
    scenario: Scenario, direction: str, minutes: Table, beside: Table | None = None, missing: str = "no road"
) -> "pd.DataFrame":
    """A row for each origin. The times of a second table stand in brackets."""
    import pandas as pd  # the first screen links here, and must not wait for it

    ends = (
        (scenario.pickups, scenario.shelters),
        (scenario.shelters, scenario.pickups),
        (scenario.depots, scenario.pickups),
        (scenario.pickups, scenario.pickups[:MOST_COLUMNS]),
    )
    origins, destinations = ends[_DIRECTIONS.index(direction)]
    labels = scenario.labels

    def cell(origin: str, destination: str) -> str:
        leg, other = (table.get(origin, {}).get(destination) for table in (minutes, beside or {}))
        if origin == destination:
            return ""
        return (missing if leg is None else str(leg)) + ("" if other is None else f"  ({other})")

    cells = [[cell(origin.id, destination.id) for destination in destinations] for origin in origins]
    index = pd.Index([labels[site.id] for site in origins], name="From")
    return pd.DataFrame(cells, index=index, columns=[labels[site.id] for site in destinations])


def difference_sentence(scenario: Scenario, streets: Table, table: Table) -> str:
    source, gap = scenario.travel_source or "the table", mean_gap(scenario, streets, table)
    return f"Street times at {scenario.speed_kmh:g} km/h. In brackets: {source}.{gap}"


def mean_gap(scenario: Scenario, streets: Table, table: Table) -> str:
    pairs = ((streets.get(a, {}).get(b), table.get(a, {}).get(b)) for a, b in scenario.legs)
    gaps = [abs(ours - theirs) for ours, theirs in pairs if ours is not None and theirs is not None]
    return f" They differ by {mean(gaps):.1f} min on average." if gaps else ""


def pulled_by_osmnx(streets: Streets) -> bool:
    """A download in an earlier format may have been made without it."""
    return bool(re.fullmatch(r"The download of [\d-]+", streets.label)) and not streets.before_version_5
