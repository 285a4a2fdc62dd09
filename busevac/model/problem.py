"""The arrays that solvers see: no names to show, no geography."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from busevac.errors import InputError
from busevac.model import limits
from busevac.model.scenario import Scenario

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Table = Mapping[str, Mapping[str, int | None]]

NO_ROAD = 2**40  # longer than any route, yet sums of it stay far from overflow


@dataclass(frozen=True, eq=False)
class Problem:
    """Sites and fleet groups are indices, in the scenario's order."""

    people: Ints  # turnout × pickup; a single row unless robust
    capacity: Ints  # shelter
    buses: Ints  # group
    seats: Ints  # group
    ready_min: Ints  # group
    depot_to_pickup: Ints  # group × pickup
    pickup_to_shelter: Ints  # pickup × shelter
    shelter_to_pickup: Ints  # shelter × pickup
    board_min: int = 0
    alight_min: int = 0
    wait_min: int = 0
    robust: bool = False

    @cached_property
    def carry_min(self) -> Ints:
        """From reaching a pickup to standing empty at a shelter (pickup × shelter)."""
        return np.minimum(self.board_min + self.pickup_to_shelter + self.alight_min, NO_ROAD)

    def start_min(self, *, waits: bool) -> Ints:
        """When each group can leave its depot."""
        return np.maximum(self.ready_min, self.wait_min if waits else 0)

    def first_pickup_min(self, *, waits: bool) -> Ints:
        """When each group can reach each pickup straight from its depot (group × pickup)."""
        return np.minimum(self.start_min(waits=waits)[:, None] + self.depot_to_pickup, NO_ROAD)


def problem_from_scenario(scenario: Scenario, minutes: Table, *, robust: bool = False) -> Problem:
    pickups = [pickup.id for pickup in scenario.pickups]
    shelters = [shelter.id for shelter in scenario.shelters]
    people = [[demand.get(pickup, 0) for pickup in pickups] for demand in demands(scenario, robust).values()]
    problem = Problem(
        people=np.array(people, dtype=np.int64),
        capacity=np.array([shelter.places for shelter in scenario.shelters], dtype=np.int64),
        buses=np.array([group.count for group in scenario.fleet], dtype=np.int64),
        seats=np.array([group.seats for group in scenario.fleet], dtype=np.int64),
        ready_min=np.array([group.ready_min for group in scenario.fleet], dtype=np.int64),
        depot_to_pickup=_matrix(minutes, [group.depot for group in scenario.fleet], pickups),
        pickup_to_shelter=_matrix(minutes, pickups, shelters),
        shelter_to_pickup=_matrix(minutes, shelters, pickups),
        board_min=scenario.board_min,
        alight_min=scenario.alight_min,
        wait_min=scenario.wait_min,
        robust=robust,
    )
    _require_few_enough_trips(problem)
    return problem


def demands(scenario: Scenario, robust: bool) -> dict[str | None, dict[str, int]]:
    """People by pickup for each turnout that a plan must serve; `None` is the known turnout."""
    if not robust:
        return {None: {pickup.id: pickup.people for pickup in scenario.pickups}}
    if not scenario.turnouts:
        raise InputError(
            "A plan for an uncertain turnout needs turnouts, and this scenario has none. Add some first."
        )
    return {turnout.name: turnout.people for turnout in scenario.turnouts}


def _matrix(minutes: Table, origins: Sequence[str], destinations: Sequence[str]) -> Ints:
    legs = (minutes.get(origin, {}).get(destination) for origin in origins for destination in destinations)
    cells = np.fromiter((NO_ROAD if leg is None else leg for leg in legs), dtype=np.int64)
    return cells.reshape(len(origins), len(destinations))


def _require_few_enough_trips(problem: Problem) -> None:
    if seats := int(problem.buses @ problem.seats):
        rounds = -(-problem.people.sum(axis=1) // seats)  # if every bus made as many trips as the others
        trips = int(-(-problem.people.sum() * problem.buses.sum() // seats))
        limits.require_within(int(rounds.max()), limits.TRIPS_PER_BUS, "trips for each bus", "Add buses.")
        limits.require_within(trips, limits.TRIPS, "trips", "Use larger buses or plan a district at a time.")
