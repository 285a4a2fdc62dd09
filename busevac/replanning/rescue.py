"""Those on a broken bus stand at the roadside, so they are fetched first."""

from dataclasses import replace

from busevac.model.problem import Problem
from busevac.model.scenario import Pickup
from busevac.replanning.rest import Rest
from busevac.replanning.situation import BusNow

DEAREST = 0.1  # of the evacuation time: the others wait no longer for it than this
_SLACK_MIN = 5


def hurried(rest: Rest, problem: Problem) -> Problem | None:
    """With a deadline at each broken bus, just after the nearest buses could be there. None if none waits."""
    deadlines = problem.stops.clear_by_min.copy()
    for number, pickup in enumerate(rest.today.pickups):
        if pickup.broken_bus and (people := problem.people.item(0, number)):
            soonest = _soonest_min(rest, pickup, people)
            deadlines[number] = min(deadlines[number], soonest + _SLACK_MIN) if soonest else deadlines[number]
    if (deadlines == problem.stops.clear_by_min).all():
        return None
    return replace(problem, stops=replace(problem.stops, clear_by_min=deadlines))


def _soonest_min(rest: Rest, pickup: Pickup, people: int) -> int | None:
    """When enough buses could have left with them."""
    offers = []
    for bus in rest.buses:
        place, free_min = _next_free(bus, rest.at_min)
        drive = rest.travel.minutes_for(bus.group.id).get(place, {}).get(pickup.id)
        if drive is not None and not bus.withdrawn and set(pickup.needs) <= set(bus.group.offers):
            boards_min = rest.today.board_min_of(bus.group, pickup)
            offers.append((free_min + drive + boards_min, bus.group.seats_for(pickup)))
    for minute, seats in sorted(offers):
        if (people := people - seats) <= 0:
            return minute
    return None


def _next_free(bus: BusNow, at_min: int) -> tuple[str, int]:
    """A bus ends the trip that it has set off on."""
    end = next((leg for leg in bus.orders if leg.to_shelter), None) if bus.boarded or bus.onward else None
    return (end.destination, end.done_min) if end else (bus.place, max(bus.ready_min, at_min))
