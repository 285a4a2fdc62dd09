"""Flags sites that are valid but worth a second look."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping
from statistics import median_low

from busevac.importing.checks.known_homes import party
from busevac.importing.listing import Listing
from busevac.importing.positions.swapped import NEAR_SCENARIO_KM
from busevac.importing.positions.towns import centre, km_between
from busevac.importing.report import Report
from busevac.importing.table import Row
from busevac.model import limits
from busevac.model.records import Position
from busevac.model.scenario import Pickup, Shelter

_FAR_KM = 25
_FAR_TIMES = 10  # the usual distance of a site from the middle


def review(sites: Mapping[Row, Pickup | Shelter], listed: Listing) -> None:
    report, kind = listed.report, listed.kind
    alike = defaultdict[tuple[str, Hashable], list[Row]](list)
    for row, site in sites.items():
        if isinstance(site, Pickup) and site.door:
            alike["Listed more than once, and counted each time", party(site)].append(row)
            if site.needs and site.people > 2 and site.board_min is None:
                report.flag("Several people with needs get only the usual stop. Give boarding minutes", row)
        else:
            alike["The same name more than once", site.name.casefold()].append(row)
            alike["The same position more than once", site.position].append(row)
        if isinstance(site, Shelter) and not site.capacity:
            report.flag("A capacity of 0, so nobody is sent there", row)
        if isinstance(site, Pickup) and not site.people:
            report.flag("0 people, so no bus goes there", row)
    for (remark, value), rows in alike.items():
        report.flag(remark, *rows * bool(value and len({(row.file, row.number) for row in rows}) > 1))
    if positions := {row: site.position for row, site in sites.items() if site.position}:
        _flag_far(positions, listed.options.near, report)
    if len(sites) > (most := limits.SHELTERS if kind == "shelters" else limits.PICKUPS):
        report.notes.append(f"{len(sites):,} {kind}; a scenario holds {most:,} at most. Keep fewer.")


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
