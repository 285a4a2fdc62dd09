"""Travel times as tables."""

from statistics import mean

import pandas as pd

from busevac.model.problem import Table
from busevac.model.scenario import Scenario

_DIRECTIONS = ("Pickup to shelter", "Shelter to pickup", "Depot to pickup", "Pickup to pickup")
MOST_COLUMNS = 100  # from pickup to pickup; the download has all


def directions_of(scenario: Scenario) -> tuple[str, ...]:
    return _DIRECTIONS if scenario.shares_trips else _DIRECTIONS[:-1]


def matrix_frame(
    scenario: Scenario, direction: str, minutes: Table, beside: Table | None = None
) -> pd.DataFrame:
    """A row for each origin. The times of a second table stand in brackets."""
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
        return ("no road" if leg is None else str(leg)) + ("" if other is None else f"  ({other})")

    cells = [[cell(origin.id, destination.id) for destination in destinations] for origin in origins]
    index = pd.Index([labels[site.id] for site in origins], name="From")
    return pd.DataFrame(cells, index=index, columns=[labels[site.id] for site in destinations])


def difference_sentence(scenario: Scenario, streets: Table, table: Table) -> str:
    pairs = ((streets.get(a, {}).get(b), table.get(a, {}).get(b)) for a, b in scenario.legs)
    gaps = [abs(ours - theirs) for ours, theirs in pairs if ours is not None and theirs is not None]
    sentence = (
        f"Street times at {scenario.speed_kmh:g} km/h. In brackets: {scenario.travel_source or 'the table'}."
    )
    return sentence + (f" They differ by {mean(gaps):.1f} min on average." if gaps else "")
