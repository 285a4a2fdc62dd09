"""A driver's sheet: the timetable, each different drive described once, and a small map."""

from functools import cache
from string import ascii_uppercase
from typing import NamedTuple

from markupsafe import Markup

from busevac.exports.plan_maps import route_map
from busevac.model.legs import Leg
from busevac.model.scenario import FleetGroup
from busevac.storage.issued import Issued
from busevac.storage.routes import Route


class Stop(NamedTuple):
    """One line of the timetable."""

    leg: Leg
    letter: str  # of its drive
    people: str  # for each turnout, where they differ
    waits_until: int | None  # clear of the bays, before the next drive


class Described(NamedTuple):
    letter: str
    leg: Leg  # the first that takes this route
    route: Route


class DriverSheet(NamedTuple):
    bus: str
    group: FleetGroup | None  # None if it has no trips
    waits: bool  # to be told the turnout
    trips_done: int  # before a re-plan
    timetables: dict[str | None, list[Stop]]  # by turnout if it waits; else just one
    drives: list[Described]
    map: Markup


class DriverSheets:
    def __init__(self, issued: Issued) -> None:
        self._issued, self._groups = issued, issued.scenario.groups
        self._waiting = {trip.bus for trip in issued.plan.trips if trip.waits}
        self._map = cache(route_map(issued))  # many buses drive alike

    def of(self, bus: str) -> DriverSheet:
        issued, waits = self._issued, bus in self._waiting
        routes = {turnout: legs.get(bus, []) for turnout, legs in issued.legs.items()}
        driven = next(filter(None, routes.values()), [])
        over = sum(leg.done_min < issued.from_min for leg in driven)
        drives: dict[tuple[str, str, int | None], Described] = {}

        def letter(leg: Leg) -> str:
            if (route := issued.routes.of(leg)) is None:
                return ""
            way = leg.origin, leg.destination, issued.routes.number(leg)
            return drives.setdefault(way, Described(_letter(len(drives)), leg, route)).letter

        def timetable(alike: list[list[Leg]]) -> list[Stop]:
            legs = alike[0]
            stops = []
            for k in range(over, len(legs)):
                loads = [f"{route[k | 1].people:,}" for route in alike]  # odd legs are the loaded ones
                after = legs[k + 1] if k + 1 < len(legs) else None
                idle = after and not after.diversion and after.leaves_min > legs[k].done_min
                people = " / ".join(loads) if len(set(loads)) > 1 else loads[0]
                stops.append(
                    Stop(legs[k], letter(legs[k]), people, after.leaves_min if after and idle else None)
                )
            return stops

        if waits:
            timetables = {turnout: timetable([legs]) for turnout, legs in routes.items()}
        else:
            timetables = {None: timetable(list(routes.values()))}
        shown = tuple((way, drive.letter, drive.leg.to_shelter) for way, drive in drives.items())
        group = self._groups[driven[0].fleet] if driven else None
        return DriverSheet(bus, group, waits, over // 2, timetables, list(drives.values()), self._map(shown))


def _letter(number: int) -> str:
    rounds, place = divmod(number, len(ascii_uppercase))
    return ascii_uppercase[place] + (str(rounds + 1) if rounds else "")
