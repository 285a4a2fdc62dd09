"""What release d8d3b7e promised. That release wrote every file in the folder of its name."""

import inspect
import json
import shutil
from pathlib import Path

import pytest

import busevac
from busevac.issuing import archive
from busevac.issuing.day import day_of, read_stored_news
from busevac.storage import kept_plans
from busevac.streets.sources.library import kept_streets
from busevac.zones.kept_populations import kept_populations
from tests.released.test_3af4a68 import holds
from tests.zones.making import square

FILES = Path(__file__).with_name("d8d3b7e")
FIRST, SECOND = "fe4e8b", "257775"  # the marks of a plan and of its re-plan


@pytest.fixture(autouse=True)
def old_home(home):
    return shutil.copytree(FILES / "home", home)


@pytest.fixture
def scenario():
    return busevac.load_scenario(FILES / "scenario.json")


@pytest.fixture
def streets(old_home):
    (kept,) = kept_streets()
    return kept


def stored(name):
    return json.loads((FILES / name).read_text("utf-8"))


@pytest.mark.parametrize(
    ("function", "arguments"),
    {
        "solve": "scenario travel solver robust partial time_limit seed progress on_plan stop",
        "export": "path plan scenario travel start part replacing",
        "reprint": "path issued part",
        "replan": "scenario plan at_min travel without_buses turnout partial solver time_limit seed "
        "progress stop",
    }.items(),
)
def test_functions_keep_their_arguments(function, arguments):
    known = [name for name in inspect.signature(getattr(busevac, function)).parameters if name in arguments]
    assert known == arguments.split()


def test_names():
    names = "load_plan load_population load_zone propose_pickups replan reprint residents_map simulate"
    assert all(callable(getattr(busevac, name)) for name in names.split())


def test_a_street_map_keeps_its_turn_bans_limits_and_water(scenario, streets):
    travel = busevac.travel_times(scenario, streets)
    assert holds({group: travel.minutes_for(group) for group in "FV"}, stored("street_minutes.json"))
    assert streets.water.names == ("River",)


@pytest.mark.parametrize("name", ["plan.json", "replan.json"])
def test_a_plan_file_opens_whole(name):
    assert holds(json.loads(json.dumps(busevac.load_plan(FILES / name).to_dict())), stored(name))


@pytest.mark.parametrize(("mark", "plan"), [(FIRST, "plan.json"), (SECOND, "replan.json")])
def test_an_issued_plan_prints_in_every_form(tmp_path, mark, plan):
    for form in ("html", "gpx", "zip", "csv", "geojson", "json", "busevac"):
        busevac.reprint(tmp_path / f"again.{form}", mark)
    assert holds(json.loads((tmp_path / "again.json").read_text("utf-8")), stored(plan))
    assert (tmp_path / "again.busevac").read_bytes() == (FILES / f"home/issued/{mark}.busevac").read_bytes()
    assert all(words in (tmp_path / "again.html").read_text("utf-8") for words in (mark, "F-001", "Market"))


def test_a_replan_names_the_plan_that_it_replaces():
    assert archive.find(SECOND).replaces.mark == FIRST


def test_the_trips_keep_their_columns(tmp_path):
    busevac.reprint(tmp_path / "trips.csv", FIRST)
    new, old = (
        path.read_text("utf-8-sig").splitlines() for path in (tmp_path / "trips.csv", FILES / "trips.csv")
    )
    assert all(row.startswith(before) for row, before in zip(new, old, strict=True))


def test_a_kept_plan_is_found(scenario, streets):
    travel = busevac.travel_times(scenario, streets)
    place = kept_plans.place_for(scenario, travel, robust=False)
    kept = kept_plans.recall(place, scenario, travel, robust=False)
    assert kept.plan.trips == busevac.load_plan(FILES / "plan.json").trips
    assert (kept.options["seed"], kept.finished) == (3, True)
    assert (kept.lapsed, kept.plan.status) == (True, "feasible")  # the file does not tell its street times


def test_kept_populations_hold_their_people():
    people = {kept.name: kept.open().near(square(-1, -1, 5, 5)).people.sum() for kept in kept_populations()}
    assert people == pytest.approx({"homes.csv": 240, "grid.tif, scaled to census.geojson": 300})


def test_the_news_becomes_a_log_that_gives_the_scenario_of_its_replan(old_home):
    first, second = archive.find(FIRST), archive.find(SECOND)
    for _ in range(2):
        read_stored_news(first)
    day = day_of(first)
    assert (
        day.state.at_min,
        [id for id, bus in day.state.buses.items() if bus.out],
        len(day.log.reports),
    ) == (4, ["V-001"], 6)
    assert day.state.scenario == second.scenario
    assert day_of(second).state.scenario == second.scenario  # which holds that news already
    assert (old_home / "news/fe4e8b.json").read_bytes() == (FILES / "home/news/fe4e8b.json").read_bytes()
