"""Flags sites that are valid but worth a second look."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from statistics import median_low
from typing import TypeVar

from busevac.importing.checks.known_homes import household
from busevac.importing.model import Kind
from busevac.importing.positions.swapped import NEAR_SCENARIO_KM
from busevac.importing.positions.towns import centre, km_between
from busevac.importing.report import Report
from busevac.importing.table import Row
from busevac.model import limits
from busevac.model.records import Position
from busevac.model.scenario import Pickup, Shelter, Site

_Site = TypeVar("_Site", bound=Site)
_FAR_KM = 25
_FAR_TIMES = 10  # the usual distance of a site from the middle


def review(sites: Mapping[Row, Pickup | Shelter], kind: Kind, near: Position | None, report: Report) -> None:
    report.flag("The same name more than once", *_repeats(sites, lambda site: site.name.casefold()))
    report.flag("The same position more than once", *_repeats(sites, lambda site: site.position))
    _review_each(sites, kind, near, report)


def review_homes(homes: Mapping[Row, Pickup], near: Position | None, report: Report) -> None:
    report.flag("Listed more than once, and counted each time", *_repeats(homes, household))
    report.flag(
        "Several people with needs, who get only a vehicle's usual stop to board. Give them boarding minutes",
        *(row for row, home in homes.items() if home.needs and home.people > 2 and home.board_min is None),
    )
    _review_each(homes, "pickups", near, report)


def _review_each(
    sites: Mapping[Row, Pickup | Shelter], kind: Kind, near: Position | None, report: Report
) -> None:
    for row, site in sites.items():
        if isinstance(site, Shelter) and not site.capacity:
            report.flag("A capacity of 0, so nobody is sent there", row)
        if isinstance(site, Pickup) and not site.people:
            report.flag("0 people, so no bus goes there", row)
    if positions := {row: site.position for row, site in sites.items() if site.position}:
        _flag_far(positions, near, report)
    if len(sites) > (most := limits.PICKUPS if kind == "pickups" else limits.SHELTERS):
        report.notes.append(
            f"These are {len(sites):,} {kind}, and a scenario holds {most:,} at most. Keep those in one area."
        )


def _repeats(sites: Mapping[Row, _Site], key: Callable[[_Site], Hashable]) -> list[Row]:
    groups = defaultdict(list)
    for row, site in sites.items():
        groups[key(site)].append(row)
    return [row for value, rows in groups.items() if value and len(rows) > 1 for row in rows]


def _flag_far(positions: Mapping[Row, Position], near: Position | None, report: Report) -> None:
    between = centre(list(positions.values()))
    middle = min(positions.values(), key=lambda position: math.dist(position, between))
    distances = {row: km_between(middle, position) for row, position in positions.items()}
    far = max(_FAR_KM, _FAR_TIMES * median_low(distances.values()))
    for row, (lat, lon) in positions.items():
        if lat.is_integer() and lon.is_integer():
            report.flag("A position in whole degrees, which may be 50 km off", row)
        if distances[row] > far:
            is_turned = km_between(middle, (lon, lat)) <= far
            report.flag("Far from the rest" + ", with latitude and longitude swapped" * is_turned, row)
    if near and (away := km_between(near, middle)) > NEAR_SCENARIO_KM:
        report.notes.append(f"These sites lie about {away:,.0f} km from those of the scenario.")
