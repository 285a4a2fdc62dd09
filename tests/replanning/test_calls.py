"""Delays, head counts, breakdowns and shared trips; the limit on calls, the choice and the call list."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from busevac import InputError, NoPlanError, Plan, export, travel_times
from busevac.commands.cli import main
from busevac.day.flags import state_from
from busevac.exports.forms import DEFAULT_START
from busevac.files.scenario_file import scenario_json
from busevac.issuing.freezing import issued, reissued
from busevac.issuing.handing_out import printed
from busevac.model.edits import change_group, change_site
from busevac.model.revision import Revision
from busevac.model.validation import revised, scenario_from_dict
from busevac.replanning import choices, outlook, replan
from busevac.replanning.call_choices import Choice, _shortlist
from busevac.replanning.replan_check import replan_faults
from busevac.streets.osm_rules.names import spoken
from tests.reference import independent_faults
from tests.replanning.test_rules import BLUE, PLAN, RED_1, stored, trip

ROUND = Plan(9, 0, "hand", tuple(trip("van", f"H{k}", "Hall", 1, 2 * k, 8) for k in (1, 2, 3)))


@pytest.fixture
def lane():
    """Four homes in a row between a depot and a hall. A stop takes a minute, and nobody is at the last."""
    at = {"Y": -1, "H1": 1, "H2": 2, "H3": 3, "H4": 3, "Hall": 4, "Far": 9}
    homes = [
        {"id": f"H{k}", "people": int(k < 4), "door": {"address": f"{k} Mill Lane"}} for k in range(1, 5)
    ]
    return scenario_from_dict(
        {
            "board_min": 1,
            "alight_min": 1,
            "pickups_per_trip": 4,
            "depots": [{"id": "Y"}],
            "fleet": [{"id": "F1", "depot": "Y", "count": 1, "seats": 8, "offers": ["lift"]}],
            "pickups": homes,
            "shelters": [{"id": "Hall", "capacity": 9}, {"id": "Far", "capacity": 9, "offers": ["lift"]}],
            "travel_min": {a: {b: abs(at[a] - at[b]) for b in at if b != a} for a in at},
        }
    )


def outlook_at(*when, **flags):
    return outlook(state_from(*when, None, **flags))


def choices_at(*when, time_limit, **flags):
    return choices(state_from(*when, None, **flags), time_limit=time_limit)


def stops(plan):
    return [[*(row.pickup for row in rows), rows[-1].shelter] for rows in plan.whole_trips()["van"]]


def said(before, old, today, new):
    first = issued(old, before, travel_times(before), DEFAULT_START)
    return {call.key: call.text for call in reissued(first, new, today, travel_times(today)).replaces.calls}


def test_a_van_part_way_takes_in_a_new_door_and_is_told_its_address(lane):
    new = replan(lane, ROUND, 5, to_fetch={"H4": 2, "H3": 0})
    assert stops(new) == [["H1", "H2", "H4", "Hall"]]
    assert said(lane, ROUND, lane, new)["bus:van"] == (
        "From H2 at 08:05, go to H4 (4 Mill Lane) and take 2; then to Hall; then stand by."
    )


def test_a_driver_hears_which_stop_is_put_off(lane):
    told = Plan(8, 0, "hand", (trip("van", "H1", "Hall", 1, 2, 7), trip("van", "H3", "Hall", 1, 5, 7)))
    before = change_site(lane, "H2", people=0)
    assert said(before, told, lane, replan(lane, told, 0))["bus:van"].startswith(
        "From H1 at 08:03, go to H2 (2 Mill Lane) and take 1; then to H3 and take 1; then to Hall"
    )


@pytest.mark.parametrize(
    ("name", "words"),
    [("कान्ति पथ (Kanti Path)", "Kanti Path"), ("Ring Road (east)", "Ring Road (east)"), ("F101", "F101")],
)
def test_a_street_in_two_scripts_is_read_out_once(name, words):
    assert spoken(name) == words


def test_the_limit_on_pickups_counts_those_made(lane):
    today = change_site(revised(lane, pickups_per_trip=3), "H4", people=1)
    new = replan(today, ROUND, 5)
    assert ([len(sites) - 1 for sites in stops(new)], independent_faults(today, new)) == ([3, 1], [])


def test_those_on_board_keep_their_needs(lane):
    assert stops(replan(change_site(lane, "H1", needs=["lift"]), ROUND, 3))[0][-1] == "Far"


def test_a_van_that_found_nobody_at_home_goes_on(lane):
    as_run = replace(ROUND, trips=(ROUND.trips[0]._replace(people=0), *ROUND.trips[1:]))
    new = replan(change_site(lane, "H1", people=0), as_run, 3, max_calls=0)
    assert (new.trips, new.revision.calls) == (as_run.trips, ())


def test_a_van_with_no_shelter_keeps_everyone_on_board_until_one_opens(lane):
    shut = change_site(change_site(lane, "Hall", open=False), "Far", open=False)
    stranded = replan(shut, ROUND, 5, partial=True)
    assert stranded.revision.stranded == {"van": 2}
    assert replan(lane, stored(stranded), 10).carried == 3


def test_late_buses_need_no_call_and_no_search(town):
    new = replan(town, PLAN, 8, late=4, max_calls=0, progress=pytest.fail)
    assert new.routes() == {
        "red": [RED_1._replace(at_shelter_min=11), trip("red", "S1", "D1", 50, 16, 21)],
        "blue": [BLUE._replace(at_shelter_min=13)],
    }
    assert (new.status, new.to_dict()["calls"], said(town, PLAN, town, new)) == ("optimal", [], {})


def test_a_late_bus_finishes_its_stop_first(lane):
    slow = change_site(lane, "H1", board_min=10)
    plan = Plan(17, 0, "hand", (trip("van", "H1", "Hall", 1, 2, 16), trip("van", "H2", "Hall", 1, 13, 16)))
    new = replan(slow, plan, 23, late={"van": 20})
    assert min(row.at_pickup_min for row in new.trips[1:]) == 2 + 10 + 20 + 1
    assert replan(slow, stored(new), 24).trips == new.trips


def test_too_few_calls_name_enough(town):
    with pytest.raises(NoPlanError, match="Allow 1 call") as error:
        replan(town, PLAN, 4, without_buses=["red"], max_calls=0)
    new = replan(town, PLAN, 4, without_buses=["red"], max_calls=error.value.enough)
    assert said(town, PLAN, town, new) == {
        "bus:blue": "From Park at 08:09, go to Market and take 50; then to School; then stand by.",
        "bus:red": "After School at 08:07, make no more trips.",
        "pickup:S1": "red does not come at 08:12; blue also comes, at 08:18, and takes 50 to School.",
        "shelter:D1": "red does not come at 08:17; blue also comes, at 08:23, and brings 50.",
    }


def test_a_driver_who_must_turn_is_a_call_in_any_case(town):
    today = change_site(revised(town, cut=[("S2", "D2")]), "D1", capacity=130)
    with pytest.raises(NoPlanError, match="1 driver must be called in any case"):
        replan(today, PLAN, 5, max_calls=0)


def test_a_head_count_that_fits_the_seats_is_no_call_and_is_remembered(town):
    new = replan(town, PLAN, 1, to_fetch={"S2": 45}, max_calls=0)
    assert new.routes()["blue"] == [BLUE._replace(people=45)]
    assert replan(town, stored(new), 2).carried == 145
    assert replan(change_site(town, "S2", people=20), stored(new), 2).carried == 120


def test_those_on_a_broken_bus_are_fetched_from_it(town, tmp_path):
    new = replan(town, PLAN, 16, broken_down=["red"])
    # A minute short of the school, 4 from the market, which is 9 from the park.
    assert new.routes() == {"red": [RED_1], "blue": [BLUE, trip("blue", "red@16", "D1", 50, 29, 30)]}
    assert replan(town, stored(new), 17).trips == new.trips
    export(tmp_path / "day.geojson", new, town)
    assert "Broken-down bus red" in (tmp_path / "day.geojson").read_text()
    assert (
        said(town, PLAN, town, new)["bus:red"]
        == "Stay with those on board. They are fetched by blue at 08:29."
    )


def test_the_outlook_names_who_stays_and_what_is_late(town):
    assert outlook_at(town, PLAN, 4).holds
    found = outlook_at(
        change_site(town, "S1", clear_by_min=14), PLAN, 1, late={"red": 5}, without_buses=["blue"]
    )
    assert (found.end_min, found.at_risk, found.unfetched) == (22, {"S1": 17}, {"S2": 30})
    assert outlook_at(change_site(town, "D2", open=False), PLAN, 5).unsheltered == {"blue": 30}


def test_the_choice_opens_a_shelter_only_for_need_or_a_large_gain(lane):
    def opened(today):
        return [choice.to_open for choice in choices_at(today, ROUND, 1, time_limit=1) if choice.is_sensible]

    assert opened(change_site(lane, "H4", people=2)) == [()]
    assert opened(change_site(lane, "H4", people=7)) == [("Far",)]
    to_far = Plan(14, 0, "hand", tuple(row._replace(shelter="Far", at_shelter_min=13) for row in ROUND.trips))
    assert [c.label(lane, str) for c in choices_at(lane, to_far, 1, time_limit=1)] == [
        "No driver to call, done 14",
        "Open Hall first: 1 driver to call, done 9",
    ]


@pytest.mark.parametrize(("more_end", "sensible"), [(93, 15), (80, 40)])
def test_more_calls_are_sensible_only_if_they_save_much_time(more_end, sensible):
    def choice(calls, end):
        return Choice(replace(PLAN, evacuation_min=end, revision=Revision(0, calls=("bus",) * calls)))

    offered = _shortlist([choice(15, 100), choice(40, more_end)])
    assert [(c.calls, c.is_sensible) for c in offered] == [(n, n == sensible) for n in (15, 40)]


def test_the_choice_is_partial_only_if_it_must_be(town):
    (choice,) = choices_at(town, PLAN, 4, without_buses=["red", "blue"], time_limit=1)
    assert (choice.plan.left_behind, choice.is_sensible) == ({"S1": 50}, True)


def test_a_plan_that_holds_is_kept_unless_much_is_gained(town):
    dawdling = Plan(18, 0, "hand", (RED_1, trip("red", "S1", "D1", 50, 13, 18), BLUE))
    assert replan(town, dawdling, 4).evacuation_min == 17
    long_day = change_group(town, "F1", ready_min=100)
    rows = (row._replace(at_pickup_min=row[-2] + 100, at_shelter_min=row[-1] + 100) for row in dawdling.trips)
    new = replan(long_day, Plan(118, 0, "hand", tuple(rows)), 104)
    assert (new.evacuation_min, new.lower_bound_min, new.revision.calls) == (118, 117, ())


def test_a_new_deadline_is_told_and_printed(town):
    today = change_site(town, "S1", clear_by_min=15)
    new = replan(today, PLAN, 4)
    assert said(town, PLAN, today, new) == {
        "bus:red": "Be gone from Market by 08:15.",
        "pickup:S1": "The last bus must leave by 08:15.",
    }
    assert said(today, PLAN, today, new) == {}
    paper = printed(issued(new, today, travel_times(today), DEFAULT_START, PLAN), "html", "changes").decode()
    assert "Be gone from Market" in paper
    assert ("Driver of bus red" in paper, "Driver of bus blue" in paper) == (True, False)


def test_the_check_holds_a_replan_to_its_calls_and_to_the_buses_that_are_out(town):
    new = replace(PLAN, revision=Revision(8, withdrawn=("red",), calls=("red",), max_calls=0))
    found = replan_faults(new, PLAN, town, travel_times(town))
    assert [fault.rule for fault in found] == ["past", "claim"]


@pytest.mark.parametrize(
    ("reports", "complaint"),
    [
        ({"late": -1}, "delay is -1"),
        ({"late": {"green": 5}}, "no bus “green”"),
        ({"broken_down": "green"}, "no bus “green”"),
        ({"to_fetch": {"D1": 5}}, "no pickup “D1”"),
        ({"to_fetch": {"S1": 2.5}}, "whole number"),
        ({"max_calls": -1}, "calls is -1"),
        ({"max_calls": 1, "solver": "tabu"}, "cannot count calls"),
    ],
)
def test_a_wrong_report_is_named(town, reports, complaint):
    with pytest.raises(InputError, match=complaint):
        replan(town, PLAN, 5, **reports)


def test_the_flags(town, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("now.json").write_text(scenario_json(town))
    Path("old.json").write_text(json.dumps(PLAN.to_dict()))
    command = "replan now.json old.json --at 4 --max-calls 0 "
    assert main((command + "--late 2 --late red=3 --to-fetch S2=40 --json").split()) == 0
    plan = json.loads(capsys.readouterr().out)
    assert (plan["calls"], plan["evacuation_min"], plan["trips"][0]["people"]) == ([], 20, 40)
    assert main((command + "--broken-down red").split()) == 1
    assert "Allow 1 call" in capsys.readouterr().err
