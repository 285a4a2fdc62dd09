"""One bus's stops, moved to the times that its reports give. Between reports it keeps its delay."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from busevac.model.legs import Leg, by_trip
from busevac.reports.kinds import AT_THE_DOOR, Report

_EARLY_MIN = 2  # a bus is taken to be late for one call at a site, unless it is this close to the next


@dataclass(eq=False)
class Stop:
    leg: Leg  # that leads to it, as planned
    trip: int
    site: str
    minute: int  # when the bus pulls in
    people: int  # who board; at a shelter, who get off
    reports: list[Report] = field(default_factory=list)
    is_counted: bool = False  # `people` is confirmed
    is_fixed: bool = False  # `people` is confirmed, or is its share of a confirmed busload

    @property
    def at_shelter(self) -> bool:
        return self.leg.to_shelter

    @property
    def stay_min(self) -> int:
        return self.leg.done_min - self.leg.bay_min

    @property
    def late_min(self) -> int:
        return self.minute - self.leg.bay_min


@dataclass
class BusDay:
    stops: list[Stop]
    passed: int = 0  # so many stops are known to lie behind it
    own_late_min: int = 0  # by its own last report

    @classmethod
    def along(cls, legs: list[Leg]) -> "BusDay":
        return cls(
            [
                Stop(leg, number, leg.destination, leg.bay_min, leg.row.people if leg.row else leg.people)
                for number, trip in enumerate(by_trip(legs), 1)
                for leg in trip
            ]
        )

    def trip(self, number: int | None) -> list[Stop]:
        return [stop for stop in self.stops if stop.trip == number]

    def stop_of(self, report: Report, minute: int, *, at_shelter: bool) -> Stop | None:
        """If its trip does not call at the site, the stop whose place the site takes."""
        stops = [stop for stop in self.trip(report.trip) if stop.at_shelter == at_shelter]
        planned = [stop for stop in stops if stop.site == report.site]
        # A re-plan may send a bus back to a pickup of the same trip.
        planned.sort(key=lambda s: (report not in s.reports, abs(s.leg.bay_min - minute)))
        return next(iter(planned or [stop for stop in stops if at_shelter or not stop.reports]), None)

    def likeliest(self, stops: Iterable[Stop], minute: int) -> Stop | None:
        """The last that is due by this minute, or else the first."""
        stops = list(stops)
        due = [stop for stop in stops if stop.minute <= minute + _EARLY_MIN]
        return due[-1] if due else next(iter(stops), None)

    def be_late(self, late_min: int, minute: int) -> None:
        """At this minute it is where its timetable had it so many minutes ago."""
        for stop in self.stops[self.passed :]:
            is_ahead = stop.leg.bay_min >= minute - late_min
            stop.minute = stop.leg.bay_min + (late_min if is_ahead else min(late_min, stop.late_min))
        self._keep_order()

    def stand_still(self, since_min: int, until_min: int, *, delivers: bool) -> None:
        """If it `delivers`, it first takes those on board to their shelter."""
        ahead = [stop for stop in self.stops[self.passed :] if stop.minute >= since_min]
        ahead = ahead[1:] if delivers and ahead and ahead[0].at_shelter else ahead
        for stop in ahead:
            stop.minute += max(0, until_min - since_min)
            self.own_late_min = max(self.own_late_min, stop.late_min)

    def set_off(self, minute: int) -> None:
        """From its depot."""
        if not self.passed:
            self._leave_for(0, minute)

    def confirm(self, stop: Stop, report: Report, minute: int, *, moves_later_stops: bool) -> None:
        place = self.stops.index(stop)
        if report.kind in AT_THE_DOOR:  # often told long afterwards, so it is no sign of a delay
            stop.minute = min(stop.minute, max(0, minute - stop.stay_min))
        elif not stop.reports:
            stop.minute = max(0, minute - stop.stay_min * (report.kind == "left"))
        stop.reports.append(report)
        stop.site = report.site or stop.site
        if moves_later_stops and report.kind not in AT_THE_DOOR and place + 1 >= self.passed:
            if report.kind == "left":
                self._leave_for(place + 1, minute)
            else:
                self._delay_from(place + 1, stop.late_min)
        self.passed = max(self.passed, place + 1)
        self._keep_order()

    def _leave_for(self, place: int, minute: int) -> None:
        if place < len(self.stops):
            self._delay_from(place, minute - self.stops[place].leg.leaves_min)

    def _delay_from(self, place: int, late_min: int) -> None:
        """A bus that is early waits for its times."""
        self.own_late_min = max(0, late_min)
        for stop in self.stops[place:]:
            stop.minute = stop.leg.bay_min + self.own_late_min

    def _keep_order(self) -> None:
        """What comes before a confirmed stop has happened by then."""
        for place in reversed(range(1, self.passed)):
            stop, later = self.stops[place - 1 : place + 1]
            needs = 0 if stop.reports else stop.stay_min + later.leg.arrives_min - later.leg.leaves_min
            earliest = max((s.minute for s in self.stops[: place - 1] if s.reports), default=0)
            stop.minute = min(stop.minute, later.minute, max(later.minute - needs, earliest))
        for place in range(max(self.passed, 1), len(self.stops)):
            before, stop = self.stops[place - 1 : place + 1]
            stop.minute = max(stop.minute, before.minute + before.stay_min)
