"""How long people take to board, with the buses that the scenario has now."""

import math
from collections.abc import Sequence

from busevac.model import assumptions
from busevac.model.scenario import FleetGroup, Pickup, Scenario, suits


def people_per_bay(scenario: Scenario, minutes: int) -> int:
    seats, board_min = _one_round(scenario, [group for group in scenario.fleet if group.count])
    return max(1, minutes * seats // board_min)


def time_to_board(scenario: Scenario, pickup: Pickup) -> int | None:
    """Minutes, if a bus is always at hand. None where the bays set no limit."""
    if not pickup.bays:
        return None
    fleet = [group for group in scenario.fleet if group.count and suits(group, pickup)]
    seats, board_min = _one_round(scenario, fleet, pickup)
    at_once = min(pickup.bays, sum(group.count for group in fleet) or pickup.bays)
    return math.ceil(pickup.people * board_min / (seats * at_once))


def _one_round(
    scenario: Scenario, fleet: Sequence[FleetGroup], pickup: Pickup | None = None
) -> tuple[int, int]:
    """The seats and minutes of filling each bus once. It takes time even where the scenario says not."""
    fleet = fleet or [FleetGroup(id="usual", depot="any", count=1, seats=assumptions.SEATS)]
    seats = sum(group.count * (group.seats_for(pickup) if pickup else group.seats) for group in fleet)
    return seats, sum(
        group.count
        * (scenario.board_min_of(group, pickup) or assumptions.stop_min(group.seats, assumptions.BOARD_S))
        for group in fleet
    )
