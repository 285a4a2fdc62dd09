"""Real runs of SUMO, on a block of streets."""

import json
import threading
from dataclasses import replace

import pytest

from busevac import InputError, Plan, Trip, load_streets, solve, travel_times
from busevac.commands.cli import main
from busevac.files.scenario_file import scenario_json
from busevac.model import edits, stop_edits
from busevac.model.legs import legs_by_bus
from busevac.model.validation import revised
from busevac.simulation import run, simulate, sumo, sumo_routes
from busevac.simulation.driving_side import driving_side
from busevac.simulation.links import roads_of
from busevac.simulation.sumo_routes import Orders
from tests.reference import unavailable
from tests.shared_trips import timed
from tests.streets.maps import at, block, errand, osm


@pytest.fixture(autouse=True)
def with_sumo():
    if not sumo.installed():
        unavailable("needs SUMO: install the extra busevac[simulate]")


@pytest.fixture
def street_file(tmp_path):
    (tmp_path / "block.osm").write_bytes(osm(*block()))
    return tmp_path / "block.osm"


@pytest.fixture
def streets(street_file):
    return load_streets(street_file)


@pytest.fixture
def village():
    """Four loads for four buses, 600 m apart at 250 m a minute, with no limit to the bays."""
    scenario = errand(pickup=(0, 2), shelter=(0, 8), speed_kmh=15, board_min=5, alight_min=1)
    scenario = edits.change_site(edits.change_site(scenario, "S", people=40), "D", capacity=99)
    return edits.change_group(scenario, "F", count=4)


def driven(scenario, streets, plan=None, **options):
    travel = travel_times(scenario, streets)
    return simulate(plan or solve(scenario, travel), scenario, travel, **options)


def planned(scenario, streets, **options):
    return solve(scenario, travel_times(scenario, streets), **options)


def test_a_plan_made_for_one_bay_holds_and_one_that_ignores_it_queues(village, streets):
    narrow = edits.change_site(village, "S", bays=1)
    careful, careless = driven(narrow, streets), driven(narrow, streets, planned(village, streets))
    assert careful.holds and not careless.holds and not careful.edged_past
    assert careless.planned_min == 5 + 3 + 1
    assert 4 * 5 + 3 + 1 <= careless.simulated_min <= 27
    assert careless.hold_ups[0].place.endswith("Market")
    assert sum(h.bus_min for h in careless.hold_ups) == pytest.approx(5 + 10 + 15, abs=3)
    assert sum(h.bus_min for h in careful.hold_ups) < 3


def test_bays_are_shared_by_buses_from_both_directions(village, streets):
    depots = [{"id": f"Y{east}", "lat": at(0, east)[0], "lon": at(0, east)[1]} for east in (1, 3)]
    fleet = [{"id": f"F{east}", "depot": f"Y{east}", "count": 2, "seats": 10} for east in (1, 3)]
    scenario = revised(village, depots=depots, fleet=fleet)
    found = driven(edits.change_site(scenario, "S", bays=1), streets, planned(scenario, streets))
    assert found.simulated_min >= 4 * 5 + 3 + 1 and not found.teleported


def test_buses_wait_for_people_to_come(village, streets):
    found = driven(revised(village, arrivals=[[0, 0], [40, 100]]), streets, planned(village, streets))
    assert sorted(trip.simulated_min for trip in found.arrivals) == pytest.approx([14, 24, 34, 44], abs=0.6)


def test_a_group_keeps_its_own_times_and_minor_streets_their_speed(village, streets):
    slow = revised(edits.change_group(village, "F", board_min=9, alight_min=4), minor_speed_kmh=7.5)
    first = min(trip.simulated_min for trip in driven(slow, streets, planned(village, streets)).arrivals)
    assert 9 + 4.8 + 4 <= first <= 9 + 7 + 4


def test_a_bus_comes_back_and_waits_parked_until_its_time(village, streets):
    trips = tuple(Trip("<b>&", "F", None, False, "S", "D", 10, start, start + 8) for start in (0, 30))
    found = driven(village, streets, Plan(39, 0, "", trips))
    assert [trip.simulated_min for trip in found.arrivals] == pytest.approx([9, 39], abs=0.6)
    assert not found.hold_ups
    assert "carries 20 people, and the scenario has 40" in found.notes[0]


def test_a_bus_that_passes_a_site_meets_its_queue(village, streets):
    between = {"id": "E", "lat": at(0, 4)[0], "lon": at(0, 4)[1], "capacity": 10}
    scenario = revised(village, shelters=[village.shelters[0].model_dump(), between])
    trips = tuple(Trip(shelter, "F", None, False, "S", shelter, 10, 0, 9) for shelter in "DE")
    legs = [leg for route in legs_by_bus(Plan(10, 0, "", trips), scenario).values() for leg in route]
    routes = roads_of(legs, scenario, travel_times(scenario, streets), streets).routes
    by_ends = {way[:2]: links for way, links in routes.items()}
    assert by_ends["S", "D"][:1] == by_ends["S", "E"]


