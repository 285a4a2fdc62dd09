"""The day as it has run: the plan with the reported times and head counts written into it.

What no report speaks of is assumed to have gone by the timetable, with the bus's last known delay.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from busevac.model import limits
from busevac.model.legs import legs_by_bus
from busevac.model.plan import Plan, Trip
from busevac.model.revision import Revision
from busevac.model.scenario import Scenario
from busevac.replanning.handed_out import roster, with_trips
from busevac.reports.bus_day import BusDay, Stop
from busevac.reports.cut_short import CutShort
from busevac.reports.kinds import AT_THE_DOOR, COUNTS, MOVES, OUT_OF_SERVICE, Report


class Course:
    """`stated` is today's scenario but for its head counts.

    The plan holds the reports `taken_in` already.
    """

    def __init__(
        self,
        plan: Plan,
        stated: Scenario,
        reports: Sequence[Report],
        start_min: int,
        now_min: int,
        taken_in: Container[int],
        cut_short: CutShort,
    ) -> None:
        self.planned, self.stated, self.reports, self.start_min = plan, stated, reports, start_min
        self.buses = {bus: BusDay.along(legs) for bus, legs in legs_by_bus(plan, stated).items()}
        self.out: dict[str, Report] = {}  # of the buses that are out of service, the report that says so
        self.misfits: list[Report] = []  # they speak of a trip that the plan does not have
        self._shelters = {shelter.id for shelter in stated.shelters}
        self._taken_in = taken_in
        self._all_late_min = 0
        self.cut_short = cut_short
        for report in reports:
            if report.number not in self.cut_short.told:
                self._follow(report)
        confirmed = (day.stops[day.passed - 1].minute + 1 for day in self.buses.values() if day.passed)
        self.at_min = max(now_min, *map(self.minute_of, reports), *confirmed, 0)
        for report in self.out.values():
            self._stand_still(report, self.at_min)
        for day in self.buses.values():
            _count_busloads(day)
        self.people = {pickup: self._count_people(pickup) for pickup in self._stated_people}
        for stop in self.stops:
            if stop.at_shelter:
                stop.people = sum(s.people for s in self.buses[stop.leg.bus].trip(stop.trip)[:-1])

    def minute_of(self, report: Report) -> int:
        return max(0, report.clock_min - self.start_min)

    @cached_property
    def stops(self) -> list[Stop]:
        return [stop for day in self.buses.values() for stop in day.stops]

    @cached_property
    def stops_at(self) -> defaultdict[str, list[Stop]]:
        by_site = defaultdict(list)
        for stop in sorted(
            [*self.stops, *self.cut_short.stranded, *self.cut_short.broken], key=lambda stop: stop.minute
        ):
            by_site[stop.site].append(stop)
        return by_site

    @cached_property
    def counts_at(self) -> defaultdict[str | None, list[Report]]:
        by_site = defaultdict(list)
        for report in sorted([*self.reports, *self.cut_short.set_down], key=lambda report: report.order):
            if report.kind in (*COUNTS, "more_people"):
                by_site[report.site].append(report)
        return by_site

    def is_past(self, stop: Stop) -> bool:
        return stop.minute < self.at_min

    @property
    def has_run_out(self) -> bool:
        """Whether no bus in service has a stop left."""
        return all(self.is_past(stop) or stop.leg.bus in self.out for stop in self.stops)

    def stop_of(self, report: Report) -> Stop | None:
        day = self.buses.get(report.bus or "")
        return (
            day.stop_of(report, self.minute_of(report), at_shelter=report.site in self._shelters)
            if day
            else None
        )

    def is_after(self, stop: Stop, count: Report) -> bool:
        """Whether the stop's people were among those that the head count found still to be fetched."""
        told = [report for report in stop.reports if report.kind != "arrived"]
        return told[-1].order > count.order if told else stop.minute >= self.minute_of(count)

    @cached_property
    def scenario(self) -> Scenario:
        """Today's, with people counted from the start."""
        limits.require_within(sum(self.people.values()), limits.PEOPLE, "people", "Check the head counts.")
        stated, beyond = self.stated, self._standing[1].copy()
        for stop in self.cut_short.broken:  # they count where they wait
            beyond[stop.site] += stop.people
        pickups = (p.model_copy(update={"people": self.people[p.id] - beyond[p.id]}) for p in stated.pickups)
        room = (s.model_copy(update={"capacity": max(0, s.capacity - beyond[s.id])}) for s in stated.shelters)
        return stated.model_copy(update={"pickups": tuple(pickups), "shelters": tuple(room)})

    @cached_property
    def plan(self) -> Plan:
        """What each driver has done and is yet to do, if nobody is called. It need not carry everyone."""
        old = self.planned
        rows = [row for day in self.buses.values() for row in self._rows(day)]
        trips = tuple(row for row, _ in rows)
        if revision := old.revision:
            back = {report.bus for report in self.reports if report.kind in ("back", *OUT_OF_SERVICE)}
            withdrawn = tuple(bus for bus in revision.withdrawn if bus in self.out or bus not in back)
            underway = [
                replace(leg, leaves_min=leg.leaves_min + self._late_min(leg.bus, leg.leg))
                for leg in revision.underway
            ]
            revision = replace(revision, withdrawn=withdrawn, underway=tuple(underway), recounts={})
        if held := dict(self._held()):
            revision = replace(revision or Revision(0), held=held)
        end = max((stop.minute + stop.stay_min for stop in self.stops), default=0)
        return replace(
            old,
            evacuation_min=end,
            lower_bound_min=min(old.lower_bound_min, end),
            trips=trips,
            drive_min={row: drives for row, drives in rows if drives},
            revision=revision,
        )

    @property
    def plan_in_service(self) -> Plan:
        """For the map: without the trips that the buses which are out have not begun."""
        routes = {
            bus: [trip for trip in trips if bus not in self.out or trip[0].at_pickup_min < self.at_min]
            for bus, trips in self.plan.whole_trips().items()
        }
        return with_trips(self.plan, routes)

    def _follow(self, report: Report) -> None:
        minute, is_new = self.minute_of(report), report.number not in self._taken_in
        day = self.buses.get(bus := report.bus or "")
        if report.kind in OUT_OF_SERVICE:
            if earlier := self.out.get(bus):
                self._stand_still(earlier, minute)
            self.out[bus] = report
        elif report.kind == "back" and bus in self.out:
            self._stand_still(self.out.pop(bus), minute)
        elif report.kind == "late" and is_new:
            late_min = report.amount or 0
            if day:
                day.own_late_min = late_min
            elif not bus:
                self._all_late_min = late_min
            for id, each in self.buses.items():
                if bus in ("", id) and each.own_late_min <= late_min and not self._is_broken(id):
                    each.be_late(late_min, minute)
        elif report.kind in (*MOVES, *AT_THE_DOOR) and report.trip:
            if day and (stop := self.stop_of(report)):
                day.confirm(stop, report, minute, moves_later_stops=is_new)
            else:
                self.misfits.append(report)
        elif report.kind == "left" and day and is_new:
            day.set_off(minute)

    def _is_broken(self, bus: str) -> bool:
        return bus in self.out and self.out[bus].kind == "broken_down"

    def _stand_still(self, report: Report, until_min: int) -> None:
        if (day := self.buses.get(report.bus or "")) and report.number not in self._taken_in:
            since = self.minute_of(report)
            if report.kind == "no_driver" and not day.passed:
                since = min(since, day.stops[0].leg.leaves_min + day.stops[0].late_min)
            day.stand_still(since, until_min, delivers=report.kind == "out")

    @cached_property
    def _stated_people(self) -> dict[str, int]:
        return {pickup.id: pickup.people for pickup in self.stated.pickups}

    def _count_people(self, pickup: str) -> int:
        """All that the pickup has had. From one head count to the next, no more can board than were there."""
        stops = [stop for stop in self.stops_at[pickup] if self.is_past(stop)]
        gone, there = 0, self._stated_people[pickup]
        for report in self.counts_at[pickup]:
            if report.kind == "more_people":
                known = sum(s.people for s in stops if s.is_fixed and not self.is_after(s, report))
                there = max(there, known) + (report.amount or 0)
                continue
            gone += _boarded([stop for stop in stops if not self.is_after(stop, report)], there)
            stops, there = [stop for stop in stops if self.is_after(stop, report)], report.amount or 0
        return gone + max(there, _boarded(stops, there))

    @cached_property
    def _standing(self) -> tuple[Counter[Stop], Counter[str]]:
        """By stop and by site, those who rode without a seat. A plan cannot hold them."""
        by_stop: Counter[Stop] = Counter()
        by_site: Counter[str] = Counter()
        groups = self.stated.groups
        for day in (day for day in self.buses.values() if day.passed):
            aboard = 0
            for stop in filter(self.is_past, day.stops):
                aboard = 0 if stop.at_shelter else aboard + stop.people
                if (beyond := aboard - groups[stop.leg.fleet].seats) > 0:
                    by_stop[stop], aboard = beyond, aboard - beyond
                    by_site.update({stop.site: beyond, day.trip(stop.trip)[-1].site: beyond})
        return by_stop, by_site

    def _rows(self, day: BusDay) -> Iterator[tuple[Trip, tuple[int, int] | None]]:
        """Each with its driving times, which are shorter where the bus was quicker than planned."""
        free = [0, *(stop.minute + stop.stay_min for stop in day.stops)]
        spare = {stop: max(0, stop.minute - since) for stop, since in zip(day.stops, free, strict=False)}
        ends = {stop.trip: stop for stop in day.stops}
        for stop in day.stops:
            if was := stop.leg.row:
                end = ends[stop.trip]
                row = was._replace(
                    pickup=stop.site,
                    shelter=end.site,
                    people=stop.people - self._standing[0][stop],
                    at_pickup_min=stop.minute,
                    at_shelter_min=end.minute,
                )
                drives = self.planned.drive_min.get(was)
                yield row, drives and (min(drives[0], spare[stop]), min(drives[1], spare[end]))

    def _held(self) -> Iterator[tuple[str, int]]:
        """A late bus that stands somewhere cannot make up for it by setting off sooner."""
        before = self.planned.revision.held if self.planned.revision else {}
        for bus, group in roster(self.planned, self.stated).items():
            stops = self.buses[bus].stops if bus in self.buses else []
            ahead = next((stop for stop in stops if not self.is_past(stop)), None)
            free_min = ahead.leg.free_min if ahead else 0 if stops else group.ready_min
            late_min = max(0, ahead.late_min) if ahead else 0 if stops else self._all_late_min
            until = max(free_min, before.get(bus, 0)) + late_min
            if (late_min or bus in before) and until > self.at_min:
                yield bus, until

    def _late_min(self, bus: str, leg: int) -> int:
        stops = self.buses[bus].stops if bus in self.buses else []
        return stops[leg].late_min if leg < len(stops) else 0


