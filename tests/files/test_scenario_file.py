import json

import pytest

from busevac.errors import InputError
from busevac.files.scenario_file import load_scenario, scenario_from_bytes, scenario_json
from tests.importing.mutation import mutants, with_odd_values
from tests.reference import shared

BEP = "2: 10\n1: 2\n2: 30: 10 20\n1: 40: 40\n\n1: 3 4\n\n1: 5\n2: 6\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_a_saved_scenario_comes_back(town, encoding):
    assert scenario_from_bytes(scenario_json(town).replace("\n", "\r\n").encode(encoding), "a.json") == town


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"people": 100', '"people": "1.000"', r"Pickup “Market” \(S1\): people is '1.000'"),
        ('"people": 100', '"people": -1', "“Market”.* people is -1"),
        ('"people": 100', '"people": true', "“Market”.* whole number"),
        ('"people": 100', '"poeple": 100', "Did you mean “people”"),
        ('"people": 100', '"people": 100, "people": 5', "“people” of “S1” is given twice"),
        ('"people": 100', '"people": 100,', r"line \d+.* Remove the comma"),
        ('"people": 100', '"people": 100 // about', "Remove the comment"),
        ('"Market"', "“Market”", "straight double quotes"),
        ('"lat": 10.005', '"lat": "10,005"', "“Temple”.* lat .* decimal mark"),
        ('"depot": "Y1"', '"depot": "Y2"', "“F1” names the depot “Y2”"),
        ('"version": 1', '"version": "1"', "without quotes"),
        ('"version": 1', '"version": 2', "newer busevac"),
        ('"Town"', "[" * 65, "64 levels"),
    ],
)
def test_a_slip_in_a_typed_scenario_is_named(town, old, new, cause):
    with pytest.raises(InputError, match=cause):
        scenario_from_bytes(scenario_json(town).replace(old, new).encode(), "a.json")


def test_a_bep_file_has_the_same_time_both_ways():
    scenario = scenario_from_bytes(BEP.encode(), "tiny.txt")
    assert (scenario.name, scenario.buses, scenario.people) == ("tiny", 2, 30)
    assert scenario.travel_min == {
        "Y1": {"S1": 3, "S2": 4},
        "S1": {"D1": 5},
        "S2": {"D1": 6},
        "D1": {"S1": 5, "S2": 6},
    }


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2: 6\n", "", "ends before the times from pickup 2"),
        ("2: 6\n", "2: 6 7\n", "goes on after"),
        ("30", "31", "states 31 people but lists 30"),
        ("3 4", "3 4.5", "“4.5” for the times from depot 1"),
    ],
)
def test_a_slip_in_a_bep_file_is_named(old, new, cause):
    with pytest.raises(InputError, match=cause):
        scenario_from_bytes(BEP.replace(old, new).encode(), "tiny.txt")


def test_every_reference_file_loads():
    paths = [*shared("scenarios").glob("*.json"), *shared("bep").glob("*.txt")]
    assert paths
    assert all(load_scenario(path).people for path in paths)


def test_no_damaged_file_gives_a_traceback(town):
    text = scenario_json(town)
    odd = (json.dumps(content).encode() for content in with_odd_values(json.loads(text)))
    for data in (*mutants(text.encode(), 500), *mutants(BEP.encode(), 500), *odd):
        try:
            scenario = scenario_from_bytes(data, "a")
        except InputError as error:
            assert str(error).encode()  # a message that can be shown
        else:
            assert scenario_from_bytes(scenario_json(scenario).encode(), "a").sites == scenario.sites
