"""Checks drives against the turn restrictions of a street file, with none of the product's code."""

import itertools
from collections import defaultdict

import numpy as np
import osmium

from busevac.model.validation import scenario_from_dict


class Signs:
    """Knows the restrictions by a node. A position stands for its node."""

    def __init__(self, path):
        objects = osmium.FileProcessor(str(path))
        places, ways, self.by_node = {}, {}, defaultdict(list)
        for each in objects:
            if each.is_node():
                places[each.id] = each.location.lat, each.location.lon
            elif each.is_way() and "highway" in each.tags:
                ways[each.id] = [places.get(node.ref) for node in each.nodes]
            elif (
                each.is_relation() and "restriction" in each.tags and "bus" not in each.tags.get("except", "")
            ):
                members = defaultdict(list)
                for member in each.members:
                    members[member.role + member.type].append(member.ref)
                for start, via, end in itertools.product(members["fromw"], members["vian"], members["tow"]):
                    if start in ways and end in ways and (place := places.get(via)):
                        before, after = _next_to(place, ways[start]), _next_to(place, ways[end])
                        self.by_node[place].append((each.tags["restriction"], before, after))

    def broken_by(self, drive):
        points = [point for point, _ in itertools.groupby(map(tuple, drive.points.round(7).tolist()))]
        return [
            (rule, via)
            for a, via, b in zip(points, points[1:], points[2:], strict=False)
            for rule, before, after in self.by_node.get(via, ())
            if _heads_for(via, a, before) and after and _heads_for(via, b, after) == rule.startswith("no_")
            if rule != "no_u_turn" or before != after or a == b
        ]


def scattered(streets, pickups, shelters, box=None):
    """A seeded scenario with sites on streets, all over the map or a part of it."""
    middles = streets.position(np.arange(len(streets.ends)), 0.5).tolist()
    middles = [middle for middle in middles if (box or streets.box).holds(middle)]
    spots = iter(np.random.default_rng(1).choice(middles, 1 + pickups + shelters, replace=False).tolist())

    def sites(letter, count, **fields):
        return [
            {"id": f"{letter}{k}", **dict(zip(("lat", "lon"), next(spots), strict=True)), **fields}
            for k in range(count)
        ]

    return scenario_from_dict(
        {
            "depots": sites("Y", 1),
            "fleet": [{"id": "F", "depot": "Y0", "count": 20, "seats": 50}],
            "pickups": sites("P", pickups, people=50),
            "shelters": sites("S", shelters, capacity=1000),
        }
    )


def _next_to(place, way):
    return {b for pair in itertools.pairwise(way) for a, b in (pair, pair[::-1]) if a == place and b}


def _heads_for(via, point, nodes):
    """A drive begins and ends between nodes, so directions are compared."""
    ours = np.subtract(point, via) / np.hypot(*np.subtract(point, via))
    return any(ours @ np.subtract(node, via) > 0.99999 * np.hypot(*np.subtract(node, via)) for node in nodes)
