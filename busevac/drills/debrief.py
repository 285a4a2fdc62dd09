"""Planned against reported, after an exercise or a real day. The plan is the day's first."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from statistics import mean, median
from typing import NamedTuple, TypeVar

from busevac.day.bus_day import DrivenLeg
from busevac.day.handed_out import with_turnout
from busevac.day.kinds import AT_THE_DOOR, MOVES
from busevac.drills import measures
from busevac.drills.measures import Timed
from busevac.errors import InputError
from busevac.issuing import archive
from busevac.issuing.day import Day, day_of
from busevac.model.legs import legs_by_bus, moved_by
from busevac.model.plan import Leg
from busevac.model.scenario import Scenario
from busevac.model.spread import Figure as Assumption
from busevac.model.words import counted

NOT_REPORTED = "–"
_Item = TypeVar("_Item")


class Figure(NamedTuple):
    name: str
    unit: str
    planned: float | None
    reported: float | None  # None if no report tells it
    reports: int
    basis: str  # what those reports tell of
    noun: str = "report"

    def words(self, value: float | None) -> str:
        return (
            NOT_REPORTED if value is None else f"{value:,.1f}".removesuffix(".0") + f" {self.unit}".rstrip()
        )


class Row(NamedTuple):
    """A site or a bus."""

    name: str
    planned_people: int
    people: int | None
    planned_end_min: int | None  # when the last bus leaves a pickup, or the last people are at a shelter
    end_min: int | None
    measure: str  # a pickup's boarding time, or a bus's speed
    reports: int
    remark: str = ""

    @property
    def late_min(self) -> int | None:
        return (
            None
            if self.end_min is None or self.planned_end_min is None
            else self.end_min - self.planned_end_min
        )


@dataclass(frozen=True)
class Debrief:
    day: Day

    def __post_init__(self) -> None:
        if not self.day.reports or self.day.lacks_turnout:
            raise InputError(
                f"Nothing has been reported for plan {self.day.issued.mark}, so there is no debrief."
            )

    @cached_property
    def figures(self) -> dict[str, Figure]:
        doors = [each for each in self._boardings if each.site in self.day.line[0].homes]
        found = {
            "boarding": _stay("Boarding", self.boardings) if self.scenario.meeting_points else None,
            "doors": _stay("At a door", doors) if self.scenario.homes else None,
            "speed": self._speed(),
            "turnout": self._turnout(),
            "buses": self._buses(),
            "calls": self._calls(),
        }
        if (boarding := found["boarding"]) and boarding.planned is None:
            stays = (leg.done_min - leg.bay_min for leg in self._legs if leg.boarding)
            found["boarding"] = boarding._replace(planned=median([*stays] or [0]))
        return {key: figure for key, figure in found.items() if figure}

    @property
    def headline(self) -> str:
        day, planned = self.day, max((leg.bay_min for leg in self._legs), default=0)
        curve = self.curves["Reported"]
        said = f"{self.curves['Planned'][-1][1]:,} people were to reach shelters by {day.clock(planned)}."
        if curve[1:]:
            said += f" Reports count {curve[-1][1]:,} there by {day.clock(curve[-1][0])}."
        return said + " The day is not reported as finished." * (not day.is_finished)

    @property
    def caution(self) -> str:
        if not (truth := self.day.log.drill and self.day.log.drill.truth):
            return ""
        return (
            f"The computer played the field (seed {truth.seed}), with {truth.board_min} min to board and "
            f"{truth.speed_kmh:g} km/h. These figures are invented, and say nothing about your town."
        )

    @cached_property
    def scenario(self) -> Scenario:
        """As it was planned."""
        first, turnout = self.day.line[0], self.day.news.turnout
        return with_turnout(first.plan, first.scenario, turnout)[1] if turnout else first.scenario

    @cached_property
    def boardings(self) -> list[Timed]:
        """At pickups to which people walk. A slow pickup is a lesson, and one slow bus there is not."""
        homes = {home.id for home in self.day.stated.homes}
        by_site = _by(self._boardings, lambda stay: stay.site)
        return [
            stay for site, stays in by_site.items() if site not in homes for stay in measures.usual(stays)
        ]

    @cached_property
    def turnout(self) -> dict[str, int]:
        """Of the pickups where the reports tell it: those who boarded or still wait, or else those added."""
        state, found = self.day.state, {}
        for row in self.day.tally.pickups:
            counts = state.counts_at[row.pickup.id]
            is_told = (row.last_count or row.is_settled) and not row.assumed
            if row.pickup.id in self._planned_people and (
                is_told or any(count.kind == "more_people" for count in counts)
            ):
                twice = sum(count.amount or 0 for count in counts if count.kind == "broken_down")
                found[row.pickup.id] = state.people[row.pickup.id] - twice
        return found

    @cached_property
    def spread(self) -> dict[Assumption, int]:
        return measures.spread(self.day.state, self._boardings)

    @cached_property
    def more_buses(self) -> Counter[str]:
        """By fleet group, less those whose driver never came."""
        more = Counter[str]()
        for report in self.day.reports:
            if report.kind == "more_buses" and report.group:
                more[report.group] += report.amount or 0
        more.subtract(
            b.group.id for b in self.day.state.buses.values() if b.out and b.out.kind == "no_driver"
        )
        return more

    @cached_property
    def sites(self) -> list[Row]:
        """The latest first. Homes are left out, as their rows would be many, and personal."""
        state, stated = self.day.state, self.day.stated
        labels, moved, ends = stated.labels, moved_by(self._legs), dict[str, int]()
        for leg in self._legs:
            due = leg.bay_min if leg.to_shelter else leg.done_min
            ends[leg.destination] = max(due, ends.get(leg.destination, 0))
        said, stays = (
            Counter(report.site for report in self.day.reports),
            _by(self.boardings, lambda t: t.site),
        )
        rows = []
        for site in (*(p for p in stated.meeting_points if not p.broken_bus), *stated.shelters):
            stops, is_shelter = state.stops_at[site.id], site.kind == "shelter"
            people = _counted(stops) if is_shelter else self.turnout.get(site.id)
            planned = moved[site.id] if is_shelter else self._planned_people.get(site.id, 0)
            end = self._last_heard(stops, "arrived" if is_shelter else "left")
            stay = f"{mean(t.took_min for t in stays[site.id]):.1f} min" if stays[site.id] else NOT_REPORTED
            if planned or said[site.id]:
                facts = planned, people, ends.get(site.id), end, stay, said[site.id]
                rows.append(Row(labels[site.id], *facts, "shelter" * is_shelter))
        return _latest_first(rows)

    @cached_property
    def buses(self) -> list[Row]:
        planned, drives = _by(self._legs, lambda leg: leg.bus), _by(self._drives, lambda drive: drive.bus)
        said, rows = Counter(report.bus for report in self.day.reports), []
        for id, bus in self.day.state.buses.items():
            deliveries, legs = [stop for stop in bus.stops if stop.at_shelter], planned[id]
            speed = self._kmh(drives[id])
            if legs or said[id]:
                people = sum(leg.boarding for leg in legs), _counted(deliveries)
                ends = legs[-1].bay_min if legs else None, self._last_heard(deliveries, "arrived")
                remark = bus.out.kind.replace("_", " ") if bus.out else ""
                measure = NOT_REPORTED if speed is None else f"{speed:.0f} km/h"
                rows.append(Row(id, *people, *ends, measure, said[id], remark))
        return _latest_first(rows)

    @cached_property
    def curves(self) -> dict[str, list[tuple[int, int]]]:
        """How many are at shelters by each minute."""
        stops = (stop for bus in self.day.state.buses.values() for stop in bus.stops)
        return {
            "Planned": _curve((leg.bay_min, leg.people) for leg in self._legs if leg.to_shelter),
            "Reported": _curve((s.minute, s.people) for s in stops if s.at_shelter and s.is_counted),
        }

    def table(self, rows: Iterable[Row], of: str) -> list[dict[str, str]]:
        """`of` is "Site" or "Bus"."""

        def number(people: int | None) -> str:
            return NOT_REPORTED if people is None else f"{people:,}"

        def time(minute: int | None) -> str:
            return NOT_REPORTED if minute is None else self.day.clock(minute)

        return [
            {
                of: f"{row.name} ({row.remark})" if row.remark else row.name,
                "People": f"{row.planned_people:,} → {number(row.people)}",
                "Done": f"{time(row.planned_end_min)} → {time(row.end_min)}",
                "Boarding" if of == "Site" else "Speed": row.measure,
                "Reports": f"{row.reports:,}",
            }
            for row in rows
        ]

    @property
    def summary(self) -> list[dict[str, str]]:
        return [
            {
                "": figure.name,
                "Planned": figure.words(figure.planned),
                "Reported": figure.words(figure.reported),
                "Rests on": f"{counted(figure.reports, figure.noun)}: {figure.basis}",
            }
            for figure in self.figures.values()
        ]

    @cached_property
    def _legs(self) -> list[Leg]:
        first = self.day.line[0]
        by_bus = legs_by_bus(first.plan, first.scenario, self.day.news.turnout if first.plan.robust else None)
        return [leg for legs in by_bus.values() for leg in legs]

    @cached_property
    def _planned_people(self) -> dict[str, int]:
        return {pickup.id: pickup.people for pickup in self.scenario.pickups if not pickup.broken_bus}

    @cached_property
    def _boardings(self) -> list[Timed]:
        return list(measures.boardings(self.day.state, self.scenario))

    @cached_property
    def _drives(self) -> list[Timed]:
        return measures.drives(self.day.state)

    def _last_heard(self, stops: Sequence[DrivenLeg], kind: str) -> int | None:
        """Only if the last of these stops is reported."""
        state = self.day.state
        made = [stop for stop in stops if stop.reports or not state.buses[stop.leg.bus].out]
        made = [stop for stop in made if stop.people]
        if not made or measures.heard_min(state, max(made, key=lambda stop: stop.minute), kind) is None:
            return None
        return max(measures.heard_min(state, stop, kind) or 0 for stop in made)

    def _kmh(self, drives: Sequence[Timed]) -> float | None:
        """At which the plan would have given these drives the time that they took."""
        took = sum(drive.took_min for drive in drives)
        return self.scenario.speed_kmh * sum(d.planned_min for d in drives) / took if took > 0 else None

    def _speed(self) -> Figure:
        drives = measures.usual(self._drives)
        basis = counted(len(drives), "drive") if drives else "report a bus as it leaves and as it arrives"
        if odd := len(self._drives) - len(drives):
            basis += f", without {counted(odd, 'unusual one')}"
        if drives and self.day.line[0].about.times_from == "table":
            basis += f". The table's times are taken as {self.scenario.speed_kmh:g} km/h"
        return Figure("Speed", "km/h", self.scenario.speed_kmh, self._kmh(drives), 2 * len(drives), basis)

    def _turnout(self) -> Figure:
        told, planned = self.turnout, self._planned_people
        reports = sum(r.site in told and r.kind != "arrived" for r in self.day.reports)
        basis = f"{len(told):,} of {counted(sum(map(bool, planned.values())), 'pickup')}"
        expected = sum(planned[site] for site in told or planned)
        return Figure("People who came", "", expected, sum(told.values()) if told else None, reports, basis)

    def _buses(self) -> Figure:
        """Silence is not taken for a bus that came."""
        ordered, reports = {leg.bus for leg in self._legs}, self.day.reports
        heard = ordered & {r.bus for r in reports if r.kind in (*MOVES, *AT_THE_DOOR, "broken_down")}
        missing = {id for id, bus in self.day.state.buses.items() if bus.out and bus.out.kind == "no_driver"}
        added = [report.amount or 0 for report in reports if report.kind == "more_buses"]
        basis = f"{len(missing):,} without a driver, {len(ordered - heard - missing):,} not heard from"
        basis += f", {sum(added):+,} on the day" * bool(added)
        told = len(heard) + len(missing) + len(added)
        came = len(heard) + max(0, sum(added)) if told else None
        return Figure("Buses that came", "", len(ordered), came, told, basis)

    def _calls(self) -> Figure:
        minutes = list(measures.minutes_to_call(self.day))
        basis = f"the middle one; the slowest took {max(minutes):,} min" if minutes else "none was ticked"
        if missed := len(self.day.to_call):
            basis += f"; {missed:,} still to be made"
        middle = median(minutes) if minutes else None
        return Figure("Report to call", "min", None, middle, len(minutes), basis, "call")


def debrief_of(issued: str) -> Debrief:
    """`issued` is the mark of any plan of the day, or its .busevac file."""
    return Debrief(day_of(archive.find(issued)))


def _stay(name: str, stays: Sequence[Timed]) -> Figure:
    if not stays:
        return Figure(name, "min", None, None, 0, "report a bus as it arrives at a pickup and as it leaves")
    planned, took = mean(stay.planned_min for stay in stays), mean(stay.took_min for stay in stays)
    return Figure(name, "min", planned, took, sum(s.reports for s in stays), counted(len(stays), "stop"))


def _counted(stops: Iterable[DrivenLeg]) -> int | None:
    people = [stop.people for stop in stops if stop.is_counted]
    return sum(people) if people else None


def _by(items: Iterable[_Item], key: Callable[[_Item], str]) -> defaultdict[str, list[_Item]]:
    found = defaultdict(list)
    for item in items:
        found[key(item)].append(item)
    return found


def _latest_first(rows: Iterable[Row]) -> list[Row]:
    return sorted(rows, key=lambda row: (row.late_min is None, -(row.late_min or 0), row.name))


def _curve(deliveries: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    points = [(0, 0), *sorted(each for each in deliveries if each[1])]
    return list(zip((minute for minute, _ in points), accumulate(n for _, n in points), strict=True))
