import io
import json
import shutil
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest

import busevac
from busevac import InputError
from busevac.commands.cli import main
from busevac.issuing import archive
from busevac.model.validation import revised
from busevac.packing import pack_file
from busevac.packing.belonging import belongings_of
from busevac.simulation.kept_tests import keep_test, traffic_findings
from busevac.storage import kept_log, kept_plans, store
from busevac.streets.sources import library
from busevac.zones.kept_populations import kept_populations

RELEASED = Path(__file__).parents[1] / "released"
FIRST, SECOND = "780930", "d6ddfa"  # the marks of a plan and of its re-plan
LOG = f"news/{FIRST}.log.json"


@pytest.fixture
def scenario(home):
    shutil.copytree(RELEASED / "4f55336" / "home", home)
    return busevac.load_scenario(RELEASED / "4f55336" / "scenario.json")


@pytest.fixture
def elsewhere(tmp_path, monkeypatch):
    def move():
        monkeypatch.setenv("BUSEVAC_HOME", str(tmp_path / "other"))
        return tmp_path / "other"

    return move


@pytest.fixture
def file(scenario, tmp_path):
    busevac.pack(scenario, tmp_path / "town.busevac-pack")
    return tmp_path / "town.busevac-pack"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def changed(file, members):
    """The list of contents follows, so that each member is judged for itself."""
    with zipfile.ZipFile(file) as old:
        members = {name: old.read(name) for name in old.namelist()} | members
    names = [name for name in members if name not in ("pack.json", "PERSONAL-DETAILS.txt")]
    members["pack.json"] = json.dumps(json.loads(members["pack.json"]) | {"files": names})
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for name, data in members.items():
            if data is not None:
                new.writestr(name, data)


def test_a_day_opens_in_an_empty_home_and_a_second_time_changes_nothing(
    scenario, tmp_path, elsewhere, capsys
):
    [streets], log, file = library.kept_streets(), kept_log.recall(FIRST), str(tmp_path / "town.zip")
    travel, plan = busevac.travel_times(scenario, streets), archive.find(FIRST).plan
    place = kept_plans.place_for(scenario, travel, robust=False)
    kept_plans.keep(place, kept_plans.KeptPlan(plan, {}, finished=True), travel)
    assert main(["pack", str(RELEASED / "4f55336" / "scenario.json"), file]) == 0
    assert "personal details, in the scenario and in its issued plans" in capsys.readouterr().out

    other = elsewhere()
    assert main(["unpack", file]) == 0
    there = busevac.load_scenario(capsys.readouterr().out.strip())
    assert there == revised(scenario, street_map=library.name_of(streets))
    again = busevac.travel_times(there, library.kept_map(streets.key))
    assert again.minutes == travel.minutes
    assert (other / "plans" / place.name).read_bytes() == place.read_bytes()
    assert kept_plans.place_for(there, again, robust=False).name == place.name
    assert ({entry.mark for entry in archive.listed()}, kept_log.recall(FIRST)) == ({FIRST, SECOND}, log)
    assert [path.suffixes[0] for path in library.folder().glob("*.npz")] == [".v4"]

    before = contents(other)
    assert busevac.unpack(file).notes == []
    assert contents(other) == before


def test_a_plan_that_ran_late_does_so_elsewhere_too(scenario, tmp_path, elsewhere):
    plan = archive.find(FIRST).plan
    keep_test(plan, scenario, SimpleNamespace(turnout=None, mesoscopic=False, failure=lambda: "It ran late."))
    [finding] = traffic_findings(plan, scenario)
    busevac.pack(scenario, tmp_path / "pack")
    elsewhere()
    assert list(traffic_findings(plan, busevac.unpack(tmp_path / "pack").scenario)) == [finding]


def test_a_saved_scenario_of_that_name_stays(scenario, file, elsewhere):
    elsewhere()
    store.save(store.named_path(scenario.name), own := revised(scenario, speed_kmh=7), replacing=None)
    found = busevac.unpack(file)
    assert busevac.load_scenario(store.named_path(scenario.name)) == own
    assert busevac.load_scenario(found.path).speed_kmh == scenario.speed_kmh


def test_no_report_of_either_log_is_lost(file, elsewhere):
    whole, other = kept_log.recall(FIRST), elsewhere()
    last = whole.reports[-1]
    kept_log.change(FIRST, lambda log: log.but(reports=whole.reports[:-1]))
    busevac.unpack(file)
    assert kept_log.recall(FIRST) == whole

    longer = kept_log.change(FIRST, lambda log: log.adding([last], SECOND))
    assert (busevac.unpack(file).notes, kept_log.recall(FIRST)) == ([], longer)

    own = kept_log.change(FIRST, lambda log: log.but(reports=(*whole.reports[:-1], last.but(clock_min=1))))
    [note], [again] = busevac.unpack(file).notes, busevac.unpack(file).notes
    [beside] = other.glob(f"news/{FIRST}.*.log.json")
    assert (kept_log.recall(FIRST), pack_file.parsed_log(beside.read_bytes())) == (own, whole)
    assert note == again
    assert str(beside) in note
    assert last.sentence({}) in note


