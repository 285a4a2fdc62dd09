"""One bus on the day: its legs, moved to the times that its reports give. Between them it keeps its delay."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from busevac.day.kinds import AT_THE_DOOR, Report
from busevac.model.closure import Closure
from busevac.model.plan import Leg, with_loads
from busevac.model.records import Position
from busevac.model.scenario import FleetGroup

_EARLY_MIN = 2  # a bus is taken to be late for one call at a site, unless it is this close to the next


@dataclass(eq=False)
class DrivenLeg:
    """A leg, and what is known of how it goes."""

    leg: Leg  # by the timetable
    sheet: Leg  # as its driver was last told it
    site: str
    minute: int  # when the bus pulls in
    people: int  # who board; at a shelter, who get off
    waited_min: int = 0  # of its delay, before a shut shelter
    slowed_min: int = 0  # of its delay, as it drives at a slower hour than was planned
    reports: list[Report] = field(default_factory=list)
    driven: float = 0  # so much of its driving time is known to lie behind the bus
    is_counted: bool = False  # `people` is confirmed
    is_fixed: bool = False  # `people` is confirmed, or is its share of a confirmed busload
    is_said: bool = True  # if not, the bus waits for a call before it sets off

    @classmethod
    def of(cls, leg: Leg) -> "DrivenLeg":
        return cls(leg, leg, leg.destination, leg.bay_min, leg.boarding)

    @property
    def at_shelter(self) -> bool:
        return self.leg.to_shelter

    @property
    def stay_min(self) -> int:
        return self.leg.done_min - self.leg.bay_min

    @property
    def late_min(self) -> int:
        return self.minute - self.leg.bay_min

    @property
    def timed(self) -> Leg:
        """At the times that it has now."""
        leg = self.leg.later(late) if (late := self.late_min - self.waited_min) else self.leg
        if self.slowed_min:
            leg = leg._replace(
                free_min=leg.free_min - self.slowed_min, leaves_min=leg.leaves_min - self.slowed_min
            )
        return (
            leg._replace(bay_min=self.minute, done_min=self.minute + self.stay_min)
            if self.waited_min
            else leg
        )

    def go_by(self, driven: Leg, planned: Leg) -> None:
        """The bus goes as `driven`, and its delay counts from the times that are `planned`."""
        self.leg = driven.later(min(0, planned.bay_min - driven.bay_min))
        self.minute, self.waited_min, self.slowed_min, self.driven = driven.bay_min, 0, 0, 0


@dataclass(eq=False)
class Bus:
    id: str
    group: FleetGroup
    stops: list[DrivenLeg]  # those made, then those of the orders that its driver holds
    closures: tuple[Closure, ...] = ()  # of those reported, the ones that its orders allow for
    had_orders: bool = False  # in some plan of the day
    passed: int = 0  # so many stops are known to lie behind it
    own_late_min: int = 0  # by its own last report
    out: Report | None = None  # that says why it is out of service
    is_stopped: bool = False  # it was told to stay where it is, on its last leg
    held_min: int = 0  # if it is late, it stands at its stop or depot until then
    held_by_plan_min: int = 0  # the same, as its timetable has it
    back_min: int = 0  # if it was called back, it is at its last stop again by then
    given_up: Leg | None = None  # the leg along which it then drives back
    clock: int = 0  # its standing still is reckoned in until then
    cut_short: list[DrivenLeg] = field(default_factory=list)  # where people boarded before a breakdown
    set_down_at: tuple[int, str] | None = None  # after so many stops, it broke down at this pickup
    interrupted: list[DrivenLeg] = field(default_factory=list)  # what its orders held after that

    @property
    def is_broken(self) -> bool:
        return bool(self.out and self.out.kind == "broken_down")

    @property
    def place(self) -> str:
        """Where it is once all its stops are made."""
        if self.set_down_at and self.set_down_at[0] == len(self.stops):
            return self.set_down_at[1]
        return self.stops[-1].site if self.stops else self.group.depot

    @property
    def done_min(self) -> int:
        return self.stops[-1].minute + self.stops[-1].stay_min if self.stops else self.group.ready_min

    @property
    def awaits_a_call(self) -> bool:
        return not all(stop.is_said for stop in self.stops[self.passed :])

    def made_by(self, minute: int) -> int:
        """How many stops it has begun."""
        return max(self.passed, sum(stop.minute < minute for stop in self.stops))

    def boarded(self, made: int) -> list[DrivenLeg]:
        """The pickups of the trip that it is on after so many stops."""
        ends = [number for number, stop in enumerate(self.stops[:made], 1) if stop.at_shelter]
        return self.stops[max(ends, default=0) : made]

    def legs(self) -> list[Leg]:
        """As it has driven them, and will if nobody calls it."""
        legs: list[Leg] = []
        for before, stop in zip([None, *self.stops], self.stops, strict=False):
            leg, free = stop.timed, legs[-1].done_min if legs else self.group.ready_min
            origin = before.site if before and before.site != before.leg.destination else leg.origin
            if (origin, stop.site) != (leg.origin, leg.destination):
                leg = leg._replace(origin=origin, destination=stop.site, diversion=None, route=None)
            leaves = min(leg.bay_min, max(leg.leaves_min, free if legs else 0))
            free = max([free, *(until for until in (self.held_min, self.back_min) if until <= leaves)])
            facts = (
                min(free, leaves),
                leaves,
                max(leg.arrives_min, leaves),
                stop.people * (not leg.to_shelter),
            )
            if facts != (leg.free_min, leg.leaves_min, leg.arrives_min, leg.boarding):
                leg = leg._replace(
                    free_min=facts[0], leaves_min=leaves, arrives_min=facts[2], boarding=facts[3]
                )
            legs.append(leg)
        return with_loads(legs)

    def sheet(self, minute: int) -> tuple[list[Leg], list[Leg]]:
        """Its legs as its driver was told them: those made, and those ahead."""
        made = self.made_by(minute)
        ahead = [] if self.is_stopped else [*self.stops[made:], *self.interrupted]
        done = [stop.sheet._replace(destination=stop.site) for stop in (*self.cut_short, *self.stops[:made])]
        return done, [stop.sheet for stop in ahead if stop.is_said]

    def position(self, minute: int, sites: Mapping[str, Position]) -> Position | None:
        if minute < self.back_min and (back := self.given_up) and back.route:
            return back.route.position(back.share_at(back.leaves_min + self.back_min - minute))
        if (made := self.made_by(minute)) == len(self.stops):
            return sites.get(self.place)
        leg = self.legs()[made]
        has_left = leg.leaves_min < minute or leg.arrives_min <= minute
        return leg.route.position(leg.share_at(minute)) if leg.route and has_left else sites.get(leg.origin)

    def trip_of(self, stop: DrivenLeg) -> int:
        return 1 + sum(earlier.at_shelter for earlier in self.stops[: self.stops.index(stop)])

    def trip(self, number: int | None) -> list[DrivenLeg]:
        ends = [0, *(place for place, stop in enumerate(self.stops, 1) if stop.at_shelter)]
        return self.stops[ends[number - 1] : ends[number]] if number and number < len(ends) else []

    def stop_of(self, report: Report, minute: int, *, at_shelter: bool) -> DrivenLeg | None:
        """If its trip does not call at the site, the stop whose place the site takes."""
        stops = [stop for stop in self.trip(report.trip) if stop.at_shelter == at_shelter]
        planned = [stop for stop in stops if stop.site == report.site]
        # A re-plan may send a bus back to a pickup of the same trip.
        planned.sort(key=lambda s: (report not in s.reports, abs(s.leg.bay_min - minute)))
        return next(iter(planned or [stop for stop in stops if at_shelter or not stop.reports]), None)

    def likeliest(self, stops: Iterable[DrivenLeg], minute: int) -> DrivenLeg | None:
        """The last that is due by this minute, or else the first."""
        stops = list(stops)
        due = [stop for stop in stops if stop.minute <= minute + _EARLY_MIN]
        return due[-1] if due else next(iter(stops), None)

    def assumed_delivery(self, minute: int) -> DrivenLeg | None:
        """Its last shelter, if only the timetable says that it is empty."""
        made = self.made_by(minute)
        return self.stops[made - 1] if made > self.passed and self.stops[made - 1].at_shelter else None

    def be_late(self, late_min: int, minute: int) -> None:
        """At this minute it is where its timetable had it so many minutes ago."""
        free_min = self.group.ready_min
        for place, stop in enumerate(self.stops):
            is_ahead = place >= self.passed and stop.leg.bay_min >= minute - late_min
            free_min = free_min if is_ahead else stop.leg.done_min
            if place >= self.passed:
                stop.minute = stop.leg.bay_min + (late_min if is_ahead else min(late_min, stop.late_min))
                stop.waited_min = stop.slowed_min = 0
        self.held_min = max(free_min, self.held_by_plan_min) + late_min if late_min else self.held_by_plan_min
        self.keep_order()

    def hold_up(self, stop: DrivenLeg, minutes: int) -> None:
        """From this stop on."""
        for later in self.stops[self.stops.index(stop) :] if minutes > 0 else ():
            later.minute += minutes
            self.own_late_min = max(self.own_late_min, later.late_min)

    def hear(self, unsaid: int, minute: int) -> None:
        """The driver now knows all but so many of its last stops."""
        said = max(self.made_by(minute), len(self.stops) - unsaid * (not self.is_stopped))
        for place, stop in enumerate(self.stops):
            stop.is_said = place < said

    def stand(self, since_min: int, until_min: int) -> None:
        """On the road, or at the stop that it was about to leave."""
        ahead = (stop for stop in self.stops[self.passed :] if stop.minute >= since_min)
        stops = [stop for stop in ahead if stop.timed.leaves_min < until_min]
        if stop := next((s for s in stops if s.timed.done_min > since_min), next(iter(stops), None)):
            self.hold_up(stop, until_min - max(since_min, stop.timed.leaves_min))
        self.clock = max(self.clock, until_min)

    def stay_longer(self, site: str, stay_min: int, minute: int) -> None:
        """At each stop there that is not over. Its timetable moves, as no later report makes up for it."""
        for place, stop in enumerate(self.stops):
            is_over = stop.timed.done_min <= minute and stop.minute < minute
            is_left = place + 1 < self.passed or any(report.kind == "left" for report in stop.reports)
            if stop.site == site and not (is_over or is_left) and (more := stay_min - stop.stay_min) > 0:
                stop.leg = stop.leg._replace(done_min=stop.leg.done_min + more)
                for before, later in pairwise(self.stops[place:]):
                    if (push := before.leg.done_min - later.leg.leaves_min) > 0:
                        later.leg, later.minute = later.leg.later(push), later.minute + push

    def set_off(self, minute: int) -> None:
        """From its depot."""
        if not self.passed:
            self._leave_for(0, minute)

    def confirm(self, stop: DrivenLeg, report: Report, minute: int) -> None:
        place = self.stops.index(stop)
        if report.kind in AT_THE_DOOR:  # often told long afterwards, so it is no sign of a delay
            stop.minute = min(stop.minute, max(0, minute - stop.stay_min))
        elif not stop.reports:
            stop.minute = max(0, minute - stop.stay_min * (report.kind == "left"))
        stop.reports.append(report)
        stop.site, stop.waited_min, stop.slowed_min = report.site or stop.site, 0, 0
        if report.kind not in AT_THE_DOOR and place + 1 >= self.passed:
            if report.kind == "left":
                self._leave_for(place + 1, minute)
            else:
                free_min = stop.minute + stop.stay_min
                overdue = (free_min - ahead.leg.leaves_min for ahead in self.stops[place + 1 : place + 2])
                self._delay_from(place + 1, max([stop.late_min, *overdue]))
        self.passed = max(self.passed, place + 1)
        self.is_stopped &= self.passed < len(self.stops)
        self.keep_order()
        self._count_busloads()

    def keep_order(self) -> None:
        """What comes before a confirmed stop has happened by then. What comes after takes its time."""
        for place in reversed(range(1, self.passed)):
            stop, later = self.stops[place - 1 : place + 1]
            needs = 0 if stop.reports else stop.stay_min + later.leg.drive_min
            earliest = max((s.minute for s in self.stops[: place - 1] if s.reports), default=0)
            stop.minute = min(stop.minute, later.minute, max(later.minute - needs, earliest))
        for place in range(max(self.passed, 1), len(self.stops)):
            before, stop = self.stops[place - 1 : place + 1]
            drive_min = stop.leg.drive_min * (place > self.passed)  # on its present leg it may have caught up
            stop.minute = max(stop.minute, before.minute + before.stay_min + drive_min)

    def _leave_for(self, place: int, minute: int) -> None:
        if place < len(self.stops):
            self._delay_from(place, minute - self.stops[place].leg.leaves_min)

    def _delay_from(self, place: int, late_min: int) -> None:
        """A bus that is early waits for the times on its sheet, not for later ones that it was never told."""
        self.own_late_min, self.held_min = max(0, late_min), self.held_by_plan_min
        for stop in self.stops[place:]:
            earliest = min(stop.leg.bay_min, stop.sheet.bay_min)
            stop.minute, stop.waited_min, stop.slowed_min = max(stop.leg.bay_min + late_min, earliest), 0, 0

    def _count_busloads(self) -> None:
        for place, stop in enumerate(self.stops[: self.passed]):
            told = [report.amount for report in stop.reports if report.amount is not None]
            if stop.at_shelter:
                pickups = self.boarded(place)
                share_out(told[-1], pickups) if told else None
                stop.is_counted = bool(stop.reports) and bool(told or all(p.is_counted for p in pickups))
                continue
            told += [stop.people * (r.kind == "collected") for r in stop.reports if r.kind in AT_THE_DOOR]
            if told:
                stop.people, stop.is_counted, stop.is_fixed = told[-1], True, True


def share_out(people: int, pickups: list[DrivenLeg]) -> None:
    """A count of the whole busload also tells how many boarded where nobody counted."""
    uncounted = [
        stop
        for stop in pickups
        if not any(r.amount is not None or r.kind in AT_THE_DOOR for r in stop.reports)
    ]
    rest = max(0, people - sum(stop.people for stop in pickups if stop not in uncounted))
    for stop in uncounted:
        stop.people = rest if stop is uncounted[-1] else min(stop.leg.boarding, rest)
        stop.is_counted, stop.is_fixed = len(uncounted) == 1, True
        rest -= stop.people
