from busevac.files.scenario_file import scenario_json
from busevac.model import edits, place_edits
from busevac.model.place_edits import PLACES, row_of, with_places


def test_places_bring_their_offer_and_can_be_emptied(town):
    fitted = with_places(town, "F1", "wheelchair", 2)
    assert (fitted.fleet[0].places, fitted.fleet[0].offers) == ({"wheelchair": 2}, ("wheelchair",))
    assert len({fitted.fleet[0], town.fleet[0]}) == 2
    emptied = with_places(fitted, "F1", "wheelchair", None)
    assert (emptied.fleet[0].places, emptied.fleet[0].offers) == ({}, ("wheelchair",))
    assert "places" not in str(scenario_json(emptied))
    assert not with_places(town, "F1", "wheelchair", 0).fleet[0].offers


def test_an_offer_that_was_taken_away_stays_away_and_its_limit_is_kept(town):
    unfitted = edits.change_group(with_places(town, "F1", "wheelchair", 2), "F1", offers=[])
    rows = [*map(row_of, unfitted.fleet), {"depot": "Y1", "count": 1, "seats": 8, f"{PLACES}stretcher": 1}]
    old, *_, new = place_edits.with_fleet(unfitted, rows).fleet
    assert (old.places, old.offers) == ({"wheelchair": 2}, ())
    assert (new.places, new.offers) == ({"stretcher": 1}, ("stretcher",))
