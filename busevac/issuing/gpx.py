"""Buses' routes as GPX 1.1, for the offline map of a phone."""

import io
import re
import zipfile
from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element, SubElement, tostring

from busevac.errors import InputError
from busevac.exports.paper_map import CREDIT, CREDIT_URL
from busevac.issuing.issued import Issued
from busevac.issuing.personal_details import IN_ROUTES
from busevac.model.plan import Leg
from busevac.model.records import Position
from busevac.model.scenario import Pickup

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def gpx(issued: Issued, buses: Sequence[str]) -> bytes:
    """A waypoint for each stop, and a track for each drive: phones follow only one segment of a track."""
    verdict = issued.verdict
    title = f"{'PARTIAL PLAN' if verdict.leaves_people_out else 'plan'} {issued.mark}"
    flag = "EXERCISE: " * bool(issued.exercise)
    caveats = [finding.fact.removesuffix(".") for finding in verdict.caveats]
    routes = {
        (bus, turnout): legs
        for bus in _with_routes(issued, buses)
        for turnout, legs in _drives(issued, bus).items()
    }
    driven = [leg for legs in routes.values() for leg in legs]
    has_homes = any(not issued.homes.isdisjoint((leg.origin, leg.destination)) for leg in driven)
    root = Element("gpx", version="1.1", creator="busevac", xmlns="http://www.topografix.com/GPX/1/1")
    remarks = ". ".join(filter(None, [*caveats, issued.plan.times, IN_ROUTES * has_homes]))
    about = _add(root, "metadata", name=f"{flag}{issued.scenario.name}, {title}", desc=remarks)
    if issued.basemap.from_streets:
        _add(about, "link", text=CREDIT).set("href", CREDIT_URL)
    _add_stops(root, issued, driven)
    labels = issued.scenario.labels
    for (bus, turnout), legs in routes.items():
        for leg in legs:
            drive = f"{flag}{issued.clock(leg.leaves_min)} {labels[leg.origin]} to {labels[leg.destination]}"
            track = _add(root, "trk", name=", ".join(filter(None, [drive, f"bus {bus}", turnout, title])))
            segment = SubElement(track, "trkseg")
            for point in leg.route.points if leg.route else ():
                SubElement(segment, "trkpt", _at(point))
    return tostring(root, encoding="utf-8", xml_declaration=True)


def gpx_zip(issued: Issued, buses: Sequence[str]) -> bytes:
    """A file for each bus."""
    file, taken = io.BytesIO(), set()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for bus in _with_routes(issued, buses):
            name = re.sub(r"[^\w-]", "_", bus)
            while name.casefold() in taken:
                name += "_"
            taken.add(name.casefold())
            archive.writestr(
                f"{'EXERCISE-' * bool(issued.exercise)}{name}-{issued.mark}.gpx", gpx(issued, [bus])
            )
    return file.getvalue()


def routed(issued: Issued, buses: Sequence[str]) -> list[str]:
    """Those that have a route to show."""
    return [bus for bus in buses if _drives(issued, bus)]


def _with_routes(issued: Issued, buses: Sequence[str]) -> list[str]:
    if not (found := routed(issued, buses)):
        raise InputError(
            "There is no route to write as GPX. Choose a part with a driver who still has trips, "
            "and give the sites lat and lon."
        )
    return found


def _drives(issued: Issued, bus: str) -> dict[str | None, list[Leg]]:
    """By turnout, unless the bus drives the same in all."""
    ahead = {
        turnout: [leg for leg in legs.get(bus, []) if leg.done_min >= issued.from_min and leg.route]
        for turnout, legs in issued.legs.items()
    }
    if len({tuple(leg.route for leg in legs) for legs in ahead.values()}) == 1:
        ahead = {None: next(iter(ahead.values()))}
    return {turnout: legs for turnout, legs in ahead.items() if legs}


def _add_stops(root: Element, issued: Issued, legs: Iterable[Leg]) -> None:
    times: dict[str, set[int]] = {}
    for leg in legs:
        times.setdefault(leg.origin, set())
        times.setdefault(leg.destination, set()).add(leg.bay_min)
    sites, labels = issued.scenario.sites, issued.scenario.labels
    for site in map(sites.__getitem__, times):
        if site.position:
            when = ", ".join(map(issued.clock, sorted(times[site.id])))
            if isinstance(site, Pickup) and site.door and site.door.approximate:
                when += " (approximate position)"
            _add(root, "wpt", name=labels[site.id], desc=when, type=site.kind).attrib.update(
                _at(site.position)
            )


def _add(parent: Element, tag: str, **texts: str) -> Element:
    element = SubElement(parent, tag)
    for name, text in texts.items():
        if text:
            SubElement(element, name).text = _NOT_IN_XML.sub(" ", text)
    return element


def _at(position: Position) -> dict[str, str]:
    return {"lat": f"{position[0]:.6f}", "lon": f"{position[1]:.6f}"}