def _count_busloads(day: BusDay) -> None:
    """A count at the shelter also tells how many boarded where nobody counted."""
    for stop in day.stops[: day.passed]:
        told = [r.amount for r in stop.reports if r.amount is not None]
        if not stop.at_shelter:
            told += [stop.people * (r.kind == "collected") for r in stop.reports if r.kind in AT_THE_DOOR]
            if told:
                stop.people, stop.is_counted, stop.is_fixed = told[-1], True, True
            continue
        pickups = day.trip(stop.trip)[:-1]
        uncounted = [pickup for pickup in pickups if not pickup.is_counted]
        stop.is_counted = bool(stop.reports) and (bool(told) or not uncounted)
        if told:
            rest = max(0, told[-1] - sum(pickup.people for pickup in pickups if pickup.is_counted))
            for pickup in uncounted:
                pickup.people = rest if pickup is uncounted[-1] else min(pickup.people, rest)
                pickup.is_counted, pickup.is_fixed = len(uncounted) == 1, True
                rest -= pickup.people


def _boarded(stops: list[Stop], there: int) -> int:
    """Cuts the assumed busloads down to what the confirmed ones leave."""
    there -= sum(stop.people for stop in stops if stop.is_fixed)
    for stop in stops:
        if not stop.is_fixed:
            stop.people = max(0, min(stop.people, there))
            there -= stop.people
    return sum(stop.people for stop in stops)
