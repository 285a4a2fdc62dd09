"""People who were set down at a shelter that a newer forecast reaches. They must be fetched again."""

from collections import Counter

from busevac.day.kinds import Report
from busevac.day.state import State
from busevac.model.plan import by_trip
from busevac.model.scenario import Pickup


def overrun(state: State) -> dict[str, int]:
    """By shelter, those for whom there is no pickup at its door yet."""
    people = Counter[str]()
    for (shelter, _), count in _parties(state).items():
        people[shelter] += count
    return dict(people)


def fetching_again(state: State, clock_min: int) -> list[Report]:
    """A new pickup at each such shelter, for each set of needs."""
    sites, labels = state.stated.sites, state.stated.labels
    pickups = (
        Pickup(
            id="new",
            name=f"Door of {labels[shelter]}"[:200],
            lat=sites[shelter].lat,
            lon=sites[shelter].lon,
            people=people,
            needs=needs,
            arrivals=((0, 100),) if state.stated.arrivals else None,
        )
        for (shelter, needs), people in _parties(state).items()
    )
    return [Report(kind="new_address", clock_min=clock_min, pickup=pickup) for pickup in pickups]


def _parties(state: State) -> Counter[tuple[str, tuple[str, ...]]]:
    scenario, parties = state.stated, Counter[tuple[str, tuple[str, ...]]]()
    pickups, lost = scenario.pickups_by_id, scenario.lost_min
    if not (shelters := {s.id: s.position for s in scenario.shelters if s.id in lost}):
        return parties
    for *fetches, carry in (trip for legs in state.legs.values() for trip in by_trip(legs)):
        for leg in fetches if carry.destination in shelters and carry.bay_min < state.at_min else ():
            parties[carry.destination, pickups[leg.destination].needs] += leg.boarding
    for shelter, position in shelters.items():
        for pickup in (p for p in scenario.pickups if p.position == position and not p.broken_bus):
            parties[shelter, pickup.needs] -= pickup.people
    return +parties
