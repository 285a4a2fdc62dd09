"""What busevac assumes until the planner knows better."""

import math
from collections import Counter
from collections.abc import Container, Sequence
from typing import Any

from busevac.model.records import Position
from busevac.model.scenario import Pickup, Scenario
from busevac.model.validation import scenario_from_dict
from busevac.model.words import listed, site_names

# The Transit Capacity and Quality of Service Manual gives 2.25 s a person to board by steps, 1.75 to 2.5 s
# to alight and 14 s for the doors. It counts no luggage, so boarding is rounded up.
BOARD_S, ALIGHT_S, DOORS_S = 3.0, 1.75, 14
BAYS = {"pickup": 3, "shelter": 6}  # a kerb, and an open ground
BUSES, SEATS = 10, 60  # of a new fleet group
MINOR_SPEED_KMH = 10.0
WALK_M_PER_MIN = 60  # a family with children and bags
NEEDS = ("wheelchair", "stretcher", "medical care", "oxygen", "pets")
VEHICLES: dict[str, dict[str, Any]] = {  # to start a fleet group from
    "Buses": {"count": BUSES, "seats": SEATS},
    "Minibuses": {"count": 10, "seats": 20, "height_m": 2.7, "width_m": 2.1, "weight_t": 5},
    "Vans with a lift": {"count": 5, "seats": 4, "height_m": 2.7, "width_m": 2.1, "weight_t": 3.5}
    | {"board_min": 20, "alight_min": 20, "offers": ("wheelchair",)},  # 5 minutes a wheelchair
}
AT_DOORS = {"board_min": 5, "alight_min": 10}  # of a van that fills at several doors
_TRIPS_A_VAN = 3
PICKUPS_PER_TRIP = 8  # where trips are shared
# A Rayleigh curve with a sigma of 45 minutes, as a Berkeley study of 2025 found for departures.
TYPICAL_ARRIVALS = ((0, 0), (15, 5), (30, 20), (60, 59), (90, 86), (120, 97), (150, 100))


def stop_min(seats: int, seconds_each: float) -> int:
    """How long a bus stands to fill or to empty."""
    return math.ceil((seats * seconds_each + DOORS_S) / 60)


def new_scenario(name: str = "New scenario", centre: Position | None = None) -> Scenario:
    times = {"board_min": stop_min(SEATS, BOARD_S), "alight_min": stop_min(SEATS, ALIGHT_S)}
    return scenario_from_dict({"name": name, "centre": centre, "minor_speed_kmh": MINOR_SPEED_KMH, **times})


def usual_bays(scenario: Scenario, kind: str) -> int | None:
    """For a site that is added: what most of its kind have. The first gets some if stops take time."""
    if kind == "pickup":
        bays, minutes = [pickup.bays for pickup in scenario.meeting_points], scenario.board_min
    elif kind == "shelter":
        bays, minutes = [shelter.bays for shelter in scenario.shelters], scenario.alight_min
    else:
        return None
    if bays:
        return Counter(bays).most_common(1)[0][0]
    return BAYS[kind] if minutes else None


def needs_at(pickups: Sequence[Pickup]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(need for pickup in pickups for need in pickup.needs))


def vans_for(homes: Sequence[Pickup]) -> dict[str, Any]:
    """A fleet group that suits them all."""
    needs = needs_at(homes)
    seats = 4 if needs else 8
    count = max(1, math.ceil(sum(home.people for home in homes) / seats / _TRIPS_A_VAN))
    return VEHICLES["Vans with a lift"] | AT_DOORS | {"count": count, "seats": seats, "offers": needs}


def needs_of(scenario: Scenario) -> list[str]:
    """The plain choices, then the scenario's own words."""
    needs = [word for pickup in scenario.pickups for word in pickup.needs]
    offers = [word for group in scenario.fleet for word in group.offers]
    offers += [word for shelter in scenario.shelters for word in shelter.offers]
    return list(dict.fromkeys([*NEEDS, *needs, *offers]))


def hopeful_stops(scenario: Scenario, used: Container[str] | None = None) -> list[str]:
    """Where the scenario takes stops to be better than any street allows; of a plan, at its `used` sites."""
    notes = []
    fleet = [group for group in scenario.fleet if group.count]
    one_load = max((group.seats for group in fleet if scenario.pickups_per_trip_of(group) > 1), default=0)
    pickups = [pickup for pickup in scenario.meeting_points if pickup.people > one_load]  # else none queue
    shelters = [shelter for shelter in scenario.usable_shelters if used is None or shelter.id in used]
    boards, alights = all(map(scenario.board_min_of, fleet)), all(map(scenario.alight_min_of, fleet))
    if instant := ["boarding"] * (not boards) + ["getting off"] * (not alights):
        idle = (not boards and any(p.bays for p in pickups)) or (
            not alights and any(s.bays for s in shelters)
        )
        takes = "take" if len(instant) > 1 else "takes"
        notes.append(f"{listed(instant)} {takes} no time" + ", so that bays do nothing" * idle)
    bays = {pickup.id: pickup.bays for pickup in pickups} | {shelter.id: shelter.bays for shelter in shelters}
    if unlimited := {site for site, count in bays.items() if not count}:
        where = "a stop" if len(unlimited) == len(bays) else site_names(scenario, unlimited, most=2)
        notes.append(f"any number of buses fit at {where}")
    return notes
