"""A plan's lines on a map, and the timetable by which playback moves the buses along them."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np

from busevac.model.legs import by_route
from busevac.model.plan import Leg
from busevac.model.route import Route
from busevac.model.scenario import Scenario
from busevac.model.words import counted
from busevac.views import colours
from busevac.views.symbols import CROWDED_SITES, minor_sites


def route_scene(scenario: Scenario, legs: Mapping[str, list[Leg]], bus: str | None) -> dict[str, Any]:
    """Legs that take the same streets share a line, unless their people are bound for different shelters."""
    lines = by_route(chain(*legs.values()), apart=lambda leg: leg.loaded and leg.shelter)
    lines.sort(key=lambda line: (line[1][0].loaded, -len(line[1])))
    number = {leg: k for k, (_, driven) in enumerate(lines) for leg in driven}
    labels, palette = scenario.labels, colours.shelter_colours(scenario)
    minor = minor_sites(scenario)
    most = max((len(driven) for _, driven in lines if driven[0].loaded), default=1)
    widest = 6 if len({driven[0].destination for _, driven in lines}) < CROWDED_SITES else 3.5

    def route(way: Route, driven: list[Leg]) -> dict[str, Any]:
        line = driven[0]
        fine = not minor.isdisjoint((line.origin, line.destination))
        loaded_width = min(1 + len(driven) / 2, 3) if fine else 2 + widest * len(driven) / most
        return {
            "points": np.round(way.points, 5).tolist(),
            "pace": way.pace.round(3).tolist(),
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
        "routes": [route(*line) for line in lines],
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


def _detail(legs: list[Leg], *, name_groups: bool) -> str:
    load = counted(sum(leg.people for leg in legs), "person", "people") if legs[0].loaded else "empty"
    minutes = sorted({leg.drive_min for leg in legs})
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
