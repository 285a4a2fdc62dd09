"""A plan's lines on a map, and the timetable by which playback moves the buses along them."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import shapely

from busevac.model.legs import Leg
from busevac.model.scenario import Scenario
from busevac.model.words import counted
from busevac.streets.routing.router import Drive
from busevac.streets.travel import Travel
from busevac.views import colours
from busevac.views.symbols import CROWDED_SITES, minor_sites

_TOLERANCE_DEGREES = 1e-5  # about a metre


Way = Callable[[Leg], Drive | None]


class _Line(NamedTuple):
    """Legs that take the same streets share a line, whatever their fleet group."""

    origin: str
    destination: str
    shelter: str  # for which those on board are bound; empty on the way to a trip's first pickup
    points: bytes  # hashable; empty if an end has no position

    @property
    def loaded(self) -> bool:
        return bool(self.shelter)


def ways_of(travel: Travel) -> Way:
    """Each fleet group's own drive, or the way of a diverted bus."""
    drive = cache(travel.drive)

    def way(leg: Leg) -> Drive | None:
        if leg.diversion and leg.diversion.points:
            return Drive(np.array(leg.diversion.points))
        return drive(leg.origin, leg.destination, leg.fleet)

    return way


def route_scene(
    scenario: Scenario, legs: Mapping[str, list[Leg]], way: Way, bus: str | None
) -> dict[str, Any]:
    legs_on = defaultdict(list)
    for leg in chain.from_iterable(legs.values()):
        points = drive.points.astype(float).tobytes() if (drive := way(leg)) else b""
        legs_on[_Line(leg.origin, leg.destination, leg.shelter if leg.loaded else "", points)].append(leg)
    lines = sorted(
        (line for line in legs_on if line.points), key=lambda line: (line.loaded, -len(legs_on[line]))
    )
    number = {leg: k for k, line in enumerate(lines) for leg in legs_on[line]}
    labels, palette = scenario.labels, colours.shelter_colours(scenario)
    minor = minor_sites(scenario)
    most = max((len(legs_on[line]) for line in lines if line.loaded), default=1)
    widest = 6 if len({line.destination for line in lines}) < CROWDED_SITES else 3.5

    def route(line: _Line) -> dict[str, Any]:
        driven, fine = legs_on[line], not minor.isdisjoint((line.origin, line.destination))
        loaded_width = min(1 + len(driven) / 2, 3) if fine else 2 + widest * len(driven) / most
        return {
            "points": _simplified(line),
            "ends": [line.origin, line.destination],
            "loaded": line.loaded,
            "colour": palette[line.shelter] if line.loaded else colours.INK,
            "width": loaded_width if line.loaded else 1 if fine else 1.5,
            "fine": fine,
            "chosen": any(leg.bus == bus for leg in driven),
            "fleets": sorted({leg.fleet for leg in driven}),
            "label": f"{labels[line.origin]} → {labels[line.destination]}",
            "detail": _detail(driven, name_groups=len(scenario.fleet) > 1),
        }

    return {
        "routes": [route(line) for line in lines],
        "buses": [_timetable(route, number) for route in legs.values()],
        "followed": list(legs).index(bus) if bus and bus in legs else None,
        "calls": _calls(legs.get(bus or "", [])),
    }


def _calls(legs: list[Leg]) -> dict[str, list[int]]:
    """The numbers of a bus's stops at each site, counted through its day."""
    numbers = defaultdict(list)
    for number, leg in enumerate(legs, 1):
        numbers[leg.destination].append(number)
    return dict(numbers)


def _simplified(line: _Line) -> list[list[float]]:
    shape = shapely.LineString(np.frombuffer(line.points).reshape(-1, 2))
    simple = shapely.simplify(shape, _TOLERANCE_DEGREES, preserve_topology=False)
    return shapely.get_coordinates(simple).round(5).tolist()


def _detail(legs: list[Leg], *, name_groups: bool) -> str:
    load = counted(sum(leg.people for leg in legs), "person", "people") if legs[0].loaded else "empty"
    minutes = sorted({leg.arrives_min - leg.leaves_min for leg in legs})
    took = f"{minutes[0]} to {minutes[-1]}" if len(minutes) > 1 else minutes[0]
    groups = f"\nFleet: {', '.join(sorted({leg.fleet for leg in legs}))}" if name_groups else ""
    return f"{counted(len(legs), 'trip')}, {load}, {took} min each{groups}"


def _timetable(legs: list[Leg], number: Mapping[Leg, int]) -> list[list[object]]:
    """In the order that timetable.js reads. Route -1 is not drawn."""
    return [
        [
            *(number.get(leg, -1), leg.origin, leg.destination),
            *(leg.leaves_min, leg.arrives_min, leg.bay_min, leg.done_min),
            *(leg.people, leg.boarding, leg.people if leg.to_shelter else 0),
        ]
        for leg in legs
    ]
