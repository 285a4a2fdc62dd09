"""Drivers and marshals who report by themselves.

The field keeps no state: a minute's reports follow from its truth and the log. Its drivers hold the orders
that the day says they hold, so a re-plan reaches one only when the call is ticked.
"""

from collections.abc import Iterator
from random import Random

from busevac.day.bus_day import Bus, DrivenLeg
from busevac.day.drill import Truth
from busevac.day.kinds import COUNTS, Report
from busevac.drills.measures import bay_taken_min, heard_min, left_min
from busevac.errors import InputError
from busevac.issuing.day import Day
from busevac.issuing.issued import Issued

_LATE_AT = (0.1, 0.25, 0.5)  # these are shares of the planned time
_BREAKDOWN_AT, _CROWD_AT = (0.3, 0.5), (0.15, 0.35)
_LATE_MIN = (10, 20)
_TURNOUT, _CROWD = (0.85, 1.0), (0.2, 0.4)  # of a pickup's people
_PACE = (0.9, 1.1)  # of one drive


def truth_for(
    issued: Issued, seed: int, board_min: int | None = None, speed_kmh: float | None = None
) -> Truth:
    """What is not given is somewhat worse than planned."""
    scenario, luck = issued.scenario, Random(seed)
    slower = min(120, scenario.board_min + luck.randint(1, 3))
    speed = max(1, round(scenario.speed_kmh * luck.uniform(0.75, 0.95)))
    board_min, speed_kmh = (
        slower if board_min is None else board_min,
        speed if speed_kmh is None else speed_kmh,
    )
    if not (0 <= board_min <= 120 and 1 <= speed_kmh <= 200):
        raise InputError("Give a boarding time of 0 to 120 minutes, and a speed of 1 to 200 km/h.")
    return Truth(seed=seed, board_min=board_min, speed_kmh=speed_kmh)


def reports_now(day: Day, truth: Truth) -> list[Report]:
    """Those of the minute at which the day stands."""
    if day.lacks_turnout:
        came = Random(truth.seed).choice(day.line[0].plan.turnouts)
        return [Report(kind="turnout", clock_min=day.now_min, text=came)]
    return list(_Field(day, truth).reports())


def is_at_rest(day: Day) -> bool:
    """Whether no bus will move until it is told to."""
    return not day.lacks_turnout and all(
        bus.is_broken or not any(stop.is_said for stop in bus.stops[bus.passed :])
        for bus in day.state.buses.values()
    )


