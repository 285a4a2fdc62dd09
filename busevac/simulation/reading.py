"""Reads what SUMO recorded."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from busevac.model.plan import by_trip
from busevac.simulation.links import Link
from busevac.simulation.outcome import Arrival, EdgedPast, HoldUp, MissedDeadline
from busevac.simulation.sumo_network import SumoNetwork
from busevac.simulation.sumo_routes import BAYS, STANDING_FILE, Orders
from busevac.streets.exposure import exposure_of
from busevac.streets.travel import Travel

RECORDS = {
    "stop-output": "stops.xml",
    "stop-output.write-unfinished": "true",
    "tripinfo-output": "trips.xml",
    "collision-output": "touches.xml",
}
_LEAST_HOLD_UP_MIN = 1
_NEAR_M = 400
_AT_SITE_M = 150
_CREEPING_M_S = 1.5


def arrivals(folder: Path, orders: Orders) -> Iterator[Arrival]:
    made = defaultdict(list)
    for stop in ElementTree.parse(folder / "stops.xml").getroot():
        if (place := _stopping_place(stop)).startswith(BAYS):
            made[int(stop.attrib["id"])].append((place, float(stop.attrib["started"])))
    for bus, route in enumerate(orders.routes):
        stops, on_course = iter(made[bus]), True
        for *fetches, last in by_trip(route):
            for leg in (*fetches, last):
                place, started = next(stops, ("", 0))
                # After a missed stop, nothing that the bus does is the plan any more.
                on_course &= place == f"{BAYS}{orders.network.sites[leg.destination]}"
            safe = round(started / 60 + last.done_min - last.bay_min, 2) if on_course else None
            for leg in fetches:
                yield Arrival(leg.bus, leg.destination, last.destination, leg.boarding, last.done_min, safe)


def missed_deadlines(folder: Path, orders: Orders) -> Iterator[MissedDeadline]:
    """To the nearest minute, as a plan may have its last bus leave at the very deadline."""
    last_s: dict[str, float] = defaultdict(float)
    for stop in ElementTree.parse(folder / "stops.xml").getroot():
        place = _stopping_place(stop)
        last_s[place] = max(last_s[place], float(stop.attrib["ended"]))
    network, labels = orders.network, orders.scenario.labels
    for pickup, deadline in orders.scenario.deadlines.items():
        if pickup in network.sites:
            number = network.sites[pickup]
            minute = round(max(last_s[f"{BAYS}{number}"], last_s[f"parking{number}"]) / 60)
            if minute > deadline:
                yield MissedDeadline(labels[pickup], deadline, minute)


def caught(folder: Path, orders: Orders, travel: Travel) -> Iterator[MissedDeadline]:
    """Drives that ran so late that a street on them was lost. Each is taken to be that late all the way."""
    if not orders.scenario.loses_ground:
        return
    started = defaultdict(list)
    for stop in ElementTree.parse(folder / "stops.xml").getroot():
        if _stopping_place(stop).startswith(BAYS):
            started[int(stop.attrib["id"])].append(float(stop.attrib["started"]) / 60)
    driven = [
        leg.later(max(0, round(minute - leg.bay_min)))
        for bus, route in enumerate(orders.routes)
        for leg, minute in zip(route, started[bus], strict=False)
    ]
    exposure = exposure_of(orders.scenario, travel.streets, driven)
    for spare in exposure.caught(driven):
        if not spare.site:
            place = f"The road {exposure.place(spare, orders.scenario)}"
            yield MissedDeadline(place, spare.lost_min, math.ceil(spare.lost_min - spare.minutes))


def teleported(log: str, orders: Orders) -> list[str]:
    buses = sorted(set(map(int, re.findall(r"Teleporting vehicle '(\d+)'", log))))
    return [orders.routes[bus][0].bus for bus in buses]


def hold_ups(folder: Path, orders: Orders) -> list[HoldUp]:
    network, places = orders.network, _places(orders)
    seconds: dict[str, float] = defaultdict(float)
    # The mesoscopic mode counts the stay in a bay as waiting.
    in_bays = set(map(network.bays_edge, network.bays)) if orders.mesoscopic else set()
    for edge in ElementTree.parse(folder / STANDING_FILE).iter("edge"):
        if (name := edge.attrib["id"].partition("_")[0]) not in in_bays:
            seconds[places[name]] += float(edge.get("waitingTime", 0))
    for trip in ElementTree.parse(folder / "trips.xml").iter("tripinfo"):
        depot = orders.routes[int(trip.attrib["id"])][0].origin
        seconds[places[network.way_out(depot)]] += float(trip.attrib["departDelay"])
    found = (HoldUp(place, round(standing / 60, 1)) for place, standing in seconds.items())
    return sorted((h for h in found if h.bus_min >= _LEAST_HOLD_UP_MIN), key=lambda h: -h.bus_min)


def edged_past(folder: Path, orders: Orders) -> list[EdgedPast]:
    """SUMO does not record edging past, but it does record a bus that touches one that hardly moves."""
    network, labels, places = orders.network, orders.scenario.labels, _places(orders)
    points = {f":{name}": point for point, name in network.nodes.items()}
    touches = {
        (touch.attrib["lane"].partition("_")[0], *sorted((touch.attrib["collider"], touch.attrib["victim"])))
        for touch in ElementTree.parse(folder / "touches.xml").iter("collision")
        if min(float(touch.attrib["colliderSpeed"]), float(touch.attrib["victimSpeed"])) < _CREEPING_M_S
    }
    times: Counter[tuple[str | None, str]] = Counter()
    for edge, *_ in touches:
        point = points.get(edge) or network.all_links[edge].points[0]
        metres, site = min((math.dist(gate, point), site) for site, gate in network.roads.gates.items())
        times[(site, labels[site]) if metres <= _AT_SITE_M else (None, places[edge])] += 1
    return [EdgedPast(*where, count) for where, count in times.most_common()]


def _stopping_place(stop: ElementTree.Element) -> str:
    return stop.get("parkingArea") or stop.attrib["busStop"]


def _places(orders: Orders) -> dict[str, str]:
    """What to call each of SUMO's edges. The lanes across a junction begin with a colon and its name."""
    network, labels = orders.network, orders.scenario.labels
    places = {edge: _place(link, network, labels) for link, edge in network.links.items()}
    for site in network.sites:
        places[network.way_in(site)] = f"Waiting for a bay at {labels[site]}"
        places[network.way_out(site)] = f"Pulling out of {labels[site]}"
    for site in network.rows:
        places[network.turning_lane(site)] = places[network.way_in(site)]
        places[network.bays_edge(site)] = f"Behind other buses at the kerb of {labels[site]}"
    for site in dict.fromkeys(leg.destination for route in orders.routes for leg in route):
        places[f":{network.nodes[network.roads.gates[site]]}"] = places[network.way_in(site)]
    for edge, link in network.all_links.items():  # any other junction counts with a link that leads to it
        places.setdefault(f":{network.nodes[link.points[-1]]}", places[edge])
    return places


def _place(link: Link, network: SumoNetwork, labels: dict[str, str]) -> str:
    """Buses queue at the end of a link, so the site nearest to that end says where."""
    metres, site = min((math.dist(gate, link.points[-1]), site) for site, gate in network.roads.gates.items())
    where = "near" if metres <= _NEAR_M else f"{metres / 1000:.1f} km from"
    return f"{link.street.name or 'Unnamed street'}, {where} {labels[site]}"
