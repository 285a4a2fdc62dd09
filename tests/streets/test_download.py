import gzip
import json
import socket
import time
from email.utils import formatdate
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

from busevac import InputError, load_scenario, load_streets, solve, travel_times
from busevac.streets.sources import library
from busevac.streets.sources.download import QUIET_S, download_streets
from busevac.streets.sources.overpass import BusyError, body_of
from tests.overpass import as_answer, overpass
from tests.reference import shared
from tests.streets.maps import ban, block, errand, osm, there_and_back

NODES = [{"type": "node", "id": id, "lat": 0, "lon": 20 + id / 1000} for id in (1, 2)]
WAY = {"type": "way", "id": 1, "nodes": [1, 2], "tags": {"highway": "residential"}}


def answer(elements, **more):
    return json.dumps({"elements": elements, **more}).encode()


def test_a_download_is_kept_for_use_offline_and_gives_the_times_of_the_same_file(monkeypatch, tmp_path):
    scenario, said = load_scenario(shared("scenarios/kathmandu-core.json")), []
    file = shared("streets/kathmandu_core_overpass.json.gz")
    monkeypatch.chdir(tmp_path)
    with overpass(gzip.decompress(file.read_bytes())) as (url, _):
        monkeypatch.setenv("BUSEVAC_OVERPASS_URL", url)
        download_streets(scenario, progress=said.append)
    assert [path.name for path in tmp_path.iterdir()] == ["home"]  # and no cache of OSMnx
    streets = library.streets_for(scenario, library.kept_streets())
    travel = travel_times(scenario, streets)
    assert solve(scenario, travel).times == "Street times at 15 km/h"
    assert "TU Science Block" in travel.warnings[0]
    assert said[0] == "Asking the street server"
    read = load_streets(file)
    assert travel.minutes == travel_times(scenario, read).minutes
    assert streets.metres.sum() == pytest.approx(read.metres.sum())


def test_a_download_holds_all_that_the_file_does(monkeypatch, tmp_path):
    lake = [(7, 0), (7, 9), (12, 9), (12, 0), (7, 0)]
    ways = [
        *block(oneway="-1", oneway__bus="no", maxheight__forward="4", length="1000"),
        ([(0, 11), (0, 40), (-1, 40), (-1, 11)], {"oneway": "-1"}),  # leaves the area, and comes back
        ([(5, 0), (6, -1), (6, -2), (5, -2), (6, -1), (7, -1)], {"oneway": "yes"}),  # crosses itself
        ([(5, 10), (6, 11), (5, 12), (5, 10)], {"junction": "roundabout"}),
        ([(0, 5), (-2, 5)], {"highway": "footway"}),
        ([(-3, 0), (-3, 9)], {"highway": "", "waterway": "river", "name": "Brook"}),
        (lake, {"highway": ""}),
        ([(-5, 0), (-5, 1), (-5, 2)], {}),  # joined to nothing
        ([(-6, 0), (-6, 2)], {"bridge": "low_water_crossing"}),
    ]
    relations = [
        ban(3, (0, 0), 1),
        ([("outer", 10)], {"type": "multipolygon", "natural": "water", "name": "Mere"}),
    ]
    gate = {(-5, 1): {"barrier": "gate", "locked": "yes"}, (0, 40): {"tidal": "yes"}}
    (file := tmp_path / "town.osm").write_bytes(osm(*ways, node_tags=gate, relations=relations))
    with overpass(as_answer(file.read_bytes())) as (url, _):
        monkeypatch.setenv("BUSEVAC_OVERPASS_URL", url)
        streets = download_streets(errand())
    assert there_and_back(errand(), streets) == (22, 12)
    assert streets.water.names == ("Brook", "Mere")
    assert (streets.passages == 0).all(axis=1).sum() == 2
    assert contents(streets) == contents(load_streets(file))


def contents(streets):
    """Whatever the order of its stretches."""
    lines = [line.tolist() for line in np.split(streets.points, streets.starts[1:-1])]
    columns = (streets.forward, streets.backward, streets.names, streets.roundabout)
    limits = streets.limits.reshape(len(lines), -1)
    stretches = sorted(zip(lines, limits.tolist(), *(column.tolist() for column in columns), strict=True))
    water = [shape.normalize() for shape in streets.water.shapes]
    return stretches, sorted(streets.passages.tolist()), sorted(streets.walks.points.tolist()), water


@pytest.fixture(autouse=True)
def no_server_was_busy(monkeypatch):
    monkeypatch.setattr("busevac.streets.sources.download._quiet_until", {})


FAILURES = {
    "HTTP 500": (b"oops", 500),
    "is busy .HTTP 429": (b"", 429),
    "no street that a bus may use": (answer([]), 200),
    "timed out": (answer([*NODES, WAY], remark="runtime error: timed out"), 200),
    "incomplete or not a street map": (answer([*NODES, WAY])[:-9], 200),
    "lack their points": (answer([NODES[0], WAY]), 200),
}


