"""Makes a street network of a file's ways."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from busevac.errors import InputError
from busevac.streets.network.address_book import address_book
from busevac.streets.network.stretches import BARRIERS, TURN_BANS, NamedWays, Network, Streets
from busevac.streets.network.water import water_in
from busevac.streets.osm_rules import tags as osm
from busevac.streets.osm_rules.names import merged_names, name_of
from busevac.streets.osm_rules.restrictions import banned_turns, is_restriction
from busevac.streets.osm_rules.sizes import ANY_SIZE, NO_SIZE, is_narrow, largest_vehicle
from busevac.streets.sources.extract import Extract


class _Stretch(NamedTuple):
    way: int
    nodes: Sequence[Hashable]


def streets_from_extract(extract: Extract, label: str) -> Streets:
    kinds, kind_of = _kinds_of_road(extract)
    passages = {
        node: size
        for node, tags in extract.obstacles.items()
        if (size := NO_SIZE if osm.blocks_buses(tags) else largest_vehicle(tags)) != ANY_SIZE
    }
    directions = [osm.directions(tags) for tags in kinds]
    exits = _roundabout_exits(extract)
    roads = (way for way, kind in kind_of.items() if any(directions[kind]))
    stretches = _split(extract, roads, {*passages, *exits})
    if not stretches:
        raise InputError(f"{label} holds no street that a bus may use. Choose another area or file.")
    network, junctions = _network(extract, stretches)
    walkable = [osm.is_walkable(tags) for tags in kinds]
    walks = _split(extract, (way for way, kind in kind_of.items() if walkable[kind]), ())
    land = _land(
        extract, [w for w, k in kind_of.items() if any(directions[k]) or not osm.is_bridge(kinds[k])]
    )
    names = merged_names(kinds)
    kind_by_stretch = [kind_of[stretch.way] for stretch in stretches]

    def column(read: Callable[[osm.Tags], Any]) -> Any:
        return np.array([read(tags) for tags in kinds])[kind_by_stretch]

    forward, backward = np.array(directions)[kind_by_stretch].T
    streets = Streets(
        network.points,
        network.starts,
        network.ends,
        label=label,
        forward=forward,
        backward=backward,
        main=column(lambda tags: tags["highway"] in osm.MAIN_ROADS),
        names=column(lambda tags: names.get(name := name_of(tags), name)),
        bridge=column(osm.is_bridge),
        tunnel=column(osm.is_tunnel),
        motorway=column(osm.is_motorway),
        roundabout=column(osm.is_roundabout),
        land=np.array([land[stretch.way] for stretch in stretches]),
        limits=column(lambda tags: [largest_vehicle(tags, side) for side in osm.SIDES]).reshape(-1, 3),
        passages=np.array([passages.get(node, ANY_SIZE) for node in junctions], dtype=float),
        bans=(),
        walks=_network(extract, walks)[0] if walks else network,
        water=water_in(extract, network.points),
        lacks=_lacks(extract),
        barred_at_times=_barred_at_times(extract, kinds, kind_of),
        narrow=column(is_narrow),
        room_to_wait=column(osm.has_room_to_wait),
        exits=np.array([node in exits for node in junctions]),
        other_ways=_named_ways(extract, [w for w, k in kind_of.items() if not any(directions[k])], names),
        addresses=address_book(extract, names),
    )
    stretches_of = defaultdict(list)
    for number, stretch in enumerate(stretches):
        stretches_of[stretch.way].append(number)
    return replace(streets, bans=banned_turns(extract.relations, streets, dict(stretches_of), junctions))


def _kinds_of_road(extract: Extract) -> tuple[list[osm.Tags], dict[int, int]]:
    """The distinct sets of tags, so that each is judged once, and which of them each way has."""
    kinds: dict[tuple[tuple[str, str], ...], int] = {}
    kind_of = {
        id: kinds.setdefault(tuple(way.tags.items()), len(kinds))
        for id, way in extract.ways.items()
        if way.tags.get("highway") in osm.HIGHWAYS
    }
    return [dict(tags) for tags in kinds], kind_of


def _named_ways(extract: Extract, ways: list[int], merged: dict[str, str]) -> NamedWays:
    names = {way: merged.get(name, name) for way in ways if (name := name_of(extract.ways[way].tags))}
    stretches = _split(extract, names, ())
    network = _network(extract, stretches)[0]
    return NamedWays(
        **network.arrays, names=np.array([names[stretch.way] for stretch in stretches], dtype=str)
    )


def _barred_at_times(extract: Extract, kinds: list[osm.Tags], kind_of: dict[int, int]) -> tuple[str, ...]:
    gates = {node for node, tags in extract.obstacles.items() if osm.is_barred_at_times(tags)}
    is_barred = [osm.is_barred_at_times(tags) for tags in kinds]
    names = {
        name_of(kinds[kind])
        for way, kind in kind_of.items()
        if is_barred[kind]
        or (not gates.isdisjoint(extract.ways[way].nodes) and any(osm.directions(kinds[kind])))
    }
    return (*sorted(names - {""}), *["an unnamed street"] * ("" in names))


def _roundabout_exits(extract: Extract) -> set[Hashable]:
    roads = [way for way in extract.ways.values() if osm.looks_like_a_road(way.tags)]
    on_a_ring = {node for way in roads if osm.is_roundabout(way.tags) for node in way.nodes}
    starts: set[Hashable] = set()
    for nodes, tags in roads:
        if not (on_a_ring.isdisjoint(nodes) or osm.is_roundabout(tags)):
            forward, backward = osm.flow(tags)
            starts.update(nodes[:-1] if forward else (), nodes[1:] if backward else ())
    return starts & on_a_ring


def _split(extract: Extract, ways: Iterable[int], obstacles: Collection[Hashable]) -> list[_Stretch]:
    """Cuts ways at junctions and obstacles. A node without a position, clipped away, leaves a gap."""
    runs = [
        _Stretch(way, nodes)
        for way in ways
        for known, run in itertools.groupby(extract.ways[way].nodes, extract.positions.__contains__)
        if known and len(nodes := [node for node, _ in itertools.groupby(run)]) > 1
    ]
    uses = Counter(itertools.chain.from_iterable(run.nodes for run in runs))
    joints = {node for node, count in uses.items() if count > 1}.union(obstacles)
    stretches = []
    for way, line in runs:
        cuts = [0, *(k for k in range(1, len(line) - 1) if line[k] in joints), len(line) - 1]
        stretches += [_Stretch(way, line[a : b + 1]) for a, b in itertools.pairwise(cuts)]
    return stretches


def _network(extract: Extract, stretches: list[_Stretch]) -> tuple[Network, dict[Hashable, int]]:
    """With the number of the junction at each node that is one."""
    junctions: dict[Hashable, int] = {}
    ends = [junctions.setdefault(nodes[k], len(junctions)) for _, nodes in stretches for k in (0, -1)]
    points = [extract.positions[node] for _, nodes in stretches for node in nodes]
    starts = np.cumsum([0, *(len(nodes) for _, nodes in stretches)])
    return Network(np.array(points, dtype=float), starts, np.reshape(ends, (-1, 2))), junctions


def _land(extract: Extract, ways: list[int]) -> dict[int, int]:
    """By way: a number shared by all that are joined."""
    a_way_at: dict[Hashable, int] = {}
    links = {
        (k, a_way_at.setdefault(node, k)) for k, way in enumerate(ways) for node in extract.ways[way].nodes
    }
    graph = csr_array(
        (np.ones(len(links)), tuple(np.reshape(list(links), (-1, 2)).T)), shape=(len(ways),) * 2
    )
    return dict(zip(ways, connected_components(graph, directed=False)[1].tolist(), strict=True))


def _lacks(extract: Extract) -> tuple[str, ...]:
    holds = {
        BARRIERS: any("barrier" in tags for tags in extract.obstacles.values()),
        TURN_BANS: any(is_restriction(relation.tags) for relation in extract.relations),
    }
    return tuple(what for what, held in holds.items() if not held)
