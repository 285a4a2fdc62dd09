"""Roads and sites in SUMO's terms. Everything is numbered, so no name of the planner's reaches SUMO."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree

from busevac.simulation.kerbs import BAY_M, with_rows
from busevac.simulation.links import Link, Point, Street, UsedRoads, Way
from busevac.streets.routing.router import Speeds

YARD_M = 30  # from the street to a site's bays, and as far back: room for one bus to wait off the street
_YARD = Street("", main=False)


class SumoNetwork:
    """Each site has a lane in from its street, and one out past its parking.

    A yard's bays are on the lane in. A kerb's are on the street, and a bus that comes from another side
    reaches them by a turning lane.
    """

    def __init__(self, roads: UsedRoads, bays: Mapping[str, int], kerbs: Collection[str]) -> None:
        self.bays = bays
        roads, rows = with_rows(roads, {site: bays[site] for site in bays if site in kerbs})
        self.roads = roads
        self.links = {link: f"link{number}" for number, link in enumerate(roads.links)}
        self.sites = {site: number for number, site in enumerate(roads.gates)}
        self.rows = {s: rows[roads.gates[s]] for s in bays if s in kerbs and roads.gates[s] in rows}
        self.all_links = {name: link for link, name in self.links.items()} | dict(self._yards())
        for site, row in self.rows.items():
            bend = self.all_links[self.way_in(site)].points[-1]
            self.all_links[self.turning_lane(site)] = Link((row.points[-1], bend, row.points[0]), _YARD)
        ends = dict.fromkeys(link.points[end] for link in self.all_links.values() for end in (0, -1))
        self.nodes = {point: f"node{number}" for number, point in enumerate(ends)}

    def way_in(self, site: str) -> str:
        return f"in{self.sites[site]}"

    def way_out(self, site: str) -> str:
        return f"out{self.sites[site]}"

    def turning_lane(self, site: str) -> str:
        return f"turn{self.sites[site]}"

    def bays_edge(self, site: str) -> str:
        return self.links[self.rows[site]] if site in self.rows else self.way_in(site)

    def span_m(self, site: str) -> tuple[int, int]:
        """Where on its row a kerb's bays begin and end. Kerbs that share a gate lie one behind the other."""
        sharing = [other for other, row in self.rows.items() if row == self.rows[site]]
        start = BAY_M * sum(self.bays[other] for other in sharing[: sharing.index(site)])
        return start, start + BAY_M * self.bays[site]

    def edges(self, way: Way, *, parked: bool) -> list[str]:
        """From the origin's bays, or its parking, to the destination's bays."""
        origin, destination, *_ = way
        edges = [self.links[link] for link in self.roads.routes[way]]
        if origin not in self.rows:
            edges.insert(0, self.way_out(origin))
        elif parked:
            edges[:0] = self.way_in(origin), self.way_out(origin)
        bays = self.bays_edge(destination)
        if edges[-1:] == [bays]:
            return edges
        return [*edges, self.turning_lane(destination), bays] if destination in self.rows else [*edges, bays]

    def write(
        self, folder: Path, speeds: Speeds, routes: Iterable[list[str]], *, mesoscopic: bool
    ) -> dict[str, str]:
        """Returns the options with which netconvert reads the files."""
        nodes = self.nodes
        edges = {name: _edge(name, link, nodes, speeds) for name, link in self.all_links.items()}
        for site in self.bays:
            bays = edges[self.bays_edge(site)]
            if site in self.rows:  # a street that is too short for its row is stretched
                bays.set("length", str(self.span_m(site)[1]))
            elif mesoscopic:  # which lets any number of buses park, but not onto a full edge
                bays.attrib |= {"length": str(BAY_M), "numLanes": str(self.bays[site])}
        turns = dict.fromkeys(turn for route in routes for turn in pairwise(route))
        turns |= dict.fromkeys((self.way_in(site), self.way_out(site)) for site in self.sites)
        # Buses take turns to join a row, or one in the turning lane would wait for ever behind a queue.
        joined = (
            row for site, row in self.rows.items() if (self.turning_lane(site), self.links[row]) in turns
        )
        rules = {row.points[0]: "zipper" for row in joined}
        files = {
            "node": (
                element("node", id=name, x=p[1], y=p[0], type=rules.get(p, "priority"))
                for p, name in nodes.items()
            ),
            "edge": edges.values(),
            "connection": (
                element("connection", to=b, fromLane=0, toLane=0, **{"from": a}) for a, b in turns
            ),
        }
        return {f"{kind}-files": write_xml(folder, f"{kind}s", rows) for kind, rows in files.items()}

    def _yards(self) -> Iterator[tuple[str, Link]]:
        bearings: dict[Point, list[float]] = {gate: [] for gate in self.roads.gates.values()}
        for link in self.links:
            for gate, (north, east) in (link.points[:2], link.points[:-3:-1]):
                bearings.get(gate, []).append(math.atan2(north - gate[0], east - gate[1]))
        for site, gate in self.roads.gates.items():
            bearings[gate].append(bearing := _clearest(bearings[gate]))
            end = gate[0] + YARD_M * math.sin(bearing), gate[1] + YARD_M * math.cos(bearing)
            yield self.way_in(site), Link((gate, end), _YARD)
            yield self.way_out(site), Link((end, gate), _YARD)


def element(tag: str, children: Iterable[Element] = (), /, **attributes: object) -> Element:
    made = Element(tag, {name: str(value) for name, value in attributes.items()})
    made.extend(list(children))
    return made


def write_xml(folder: Path, root: str, rows: Iterable[Element]) -> str:
    ElementTree(element(root, rows)).write(folder / f"{root}.xml")
    return f"{root}.xml"


def _edge(name: str, link: Link, nodes: dict[Point, str], speeds: Speeds) -> Element:
    first, last = link.points[0], link.points[-1]
    edge = element("edge", id=name, to=nodes[last], **{"from": nodes[first]})
    if link.street is _YARD:
        # A stated length stays, however much of the lane the junction covers.
        look = {"priority": 0, "speed": speeds.main_kmh / 3.6, "length": YARD_M}
    else:
        kmh = speeds.main_kmh if link.street.main else speeds.minor_kmh
        look = {"priority": 1 + link.street.main, "speed": kmh / 3.6}
    edge.attrib |= {key: str(value) for key, value in look.items()}
    edge.set("shape", " ".join(f"{east},{north}" for north, east in link.points))
    return edge


def _clearest(bearings: Sequence[float]) -> float:
    """The middle of the widest gap between these directions."""
    around = sorted(bearing % math.tau for bearing in bearings) or [0.0]
    start, end = max(pairwise([*around, around[0] + math.tau]), key=lambda gap: gap[1] - gap[0])
    return (start + end) / 2
