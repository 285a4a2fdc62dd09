"""Calling takes time. Until new orders can hold, the buses go on by their old ones, but not into danger."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from busevac.day.flags import whole_number
from busevac.day.state import State
from busevac.model import limits
from busevac.model.plan import Leg
from busevac.replanning.onward import RoadsAhead
from busevac.streets.last_times import last_times


def after_notice(state: State, notice_min: int, now_min: int | None = None) -> State:
    """As things will stand so long after `now_min`. The state may be ahead of that, by an earlier notice."""
    now_min = state.at_min if now_min is None else now_min
    at_min = max(state.at_min, now_min + whole_number(notice_min, "The notice", limits.MINUTES))
    if not notice_min:
        return state
    halted = dict(_halts(state, at_min))
    later = state.later(at_min, halted)
    return replace(later, recounts=state.recounts, notice_min=at_min - now_min, halted=halted)


def _halts(state: State, until_min: int) -> Iterator[tuple[str, int]]:
    """The buses that must stand, and from when: before a lost road, a missed deadline or a full shelter."""
    scenario, now_min = state.scenario, state.at_min
    roads, housed, stopped = RoadsAhead(scenario, state.travel, now_min), Counter[str](), set()
    is_open = {shelter.id: shelter.open for shelter in scenario.shelters}
    pickups, last_min = scenario.pickups_by_id, last_times(scenario, state.travel)

    def is_barred(leg: Leg) -> bool:
        if leg.arrives_min > now_min and (not roads.drive_on(leg) or roads.is_rerouted(leg)):
            return True
        if leg.to_shelter:  # a bus waits before one that is shut
            is_full = housed[leg.destination] + leg.people > scenario.places.get(leg.destination, 0)
            return is_full and leg.bay_min < until_min and is_open.get(leg.destination, True)
        return leg.destination not in pickups or leg.done_min > last_min.get(leg.destination, leg.done_min)

    for leg in sorted((leg for legs in state.legs.values() for leg in legs), key=lambda leg: leg.bay_min):
        bus = state.buses[leg.bus]
        is_near = now_min <= leg.bay_min and leg.leaves_min < until_min and now_min < until_min
        if is_near and not (bus.is_broken or bus.is_stopped or leg.bus in stopped) and is_barred(leg):
            stopped.add(leg.bus)
            yield leg.bus, max(now_min, leg.leaves_min)
        elif leg.to_shelter and leg.bus not in stopped:
            housed[leg.destination] += leg.people
