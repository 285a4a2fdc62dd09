"""The loss of each bridge and busy street, and the plan without it."""

import datetime
from dataclasses import replace

import numpy as np
import pytest

from busevac import export, load_streets, solve, travel_times, weak_roads
from busevac.analysis.inquiry import Inquiry
from busevac.analysis.trials import Trial
from busevac.analysis.weak_roads import WeakRoads, answer
from busevac.day.routes import with_routes
from busevac.views.weak_road_scene import weak_road_scene
from tests.streets.maps import errand, osm

BRIDGE = {"bridge": "yes"}
# The direct way of 1.2 km has a bridge of two spans, and the ring is 1 km longer. Both end at another.
WAYS = (
    ([(0, -2), (0, 0)], {"name": "West"}),
    ([(0, 0), (0, 4)], {"name": "Direct"}),
    ([(0, 4), (0, 5)], BRIDGE | {"name": "Direct"}),
    ([(0, 5), (0, 6)], BRIDGE | {"name": "Direct"}),
    ([(0, 6), (0, 9)], {"name": "Direct"}),
    ([(0, 0), (5, 0), (5, 9), (0, 9)], {"name": "Ring"}),
    ([(0, 9), (0, 10)], BRIDGE | {"name": "Old Bridge"}),
    ([(0, 10), (0, 12)], {"name": "East"}),
    ([(-3, 4.5), (3, 4.5)], {"highway": None, "waterway": "river", "name": "Blue River"}),
)


def streets_of(tmp_path, ways=WAYS):
    (tmp_path / "town.osm").write_bytes(osm(*ways))
    return load_streets(tmp_path / "town.osm")


def ranked(scenario, streets, *, keep_table=False, **options):
    travel = travel_times(scenario, streets, keep_table=keep_table)
    return weak_roads(solve(scenario, travel, **options), scenario, travel, time_limit=600)


def test_people_count_before_minutes_and_each_fallback_can_be_issued(tmp_path):
    scenario, streets = errand(), streets_of(tmp_path)
    found = WeakRoads.model_validate_json(ranked(scenario, streets).model_dump_json())
    assert [(road.name, road.loss) for road in found.roads] == [
        ("Old Bridge", "10 left behind"),
        ("Bridge on Direct over Blue River", "10 min"),
        ("Direct near West", "10 min"),
    ]
    assert found.recommendation == "Keep Old Bridge open: without it, 10 more people are left behind."
    road = found.roads[1]
    closed, path = road.scenario_from(scenario), tmp_path / "sheets.html"
    export(path, road.fallback, closed, travel_times(closed, streets), start=datetime.time(8))
    assert "Closed: Bridge on Direct over Blue River" in path.read_text()
    routed = with_routes(road.fallback, closed, travel_times(closed, streets))
    assert {step.street for step in routed.legs[-1].route.directions} >= {"Ring"}


def test_a_table_is_not_set_against_street_times(tmp_path):
    scenario = errand(travel_min={"Y": {"S": 0}, "S": {"D": 3}})
    found = ranked(scenario, streets_of(tmp_path), keep_table=True)
    assert (found.planned_min, found.roads[1].lost_min) == (12, 10)


def test_a_robust_plan_has_robust_fallbacks(tmp_path):
    scenario = errand(turnouts=[{"name": "few", "people": {"S": 4}}, {"name": "all", "people": {"S": 10}}])
    worst, second, _ = ranked(scenario, streets_of(tmp_path), robust=True).roads
    assert (worst.name, worst.loss, second.fallback.robust) == ("Old Bridge", "no plan for everyone", True)


def test_namesakes_are_told_apart(tmp_path):
    ways = [(line, tags | {"name": "Direct"}) for line, tags in WAYS[:-1]]
    names = {road.name for road in ranked(errand(), streets_of(tmp_path, ways)).roads}
    assert names == {"Bridge on Direct (west)", "Bridge on Direct (east)", "Direct"}


def test_a_map_that_knows_no_bridges_gives_the_busiest_streets(tmp_path):
    streets = streets_of(tmp_path)
    found = ranked(errand(), replace(streets, bridge=np.zeros_like(streets.bridge), lacks=("bridges",)))
    assert {road.kind for road in found.roads} == {"street"}
    assert found.roads[0].lost_people == 10
    assert "does not tell bridges" in found.notes[0]


def test_without_streets_it_says_what_is_needed(town):
    found = weak_roads(solve(town), town)
    assert "Load the town's streets" in found.recommendation
    assert not found.bars().rows


@pytest.mark.parametrize(("with_all_open", "loss"), [(22, "no clear loss"), (15, "up to 10 min")])
def test_an_unproven_loss_must_exceed_what_the_search_loses_anyway(tmp_path, with_all_open, loss):
    class Hasty(Inquiry):
        def trial(self, scenario, *args, **options):
            found = super().trial(scenario, *args, **options)
            return found._replace(bound=0) if scenario.closures else Trial(with_all_open, 0)

    scenario = errand()
    travel = travel_times(scenario, streets_of(tmp_path))
    assert answer(Hasty(scenario, travel, solve(scenario, travel), 600)).roads[1].loss == loss


def test_the_map_of_a_kept_fallback_goes_round_its_closure(tmp_path):
    scenario, streets = errand(), streets_of(tmp_path)
    travel, fresh = travel_times(scenario, streets), ranked(scenario, streets)
    kept, asked = (
        WeakRoads.model_validate_json(fresh.model_dump_json()),
        Inquiry(scenario, travel, solve(scenario, travel)),
    )

    def routes(found, chosen):
        return weak_road_scene(found, asked, chosen, travel_times)["routes"]

    assert routes(kept, kept.roads[1]) == routes(fresh, fresh.roads[1]) != routes(fresh, None)


def test_the_buses_that_a_fallback_adds_are_told(tmp_path):
    """A second bus is ready too late to help by the direct way, but not by the ring."""
    bus = {"id": "F", "depot": "Y", "count": 1, "seats": 5}
    scenario = errand(fleet=[bus, bus | {"id": "Late", "ready_min": 30}])
    ways = [
        *WAYS[:5],
        ([(0, 0), (5, 0), (5, 12), (0, 12)], {"name": "Ring"}),
        ([(0, 9), (0, 12)], {"name": "East"}),
    ]
    assert ranked(scenario, streets_of(tmp_path, ways)).recommendation.endswith(
        "18 minutes longer, even with 1 more bus."
    )