def test_plans_of_earlier_edits_go_along_but_not_those_of_other_people(scenario, town):
    def marks(of):
        return belongings_of(of).marks

    renamed = revised(scenario, name="Renamed", speed_kmh=9)
    homes = [
        p.model_copy(update={"door": p.door.model_copy(update={"resident": "X"})}) for p in scenario.homes
    ]
    assert marks(revised(scenario, speed_kmh=9, pickups=scenario.pickups[:-1])) == [FIRST, SECOND]
    assert marks(revised(town, name=scenario.name)) == []
    others = belongings_of(revised(scenario, pickups=(*scenario.meeting_points, *homes)))
    assert (others.marks, others.files, others.left_out) == ([], [], [FIRST, SECOND])
    assert marks(renamed) == []  # a copy, as the first is still there
    store.forget(store.newest_first("work"))
    assert marks(renamed) == [FIRST, SECOND]
    assert marks(revised(renamed, pickups=[p for p in scenario.pickups if p != scenario.homes[0]])) == []


def test_only_the_population_that_was_counted_goes_along(home, town, tmp_path, elsewhere):
    shutil.copytree(RELEASED / "d8d3b7e" / "home", home)
    kept = max(kept_populations(), key=lambda kept: len(kept.name))
    south, west, north, east = kept.box
    count = {"source": kept.name, "people": 5, "homes": "0.1 20.1 5;"}
    zone = {"parts": [[[(south, west), (south, east), (north, east)]]], "count": count}
    busevac.pack(revised(town, zone=zone), tmp_path / "pack")
    elsewhere()
    busevac.unpack(tmp_path / "pack")
    assert [each.open().name for each in kept_populations()] == [kept.name]


def test_a_damaged_log_is_named_and_does_not_spoil_the_pack(scenario, home, tmp_path, elsewhere):
    (home / LOG).write_text("{")
    assert any("log.json is damaged" in note for note in busevac.pack(scenario, tmp_path / "pack"))
    elsewhere()
    assert busevac.unpack(tmp_path / "pack").marks == [FIRST, SECOND]


@pytest.mark.parametrize(
    "members",
    [
        {"../outside.json": b"{}"},
        {"news/../../outside.json": b"{}"},
        {"compiled/kernel.nbc": b""},
        {"scenario.json": b"{"},
        {f"issued/{SECOND}.busevac": None},
        {f"issued/{SECOND}.busevac": b"text"},
        {LOG: b"{}"},
        {f"streets/{'0' * 20}.v4.npz": b"text"},
        {f"streets/{'0' * 20}.v99.npz": b"text"},
        {f"plans/{'0' * 24}.json": b"{}"},
        {f"population/{'0' * 20}.tif": b"<VRTDataset/>"},
    ],
    ids=lambda members: next(iter(members)),
)
def test_a_strange_member_writes_nothing(file, members, tmp_path, elsewhere):
    changed(file, members)
    before, other = contents(tmp_path), elsewhere()
    with pytest.raises(InputError):
        busevac.unpack(file)
    assert (contents(tmp_path), other.exists()) == (before, False)


def test_a_file_that_is_cut_short_or_of_another_kind_is_named(file, home):
    file.write_bytes(file.read_bytes()[:-100])
    with pytest.raises(InputError, match="damaged"):
        busevac.unpack(file)
    with pytest.raises(InputError, match="is an issued plan"):
        busevac.unpack(home / "issued" / f"{FIRST}.busevac")


def test_the_limits(scenario, file, tmp_path, monkeypatch):
    monkeypatch.setattr(pack_file, "MOST_BYTES", 2**20)
    monkeypatch.setattr(pack_file, "_MOST_INNER_BYTES", 2**20)
    with pytest.raises(InputError, match="limit of 1 MB"):
        busevac.pack(scenario, tmp_path / "large")
    assert not (tmp_path / "large").exists()
    with zipfile.ZipFile(inner := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as zipped:
        zipped.writestr("points.npy", bytes(2**21))
    for huge in (inner.getvalue(), bytes(2**21)):
        changed(file, {f"streets/{'0' * 20}.v4.npz": huge})
        with pytest.raises(InputError, match="limit of 1 MB"):
            busevac.unpack(file)
