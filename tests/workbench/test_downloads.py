import threading

import pytest

from busevac.errors import InputError
from busevac.model import edits
from busevac.model.assumptions import new_scenario
from busevac.storage.example_map import mark_as_chosen, offered_to
from busevac.storage.workspace import Workspace
from busevac.streets.sources import library
from busevac.views.matrices import pulled_by_osmnx
from busevac.workbench.downloads import Downloads
from tests.overpass import as_answer, overpass
from tests.streets.maps import block, errand, osm


def outcome(job):
    while job.running:
        threading.Event().wait(0.02)
    return job.outcome()


@pytest.fixture
def silent_server(monkeypatch):
    with overpass(stalls=True) as (url, _):
        monkeypatch.setenv("BUSEVAC_OVERPASS_URL", url)
        yield


def test_all_tabs_share_one_download_of_the_example_even_after_it_is_cancelled(silent_server, town):
    downloads, tab, other = Downloads(), Workspace(), Workspace()
    downloads.start_for_the_example(tab.scenario)
    job = downloads.of(tab)
    other.edit(edits.with_buses(other.scenario, 90))
    assert downloads.of(other) is job
    other.open(town)
    assert downloads.of(other) is None
    job.stop.set()
    outcome(job)
    downloads.start_for_the_example(tab.scenario)
    assert downloads.of(tab) is job


def test_a_download_stays_with_its_work(silent_server, town):
    downloads, tab = Downloads(), Workspace()
    tab.open(town)
    downloads.start(tab)
    job = downloads.of(Workspace(tab.work_id))
    tab.open(errand())
    assert downloads.of(tab) is None
    tab.undo()
    assert downloads.of(tab) is job
    assert job.running
    downloads.forget(job)


def test_a_download_that_is_switched_off_says_so():
    downloads, tab = Downloads(), Workspace()
    downloads.start(tab)
    refusal = outcome(downloads.of(tab))
    assert isinstance(refusal, InputError)
    assert "switched off" in str(refusal)


def test_the_examples_map_is_not_thrust_on_other_work(monkeypatch, tmp_path):
    downloads, tab, example = Downloads(), Workspace(), errand()
    tab.open(example)
    with overpass(as_answer(osm(*block()))) as (url, _):
        monkeypatch.setenv("BUSEVAC_OVERPASS_URL", url)
        downloads.start_for_the_example(example)
        streets = outcome(downloads.of(tab))
    wider = edits.add_site(example, "pickup", (example.pickups[0].lat + 0.1, example.pickups[0].lon))
    assert [bool(offered_to(s, [streets])) for s in (example, wider, new_scenario())] == [True, False, False]
    mark_as_chosen(streets)
    assert offered_to(new_scenario(), [streets]) == [streets]

    (tmp_path / "town.osm").write_bytes(osm(*block()))
    assert pulled_by_osmnx(streets)
    assert not pulled_by_osmnx(library.load_streets(tmp_path / "town.osm"))
