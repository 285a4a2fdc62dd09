"""From a plan and all that was reported since to the state of the day.

Reports, issued re-plans and the calls that were made are taken in the order in which they happened. What none
of them speaks of has gone by the orders that each driver holds, with the bus's last known delay.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import NamedTuple

from busevac.day.breakdowns import SetDown, break_down, go_on, set_down, with_pickup_at
from busevac.day.bus_day import Bus
from busevac.day.handed_out import buses_of
from busevac.day.head_counts import people_at
from busevac.day.kinds import AT_THE_DOOR, COUNTS, MOVES, OUT_OF_SERVICE, Report
from busevac.day.lost_roads import LostRoads
from busevac.day.new_orders import has_the_stops, take_orders
from busevac.day.obstacles import Obstacles
from busevac.day.state import State, stops_by_site
from busevac.model import limits
from busevac.model.plan import Plan
from busevac.model.revision import Revision
from busevac.model.scenario import Scenario
from busevac.streets.network.stretches import Streets
from busevac.streets.travel import Travel

_LAST = 10**9  # of the things that happen in one minute
_Event = tuple[tuple[int, int, int], Callable[[], None]]  # its minute and its place in that minute


class Reissue(NamedTuple):
    """A re-plan that was issued."""

    plan: Plan
    scenario: Scenario
    known: int  # it knew of so many reports
    # For each driver on its list, the calls made: when, on the clock, and how many stops each left unsaid.
    called: Mapping[str, Sequence[tuple[int, int]]]


def state_at(
    now_min: int,
    plan: Plan,
    stated: Scenario,
    reports: Sequence[Report],
    travel_for: Callable[[Scenario], Travel],
    *,
    start_min: int = 0,
    streets: Streets | None = None,
    first: Scenario | None = None,
    reissues: Sequence[Reissue] = (),
    ahead: tuple[int, Mapping[str, int]] | None = None,
) -> State:
    """`stated` is today's scenario, but for head counts and the breakdowns among the reports.

    `first` is the same with the forecast that the plan was made for, if that is known.
    """
    lost = LostRoads(first or stated, reports, start_min, streets, is_known=first is not None)
    day = _Fold(plan, stated, Obstacles(reports, start_min, streets, lost), start_min, travel_for)
    lost.look_at(list(day.buses.values()))
    events: list[_Event] = [((day.minute_of(r), r.number, 0), partial(day.report, r)) for r in reports]
    events += [event for reissue in reissues for event in day.events_of(reissue, reports)]
    for _, happen in sorted(events, key=lambda event: event[0]):
        happen()
    confirmed = (bus.stops[bus.passed - 1].minute + 1 for bus in day.buses.values() if bus.passed)
    at_min = max(now_min, *(when[0] for when, _ in events), *confirmed, 0)
    if ahead:
        day.look_ahead(at_min, *ahead)
        at_min = ahead[0]
    day.reach(at_min, _LAST, Revision(at_min))
    in_use = {trip.shelter for each in (plan, *(it.plan for it in reissues)) for trip in each.trips}
    in_use |= {r.site for r in reports if r.site and r.kind in ("opened", "new_shelter")}
    again = partial(state_at, now_min, plan, stated, reports, travel_for, start_min=start_min)
    return day.state(
        at_min,
        reports,
        frozenset(in_use),
        lambda *ahead: again(streets=streets, first=first, reissues=reissues, ahead=ahead),
    )


class _Fold:
    def __init__(
        self,
        plan: Plan,
        stated: Scenario,
        obstacles: Obstacles,
        start_min: int,
        travel_for: Callable[[Scenario], Travel],
    ) -> None:
        self.buses, self._stated, self._obstacles = buses_of(plan, stated), stated, obstacles
        self._start_min, self._travel_for = start_min, travel_for
        self._earlier = plan.revision.breakdowns if plan.revision else ()
        self._shelters = {shelter.id for shelter in stated.shelters}
        self._set_downs: list[SetDown] = []
        self._misfits: list[Report] = []
        self._boarding: dict[str, int] = {}  # the minutes reported, by pickup
        self._orders_from: dict[str, int] = {}  # by bus, the minute of the last re-plan that it follows

    def minute_of(self, report: Report) -> int:
        return max(0, report.clock_min - self._start_min)

    def report(self, report: Report) -> None:
        minute, bus = self.minute_of(report), self.buses.get(report.bus or "")
        if report.kind == "late":
            self._late(report, minute)
        elif report.kind == "boarding" and report.site:
            self._boarding[report.site] = report.amount or 0
            for each in self.buses.values():
                self._obstacles.drive_until(each, minute)
                each.stay_longer(report.site, report.amount or 0, minute)
        elif report.kind == "all_arrived":
            for each in self.buses.values():
                self._confirm_deliveries(each, minute)
        elif report.kind in (*MOVES, *AT_THE_DOOR) and report.trip:
            if bus and (stop := bus.stop_of(report, minute, at_shelter=report.site in self._shelters)):
                bus.confirm(stop, report, minute)
                bus.clock = max(bus.clock, minute)
            else:
                self._misfits.append(report)
        elif bus and report.kind == "left":
            bus.set_off(minute)
        elif bus and report.kind in (*OUT_OF_SERVICE, "back"):
            self._obstacles.drive_until(bus, minute)
            self._change_service(bus, report, minute)

    def events_of(self, reissue: Reissue, reports: Sequence[Report]) -> Iterator[_Event]:
        """What a driver reports in the minute of a later call, or of a stop, speaks of the old orders."""
        revision = reissue.plan.revision or Revision(0)
        at_min, told = revision.at_min, buses_of(reissue.plan, reissue.scenario)

        def take(id: str, minute: int, unsaid: int = 0) -> None:
            if (bus := self.buses.get(id)) and id in told and self._orders_from.get(id, 0) <= at_min:
                self._orders_from[id] = at_min
                self._obstacles.drive_until(bus, minute)
                bus.closures = reissue.scenario.closures
                take_orders(bus, told[id], at_min, minute, partial(self._travel_for, reissue.scenario))
                bus.hear(unsaid, minute)
                for pickup, stay_min in self._boarding.items():  # the re-plan may not have known
                    bus.stay_longer(pickup, stay_min, minute)

        def go_further(id: str, minute: int, unsaid: int) -> None:
            if (bus := self.buses.get(id)) and self._orders_from.get(id) == at_min:
                self._obstacles.drive_until(bus, minute)
                bus.hear(unsaid, minute)

        def issue() -> None:
            """Later times and other head counts need no call, but are not on the driver's sheet."""
            self.reach(at_min, reissue.known, revision)
            has_new_orders = {*(reissue.called if revision.calls is None else revision.calls)}
            has_new_orders |= reissue.called.keys() & revision.withdrawn  # they count as no calls
            for id, bus in self.buses.items():
                needs_a_call = id in has_new_orders or bus.is_broken
                if id in told and not needs_a_call and has_the_stops(bus, told[id], at_min):
                    sheets = [stop.sheet for stop in bus.stops]
                    take(id, at_min, sum(not stop.is_said for stop in bus.stops))
                    for stop, sheet in zip(bus.stops, sheets, strict=False):
                        stop.sheet = sheet

        yield (at_min, reissue.known, 1), issue
        for id, calls in reissue.called.items():
            for part, (clock_min, unsaid) in enumerate(calls):
                heard_min = clock_min - self._start_min
                if not part and (since_min := max(heard_min, revision.halted.get(id, at_min))) < at_min:
                    yield (since_min, reissue.known, 2), partial(self._halt, id, since_min, at_min)
                minute = max(at_min, heard_min)
                news = (r for r in reports if r.bus == id and self.minute_of(r) == minute)
                number = max([reissue.known, *(r.number for r in news if r.trip or minute > at_min)])
                yield (minute, number, 2 + part), partial(go_further if part else take, id, minute, unsaid)

    def look_ahead(self, now_min: int, until_min: int, halted: Mapping[str, int]) -> None:
        for shelter in self._stated.shelters:
            if not shelter.open:
                self._obstacles.shut(shelter.id, now_min)
        for id, since_min in halted.items():
            self._halt(id, since_min, until_min)

    def _halt(self, id: str, since_min: int, until_min: int) -> None:
        if bus := self.buses.get(id):
            self._obstacles.drive_until(bus, since_min)
            bus.stand(since_min, until_min)

    def reach(self, minute: int, known: int, revision: Revision) -> None:
        """Whoever sits on a broken bus now waits to be fetched, at the pickup that the re-plan has for it."""
        unseen = {
            it.bus: it
            for it in revision.breakdowns[len(self._earlier) :]
            if not any((it.bus, it.pickup) == (own.bus, own.pickup) for own, *_ in self._set_downs)
        }
        for bus in self.buses.values():
            self._obstacles.drive_until(bus, minute)
            if bus.out and bus.is_broken:
                issued = unseen.get(bus.id) if bus.out.number <= known else None
                since_min, now = self.minute_of(bus.out), (self._start_min + minute, known)
                if found := set_down(bus, minute, since_min, now, issued, self._stated.positions):
                    self._set_downs.append(found)
                    unseen.pop(bus.id, None) if issued else None
        # If its breakdown is struck out, a driver may still be on the way to it.
        self._set_downs += [SetDown(it, [], None) for it in unseen.values()]

    def state(
        self,
        at_min: int,
        reports: Sequence[Report],
        in_use: frozenset[str],
        later: Callable[[int, Mapping[str, int]], State],
    ) -> State:
        places = (replace(it, people=dict.fromkeys(it.people, 0)) for it, *_ in self._set_downs)
        stated, stops_at = reduce(with_pickup_at, places, self._stated), stops_by_site(self.buses)
        counts_at: dict[str | None, list[Report]] = defaultdict(list)
        for report in reports:
            if report.kind in (*COUNTS, "more_people"):
                counts_at[report.site].append(report)

        def count(pickup: str, people: int) -> int:
            past = [stop for stop in stops_at[pickup] if stop.minute < at_min]
            return people_at(people, past, counts_at[pickup], self._start_min)

        people = {pickup.id: count(pickup.id, pickup.people) for pickup in stated.pickups}
        breakdowns = []
        for each in self._set_downs:  # in turn, as those who are fetched from one may be on the next
            breakdowns.append(it := each.counted())
            if each.report:
                counts_at[it.pickup].append(each.report.but(amount=sum(it.people.values())))
                counts_at[it.pickup].sort(key=lambda report: report.order)
                people[it.pickup] = count(it.pickup, stated.pickups_by_id[it.pickup].people)
        limits.require_within(sum(people.values()), limits.PEOPLE, "people", "Check the head counts.")
        for bus in self.buses.values():
            for place, stop in enumerate(bus.stops):
                if stop.at_shelter:
                    stop.people = sum(pickup.people for pickup in bus.boarded(place))
        return State(
            *(at_min, self._start_min, reports, self.buses, stated, people, counts_at),
            *((*self._earlier, *breakdowns), self._misfits, in_use, self._travel_for, later),
        )

    def _confirm_deliveries(self, bus: Bus, minute: int) -> None:
        self._obstacles.drive_until(bus, minute)
        for made, stop in enumerate(bus.stops, 1):
            is_in = stop.minute < minute or (
                stop.minute == minute and not self._obstacles.keep_out(bus, stop)
            )
            if stop.at_shelter and is_in:
                bus.passed = max(bus.passed, made)

    def _late(self, report: Report, minute: int) -> None:
        """Word of a group, or of all buses, does not make one less late than it has said itself."""
        id, late_min = report.bus, report.amount or 0
        in_group = (bus for bus in self.buses.values() if report.group in (None, bus.group.id))
        for bus in in_group if id is None else filter(None, [self.buses.get(id)]):
            if not (bus.is_broken or bus.is_stopped) and (id or bus.own_late_min <= late_min):
                if id:
                    self._obstacles.delay(bus, late_min, minute)
                    bus.own_late_min = late_min
                else:
                    bus.be_late(late_min, minute)

    def _change_service(self, bus: Bus, report: Report, minute: int) -> None:
        if report.kind == "back":
            go_on(bus, report, minute)
        elif report.kind == "broken_down" and not bus.is_broken:
            break_down(bus, report, minute)
        elif not bus.is_broken:
            bus.out = report
            if report.kind == "no_driver" and bus.stops and not bus.passed:
                bus.hold_up(bus.stops[0], minute - bus.stops[0].timed.leaves_min)