@pytest.mark.parametrize(
    ("cause", "only_osmnx"),
    [(cause, cause.startswith(("no street", "lack"))) for cause in FAILURES] + [("timed out", True)],
)
def test_a_bad_answer_says_so_and_changes_nothing(monkeypatch, home, cause, only_osmnx):
    monkeypatch.setattr("busevac.streets.sources.download.QUIET_S", 0.01)
    with overpass(*FAILURES[cause], only_osmnx=only_osmnx) as (url, _):
        monkeypatch.setenv("BUSEVAC_OVERPASS_URL", url)
        with pytest.raises(InputError, match=f"{cause}.*Nothing was changed"):
            download_streets(errand())
    assert not home.exists()


def test_no_server(monkeypatch):
    with overpass() as (url, _):
        monkeypatch.setenv("BUSEVAC_OVERPASS_URL", url)
    with pytest.raises(InputError, match="cannot be reached"):
        download_streets(errand())


def test_a_stalled_download_ends_at_cancel_or_at_the_deadline(monkeypatch, home):
    with overpass(stalls=True) as (url, asked):
        monkeypatch.setenv("BUSEVAC_OVERPASS_URL", url)
        with pytest.raises(InputError, match="cancelled"):
            download_streets(errand(), stop=asked)
        with pytest.raises(InputError, match=r"within 0\.5 seconds"):
            download_streets(errand(), deadline_s=0.5)
    assert not home.exists()


def test_cancel_ends_osmnx(monkeypatch, home):
    before = set(psutil.Process().children())
    with overpass(stalls=True, only_osmnx=True) as (url, asked):
        monkeypatch.setenv("BUSEVAC_OVERPASS_URL", url)
        with pytest.raises(InputError, match="cancelled"):
            download_streets(errand(), stop=asked)
        patience = time.monotonic() + 30
        while set(psutil.Process().children()) - before:
            assert time.monotonic() < patience
            time.sleep(0.02)
    assert not home.exists()


def test_a_vast_area_is_refused_before_asking():
    with pytest.raises(InputError, match="at most 2,000 km²"):
        download_streets(errand(shelter=(900, 900)))


@pytest.mark.parametrize("busy", [{0: 429, 2: 504}, {0: 503, 2: 503}])
def test_both_requests_name_busevac_and_keep_quiet_after_a_busy_answer(monkeypatch, busy):
    assert QUIET_S == 30
    monkeypatch.setattr("busevac.streets.sources.download.QUIET_S", 0.5)
    requests, said = [], []
    with overpass(answer([*NODES, WAY]), busy=busy, requests=requests) as (url, _):
        monkeypatch.setenv("BUSEVAC_OVERPASS_URL", url)
        download_streets(errand(), progress=said.append)
    assert [request.by_osmnx for request in requests] == [False, False, True, True]
    assert requests[1].seconds - requests[0].seconds >= 0.5
    assert all(request.agent.startswith("busevac") for request in requests)
    assert "restriction" in requests[0].query
    assert "highway" not in requests[0].query
    assert any("Asking again" in line for line in said)


def test_a_busy_server_may_ask_for_quiet_in_seconds_or_until_a_date():
    in_an_hour = formatdate(time.time() + 3600, usegmt=True)
    for asked, seconds in (("90", 90), (in_an_hour, 3600), ("soon", 0)):
        with pytest.raises(BusyError) as busy:
            body_of(SimpleNamespace(status_code=503, headers={"Retry-After": asked}), print)
        assert busy.value.args == (503, pytest.approx(seconds, rel=0.1))


def test_pressing_the_button_again_does_not_pester_a_busy_server(monkeypatch):
    requests = []
    with overpass(status=429, only_osmnx=True, requests=requests) as (url, _):
        monkeypatch.setenv("BUSEVAC_OVERPASS_URL", url)
        for _ in range(2):
            with pytest.raises(InputError, match="is busy"):
                download_streets(errand(), deadline_s=29)
    assert [request.by_osmnx for request in requests] == [False, True]


TWO_ADDRESSES = """
import socket
resolve = socket.getaddrinfo
def addresses(host, port, *more):
    ports = [{deaf}, port] if host == "localhost" else [{deaf}]
    return [found for port in ports for found in resolve("127.0.0.1", port, *more)]
socket.getaddrinfo = addresses
"""


def test_each_address_of_the_server_is_tried(monkeypatch, tmp_path):
    with socket.socket() as deaf, overpass(answer([*NODES, WAY])) as (url, _):
        deaf.bind(("127.0.0.1", 0))
        script = TWO_ADDRESSES.format(deaf=deaf.getsockname()[1])
        (tmp_path / "sitecustomize.py").write_text(script)  # for OSMnx's process
        monkeypatch.syspath_prepend(tmp_path)
        exec(script, {})  # the fixture `loopback_only` puts the resolver back
        monkeypatch.setenv("BUSEVAC_OVERPASS_URL", url.replace("127.0.0.1", "localhost"))
        assert len(download_streets(errand()).ends) == 1
