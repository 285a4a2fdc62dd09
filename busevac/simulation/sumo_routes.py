"""A plan's buses in SUMO's terms: where each drives, and what it waits for."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path
from xml.etree.ElementTree import Element

from busevac.model.arrivals import come_by
from busevac.model.plan import Leg
from busevac.model.problem import demands
from busevac.model.scenario import Scenario
from busevac.simulation.kerbs import BAY_M
from busevac.simulation.sumo_network import YARD_M, SumoNetwork, element, write_xml

BAYS = "bays"  # begins the id of a site's bays
STANDING_FILE = "standing.xml"
_STANDSTILL_MIN = 5  # SUMO's own patience with a bus that cannot move
# A bus that waits to turn into a full yard can stand across its exit, and would lock it for ever.
EDGE_PAST_S = 15  # so drivers edge past one that has stood in a junction this long
# Long segments keep a row of bays in one queue.
_MESOSCOPIC = {"mesosim": "true", "meso-edgelength": 500}


class Orders:
    """A driver never sets off early, takes the next free bay, and stays until the load is on board."""

    def __init__(
        self,
        routes: list[list[Leg]],
        scenario: Scenario,
        network: SumoNetwork,
        turnout: str | None,
        *,
        mesoscopic: bool,
    ) -> None:
        self.routes, self.scenario, self.network = routes, scenario, network
        self._load_there_min = _loads_there(routes, scenario, turnout)
        self.mesoscopic = mesoscopic
        self.edges = [self._edges(route) for route in routes]  # by bus
        self.lengths_m = [_length_m(scenario.groups[route[0].fleet].weight_t) for route in routes]

    @property
    def patience_min(self) -> int:
        """A bus that stands longer than any other can hold a bay is stuck."""
        legs = (leg for route in self.routes for leg in route)
        return _STANDSTILL_MIN + max(self._stays_until_min(leg) - leg.arrives_min for leg in legs)

    @property
    def give_up_min(self) -> int:
        """Far past the end that the plan, or the last person to come, would give."""
        ends = [*(route[-1].done_min for route in self.routes), *self._load_there_min.values()]
        return 10 * max(ends) + 120

    def write(self, folder: Path) -> dict[str, object]:
        """Returns the options with which sumo reads the files."""
        # SUMO's standard bus and driver. All aim at the scenario's speed, where SUMO would draw lots.
        kinds = [
            element("vType", id=f"{metres}m", vClass="bus", length=metres, speedDev=0, maxSpeed=200 / 3.6)
            for metres in sorted(set(self.lengths_m))
        ]
        counter = element("edgeData", id="standing", file=STANDING_FILE, withInternal="true")
        by_departure = sorted(range(len(self.routes)), key=lambda bus: _sets_off_min(self.routes[bus]))
        return {
            "additional-files": write_xml(folder, "additional", [*self._places(), counter]),
            "route-files": write_xml(folder, "routes", [*kinds, *map(self._bus, by_departure)]),
            "ignore-junction-blocker": EDGE_PAST_S,
            "collision.action": "warn",  # edging past can look like a crash, for which SUMO removes a bus
            "collision.check-junctions": "true",  # and that is how it is counted
            "time-to-teleport": 60 * self.patience_min,
            "end": 60 * self.give_up_min,
            **(_MESOSCOPIC if self.mesoscopic else {}),
        }

    def _stays_until_min(self, leg: Leg) -> int:
        return max(leg.done_min, self._load_there_min.get(leg, 0))

    def _parks(self, leg: Leg, following: Leg | None) -> bool:
        return following is not None and following.leaves_min > self._stays_until_min(leg)

    def _edges(self, route: list[Leg]) -> list[str]:
        parked = [False, *(self._parks(*pair) for pair in pairwise(route))]
        drives = (
            self.network.edges(self.network.roads.ways[leg], parked=p)
            for leg, p in zip(route, parked, strict=True)
        )
        return [edge for drive in drives for edge in drive]

    def _in_a_row(self, site: str) -> bool:
        return self.mesoscopic or site in self.network.rows

    def _places(self) -> Iterator[Element]:
        network = self.network
        side_by_side = {"startPos": YARD_M - 2, "endPos": YARD_M - 1, "angle": 90}
        for site, most in Counter(leg.destination for route in self.routes for leg in route).items():
            number = network.sites[site]
            bays = {"id": f"{BAYS}{number}", "lane": f"{network.bays_edge(site)}_0"}
            if self._in_a_row(site):
                start, end = network.span_m(site) if site in network.rows else (0, BAY_M)
                yield element("busStop", **bays, startPos=start, endPos=end - 1)
            else:
                yield element("parkingArea", **bays, roadsideCapacity=network.bays[site], **side_by_side)
            parking = {"id": f"parking{number}", "lane": f"{network.way_out(site)}_0"}
            yield element("parkingArea", **parking, roadsideCapacity=most, **side_by_side)

    def _bus(self, number: int) -> Element:
        route = self.routes[number]
        parts = [element("route", edges=" ".join(self.edges[number])), *self._stops(route)]
        kind = f"{self.lengths_m[number]}m"
        return element("vehicle", parts, id=number, type=kind, depart=60 * _sets_off_min(route))

    def _stops(self, route: list[Leg]) -> Iterator[Element]:
        for leg, following in zip(route, [*route[1:], None], strict=True):
            site, stay = self.network.sites[leg.destination], leg.done_min - leg.bay_min
            place = {"busStop" if self._in_a_row(leg.destination) else "parkingArea": f"{BAYS}{site}"}
            yield element("stop", **place, duration=60 * stay, until=60 * self._stays_until_min(leg))
            if following and self._parks(leg, following):
                yield element("stop", parkingArea=f"parking{site}", until=60 * following.leaves_min)


def bays_of(routes: list[list[Leg]], scenario: Scenario) -> dict[str, int]:
    """Of the sites at which buses stop. A kerb without a limit is as long as the plan needs."""
    stays, sites, kerbs, bays = defaultdict(list), scenario.sites, kerbs_of(scenario), {}
    for leg in (leg for route in routes for leg in route):
        stays[leg.destination].append(range(leg.bay_min, max(leg.done_min, leg.bay_min + 1)))
    for site, visits in stays.items():
        at_once = Counter(minute for stay in visits for minute in stay)
        unlimited = max(at_once.values()) if site in kerbs else len(visits)
        bays[site] = min(getattr(sites[site], "bays", None) or unlimited, len(visits))
    return bays


def kerbs_of(scenario: Scenario) -> set[str]:
    return {p.id for p in scenario.pickups if p.kerb} | {s.id for s in scenario.shelters if s.kerb}


def _length_m(weight_t: float) -> int:
    """A van, a minibus or a standard bus."""
    return 6 if weight_t <= 3.5 else 8 if weight_t <= 7.5 else 12


def _sets_off_min(route: list[Leg]) -> int:
    return max(route[0].free_min, route[0].leaves_min)


def _loads_there(routes: list[list[Leg]], scenario: Scenario, turnout: str | None) -> dict[Leg, int]:
    """For each drive to a pickup, when its people have come. They board in the plan's order."""
    fetches = [leg for route in routes for leg in route if not leg.to_shelter]
    pickups = scenario.pickups_by_id
    people = demands(scenario, turnout is not None)[turnout]
    taken: Counter[str] = Counter()
    minutes = {}
    for fetch in sorted(fetches, key=lambda leg: leg.done_min):
        pickup = pickups[fetch.destination]
        taken[pickup.id] += fetch.boarding
        if curve := scenario.arrivals_at(pickup):
            come = partial(come_by, curve, people.get(pickup.id, 0))
            minutes[fetch] = bisect_left(range(curve[-1][0]), taken[pickup.id], key=come)
    return minutes
