import bz2
import gzip
import hashlib
import json
import shutil
from pathlib import Path

import osmnx as ox
import pytest

from busevac import InputError, solve, travel_times
from busevac.streets.sources import library, read
from busevac.streets.sources.map_file import streets_bytes, streets_from_bytes
from tests.streets.maps import at, ban, block, errand, osm

TOWN = osm(*block(oneway="yes"))


def times(streets):
    minutes = travel_times(errand(), streets).minutes
    return minutes["S"]["D"], minutes["D"]["S"]


@pytest.mark.parametrize(
    "content",
    [gzip.compress(TOWN, mtime=0), bz2.compress(TOWN), b"\xef\xbb\xbf" + TOWN],
    ids=["gz", "bz2", "bom"],
)
def test_the_content_decides_the_format(load, content):
    assert times(load(content, "streets.dat")) == (12, 22)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32634"])
def test_graphml_keeps_directions_and_shapes(load, tmp_path, crs):
    (tmp_path / "town.osm").write_bytes(TOWN)
    graph = ox.project_graph(ox.graph_from_xml(tmp_path / "town.osm"), to_crs=crs)
    ox.save_graphml(graph, tmp_path / "saved.graphml")
    streets = load((tmp_path / "saved.graphml").read_bytes(), "town.graphml")
    assert times(streets) == (12, 22)
    assert len(streets.ends) == 4  # two-way streets are not doubled


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not a street file"),
        (TOWN[:-40], "damaged"),
        (bz2.compress(TOWN)[:-20], "damaged"),
        (b"<graphml><graph>", "damaged"),
        (b'{"elements": [7]}', "damaged"),
        (TOWN.replace(b"</osm>", b"<remark>timed out</remark></osm>"), "incomplete"),
        (osm(([(0, 0), (0, 1)], {"highway": "steps"})), "no street that a bus may use"),
    ],
    ids=range(7),
)
def test_a_bad_file_is_explained_and_not_kept(load, content, cause):
    with pytest.raises(InputError, match=cause):
        load(content)
    assert library.kept_streets() == []


def test_a_file_that_unpacks_too_far_is_refused(load, monkeypatch):
    monkeypatch.setattr(read, "MAX_UNPACKED_BYTES", 100)
    with pytest.raises(InputError, match="unpacks to over"):
        load(gzip.compress(TOWN))


def test_the_cache_is_used_and_a_damaged_one_rebuilt(load, monkeypatch):
    key = load(TOWN).key
    [cached] = library.folder().glob("*.npz")
    cached.write_bytes(cached.read_bytes()[:100])
    assert library.damaged_files() == [cached]
    assert load(TOWN).key == key
    monkeypatch.delattr(read, "streets_from_file")
    assert load(TOWN).key == key


def test_a_scenario_gets_the_network_that_covers_it(load):
    here, elsewhere = load(TOWN), load(osm(([(500, 0), (500, 5)], {})), "far.osm")
    assert library.streets_for(errand(), [elsewhere, here]) is here
    assert library.streets_for(errand(), [elsewhere]) is None


def undirected(tmp_path, convert):
    (tmp_path / "town.osm").write_bytes(TOWN)
    ox.save_graphml(convert(ox.graph_from_xml(tmp_path / "town.osm")), tmp_path / "saved.graphml")
    return (tmp_path / "saved.graphml").read_bytes()


@pytest.mark.parametrize(
    "tags", [{"bridge": ["yes", "low_water_crossing"]}, {"bridge": "yes", "flood_prone": ["no", "yes"]}]
)
def test_graphml_keeps_a_low_crossing_that_is_part_of_an_edge(load, tmp_path, tags):
    (tmp_path / "town.osm").write_bytes(osm(*block()))
    graph = ox.graph_from_xml(tmp_path / "town.osm")
    for *_, edge in graph.edges(data=True):
        edge.update(tags if edge.get("name") == "Direct" else {})
    ox.save_graphml(graph, tmp_path / "saved.graphml")
    assert times(load((tmp_path / "saved.graphml").read_bytes(), "town.graphml")) == (22, 22)


def test_undirected_graphml_is_read_rightly_or_refused(load, tmp_path):
    streets = load(undirected(tmp_path, ox.convert.to_undirected), "town.graphml")
    assert times(streets) == (12, 22)
    assert "no barriers, turn restrictions or fords" in travel_times(errand(), streets).warnings[0]
    with pytest.raises(InputError, match="which way its one-way streets run"):
        load(undirected(tmp_path, lambda graph: graph.to_undirected()), "town.graphml")


