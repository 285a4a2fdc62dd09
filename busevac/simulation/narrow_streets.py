"""Streets too narrow for two buses, on which a plan has them meet."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from busevac.day.whereabouts import whereabouts
from busevac.model.findings import Finding
from busevac.model.legs import legs_by_bus
from busevac.model.plan import Leg, Plan
from busevac.model.scenario import Scenario
from busevac.model.words import counted, listed
from busevac.streets.osm_rules.names import spoken
from busevac.streets.osm_rules.sizes import MIRRORS_M, TWO_BUSES_M, Size
from busevac.streets.routing.drive import Drive, Piece
from busevac.streets.travel import Travel

_MARGIN_MIN = 1  # a plan counts whole minutes


class NarrowStreet(NamedTuple):
    name: str
    buses: int  # that meet another there


class _Passage(NamedTuple):
    """One bus on one stretch: from and to which minute, and between which shares of its length."""

    bus: int
    width_m: float
    enters: float
    leaves: float
    low: float
    high: float


def narrow_finding(plan: Plan, scenario: Scenario, travel: Travel) -> Finding | None:
    """In any turnout; of a re-plan, in what is still to be driven."""
    since = plan.revision.at_min if plan.revision else 0
    most: dict[str, int] = {}
    for turnout in plan.turnouts if travel.streets else ():
        routes = legs_by_bus(plan, scenario, turnout).values()
        for name, buses in meetings(routes, scenario, travel, since_min=since):
            most[name] = max(buses, most.get(name, 0))
    return finding_of([NarrowStreet(name, most[name]) for name in sorted(most, key=lambda name: -most[name])])


def finding_of(streets: Sequence[NarrowStreet], opening: str = "Buses meet") -> Finding | None:
    if not streets:
        return None
    names = listed([f"{spoken(name)} ({counted(buses, 'bus', 'buses')})" for name, buses in streets], most=5)
    return Finding(
        "narrow_street",
        f"{opening} where the street is too narrow for two: {names}. The times do not allow for that.",
        "Close such a street in one direction, or post a marshal at each end.",
    )


def meetings(
    routes: Iterable[list[Leg]],
    scenario: Scenario,
    travel: Travel,
    *,
    since_min: int = 0,
    late_min: float = 0,
) -> list[NarrowStreet]:
    """Where buses come from both ends at once, if any may run up to `late_min` late. The busiest first."""
    if not (streets := travel.streets) or not streets.single_lane.any():
        return []
    narrow: dict[object, list[tuple[Piece, float, float]]] = {}
    passages: dict[int, list[_Passage]] = defaultdict(list)  # by arc
    widths_m = {group.id: group.width_m for group in scenario.fleet}
    for bus, route in enumerate(routes):
        for leg in route:
            ends = leg.origin, leg.destination, leg.fleet
            if (
                way := (*ends, leg.diversion, travel.route(*ends, leg.leaves_min) if travel.losing else None)
            ) not in narrow:
                narrow[way] = list(_narrow_pieces(_drive_ahead(leg, travel)))
            sets_off = max(leg.leaves_min, since_min) if leg.diversion else leg.leaves_min
            for piece, *fractions in narrow[way]:
                enters, leaves = (sets_off + part * (leg.arrives_min - sets_off) for part in fractions)
                if leaves >= since_min:
                    shares = sorted((piece.start, piece.end))
                    passages[piece.arc].append(
                        _Passage(bus, widths_m[leg.fleet], enters, leaves + late_min + _MARGIN_MIN, *shares)
                    )
    met: dict[str, set[int]] = defaultdict(set)
    for arc, forward in passages.items():
        mapped_m = Size(*streets.limits[arc]).width_m
        room_m = mapped_m if mapped_m < TWO_BUSES_M else 0  # else it is narrow for another reason
        if arc % 2 == 0 and arc + 1 in passages and (buses := _meeting(forward, passages[arc + 1], room_m)):
            met[str(streets.names[arc // 2]) or _unnamed(arc // 2, scenario, travel)] |= buses
    return sorted((NarrowStreet(name, len(buses)) for name, buses in met.items()), key=lambda s: -s.buses)


def _drive_ahead(leg: Leg, travel: Travel) -> Drive | None:
    """That of a diverted bus begins where it turns."""
    if not (leg.diversion and leg.diversion.position and leg.route):
        return travel.drive(leg.origin, leg.destination, leg.fleet, leg.leaves_min)
    where = whereabouts(leg.route, leg.share_at(leg.diversion.at_min), leg.fleet, travel)
    return where.onward(leg.destination) if where else None


def _narrow_pieces(drive: Drive | None) -> Iterator[tuple[Piece, float, float]]:
    """Each with the fractions of the drive's time at which the bus enters and leaves it."""
    if not drive or not drive.street_map:
        return
    driven, whole = 0.0, drive.minutes
    for piece in drive.pieces:
        if drive.street_map.single_lane[piece.stretch]:
            yield piece, driven / whole, (driven + piece.minutes) / whole
        driven += piece.minutes


def _meeting(forward: list[_Passage], backward: list[_Passage], room_m: float) -> set[int]:
    one, other = _Passage(*np.array(forward).T[:, :, None]), _Passage(*np.array(backward).T)
    at_once = (one.enters < other.leaves) & (other.enters < one.leaves)
    same_part = (one.low < other.high) & (other.low < one.high)
    too_wide = one.width_m + other.width_m + MIRRORS_M > room_m
    meet = np.nonzero(at_once & same_part & too_wide & np.not_equal(one.bus, other.bus))
    return {
        way[k].bus for way, found in zip((forward, backward), meet, strict=True) for k in np.unique(found)
    }


def _unnamed(stretch: int, scenario: Scenario, travel: Travel) -> str:
    assert travel.streets
    flatten, positions = travel.streets.flatten, travel.positions
    middle = flatten(travel.streets.position(stretch, 0.5))
    site = min(positions, key=lambda site: math.dist(flatten(positions[site]), middle))
    return f"an unnamed street near {scenario.labels[site]}"