def test_teleported_and_unfinished_buses_are_counted(village, streets, monkeypatch):
    narrow, plan = edits.change_site(village, "S", bays=1), planned(village, streets)
    with monkeypatch.context() as patch:
        patch.setattr(Orders, "patience_min", 2)
        stuck = driven(narrow, streets, plan)
    assert stuck.teleported and not stuck.holds
    assert f"teleported {len(stuck.teleported)} stuck" in stuck.warnings()[0]
    monkeypatch.setattr(Orders, "give_up_min", 16)
    cut_short = driven(narrow, streets, plan)
    assert (cut_short.to_dict()["unfinished"], cut_short.simulated_min) == (2, None)
    assert "2 buses never finished, and 20 people" in cut_short.verdict()


def test_a_robust_plan_is_driven_in_one_turnout(village, streets):
    turnouts = [{"name": "Few", "people": {"S": 10}}, {"name": "Many", "people": {"S": 80}}]
    scenario = revised(village, turnouts=turnouts)
    plan = planned(scenario, streets, robust=True)
    few = driven(scenario, streets, plan, turnout="Few")
    assert sum(trip.people for trip in few.arrivals) == 10
    assert driven(scenario, streets, plan).planned_min == plan.evacuation_min
    with pytest.raises(InputError, match="Its turnouts are Few and Many"):
        driven(scenario, streets, plan, turnout="Some")


def test_a_deadline_is_missed_when_buses_queue(village, streets):
    hurried, plan = edits.change_site(village, "S", clear_by_min=8), planned(village, streets)
    assert not driven(hurried, streets, plan).missed_deadlines
    found = driven(edits.change_site(hurried, "S", bays=2), streets, plan)
    assert "Market should be clear by minute 8, and its last bus leaves at minute 11" in found.warnings()[0]
    assert found.verdict().startswith("The plan misses 1 deadline")


