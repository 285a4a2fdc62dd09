"""Streets that are lost at a minute: the way for each minute of leaving, and the check of stored routes."""

import json
import random

import numpy as np
import pytest
import shapely

from busevac import InputError, NoPlanError, load_streets, solve, travel_times
from busevac.analysis.leeway import Leeway, starting_later
from busevac.exports.data import data_file
from busevac.model.hazard import Front, Hazard
from busevac.model.plan import Leg
from busevac.model.validation import revised
from busevac.streets.exposure import exposure_of
from busevac.streets.routing import ways
from busevac.verdict.judging import verdict_of
from tests.streets.maps import at, block, errand, group, osm

DIRECT, RING, MARKET, SCHOOL = (0, 5), (5, 5), (0, -1), (0, 11)


def fire(*spots, margin_min=0):
    """Each is a minute and a place."""
    fronts = [Front.of(minute, shapely.Point(at(*spot)[::-1]).buffer(1e-4)) for minute, spot in spots]
    return Hazard(fronts=fronts, margin_m=20, margin_min=margin_min)


def crowd(people, hazard):
    scenario = errand(hazard=hazard)
    pickup, shelter = dict(scenario.pickups[0]), dict(scenario.shelters[0])
    return revised(scenario, pickups=[pickup | {"people": people}], shelters=[shelter | {"capacity": people}])


@pytest.fixture
def town(tmp_path):
    (tmp_path / "town.osm").write_bytes(osm(*block()))
    return load_streets(tmp_path / "town.osm")


def judged(scenario, streets, **options):
    travel = travel_times(scenario, streets)
    return verdict_of(solve(scenario, travel, time_limit=2, **options), scenario, travel), travel


def streets_of(route):
    return {step.street for step in route.directions} - {""}


def test_a_bus_is_off_a_stretch_before_it_is_lost_and_then_goes_round(town):
    travel = travel_times(errand(hazard=fire((40, DIRECT), (70, RING), margin_min=10)), town)
    # It leaves Direct 11 minutes after setting off, and the Ring after 21.
    assert travel.times_for("F").steps("S", "D") == [(0, 12), (19, 22), (39, None)]
    assert [streets_of(travel.route("S", "D", "F", minute)) for minute in (18, 19)] == [{"Direct"}, {"Ring"}]


def test_traffic_makes_the_last_minute_earlier(town):
    travel = travel_times(errand(hazard=fire((30, DIRECT)), traffic=[(0, 50)]), town)
    assert travel.times_for("F").steps("S", "D") == [(0, 12), (8, 22)]


@pytest.mark.parametrize("kind", ["street", "area"])
def test_a_closure_holds_from_its_minute(town, kind):
    points = [at(0, 5)] if kind == "street" else [at(-1, 4), at(1, 4), at(1, 6), at(-1, 6)]
    closed = errand(closures=[{"kind": kind, "points": points, "from_min": 30}])
    verdict, travel = judged(closed, town)
    assert travel.times_for("F").steps("S", "D") == [(0, 12), (20, 22)]
    assert verdict.plan.evacuation_min == 12
    assert "before it closes" in verdict.of_kind("closest_call")[0].fact
    late = verdict.plan.with_legs(leg.later(28) for leg in verdict.plan.legs)
    assert exposure_of(closed, town, late.legs).caught(late.legs)


def test_a_pickup_gets_a_deadline_and_a_shelter_that_is_ever_reached_is_not_used(town):
    scenario = errand(hazard=fire((25, MARKET), (900, SCHOOL), margin_min=10))
    assert (scenario.deadlines, scenario.places) == ({"S": 15}, {"D": 0})
    with pytest.raises(NoPlanError):
        solve(scenario, travel_times(scenario, town))


def test_buses_that_cannot_leave_in_time_are_named(town):
    yards = [
        {"id": id, "lat": at(*spot)[0], "lon": at(*spot)[1]} for id, spot in (("Y", MARKET), ("Z", RING))
    ]
    fleet = [group("F"), group("G", depot="Z", ready_min=9)]
    verdict, _ = judged(errand(depots=yards, fleet=fleet, hazard=fire((5, RING))), town)
    assert "does without 1 bus of group G" in verdict.of_kind("lost_sites")[0].fact


def test_the_check_holds_the_stored_route_against_the_hazard(town):
    scenario = errand(hazard=fire((3, DIRECT)))
    verdict, travel = judged(scenario, town)
    assert not verdict.of_level("stops")
    direct = travel_times(errand(), town).route("S", "D", "F")
    plan = verdict.plan.with_legs(
        leg._replace(route=direct) if leg.to_shelter else leg for leg in verdict.plan.legs
    )
    assert (
        "F-001 is on Direct, between Market and School after minute 3"
        in verdict_of(plan, scenario, travel).headline()
    )


def test_times_for_another_forecast_are_refused(town):
    with pytest.raises(InputError, match="another forecast"):
        solve(errand(hazard=fire((3, DIRECT))), travel_times(errand(), town))


