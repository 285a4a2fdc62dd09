"""How long boarding, driving and calling took. Only reports count, never what the timetable assumes."""

from collections.abc import Iterator, Sequence
from statistics import median, quantiles
from typing import NamedTuple

from busevac.day.bus_day import Bus, DrivenLeg
from busevac.day.kinds import AT_THE_DOOR, MOVES
from busevac.day.state import State
from busevac.issuing.call_list import call_list
from busevac.issuing.day import Day
from busevac.model.scenario import Scenario
from busevac.model.spread import Figure

_ODD_TIMES, _ODD_MIN = 1.5, 2  # a drive this much slower or faster than the others is a mishap
_ENOUGH = 10  # reports, to tell what happens once in ten times
_ON_TIME_MIN = 1
_NO_NEWS = (*MOVES, *AT_THE_DOOR, "clear", "all_arrived", "note", "started", "turnout")


class Timed(NamedTuple):
    """One stop or one drive."""

    bus: str
    fleet: str
    site: str
    planned_min: int
    took_min: int
    reports: int = 2


def heard_min(state: State, stop: DrivenLeg, kind: str) -> int | None:
    return next((state.minute_of(report) for report in stop.reports if report.kind == kind), None)


def left_min(state: State, bus: Bus, made: int) -> int | None:
    """When it left the last of so many stops, or else its depot."""
    if made:
        return heard_min(state, bus.stops[made - 1], "left")
    said = (r for r in state.reports if r.kind == "left" and r.bus == bus.id and not r.trip)
    return next(map(state.minute_of, said), None)


def bay_taken_min(state: State, stop: DrivenLeg) -> int | None:
    """Buses take the bays of a pickup in the order in which they came. None while this one queues."""
    came = sorted(
        ((report.order, each) for each in state.stops_at[stop.site] for report in each.reports[:1]),
        key=lambda pair: pair[0],
    )
    before = [each for _, each in came[: [each for _, each in came].index(stop)]]
    gone = sorted(minute for each in before if (minute := _bay_freed_min(state, each)) is not None)
    arrived, bays = heard_min(state, stop, "arrived"), state.stated.pickups_by_id[stop.site].bays
    if arrived is None or not bays or len(before) < bays:
        return arrived
    return max(arrived, gone[len(before) - bays]) if len(gone) > len(before) - bays else None


def _bay_freed_min(state: State, stop: DrivenLeg) -> int | None:
    bus, left = state.buses[stop.leg.bus], heard_min(state, stop, "left")
    is_still_there = not bus.out and bus.stops[bus.passed - 1 : bus.passed] == [stop]
    return stop.timed.done_min if left is None and not is_still_there else left


def boardings(state: State, scenario: Scenario) -> Iterator[Timed]:
    """At the pickups of the planned `scenario`, as buses and marshals have reported them.

    Without the queue for a bay, and without buses that came early and waited for their people.
    """
    for pickup in (pickup for pickup in scenario.pickups if not pickup.broken_bus):
        for report in state.reports:
            if report.kind == "boarding" and report.site == pickup.id:
                planned = max(scenario.board_min, pickup.board_min or 0)
                yield Timed("", "", pickup.id, planned, report.amount or 0, reports=1)
        for stop in state.stops_at[pickup.id]:
            arrived, left = (heard_min(state, stop, kind) for kind in ("arrived", "left"))
            if arrived is None or left is None or (stop.is_counted and not stop.people):
                continue
            begins = bay_taken_min(state, stop)
            begins = arrived if begins is None or begins > left else begins
            if not (scenario.arrivals_at(pickup) and begins < stop.sheet.bay_min):
                planned = scenario.board_min_of(state.buses[stop.leg.bus].group, pickup)
                yield Timed(stop.leg.bus, stop.leg.fleet, pickup.id, planned, left - begins)


def drives(state: State) -> list[Timed]:
    """Those that went as ordered."""
    found = []
    for bus in state.buses.values():
        for made, stop in enumerate(bus.stops):
            leg, arrived = stop.sheet, heard_min(state, stop, "arrived")
            origin = bus.stops[made - 1].site if made else bus.group.depot
            is_as_ordered = (origin, stop.site) == (leg.origin, leg.destination) and not leg.diversion
            left = None if arrived is None else left_min(state, bus, made)
            if is_as_ordered and leg.drive_min and arrived is not None and left is not None:
                found.append(Timed(bus.id, leg.fleet, stop.site, leg.drive_min, arrived - left))
    return found


def usual(timed: Sequence[Timed]) -> list[Timed]:
    """Without the few that took far more or less than the rest, as one mishap is no lesson."""
    ratios = [each.took_min / each.planned_min for each in timed if each.planned_min]
    if len(ratios) < max(3, len(timed)):
        return list(timed)
    typical = median(ratios)
    return [
        each
        for each in timed
        if (due := typical * each.planned_min) / _ODD_TIMES - _ODD_MIN
        <= each.took_min
        <= due * _ODD_TIMES + _ODD_MIN
    ]


def spread(state: State, stays: Sequence[Timed]) -> dict[Figure, int]:
    """Those figures for which there are enough reports. One day cannot tell how days differ."""
    found: dict[Figure, int | None] = {
        "slow_drive_percent": _slow_percent(drives(state)),
        "slow_stop_percent": _slow_percent(stays),
    }
    ordered = [bus for bus in state.buses.values() if bus.stops]
    starts = ((left_min(state, bus, 0), bus.stops[0].sheet.leaves_min) for bus in ordered)
    delays = [left - due for left, due in starts if left is not None]
    if len(delays) >= _ENOUGH:
        late = [delay for delay in delays if delay > _ON_TIME_MIN]
        found |= {"late_percent": round(100 * len(late) / len(delays)), "late_min": max(late, default=None)}
    missing = {bus.id for bus in state.buses.values() if bus.out and bus.out.kind == "no_driver"}
    heard = missing | {report.bus for report in state.reports if report.kind in MOVES and report.bus}
    if len(heard) >= _ENOUGH:
        found["absent_percent"] = round(100 * len(missing) / len(heard))
    return {name: value for name, value in found.items() if value is not None}


def _slow_percent(timed: Sequence[Timed]) -> int | None:
    """How much longer than the middle one the slowest tenth took."""
    ratios = [each.took_min / each.planned_min for each in timed if each.planned_min]
    if len(ratios) < _ENOUGH or median(ratios) <= 0:
        return None
    return round(100 * (quantiles(ratios, n=10, method="inclusive")[-1] / median(ratios) - 1))


def minutes_to_call(day: Day) -> Iterator[int]:
    """For each call that was due at once, since the first bad news that its re-plan answered.

    A delay counts as bad news only if there was no other.
    """
    known = 0
    for plan in day.line[1:]:
        since, known = known, day.log.replans[plan.mark].reports
        news = [r for r in day.reports if since < r.number <= known and r.kind not in _NO_NEWS]
        ticks = day.log.called.get(plan.mark, {})
        made = [call for call in call_list(plan) if call.key in ticks and call.is_due(plan.from_min)]
        if news := [report for report in news if report.kind != "late"] or news:
            yield from (max(0, ticks[call.key] - news[0].clock_min) for call in made if not call.part)
