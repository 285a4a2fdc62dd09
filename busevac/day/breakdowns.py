"""A bus that breaks down ends its trip where it is. That place becomes a pickup for those on board."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from busevac.day.bus_day import Bus, DrivenLeg, share_out
from busevac.day.kinds import Report
from busevac.model.drive_times import DriveTimes, Later, Table, least_of, periods
from busevac.model.plan import Leg
from busevac.model.records import Position
from busevac.model.revision import Breakdown
from busevac.model.scenario import Pickup, Scenario


class SetDown(NamedTuple):
    breakdown: Breakdown
    boardings: list[DrivenLeg]  # their people are known only once the head counts are in
    report: Report | None  # adds them to the pickup

    def counted(self) -> Breakdown:
        people = Counter(dict.fromkeys(self.breakdown.people, 0))
        for stop in self.boardings:
            people[stop.site] += stop.people
        return replace(self.breakdown, people=dict(people))


def break_down(bus: Bus, report: Report, minute: int) -> None:
    """The report may say how many are on board, which beats the timetable."""
    bus.out = report
    if report.amount is None:
        return
    if report.amount and (shelter := bus.assumed_delivery(minute)):  # it is taken to be nearly there
        shelter.waited_min = 0
        bus.hold_up(shelter, minute + min(shelter.leg.drive_min, 1) - shelter.timed.arrives_min)
    bus.passed = bus.made_by(minute)
    share_out(report.amount, bus.boarded(bus.passed))


def set_down(
    bus: Bus,
    minute: int,
    since_min: int,
    now: tuple[int, int],
    issued: Breakdown | None,
    positions: Mapping[str, Position],
) -> SetDown | None:
    """Takes the trip that it is on out of its stops. `issued` is how a re-plan has named the place."""
    made = bus.made_by(minute)
    if not (boardings := bus.boarded(made)) or made == len(bus.stops) or not bus.out:
        return None
    leg, sites = bus.legs()[made], dict.fromkeys((stop.site for stop in boardings), 0)
    is_turning_back = bool(leg.diversion and not leg.diversion.position)
    driven = min(
        abs(minute - leg.leaves_min) if is_turning_back else max(minute - leg.leaves_min, 0), leg.drive_min
    )
    is_at_their_stop = not (leg.leaves_min < minute or leg.diversion) and list(sites) == [leg.origin]
    share = driven / max(leg.drive_min, 1) if is_turning_back else leg.share_at(minute)
    position = leg.route.position(share) if leg.route else positions.get(leg.origin)
    pickup = leg.origin if is_at_their_stop else f"{bus.id[:80]}@{since_min}"
    road = leg.origin, leg.destination, driven, leg.drive_min - driven, position
    found = issued or Breakdown(bus.id, pickup, sites, *road)
    start = made - len(boardings)
    bus.cut_short += boardings
    bus.stops, bus.interrupted = bus.stops[:start], bus.stops[made:]
    bus.passed, bus.set_down_at = min(bus.passed, start), (start, found.pickup)
    bus.interrupted[0].leg = _remainder(leg, minute, share, found.pickup)
    bus.interrupted[0].minute, bus.interrupted[0].waited_min = leg.bay_min, 0
    bus.interrupted[0].slowed_min = 0
    # Until now they sat on the bus, so no head count at their own stop has had them.
    when = dict(zip(("clock_min", "number"), now, strict=True)) if found.pickup in sites else {}
    return SetDown(
        replace(found, people=found.people | sites), boardings, bus.out.but(site=found.pickup, **when)
    )


def go_on(bus: Bus, report: Report, minute: int) -> None:
    """A mended bus takes those of its people who have not been fetched, from where it stands."""
    bus.out = None
    if bus.interrupted:
        onward, boards = bus.interrupted[0].leg, max(0, minute - 1)
        here = onward.origin, onward.origin
        load = Leg.standing(bus.id, bus.group.id, *here, boards, to_shelter=False, boarding=onward.people)
        bus.stops += [stop := DrivenLeg.of(load), *bus.interrupted]
        stop.reports.append(report)
        bus.passed, first, bus.interrupted = bus.stops.index(stop) + 1, bus.interrupted[0], []
        bus.hold_up(first, minute - first.timed.leaves_min)


@lru_cache(maxsize=256)
def _remainder(leg: Leg, minute: int, share: float, origin: str) -> Leg:
    route = leg.route and leg.route.rest(share)
    leaves = min(max(minute, leg.leaves_min), leg.arrives_min)
    return leg._replace(origin=origin, free_min=leaves, leaves_min=leaves, diversion=None, route=route)


def with_pickup_at(scenario: Scenario, breakdown: Breakdown) -> Scenario:
    """Its people count there, and not where they boarded. A scenario that has the pickup stays as it is."""
    if breakdown.pickup in scenario.sites:
        return scenario
    sources = [pickup for pickup in scenario.pickups if pickup.id in breakdown.people]
    lat, lon = breakdown.position or (None, None)
    roadside = Pickup(
        id=breakdown.pickup,
        name=f"Broken-down bus {breakdown.bus}",
        lat=lat,
        lon=lon,
        people=sum(breakdown.people.values()),
        arrivals=((0, 100),) if scenario.arrivals else None,
        needs=tuple(dict.fromkeys(need for pickup in sources for need in pickup.needs)),
        board_min=max((pickup.board_min or 0 for pickup in sources), default=0) or None,
        first=True,
        broken_bus=breakdown.bus,
    )
    others = (
        p.model_copy(update={"people": p.people - breakdown.people.get(p.id, 0)}) for p in scenario.pickups
    )
    scenario = scenario.model_copy(update={"pickups": (*others, roadside)})
    if scenario.travel_min is None:
        return scenario
    if breakdown.position and {breakdown.origin, breakdown.destination} & set(scenario.off_table):
        return scenario.model_copy(update={"off_table": (*scenario.off_table, roadside.id)})
    table = _table_with(scenario, breakdown)
    return scenario.model_copy(
        update={"travel_min": table, "travel_later": _later_with(scenario, breakdown, table)}
    )


def _later_with(scenario: Scenario, breakdown: Breakdown, table: Table) -> Later:
    """The ways to and from the bus go with the roads to their ends, and with the one that it is on."""
    drives, here = DriveTimes(scenario.travel_min or {}, scenario.travel_later), breakdown.pickup
    if not drives.later:
        return drives.later
    start, end, behind, ahead = (
        breakdown.origin,
        breakdown.destination,
        breakdown.driven_min,
        breakdown.remaining_min,
    )
    own = (last for _, last, minutes in periods(drives.steps(start, end)) if minutes <= behind + ahead)
    open_until, slowest = max(own, default=-1), min((percent for _, percent in scenario.traffic), default=100)

    def between(a: str, b: str) -> list[tuple[int, int, int]]:
        return list(periods([(0, 0)] if a == b else drives.steps(a, b)))

    later = {origin: dict(row) for origin, row in drives.later.items()}
    for site in scenario.sites:
        there, away = list[tuple[int, int, int]](), list[tuple[int, int, int]]()
        for by, rest in (start, behind), (end, ahead):
            there += [(a, min(b, open_until - 100 * m // slowest), m + rest) for a, b, m in between(site, by)]
            away += [
                (a, min(b - 100 * rest // slowest, open_until), m + rest) for a, b, m in between(by, site)
            ]
        for origin, destination, spans in (site, here, there), (here, site, away):
            if (least := table.get(origin, {}).get(destination)) is not None:
                steps = [(t, m if m is None else max(m, least)) for t, m in least_of(spans)]
                later.setdefault(origin, {})[destination] = tuple(steps)
    return later


def _table_with(scenario: Scenario, breakdown: Breakdown) -> dict[str, dict[str, int | None]]:
    """A table knows only sites, so the way to and from the bus leads by an end of the road that it is on."""
    table, start, end = scenario.travel_min or {}, breakdown.origin, breakdown.destination

    def minutes(a: str, b: str) -> int | None:
        return 0 if a == b else None if (a, b) in cut else table.get(a, {}).get(b)

    def least(*ways: tuple[int | None, int | None]) -> int | None:
        return min((a + b for a, b in ways if a is not None and b is not None), default=None)

    cut, behind = scenario.cut_legs, breakdown.driven_min
    ahead = None if minutes(start, end) is None else breakdown.remaining_min
    back = None if minutes(end, start) is None else breakdown.remaining_min
    rows = {site: dict(row) for site, row in table.items()}
    for site in scenario.sites:
        if (there := least((minutes(site, start), behind), (minutes(site, end), back))) is not None:
            rows.setdefault(site, {})[breakdown.pickup] = there
        if (away := least((behind, minutes(start, site)), (ahead, minutes(end, site)))) is not None:
            rows.setdefault(breakdown.pickup, {})[site] = away
    return rows
