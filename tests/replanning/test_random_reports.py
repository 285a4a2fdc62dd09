"""Small random days, with and without shared trips, re-planned twice with every kind of report."""

import json
import random

import pytest

from busevac import solve, travel_times
from busevac.day.flags import as_it_stands, state_from
from busevac.errors import TooFewCalls
from busevac.exports.forms import DEFAULT_START
from busevac.files.plan_file import plan_from_dict
from busevac.issuing.freezing import issued, reissued
from busevac.issuing.handing_out import printed
from busevac.model.edits import change_site
from busevac.model.validation import scenario_from_dict
from busevac.replanning import outlook, replan
from tests.reference import independent_faults

_QUICK = {"time_limit": 0.15}


def random_town(rng):
    pickups, shelters = [f"P{k}" for k in range(rng.randint(2, 5))], ["A", "B"]
    places = {site: (rng.randint(0, 6), rng.randint(0, 6)) for site in ["Y", *pickups, *shelters]}
    bays = [None, None, 1]
    return scenario_from_dict(
        {
            "board_min": rng.randint(0, 2),
            "alight_min": rng.randint(0, 2),
            "pickups_per_trip": rng.choice([1, 2, 3, 4]),
            "depots": [{"id": "Y"}],
            "fleet": [{"id": "V", "depot": "Y", "count": 4, "seats": rng.randint(3, 7)}],
            "pickups": [
                {
                    "id": p,
                    "people": rng.randint(1, 9),
                    "board_min": rng.choice([None, 4]),
                    "bays": rng.choice(bays),
                }
                for p in pickups
            ],
            "shelters": [{"id": s, "capacity": 90, "bays": rng.choice(bays)} for s in shelters],
            "travel_min": {
                a: {b: 1 + abs(x - u) + abs(y - v) for b, (u, v) in places.items() if b not in (a, "Y")}
                for a, (x, y) in places.items()
            },
        }
    )


def random_reports(rng, town, bus):
    reports = {
        "late": rng.choice([rng.randint(1, 9), {bus: rng.randint(1, 9)}]),
        "to_fetch": {rng.choice(town.pickups).id: rng.randint(0, 6)},
        rng.choice(["broken_down", "without_buses"]): [bus],
    }
    return {name: value for name, value in reports.items() if rng.random() < 0.5}


@pytest.mark.parametrize("seed", range(8))
def test_everyone_is_fetched_once_within_the_calls(seed):
    rng = random.Random(seed)
    town = random_town(rng)
    plan, at_min = solve(town, **_QUICK), 0
    sheets = issued(plan, town, travel_times(town), DEFAULT_START)
    for bus in "V-001", "V-002":
        at_min = rng.randint(at_min, max(at_min, plan.evacuation_min))
        reports, max_calls = random_reports(rng, town, bus), rng.choice([None, 0, 1, 2])
        if rng.random() < 0.2:
            town = change_site(town, "A", open=False)
        expected = outlook(state_from(town, plan, at_min, None, **reports))
        try:
            new = replan(town, plan, at_min, max_calls=max_calls, **reports, **_QUICK)
        except TooFewCalls as error:
            assert error.enough > max_calls
            assert not expected.holds
            new = replan(town, plan, at_min, max_calls=(max_calls := error.enough), **reports, **_QUICK)
        assert max_calls is None or len(new.revision.calls) <= max_calls
        assert not expected.holds or new.evacuation_min <= expected.end_min

        today, _ = as_it_stands(new, town, travel_times(town))
        assert new.carried == today.people
        assert [fault for fault in independent_faults(today, new) if "which holds" not in fault] == []
        sheets = reissued(sheets, new, town, travel_times(town))
        assert (
            {*new.revision.calls}
            <= {*sheets.replaces.buses}
            <= {*new.revision.calls, *new.revision.withdrawn}
        )
        assert printed(sheets, "html", "changes")
        plan = plan_from_dict(json.loads(json.dumps(new.to_dict())), "plan.json")
        assert plan == new
        assert outlook(state_from(town, plan, at_min, None)).holds
