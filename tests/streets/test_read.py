import bz2
import gzip

import osmnx as ox
import pytest

from busevac import InputError, travel_times
from busevac.streets import library, read
from tests.streets.maps import block, errand, osm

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
