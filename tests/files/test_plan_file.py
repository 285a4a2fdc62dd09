import json

import pytest

from busevac import InputError, load_plan, solve


@pytest.fixture
def plan(town):
    return solve(town)


@pytest.fixture
def load(tmp_path):
    def load(data, encoding="utf-8"):
        (tmp_path / "plan.json").write_text(json.dumps(data), encoding)
        return load_plan(tmp_path / "plan.json")

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_plan_comes_back_whole_however_a_shell_saved_it(plan, load, encoding):
    found = load(plan.to_dict(), encoding)
    assert (found, found.drive_min) == (plan, plan.drive_min)


def test_trips_may_omit_the_turnout_and_carry_notes(plan, load):
    trips = [{k: v for k, v in t._asdict().items() if k not in ("turnout", "waits")} for t in plan.trips]
    assert load(plan.to_dict() | {"trips": [trip | {"driver": "Asha"} for trip in trips]}) == plan


def test_driving_times_of_other_trips_are_dropped(plan, load):
    data = plan.to_dict()
    assert load(data | {"trips": data["trips"][1:]}).drive_min == {}
    assert load(data | {"trips": data["trips"][1:] + data["trips"][:1]}).drive_min == {}


@pytest.mark.parametrize("wrong", [{"people": -1}, {"at_pickup_min": 10**15}, {"at_shelter_min": "1.000"}])
def test_a_wrong_value_is_named(plan, load, wrong):
    with pytest.raises(InputError, match=f"plan.json is not a plan.*{next(iter(wrong))}"):
        load(plan.to_dict() | {"trips": [plan.trips[0]._asdict() | wrong]})


@pytest.mark.parametrize(("content", "cause"), [(b"", "is empty"), ('"é"'.encode("cp1252"), "not UTF-8")])
def test_a_file_that_is_no_text_is_named(tmp_path, content, cause):
    (tmp_path / "plan.json").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        load_plan(tmp_path / "plan.json")
