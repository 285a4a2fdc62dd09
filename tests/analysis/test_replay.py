"""Replays of a plan's orders on drawn days."""

import datetime
import threading
from itertools import chain
from random import Random

import pytest
import shapely

from busevac import InputError, Scenario, how_sure, solve, travel_times
from busevac.analysis.inquiry import Inquiry
from busevac.analysis.replay import Certainty, answer, likely
from busevac.analysis.replay.days import Orders
from busevac.exporting import export
from busevac.files.scenario_file import load_scenario, scenario_json
from busevac.model import edits
from busevac.model.hazard import Front, Hazard
from busevac.model.spread import Spread
from busevac.model.validation import revised
from busevac.storage.kept_plans import place_for
from tests.shared_trips import timed

CALM = Spread().only()
KINDS = ("bays", "arrivals", "shared", "robust", "traffic", "later", "hazard", "partial", "deadline")


def drawn_town(kind, rng):
    def site(id):
        return {"id": id, "lat": rng.uniform(0, 0.03), "lon": rng.uniform(0, 0.03), "bays": rng.randint(1, 2)}

    pickups = [site(f"S{k}") | {"people": rng.randint(5, 15 if kind == "shared" else 70)} for k in range(4)]
    fields = {
        "arrivals": {"arrivals": [[0, 0], [rng.randint(20, 90), 100]]},
        "shared": {"pickups_per_trip": 3},
        "robust": {
            "wait_min": 10,
            "turnouts": [{"name": n, "people": {p["id"]: rng.randint(0, 60) for p in pickups}} for n in "ab"],
        },
        "traffic": {"traffic": [[rng.randint(1, 20), 37], [60, 85]]},
        "later": {"travel_later": {p["id"]: {"D0": [[20, 45], [70, None]]} for p in pickups}},
        "hazard": {"hazard": fire(rng.randint(40, 90), pickups[0]), "traffic": [[15, 70]]},
    }
    pickups[0] |= {"clear_by_min": 45} if kind == "deadline" else {}
    return Scenario(
        board_min=rng.randint(0, 5),
        alight_min=rng.randint(0, 3),
        depots=[{"id": "Y", "lat": 0, "lon": 0}],
        fleet=[
            {"id": "big", "depot": "Y", "count": 3, "seats": 30},
            {"id": "small", "depot": "Y", "count": 2, "seats": 12, "ready_min": 7, "board_min": 2},
        ],
        pickups=pickups,
        shelters=[site(f"D{k}") | {"capacity": 20 if kind == "partial" else 300} for k in range(2)],
        spread=CALM,
        **fields.get(kind, {}),
    )


def fire(minute, site):
    return Hazard(fronts=[Front.of(minute, shapely.Point(site["lon"], site["lat"]).buffer(1e-3))])


@pytest.mark.parametrize("kind", KINDS)
def test_with_no_spread_every_day_is_the_plan(kind):
    for seed in range(3):
        scenario = drawn_town(kind, Random(f"{kind}{seed}"))
        travel, found = travel_times(scenario), threading.Event()
        first = {"stop": found, "progress": lambda now, found=found: now.evacuation_min and found.set()}
        partial = kind in ("partial", "hazard", "deadline")
        plan = solve(scenario, travel, robust=kind == "robust", partial=partial, **first)
        sure = how_sure(plan, scenario, travel, days=3)
        assert plan.trips
        assert (sure.likely_min, sure.bad_day_min) == (plan.evacuation_min,) * 2
        assert {deadline.percent for deadline in sure.deadlines} <= {100}
        assert {cause.adds_min for cause in sure.causes} == {0}
        for day in Orders(plan, scenario, travel, sure.turnout).days(Spread(absent_percent=30), 10, seed):
            assert day.end_min >= plan.evacuation_min


class Scripted(Random):
    """For each bus a draw for its absence, and if it comes one for being late and one for how late."""

    def __init__(self, *draws):
        super().__init__(0)
        self.random = iter(draws).__next__

    def gauss(self, *_):
        return 0


ABSENT, ON_TIME, LATE = [0], [0.9, 0.9, 0], [0.9, 0, 0.4]  # the last is 4 min late


def end_of(monkeypatch, scenario, orders, *buses):
    monkeypatch.setattr("busevac.analysis.replay.days.Random", lambda _: Scripted(*chain(*buses)))
    travel = travel_times(scenario)
    spread = CALM.with_figures({"absent_percent": 50, "late_percent": 50, "late_min": 10})
    return next(Orders(timed(scenario, travel, orders), scenario, travel).days(spread, 1, 0)).end_min


MARKET = [({"S1": 50}, "D1")]


def test_a_late_bus_holds_up_the_next_at_the_bay(town, monkeypatch):
    """The second bus is due as the first leaves, at 7. That takes the bay from 6 to 11; then 5 + 5."""
    fleet = [dict(town.fleet[0]), dict(town.fleet[0]) | {"id": "F2", "count": 1, "ready_min": 5}]
    scenario = edits.change_site(revised(town, board_min=5, fleet=fleet), "S1", bays=1)
    orders = {"F1-1": MARKET, "F2-1": MARKET}
    assert end_of(monkeypatch, scenario, orders, ON_TIME, ON_TIME, ON_TIME) == 17
    assert end_of(monkeypatch, scenario, orders, LATE, ON_TIME, ON_TIME) == 21


