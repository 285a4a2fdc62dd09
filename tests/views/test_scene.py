import json
from dataclasses import replace

import numpy as np
import pytest

from busevac import Plan, Scenario, Trip, travel_times
from busevac.model.legs import with_legs
from busevac.model.route import Route
from busevac.model.zone import Zone
from busevac.views import colours
from busevac.views.scene import extent, layer, plan_scene

SCENARIO = Scenario.model_validate(
    {
        "board_min": 2,
        "alight_min": 1,
        "depots": [{"id": "Y", "lat": 0, "lon": 0}],
        "fleet": [
            {"id": "coach", "depot": "Y", "count": 2, "seats": 50},
            {"id": "van", "depot": "Y", "count": 1, "seats": 8, "board_min": 5, "offers": ["wheelchair"]},
        ],
        "pickups": [
            {"id": "P", "lat": 0, "lon": 0.01, "people": 108, "bays": 2, "arrivals": [[0, 0], [10, 100]]},
            {"id": "Home", "lat": 0.01, "lon": 0, "people": 9, "needs": ["wheelchair"], "first": True}
            | {"clear_by_min": 0},
        ],
        "shelters": [
            {"id": "Far", "lat": 0.5, "lon": 0.5, "capacity": 9000},
            {"id": "S", "lat": 0, "lon": 0.02, "capacity": 216, "bays": 1},
        ],
    }
)
TRIPS = (
    Trip("coach-1", "coach", None, False, "P", "S", 50, 10, 18),
    Trip("coach-2", "coach", None, False, "P", "S", 50, 12, 20),
    Trip("van-1", "van", None, False, "P", "S", 8, 10, 21),
)
PLAN = Plan(22, 22, "auto", TRIPS, left_behind={"Home": 9}, drive_min=dict.fromkeys(TRIPS, (6, 6)))


def scene_of(**options):
    return plan_scene(SCENARIO, travel_times(SCENARIO), PLAN, **options)


def test_sites_say_their_bays_needs_deadline_and_who_is_left():
    sites = {site["id"]: site for site in scene_of()["sites"]}
    assert sites["P"]["detail"] == "108 people, all there by minute 10\n2 bays"
    assert sites["S"]["detail"] == "108 of 216 places used\n1 bay"
    assert sites["Y"]["detail"] == "3 buses\n1 for wheelchair"
    assert sites["Home"]["marks"] == ["wheelchair", "first", "by minute 0"]
    assert (sites["Home"]["people"], sites["Home"]["left"]) == (9, 9)


def test_the_plan_is_framed_and_named_before_an_unused_shelter():
    by_rank = sorted(scene_of()["sites"], key=lambda site: site["rank"])
    assert (by_rank[0]["id"], by_rank[-1]["id"]) == ("Home", "Far")
    assert [site["id"] for site in by_rank if site["unused"]] == ["Far"]
    assert extent(SCENARIO, None).holds((0.5, 0.5))
    assert not extent(SCENARIO, None, PLAN).holds((0.5, 0.5))
    assert extent(SCENARIO, None, replace(PLAN, trips=())).holds((0.5, 0.5))


def test_a_zone_without_sites_is_framed():
    scenario = Scenario(zone=Zone(parts=[[[(1, 1), (1, 1.01), (1.01, 1)]]]))
    assert extent(scenario, None).centre == pytest.approx((1.005, 1.005))


def test_fleet_groups_share_a_line_only_where_they_drive_alike():
    def way(leg):
        detour = [(0.005, 0.015)] if leg.fleet == "coach" and leg.to_shelter else []
        points = SCENARIO.positions[leg.origin], *detour, SCENARIO.positions[leg.destination]
        return leg._replace(route=Route(points, 1000, True, (), ()))

    travel = travel_times(SCENARIO)
    plan = with_legs(PLAN, SCENARIO, travel.minutes_for)
    scene = plan_scene(SCENARIO, travel, plan.with_legs(map(way, plan.legs)), bus="van-1")
    assert [(r["fleets"], len(r["points"]), r["chosen"]) for r in scene["routes"]] == [
        (["coach", "van"], 2, True),
        (["coach"], 3, False),
        (["van"], 2, True),
    ]
    assert scene["buses"][scene["followed"]] == [
        [0, "Y", "P", 4, 10, 10, 15, 0, 8, 0],
        [2, "P", "S", 15, 21, 21, 22, 8, 0, 8],
    ]


def test_the_sign_of_one_closed_direction_stands_on_its_carriageway():
    road = {"kind": "street", "points": [(0, 0), (0, 0.0001)], "headings": [180, 2], "only_heading": 0}
    closures = plan_scene(Scenario(closures=[road]), None, None)["closures"]
    assert closures["marks"][0]["at"] == (0, 0.0001)
    assert closures["latest"]["choices"][1:] == [(180, "Southbound only"), (0, "Northbound only")]


def test_a_layer_of_arrays_is_plain_data():
    ring = np.array([[0, 0], [0, 1], [1, 1 / 3]])
    drawn = json.loads(json.dumps(layer("red", areas=[[ring]], lines=[ring], dots=ring)))
    assert drawn["areas"][0][0] == drawn["lines"][0] == drawn["dots"] == [[0, 0], [0, 1], [1, 0.333333]]


def test_neighbours_get_different_colours():
    grid = [(row / 100, column / 100) for row in range(8) for column in range(8)]
    chosen = np.reshape(colours.apart(grid), (8, 8))
    assert (chosen[1:] != chosen[:-1]).all()
    assert (chosen[:, 1:] != chosen[:, :-1]).all()
