"""What busevac assumes until the planner knows better."""

import math
from collections import Counter

from busevac.model.records import Position
from busevac.model.scenario import Scenario
from busevac.model.validation import scenario_from_dict

# The Transit Capacity and Quality of Service Manual gives 2.25 s a person to board by steps, 1.75 to 2.5 s
# to alight and 14 s for the doors. It counts no luggage, so boarding is rounded up.
BOARD_S, ALIGHT_S, DOORS_S = 3.0, 1.75, 14
BAYS = {"pickup": 3, "shelter": 6}  # a kerb, and an open ground
BUSES, SEATS = 10, 60  # of a new fleet group
MINOR_SPEED_KMH = 8.0
NEEDS = ("wheelchair", "stretcher", "medical care", "pets")


def stop_min(seats: int, seconds_each: float) -> int:
    """How long a bus stands to fill or to empty."""
    return math.ceil((seats * seconds_each + DOORS_S) / 60)


def new_scenario(name: str = "New scenario", centre: Position | None = None) -> Scenario:
    times = {"board_min": stop_min(SEATS, BOARD_S), "alight_min": stop_min(SEATS, ALIGHT_S)}
    return scenario_from_dict({"name": name, "centre": centre, "minor_speed_kmh": MINOR_SPEED_KMH, **times})


def usual_bays(scenario: Scenario, kind: str) -> int | None:
    """For a site that is added: what most of its kind have. The first gets some if stops take time."""
    if kind == "pickup":
        bays, minutes = [pickup.bays for pickup in scenario.pickups], scenario.board_min
    elif kind == "shelter":
        bays, minutes = [shelter.bays for shelter in scenario.shelters], scenario.alight_min
    else:
        return None
    if bays:
        return Counter(bays).most_common(1)[0][0]
    return BAYS[kind] if minutes else None


def needs_of(scenario: Scenario) -> list[str]:
    """The plain choices, then the scenario's own words."""
    needs = [word for pickup in scenario.pickups for word in pickup.needs]
    offers = [word for group in scenario.fleet for word in group.offers]
    offers += [word for shelter in scenario.shelters for word in shelter.offers]
    return list(dict.fromkeys([*NEEDS, *needs, *offers]))