def test_the_trips_of_a_missing_bus_are_driven_by_others(town, monkeypatch):
    """It is given up at 10. The other bus is at School, 5 from Market, and a spare at the yard, 2 from it."""
    orders = {"F1-1": MARKET, "F1-2": MARKET}
    assert end_of(monkeypatch, town, orders, ABSENT, ON_TIME) == 10 + 5 + 5
    assert end_of(monkeypatch, edits.with_buses(town, 3), orders, ABSENT, ON_TIME, ON_TIME) == 10 + 2 + 5
    assert end_of(monkeypatch, town, orders, ABSENT, ABSENT) == float("inf")


def test_a_stand_in_carries_only_those_who_fit_and_whom_it_suits(town, monkeypatch):
    bus = dict(town.fleet[0]) | {"count": 1, "offers": ["wheelchair"]}
    van = bus | {"id": "van", "seats": 25}
    town = edits.change_site(edits.change_site(town, "S1", needs=["wheelchair"]), "D1", offers=["wheelchair"])
    ends = [
        end_of(monkeypatch, revised(town, fleet=[bus, van | other]), {"F1-1": MARKET}, ABSENT, ON_TIME)
        for other in ({}, {"places": {"wheelchair": 10}}, {"offers": []})
    ]
    assert ends == [17 + 10, 17 + 4 * 10, float("inf")]


def test_a_bus_that_cannot_reach_a_pickup_goes_on_to_its_next(town):
    travel = travel_times(scenario := revised(town, travel_later={"Y1": {"S1": [[1, None]]}}))
    plan = timed(town, travel_times(town), {"F1-1": [*MARKET, ({"S2": 30}, "D2")]})
    late = CALM.with_figures({"late_percent": 100, "late_min": 5})
    day = next(Orders(plan, scenario, travel).days(late, 1, 0))
    assert (day.end_min, day.cleared_min) == (float("inf"), {"S1": float("inf"), "S2": 15})


def one_drive(town, **spread):
    """Of 100 minutes."""
    table = {"Y1": {"S1": 0}, "S1": {"D1": 100}}
    scenario = revised(
        edits.change_site(town, "S1", people=50), travel_min=table, spread=CALM.with_figures(spread)
    )
    return edits.change_site(scenario, "S2", people=0)


@pytest.mark.parametrize("figure", ["slow_day_percent", "slow_drive_percent"])
def test_one_day_in_ten_is_as_slow_as_assumed(town, figure):
    sure = how_sure(solve(scenario := one_drive(town, **{figure: 30})), scenario)
    assert (sure.likely_min, sure.bad_day_min) == pytest.approx((100, 130), abs=3)
    assert sure.causes[0].what == "slow driving"
    assert Certainty.model_validate_json(sure.model_dump_json()) == sure


def test_the_chance_of_a_deadline_and_of_a_road_that_is_lost(town):
    """Every bus is up to 20 minutes late."""
    scenario = edits.change_site(one_drive(town, late_percent=100, late_min=20), "S1", clear_by_min=5)
    scenario = revised(scenario, travel_later={"S1": {"D1": [[16, None]]}})
    sure = how_sure(solve(scenario), scenario)
    assert [deadline.percent for deadline in sure.deadlines] == pytest.approx([25, 75], abs=5)
    assert (sure.likely_min, sure.bad_day_min) == (pytest.approx(110, abs=2), None)
    assert sure.recommendation.startswith("Do not rely on this plan")


def test_plan_summary_and_question_give_one_time(town, tmp_path):
    inquiry = Inquiry(town, travel_times(town), solve(town))
    sure = answer(inquiry)
    assert likely(inquiry).likely_min == sure.likely_min > inquiry.plan.evacuation_min
    export(tmp_path / "plan.html", inquiry.plan, town, start=datetime.time(8), part="summary")
    assert f"likely to end at 08:{sure.likely_min}" in (tmp_path / "plan.html").read_text()


def test_assumptions_are_kept_with_the_scenario_and_outdate_no_plan(town, tmp_path):
    measured = Spread().with_figures({"late_percent": 35, "late_min": 9}, "the debrief of ABC")
    edited = revised(town, spread=measured.with_figures({"late_min": 12}))
    (tmp_path / "town.json").write_text(scenario_json(edited))
    assumed, told = load_scenario(tmp_path / "town.json").spread.sentences()
    assert told == "Measured in the debrief of ABC: 35 % of buses set off late."
    assert "up to 12 min late" in assumed
    assert len({place_for(each, travel_times(each), robust=False) for each in (town, edited)}) == 1


def test_a_part_of_the_days_is_never_shown(town):
    inquiry = Inquiry(town, travel_times(town), solve(town))
    inquiry.stop.set()
    with pytest.raises(InputError, match="stopped"):
        answer(inquiry)


def test_the_answer_owns_up_to_failed_days_spare_buses_and_those_left_behind(town):
    lone = edits.change_site(edits.with_buses(town, 1), "S1", clear_by_min=4)
    sure = how_sure(solve(lone, partial=True), lone)
    assert sure.failures.startswith(f"On {500 - len(sure.ends_min)} of 500 days someone is never carried")
    assert "Those who are carried meet their deadlines on" in sure.recommendation
    assert None not in [cause.adds_min for cause in sure.causes]  # as the bus comes on 19 days in 20
    ample = edits.with_buses(town, 10)
    sure = how_sure(solve(ample), ample, days=30)
    assert (sure.failures, sure.assumptions_said[-1]) == (
        "",
        "7 spare buses stand by for those that never come.",
    )
