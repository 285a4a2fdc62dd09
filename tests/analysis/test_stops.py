"""The answers where bays, arrivals, needs and deadlines matter."""

from busevac import Plan, Trip
from busevac.analysis.crowds import crowd_at
from busevac.analysis.queues import Peak, parked, peaks, queue_finding
from busevac.analysis.safety import nine_in_ten_safe_min
from busevac.model import edits
from busevac.model.edits import with_buses
from busevac.model.validation import revised


def plan_of(*loads, left=None):
    """Each load is a bus from Market to School: its people, and when it takes each bay."""
    trips = tuple(Trip(f"B{k}", "F1", None, False, "S1", "D1", *load) for k, load in enumerate(loads))
    drives = dict.fromkeys(trips, (2, 5))
    return Plan(trips[-1].at_shelter_min, 0, "", trips, left_behind=left or {}, drive_min=drives)


def test_nine_in_ten_counts_own_alighting_and_those_left_behind(town):
    scenario, loads = edits.change_group(town, "F1", alight_min=3), [(45, 2, 7), (45, 4, 9), (10, 20, 25)]
    minutes = [nine_in_ten_safe_min(plan_of(*loads, left=n and {"S2": n}), scenario) for n in (0, 1, 12)]
    assert minutes == [12, 28, None]


def test_the_warning_knows_of_bays(town):
    plan, wide = plan_of(*[(5, 2, 11)] * 12), edits.change_site(town, "D1", bays=12)
    assert "12 buses stand at Market at minute 2. If they" in queue_finding(peaks(plan, wide), wide).fact
    wide = edits.change_site(wide, "S1", bays=12)
    assert queue_finding(peaks(plan, wide), wide) is None
    tight = edits.change_site(wide, "S1", bays=2)
    assert "room for 2. Bays limit nothing" in queue_finding(peaks(plan, tight), tight).fact
    assert parked(plan, tight) == [Peak("S1", 12, 2)]


def test_the_crowd_grows_as_people_come_and_falls_as_buses_leave(town):
    scenario = revised(edits.change_group(town, "F1", board_min=4), arrivals=[[0, 0], [20, 100]])
    crowd = crowd_at("S1", plan_of((50, 8, 17), (40, 16, 25), left={"S1": 10}), scenario)
    assert {(0, 0), (12, 60), (12, 10), (20, 50), (20, 10)} <= set(crowd.waiting)
    assert crowd.boarding == {0: 0, 8: 1, 12: 0, 16: 1, 20: 0, 25: 0}
    assert "at minute 12: 60 people. The last bus has boarded by minute 20, and leaves 10" in crowd.story()


def test_a_small_fleet_keeps_its_only_van(town):
    scenario = edits.with_fleet(town, [{"depot": "Y1", "count": count, "seats": 9} for count in (40, 1)])
    assert [group.count for group in with_buses(scenario, 2).fleet] == [1, 1]