def overpass_elements():
    """The block, with a bollard on its direct street."""
    corners = list(dict.fromkeys(corner for line, _ in block() for corner in line))
    points = {corner: dict(zip(("lat", "lon"), at(*corner), strict=True)) for corner in corners}
    nodes = [{"type": "node", "id": id} | points[corner] for id, corner in enumerate(corners)]
    nodes[1]["tags"] = {"barrier": "bollard"}
    ways = [
        {
            "type": "way",
            "id": id,
            "nodes": list(map(corners.index, line)),
            "geometry": [points[corner] for corner in line],
            "tags": {"highway": "residential"} | tags,
        }
        for id, (line, tags) in enumerate(block())
    ]
    return nodes, ways


def test_overpass_answers_of_each_form(load):
    def minutes(*elements):
        return times(load(json.dumps({"elements": elements}).encode()))[0]

    def without(key, elements):
        return [{k: v for k, v in element.items() if k != key} for element in elements]

    nodes, ways = overpass_elements()
    body = [*nodes, *without("geometry", ways)]
    assert minutes(*body, *without("tags", body)) == minutes(*without("tags", body), *body) == 22
    assert minutes(*ways) == minutes(*without("nodes", ways)) == 12
    assert minutes(nodes[1], *ways) == 22
    members = [("way", 2, "from"), ("node", 0, "via"), ("way", 0, "to")]
    relation = {
        "type": "relation",
        "id": 1,
        "members": [dict(zip(("type", "ref", "role"), member, strict=True)) for member in members],
        "tags": {"type": "restriction", "restriction": "no_straight_on"},
    }
    assert minutes(*ways, relation) == 22
    ways[0]["geometry"][1] = None
    assert minutes(*ways) == 22


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "windows-1252"])
@pytest.mark.parametrize("mark", ["action='delete'", 'visible="false"'])
def test_what_an_editor_deleted_is_gone(load, mark, encoding):
    town = osm(*block(), relations=[ban(3, (0, 0), 1)]).decode().replace("UTF-8", encoding)
    for start, expected in {"<way ": (22, 22), "<relation ": (12, 12)}.items():
        assert times(load(town.replace(start, f"{start}{mark} ", 1).encode(encoding))) == expected


def test_a_kept_map_holds_all_that_its_file_did(load):
    river = [(1, 1), (1, 9)], {"highway": "", "waterway": "river", "name": "Bagmati"}
    town = osm(
        *block(maxheight="4"), river, relations=[ban(3, [1], 4)], node_tags={(5, 0): {"barrier": "gate"}}
    )
    read_now, (kept,) = load(town), library.kept_streets()
    assert kept is not read_now
    assert (kept.key, kept.note, times(kept)) == (read_now.key, "", (22, 12))
    assert kept.water.lines[0][1].tolist() == read_now.water.lines[0][1].tolist()


def test_a_map_of_the_first_release_plans_with_a_note_and_outlives_its_file_being_read_anew(load):
    (old,) = (Path(__file__).parents[1] / "released/3af4a68/home/streets").glob("*.v1.npz")
    library.folder().mkdir(parents=True)
    path = shutil.copy(old, library.folder() / f"{hashlib.sha256(TOWN).hexdigest()[:20]}.v1.npz")
    travel = travel_times(errand(), *library.kept_streets())
    assert solve(errand(), travel).evacuation_min == 12
    assert "has no turn restrictions, size limits" in travel.warnings[0]
    assert times(load(TOWN)) == (12, 22)
    assert [streets.label for streets in library.kept_streets()] == ["town.osm"]
    assert path.read_bytes() == old.read_bytes()


def test_a_map_of_version_2_says_what_it_lacks_and_is_no_cache_for_its_file(load):
    (old,) = (Path(__file__).parents[1] / "released/d8d3b7e/home/streets").glob("*.v2.npz")
    library.folder().mkdir(parents=True)
    path = shutil.copy(old, library.folder() / f"{hashlib.sha256(TOWN).hexdigest()[:20]}.v2.npz")
    (kept,) = library.kept_streets()
    assert kept.stripped and "fords" in kept.note
    assert not kept.single_lane.any()
    assert "fords" not in load(TOWN).note
    assert path.read_bytes() == old.read_bytes()


def test_a_map_of_version_4_keeps_its_key_says_what_it_lacks_and_is_no_cache_for_its_file(load):
    (old,) = (Path(__file__).parents[1] / "released/4f55336/home/streets").glob("*.v4.npz")
    tidal = osm(*block(tidal="yes"))
    library.folder().mkdir(parents=True)
    shutil.copy(old, library.folder() / f"{hashlib.sha256(tidal).hexdigest()[:20]}.v4.npz")
    (kept,) = library.kept_streets()
    for streets in (kept, streets_from_bytes(streets_bytes(kept))):
        assert streets.key == "3dc49ab48b11d8176c49"
        assert streets.stripped and "low-water crossings, tidal roads" in streets.note
    assert times(load(tidal)) == (22, 22)
    assert "tidal" not in load(tidal).note