def test_a_kerb_has_its_bays_in_one_row_for_buses_from_both_directions(village, streets):
    depots = [{"id": f"Y{east}", "lat": at(0, east)[0], "lon": at(0, east)[1]} for east in (1, 3)]
    fleet = [{"id": f"F{east}", "depot": f"Y{east}", "count": 2, "seats": 10} for east in (1, 3)]
    scenario = revised(village, depots=depots, fleet=fleet)
    plan = planned(scenario, streets)
    for bays in (1, 2, 4):
        found = driven(edits.change_site(scenario, "S", bays=bays, kerb=True), streets, plan)
        assert 0 <= found.simulated_min - (1 + 4 // bays * 5 + 3 + 1) <= 3 and not found.teleported
    assert "in a row at the kerb, where none can overtake, at Market." in " ".join(found.assumptions)


def test_a_bus_at_a_kerb_holds_up_one_that_only_passes(village, streets):
    early = {"id": "T", "lat": at(0, 2)[0], "lon": at(0, 2)[1], "people": 10}
    scenario = edits.change_site(village, "S", lon=at(0, 5)[1], bays=1)
    scenario = revised(scenario, pickups=[*scenario.pickups, early])
    trips = Trip("A", "F", None, False, "S", "D", 10, 4, 11), Trip("B", "F", None, False, "T", "D", 10, 0, 8)
    yard, kerb = (
        driven(edits.change_site(scenario, "S", kerb=kerb), streets, Plan(12, 0, "", trips))
        for kerb in (False, True)
    )
    passing = [next(trip for trip in found.arrivals if trip.bus == "B") for found in (yard, kerb)]
    assert passing[1].simulated_min - passing[0].simulated_min > 2


@pytest.mark.parametrize("mesoscopic", [False, True])
def test_a_bus_waits_clear_of_a_kerb_and_kerbs_may_share_a_place(village, streets, mesoscopic):
    scenario = edits.change_site(edits.change_site(village, "S", kerb=True), "D", kerb=True)
    scenario = stop_edits.split_off(scenario, "S", 10, "wheelchair")
    stops = ("S", 0), (scenario.pickups[-1].id, 30)
    trips = tuple(Trip("A", "F", None, False, site, "D", 10, start, start + 8) for site, start in stops)
    found = driven(scenario, streets, Plan(39, 0, "", trips), mesoscopic=mesoscopic)
    assert [trip.simulated_min for trip in found.arrivals] == pytest.approx([9, 39], abs=0.8)


def test_the_rough_test_keeps_to_the_bays_and_confirms_nothing(village, streets):
    narrow = edits.change_site(village, "S", bays=1)
    careless = driven(narrow, streets, planned(village, streets), mesoscopic=True)
    assert 4 * 5 + 3 <= careless.simulated_min <= 27 and "runs late" in careless.verdict()
    careful = driven(narrow, streets, mesoscopic=True)
    assert not careful.holds and careful.verdict().startswith("Not confirmed")
    assert sum(h.bus_min for h in careful.hold_ups) < 3


@pytest.mark.parametrize(
    ("position", "side"), [((27.7, 85.3), "left"), ((51.5, -0.1), "left"), ((28.1, -15.4), "right")]
)
def test_buses_keep_to_the_side_of_the_country(village, streets, monkeypatch, position, side):
    monkeypatch.setattr(run, "driving_side", lambda _: driving_side(position))
    built, real = [], sumo.run

    def watched(name, options, folder, *rest):
        log = real(name, options, folder, *rest)
        built.append((folder / "net.xml").read_text())
        return log

    monkeypatch.setattr(sumo, "run", watched)
    assert f"keeps {side}" in " ".join(driven(village, streets).to_dict()["assumptions"])
    assert ('lefthand="true"' in built[0]) == (side == "left")


def test_no_plan_holds_whose_buses_meet_on_a_narrow_street(village, tmp_path):
    shuttle = edits.change_site(edits.change_site(village, "S", people=80, bays=1), "D", bays=1)
    for width, holds in (("7", True), ("3", False)):
        (tmp_path / f"{width}.osm").write_bytes(osm(*block(width=width)))
        found = driven(shuttle, load_streets(tmp_path / f"{width}.osm"))
        assert found.holds == holds == ("holds" in found.verdict())
    assert found.to_dict()["narrow_streets"][0]["name"] == "Direct"
    assert "too narrow for two: Direct" in found.warnings()[0]


def test_stop(village, streets):
    stop = threading.Event()
    with pytest.raises(sumo.StoppedError):
        driven(village, streets, progress=lambda _: stop.set(), stop=stop)


def test_the_sites_at_which_drivers_edge_past_are_named(village, streets, monkeypatch):
    depots = [
        {"id": f"Y{k}", "lat": at(0, east)[0], "lon": at(0, east)[1]} for k, east in enumerate((-0.7, 4))
    ]
    fleet = [{"id": f"F{k}", "depot": f"Y{k}", "count": 6, "seats": 10} for k in range(2)]
    scenario = revised(edits.change_site(village, "S", bays=1), depots=depots, fleet=fleet, board_min=2)
    plan = Plan(
        9, 0, "", tuple(Trip(f"B{k}", f"F{k % 2}", None, False, "S", "D", 10, 2, 7) for k in range(12))
    )
    found = driven(scenario, streets, plan)
    assert [place["site"] for place in found.to_dict()["edged_past"]] == ["S"]
    assert "squeeze round a standing bus at Market" in found.warnings()[0]
    monkeypatch.setattr(sumo_routes, "EDGE_PAST_S", -1)  # never
    assert driven(scenario, streets, plan).teleported and not found.teleported  # so they had to


def test_what_cannot_be_driven_is_named(village, streets):
    plan = planned(village, streets)
    with pytest.raises(InputError, match="needs a street map"):
        driven(village, None, plan)
    with pytest.raises(InputError, match="shelter “X”"):
        driven(village, streets, replace(plan, trips=(plan.trips[0]._replace(shelter="X"),)))
    with pytest.raises(InputError, match="from Market to School"):
        driven(edits.change_site(village, "D", lat=1.0), streets, plan)


def test_the_command(village, street_file, tmp_path, capsys, monkeypatch):
    (scenario := tmp_path / "village.json").write_text(scenario_json(village))
    files = [str(scenario), "--streets", str(street_file)]
    assert main(["solve", *files, "--json"]) == 0
    (plan := tmp_path / "plan.json").write_text(capsys.readouterr().out)
    assert main(["simulate", *files, "--plan", str(plan), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["planned_min"] == 9 <= found["simulated_min"] <= 11
    assert main(["simulate", *files]) == 0
    printed = capsys.readouterr().out
    assert "Other traffic is not simulated" in printed and "bays side by side, at every site" in printed

    monkeypatch.setattr(sumo, "find_spec", lambda _: None)
    monkeypatch.delenv("SUMO_HOME", raising=False)
    assert main(["simulate", *files]) == 2
    assert "busevac[simulate]" in capsys.readouterr().err


def test_a_shared_trip_stops_at_each_door_for_its_own_time_and_waits_for_its_own_people(village, streets):
    spots = {"A": at(0, 3), "Upstairs": at(0, 3), "B": at(0, 5)}
    homes = [{"id": id, "lat": lat, "lon": lon, "people": 2} for id, (lat, lon) in spots.items()]
    scenario = edits.change_site(revised(village, pickups=homes, pickups_per_trip=3), "B", board_min=15)
    orders = {"F-1": [({"A": 1, "Upstairs": 2, "B": 2}, "D"), ({"A": 1}, "D")]}
    plan = timed(scenario, travel_times(scenario, streets), orders)
    found = driven(edits.change_group(scenario, "F", weight_t=3.5), streets, plan)
    assert "is 6 m long" in found.assumptions[1]
    assert found.holds and [trip[:4] for trip in found.arrivals] == [
        (row.bus, row.pickup, row.shelter, row.people) for row in plan.trips
    ]
    assert [trip.late_min for trip in found.arrivals] == pytest.approx([0] * 4, abs=1.5)
    late = driven(edits.change_site(scenario, "B", arrivals=[[0, 0], [60, 100]]), streets, plan)
    assert late.arrivals[0].simulated_min == pytest.approx(60 + 1.2 + 1, abs=1)
