"""Each bus in one line, those that need attention first."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from busevac.day.bus_day import Bus
from busevac.day.state import State
from busevac.model.geo import Box
from busevac.model.plan import Plan

OVERDUE_MIN = 5  # after the stop that follows its last confirmed one was due
SILENT_MIN = 30


class OnTheBoard(NamedTuple):
    bus: str
    where: str
    aboard: int
    next_stop: str
    next_min: int | None
    late_min: int
    heard_min: int | None  # like the others, since the start
    trouble: str


def board_of(state: State, answered: Mapping[str, int], unanswered: Collection[str]) -> list[OnTheBoard]:
    """Of the buses that have had orders. `answered` holds when each driver last took a call."""
    heard = dict(answered)
    for report in state.reports:
        if report.bus:
            heard[report.bus] = max(heard.get(report.bus, 0), state.minute_of(report))
    buses = (bus for bus in state.buses.values() if bus.had_orders or bus.out or bus.id in unanswered)
    rows = [_row(bus, state, heard.get(bus.id), no_answer=bus.id in unanswered) for bus in buses]
    return [row for _, row in sorted(rows, key=lambda pair: (pair[0], -pair[1].late_min, pair[1].bus))]


def at_work(state: State, plan: Plan) -> Box | None:
    """Around the buses that have set off and the stops that the plan has ahead. A far depot is left out."""
    sites, ahead = state.stated.positions, [leg for leg in plan.legs if leg.done_min >= state.at_min]
    driving = {leg.bus for leg in ahead if leg.leaves_min < state.at_min}
    places = [sites.get(leg.destination) for leg in ahead]
    places += [state.buses[bus].position(state.at_min, sites) for bus in driving]
    return Box.around(known).grown(100) if (known := list(filter(None, places))) else None


def _row(
    bus: Bus, state: State, heard_min: int | None, *, no_answer: bool
) -> tuple[tuple[int, int], OnTheBoard]:
    now, labels = state.at_min, state.stated.labels
    made, legs = bus.made_by(now), state.legs[bus.id]
    leg, boarded = legs[made] if made < len(legs) else None, bus.boarded(made)
    is_driving = leg is not None and (leg.leaves_min < now or leg.diversion is not None)
    place = leg.origin if leg else bus.place
    where = f"{'Left' if is_driving else 'At'} {labels.get(place, place)}"
    if leg and leg.leaves_min < leg.arrives_min < now:
        where = f"Waits at {labels.get(leg.destination, leg.destination)}"
    aboard = sum(stop.people for stop in boarded)
    if bus.is_broken and (at := state.stated.pickups_by_id.get(bus.place)) and at.broken_bus:
        fetched = sum(stop.people for stop in state.stops_at[at.id] if state.is_past(stop))
        origin = next(it.origin for it in state.breakdowns if it.pickup == at.id)
        where, aboard = f"Left {labels.get(origin, origin)}", state.people[at.id] - fetched
    goes_on = leg if not (bus.is_broken or bus.is_stopped or (bus.out and not boarded)) else None
    since_min = max(heard_min or 0, legs[0].leaves_min if legs else now)
    rank, trouble = _trouble(bus, now, silent_min=now - since_min if goes_on else 0)
    if no_answer and not bus.is_broken:
        rank, trouble = (0, 1), "No answer"
    return rank, OnTheBoard(
        bus.id,
        where,
        aboard,
        labels.get(goes_on.destination, "") if goes_on else "",
        goes_on.bay_min if goes_on else None,
        max(0, bus.stops[made].late_min) if goes_on else 0,
        heard_min,
        trouble,
    )


def _trouble(bus: Bus, now: int, silent_min: int) -> tuple[tuple[int, int], str]:
    """With its rank."""
    made = bus.made_by(now)
    if bus.is_broken:
        return (0, 0), "Broken down"
    if 0 < bus.passed < made and (overdue_min := now - bus.stops[bus.passed].minute) > OVERDUE_MIN:
        return (1, -overdue_min), f"Overdue {overdue_min:,} min"
    if bus.is_stopped:
        return (2, 0), "Told to stop"
    if made < len(bus.stops) and not bus.stops[made].is_said and bus.stops[made].timed.leaves_min <= now:
        return (2, 0), "Waits for our call"
    if silent_min > SILENT_MIN:
        return (3, -silent_min), f"Silent {silent_min:,} min"
    return (4, made == len(bus.stops) or bool(bus.out)), "Out" if bus.out else ""
