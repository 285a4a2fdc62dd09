"""The bridges and the busiest streets of a plan, each with its own name and the closure that shuts it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Set
from itertools import chain, zip_longest
from typing import Literal, NamedTuple

import numpy as np
import shapely

from busevac.model.closure import Closure
from busevac.model.geo import compass, heading_of
from busevac.model.plan import Leg, Plan
from busevac.model.scenario import Scenario
from busevac.streets.closures.carriageways import whole_road
from busevac.streets.closures.closing import closure_of
from busevac.streets.network.stretches import Streets
from busevac.streets.osm_rules.names import sound_alike, spoken
from busevac.streets.travel import Travel

_MOST_STREETS = 6
_LANDMARK_M = 300


class Road(NamedTuple):
    kind: Literal["bridge", "street"]
    closure: Closure
    drives: int  # over it, loaded or empty
    people: int


def roads_used(plan: Plan, scenario: Scenario, travel: Travel) -> list[Road]:
    """Every bridge and a few streets by turns, the busiest first. A street is shut where most buses pass."""
    streets = travel.streets
    assert streets
    legs_on: dict[int, set[Leg]] = defaultdict(set)
    for leg in plan.legs:
        drive = travel.drive(leg.origin, leg.destination, leg.fleet, leg.leaves_min)
        for piece in drive.pieces if drive else ():
            legs_on[piece.stretch].add(leg)
    busiest = sorted(legs_on, key=lambda k: (-len(legs_on[k]), -streets.metres[k], k))
    stops = (stop for fleet in travel.routers for stop in travel.stops_for(fleet).values())
    at_stops = {stretch for stop in stops for stretch, _ in stop.spots}

    def road(kind: Literal["bridge", "street"], stretches: list[int]) -> Road:
        legs = set[Leg]().union(*(legs_on.get(stretch, ()) for stretch in stretches))
        by_turnout = [[leg for leg in legs if leg.turnout == turnout] for turnout in plan.turnouts]
        name = _bridge_name(stretches, streets) if kind == "bridge" else _street_name(stretches[0], streets)
        people = max(sum(leg.people for leg in own) for own in by_turnout)
        return Road(kind, closure_of(stretches, streets, name), max(map(len, by_turnout)), people)

    bridges = [road("bridge", each) for each in _bridges([k for k in busiest if streets.bridge[k]], streets)]
    # A lane would tell where a home is.
    open_to_all = [k for k in busiest if not streets.bridge[k] and (streets.main[k] or not scenario.homes)]
    others = [road("street", each) for each in _busiest_streets(open_to_all, at_stops, streets)]
    by_turns = chain(*zip_longest(sorted(bridges, key=lambda each: -each.drives), others))
    return _told_apart([*filter(None, by_turns)], streets)


def _bridges(used: list[int], streets: Streets) -> Iterator[list[int]]:
    """A map may draw one bridge as several spans and carriageways."""
    seen = set[int]()
    for first in used:
        if first in seen:
            continue
        parts = [first]
        for part in parts:
            joined = [k for k in used if np.isin(streets.ends[k], streets.ends[part]).any()]
            beside = [k for k in whole_road(streets, part, 0.5) if streets.bridge[k]]
            parts += [k for k in dict.fromkeys(joined + beside) if k not in parts]
        seen.update(parts)
        yield parts


def _busiest_streets(used: list[int], at_stops: Set[int], streets: Streets) -> Iterator[list[int]]:
    """Never at a stop, which would be moved rather than lost."""
    names, seen = list[str](), set[int]()
    for stretch in used:
        name = str(streets.names[stretch])
        if len(names) == _MOST_STREETS:
            return
        if stretch in seen or any(sound_alike(name, other) for other in names):
            continue
        if at_stops.isdisjoint(parts := whole_road(streets, stretch, 0.5)):
            names.append(name)
            seen.update(parts)
            yield parts


def _bridge_name(parts: list[int], streets: Streets) -> str:
    name = next(filter(None, streets.names[parts].tolist()), "")
    lines = [shapely.LineString(streets.shape(part)) for part in parts]
    waters = zip(streets.water.names, streets.water.shapes, strict=True)
    river = next((river for river, shape in waters if river and shapely.intersects(shape, lines).any()), "")
    over = f" over {spoken(river)}" * bool(river)
    if not name:
        return f"Bridge{over}{_landmark(parts[0], streets)}"
    approaches = np.isin(streets.ends, streets.ends[parts]).any(axis=1) & ~streets.bridge
    return ("Bridge on " if name in streets.names[approaches] else "") + spoken(name) + over


def _street_name(stretch: int, streets: Streets) -> str:
    return (spoken(str(streets.names[stretch])) or "Unnamed street") + _landmark(stretch, streets)


def _landmark(stretch: int, streets: Streets) -> str:
    """The nearest street of another name."""
    line, own = streets.lines[stretch], str(streets.names[stretch])
    near = streets.index.query(line, predicate="dwithin", distance=_LANDMARK_M)
    near = near[np.lexsort((near, ~streets.main[near], shapely.distance(streets.lines[near], line)))]
    names = (name for name in streets.names[near].tolist() if _is_a_word(name) and not sound_alike(name, own))
    return next((f" near {spoken(name)}" for name in names), "")


def _told_apart(roads: list[Road], streets: Streets) -> list[Road]:
    """Namesakes gain the side on which each lies, and failing that a number."""
    names = [road.closure.name for road in roads]
    places = streets.flatten(np.reshape([road.closure.points[0] for road in roads], (-1, 2)))
    sided = [
        f"{name} ({compass(float(heading_of(place - places[np.equal(names, name)].mean(axis=0))))})"
        if names.count(name) > 1
        else name
        for name, place in zip(names, places, strict=True)
    ]
    seen, named = Counter[str](), []
    for road, name in zip(roads, sided, strict=True):
        seen[name] += 1
        unique = f"{name} {seen[name]}" if sided.count(name) > 1 else name
        named.append(road._replace(closure=road.closure.model_copy(update={"name": unique})))
    return named


def _is_a_word(name: str) -> bool:
    """Few people know a road by its number."""
    return bool(name) and not (name.isascii() and sum(map(str.isalpha, name)) < 3)