class _Field:
    def __init__(self, day: Day, truth: Truth) -> None:
        self._day, self._state, self._truth = day, day.state, truth
        self._now, self._first = day.now_min - day.start_min, day.line[0]
        self._pickups = self._state.stated.pickups_by_id
        self._shut = {shelter.id for shelter in self._state.stated.shelters if not shelter.open}
        self._has_roadblocks = any(report.kind in ("closed", "cut") for report in day.reports)
        self._delays = [report for report in day.reports if report.kind == "late"]
        self._there: dict[str, int] = {}
        self._driving: list[tuple[Bus, int]] = []  # with the minute at which each will arrive

    def reports(self) -> Iterator[Report]:
        for _, bus in sorted(self._state.buses.items()):
            yield from self._of_the_bus(bus)
        yield from self._mishaps()

    def _of_the_bus(self, bus: Bus) -> Iterator[Report]:
        last, ahead = bus.stops[bus.passed - 1] if bus.passed else None, bus.stops[bus.passed :]
        if bus.out and (bus.out.kind != "out" or not bus.boarded(bus.passed)):
            return
        left = left_min(self._state, bus, bus.passed)
        if left is None and last and not last.at_shelter:
            if heard_min(self._state, last, "arrived") is not None:
                yield from self._boarding(bus, last)
                return
            left = last.timed.done_min  # a mended bus, or a door that someone else has reported
        if not ahead or not ahead[0].is_said or (bus.is_stopped and len(ahead) == 1):
            return
        if left is None:
            if self._now >= max(ahead[0].sheet.leaves_min, last.timed.done_min if last else 0):
                yield (
                    self._at(bus, last, "left")
                    if last
                    else self._say("left", bus=bus.id, site=bus.group.depot)
                )
        elif (arrives := self._arrives_min(bus, ahead[0], left)) > self._now:
            self._driving.append((bus, arrives))
        elif ahead[0].site not in self._shut:
            yield self._at(bus, ahead[0], "arrived", _aboard(bus) if ahead[0].at_shelter else None)

    def _arrives_min(self, bus: Bus, stop: DrivenLeg, left: int) -> int:
        leg, slowness = stop.sheet, self._first.scenario.speed_kmh / self._truth.speed_kmh
        slowness *= self._luck("drive", bus.id, bus.passed).uniform(*_PACE)
        begins = max(left, leg.diversion.at_min if leg.diversion else 0, 0 if leg.loaded else leg.leaves_min)
        drive_min = max(0, leg.arrives_min - begins) if leg.diversion else leg.drive_min
        is_held_up = self._has_roadblocks or any(
            late.bus in (None, bus.id)
            and late.group in (None, bus.group.id)
            and self._state.minute_of(late) >= left
            for late in self._delays
        )
        return max(begins + round(drive_min * slowness), stop.minute * is_held_up)

    def _boarding(self, bus: Bus, stop: DrivenLeg) -> Iterator[Report]:
        pickup, scenario = self._pickups[stop.site], self._state.stated
        if (begins := bay_taken_min(self._state, stop)) is None:
            return
        if scenario.arrivals_at(pickup):  # its people are not there any sooner
            begins = max(begins, stop.sheet.bay_min)
        takes = scenario.board_min_of(bus.group, pickup) if pickup.door else self._truth.board_min
        told = (r.amount for r in reversed(self._day.reports) if r.kind == "boarding" and r.site == pickup.id)
        takes = next(told, None) or takes
        takes += self._luck("board", bus.id, bus.passed).choice((-1, 0, 0, 1)) * (takes > 2)
        there = self._there.get(pickup.id, self._waiting_at(pickup.id))
        if self._now < begins + takes * (there > 0):
            return
        people = max(0, min(there, stop.leg.boarding))
        self._there[pickup.id] = there - people
        yield self._at(bus, stop, "left", people)
        stop.reports.append(self._at(bus, stop, "left"))  # this state is the field's own, for one minute
        if people == there and there and not pickup.door:
            yield self._say("clear", site=pickup.id)
        elif people < there and not any(map(self._is_to_come, self._state.stops_at[pickup.id])):
            yield self._say("waiting", site=pickup.id, amount=there - people)

    def _is_to_come(self, stop: DrivenLeg) -> bool:
        bus = self._state.buses[stop.leg.bus]
        return not bus.out and stop in bus.stops and heard_min(self._state, stop, "left") is None

    def _waiting_at(self, site: str) -> int:
        """A head count that someone types is true as well."""
        pickup = self._pickups[site]
        share = 1 if pickup.door else self._luck("turnout", site).uniform(*_TURNOUT)
        there = round(pickup.people * share + 0.49)
        boarded = (r for r in self._day.reports if r.kind == "left" and r.site == site)
        for report in sorted([*self._state.counts_at[site], *boarded], key=lambda report: report.order):
            people = (report.amount or 0) * (-1 if report.kind == "left" else 1)
            there = people + there * (report.kind not in COUNTS)
        return there

    def _mishaps(self) -> Iterator[Report]:
        end_min, luck = self._first.plan.evacuation_min, self._luck("mishaps", self._now)
        breakdown_min, crowd_min = (
            self._first.from_min + round(end_min * self._luck(span).uniform(*span))
            for span in (_BREAKDOWN_AT, _CROWD_AT)
        )
        # Those that the desk also takes to be on this drive.
        driving = [(b, arrives) for b, arrives in self._driving if b.stops[b.passed].minute > self._now]
        loaded = [bus for bus, _ in driving if _aboard(bus)]
        said = [report.kind for report in self._day.log.reports]
        is_due = sum(self._now >= share * end_min for share in _LATE_AT) > said.count("late")
        has_a_spare = sum(not bus.out for bus in self._state.buses.values()) > 1
        if self._now >= breakdown_min and "broken_down" not in said and loaded and has_a_spare:
            bus = luck.choice(loaded)
            yield self._say("broken_down", bus=bus.id, amount=_aboard(bus))
        elif is_due and driving:
            bus, arrives = luck.choice(driving)
            late_min = max(0, arrives - bus.stops[bus.passed].leg.bay_min) + luck.randint(*_LATE_MIN)
            yield self._say("late", bus=bus.id, amount=late_min)
        stops = [pickup for pickup in self._first.scenario.meeting_points if pickup.people]
        if self._now >= crowd_min and "more_people" not in said and stops:
            pickup = luck.choice(stops)
            crowd = max(1, round(pickup.people * luck.uniform(*_CROWD)))
            yield self._say("more_people", site=pickup.id, amount=crowd)

    def _luck(self, *of: object) -> Random:
        return Random(repr((self._truth.seed, *of)))

    def _at(self, bus: Bus, stop: DrivenLeg, kind: str, people: int | None = None) -> Report:
        return self._say(kind, bus=bus.id, site=stop.site, trip=bus.trip_of(stop), amount=people)

    def _say(self, kind: str, **facts: object) -> Report:
        return Report.model_validate({"kind": kind, "clock_min": self._day.now_min, **facts})


def _aboard(bus: Bus) -> int:
    return sum(stop.people for stop in bus.boarded(bus.passed))