def test_the_closest_call_names_the_bus_the_street_and_the_minutes(town):
    verdict, _ = judged(errand(hazard=fire((40, DIRECT), margin_min=10)), town)
    assert verdict.of_kind("closest_call")[0].fact == (
        "Closest call: F-001 on Direct, between Market and School, 33 min ahead of the hazard. "
        "That is 23 min more than the margin."
    )
    assert "10 minutes before the hazard comes within 20 m" in verdict.of_kind("margins")[0].fact


def test_without_streets_the_straight_line_is_lost_and_nobody_is_called_safe():
    verdict, travel = judged(errand(hazard=fire((30, DIRECT))), None)
    assert travel.times_for("F").steps("S", "D") == [(0, 16), (22, None)]
    assert "planned to be safe" in verdict.headline() and verdict.of_kind("roads_unchecked")


def test_a_site_without_a_position_cannot_be_judged(town):
    scenario = revised(errand(hazard=fire((30, DIRECT))), shelters=[{"id": "D", "capacity": 10}])
    with pytest.raises(InputError, match="whether the hazard reaches D"):
        travel_times(revised(scenario, travel_min={"Y": {"S": 1}, "S": {"D": 1}}))


def test_the_geojson_has_each_route_with_its_own_departures(town):
    scenario = crowd(20, fire((30, DIRECT)))
    features = json.loads(data_file("geojson", *judged(scenario, town)))["features"]
    loaded = [f["properties"] for f in features if f["properties"].get("to_shelter")]
    assert [(route["leaves_min"], route["minutes"]) for route in loaded] == [([0], 12), ([24], 22)]


def test_the_latest_start_and_the_sooner_one_are_the_borders(town):
    scenario = errand(hazard=fire((30, DIRECT), (30, RING)))
    verdict, travel = judged(scenario, town)
    assert "up to 18 min later" in Leeway(scenario, travel, seconds=600).finding(verdict.plan).fact
    late = starting_later(scenario, 25)
    assert "Starting 7 min sooner" in Leeway(late, travel_times(late, town), seconds=600).finding(None).fact


def test_a_plan_that_the_hazard_never_nears_may_start_later(town):
    verdict, travel = judged(scenario := errand(hazard=fire((30, RING))), town)
    assert "it may start later" in Leeway(scenario, travel).finding(verdict.plan).fact


def test_nobody_is_advised_to_allow_a_fire_more_time(town):
    scenario = revised(crowd(30, fire((20, DIRECT), (20, RING))), board_min=4)
    scenario = revised(scenario, pickups=[dict(scenario.pickups[0]) | {"bays": 1}])
    with pytest.raises(NoPlanError, match="Start sooner, or add bays"):
        judged(scenario, town)


def test_more_buses_are_named_if_they_would_do(town):
    scenario = crowd(30, fire((20, DIRECT), (20, RING)))
    assert (
        "So would 2 more buses"
        in Leeway(scenario, travel_times(scenario, town), seconds=600).finding(None).fact
    )


@pytest.mark.parametrize("seed", range(6))
def test_every_drive_that_the_table_allows_passes_the_check(load, monkeypatch, seed):
    rng = random.Random(seed)
    monkeypatch.setattr(ways, "_WORTH_COMPILING", 0 if seed == 0 else np.inf)
    lines = [[(a, b)[::way] for b in range(0, 16, 3)] for a in range(0, 16, 3) for way in (1, -1)]
    streets = load(osm(*((line, {"highway": rng.choice(["primary", "residential"])}) for line in lines)))

    def spot():
        return rng.uniform(-4, 15), rng.uniform(0, 15)

    def site(id, **fields):
        return dict(zip(("lat", "lon"), at(*spot()), strict=True)) | {"id": id} | fields

    scenario = errand(
        depots=[site("Y")],
        pickups=[site(f"S{k}", people=1, bays=1) for k in range(3)],
        shelters=[site(f"D{k}", capacity=9) for k in range(rng.choice([2, 4]))],
        hazard=fire(*((rng.randint(5, 70), spot()) for _ in range(25))).model_copy(update={"margin_m": 70}),
        traffic=[(10, rng.choice([30, 100])), (30, 80)],
        minor_speed_kmh=4,
        pickups_per_trip=2,
    )
    travel, legs = travel_times(scenario, streets), []
    for origin, destination in scenario.legs:
        for minute in range(70):
            if (minutes := travel.times_for("F").minutes(origin, destination, minute)) is not None:
                times = minute, minute, *[minute + minutes] * 3
                legs.append(
                    Leg(
                        "B",
                        "F",
                        origin,
                        destination,
                        *times,
                        False,
                        route=travel.route(origin, destination, "F", minute),
                    )
                )
    assert len({leg.route for leg in legs}) > len({(leg.origin, leg.destination) for leg in legs})
    assert not exposure_of(scenario, streets, legs).caught(legs)
