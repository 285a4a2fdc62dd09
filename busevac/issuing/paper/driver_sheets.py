"""A driver's sheet: a line for each stop, each different drive described once, and small maps."""

import math
from functools import cache
from itertools import pairwise
from string import ascii_uppercase
from typing import NamedTuple

from markupsafe import Markup

from busevac.exports.languages import Language
from busevac.issuing.issued import Issued
from busevac.issuing.issued_routes import Walk
from busevac.issuing.paper.plan_maps import Drawn, route_map
from busevac.issuing.paper.printed_turns import directions
from busevac.model.plan import Leg, by_trip
from busevac.model.records import Position
from busevac.model.route import Route
from busevac.model.scenario import FleetGroup

_DRIVES_A_MAP = 10


class Line(NamedTuple):
    leg: Leg
    people: str  # who get on or off at its end; for each turnout, where they differ
    walk: Walk | None
    last_start_min: int | None  # after it, its route is not safe
    gone_by_min: int | None  # from its pickup


class Described(NamedTuple):
    letter: str
    leg: Leg  # the first that takes this route
    route: Route
    directions: Markup
    goal: Position | None  # for a QR code


class DriverSheet(NamedTuple):
    bus: str
    group: FleetGroup | None  # None if it has no trips
    waits: bool  # to be told the turnout
    has_doors: bool
    is_personal: bool
    trips_done: int  # before a re-plan
    timetables: dict[str | None, list[Line]]  # by turnout if it waits; else just one
    letters: dict[Leg, str]
    stages: list[tuple[Markup, list[Described]]]  # a map, and the drives that it shows


class DriverSheets:
    def __init__(self, issued: Issued, words: Language) -> None:
        self._issued, self._words = issued, words
        self._groups, self._positions = issued.scenario.groups, issued.scenario.positions
        self._pickups = issued.scenario.pickups_by_id
        self._waiting = {trip.bus for trip in issued.plan.trips if trip.waits}
        self._map = cache(route_map(issued, words))  # many buses drive alike

    def of(self, bus: str) -> DriverSheet:
        issued, waits = self._issued, bus in self._waiting
        routes = {turnout: legs.get(bus, []) for turnout, legs in issued.legs.items()}
        driven = next(filter(None, routes.values()), [])
        done = [trip for trip in by_trip(driven) if trip[-1].done_min < issued.from_min]
        if waits:
            timetables = {turnout: self._timetable([legs]) for turnout, legs in routes.items()}
        else:
            timetables = {None: self._timetable(list(routes.values()))[sum(map(len, done)) :]}
        legs = [line.leg for lines in timetables.values() for line in lines]
        has_doors = any(leg.destination in issued.homes for leg in legs)
        letters, drives = self._described([leg for leg in legs if leg.done_min >= issued.from_min], has_doors)
        group = self._groups[driven[0].fleet] if driven else None
        is_personal = any(leg.destination in issued.personal for leg in legs)
        return DriverSheet(
            bus, group, waits, has_doors, is_personal, len(done), timetables, letters, self._stages(drives)
        )

    def _timetable(self, alike: list[list[Leg]]) -> list[Line]:
        """Of routes that differ only in their people."""
        lines = []
        for legs in zip(*alike, strict=True):
            loads = [self._words.number(leg.people if leg.to_shelter else leg.boarding).own for leg in legs]
            people = " / ".join(loads) if len(set(loads)) > 1 else loads[0]
            leg, routes = legs[0], self._issued.routes
            gone_by = None if leg.to_shelter else routes.last_time(self._pickups[leg.destination])
            lines.append(Line(leg, people, routes.walk_after(leg), routes.last_start(leg), gone_by))
        for k, (line, following) in enumerate(pairwise(lines[:])):  # its own way out may go before the others
            if line.gone_by_min is not None and following.last_start_min is not None:
                lines[k] = line._replace(gone_by_min=min(line.gone_by_min, following.last_start_min))
        return lines

    def _described(self, legs: list[Leg], has_doors: bool) -> tuple[dict[Leg, str], list[Described]]:
        routes = self._issued.routes
        ways = {leg: (leg.origin, leg.destination, leg.route.points) for leg in legs if leg.route}
        is_numbered = has_doors or len(set(ways.values())) > len(ascii_uppercase)
        drives: dict[object, Described] = {}
        named = set[str]()
        for leg, way in ways.items():
            if way not in drives and (route := leg.route):
                letter = str(len(drives) + 1) if is_numbered else ascii_uppercase[len(drives)]
                goal = walk.stop if (walk := routes.walk_after(leg)) else self._positions.get(leg.destination)
                turns = directions(route.directions, named, self._words)
                drives[way] = Described(letter, leg, route, turns, goal)
        return {leg: drives[way].letter for leg, way in ways.items()}, list(drives.values())

    def _stages(self, drives: list[Described]) -> list[tuple[Markup, list[Described]]]:
        maps, walk_after = math.ceil(len(drives) / _DRIVES_A_MAP), self._issued.routes.walk_after
        stages = [drives[k * len(drives) // maps : (k + 1) * len(drives) // maps] for k in range(maps)]

        def drawn(drive: Described) -> Drawn:
            leg = drive.leg
            return Drawn(drive.letter, leg.origin, leg.destination, leg.loaded, drive.route, walk_after(leg))

        return [(self._map(tuple(map(drawn, stage))), stage) for stage in stages]
