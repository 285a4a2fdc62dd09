import pytest

from busevac.files.gazetteer import find_towns, search_towns


def test_towns_are_found_by_name_beginning_and_region():
    assert find_towns("kathmandu")[0].position == pytest.approx((27.7, 85.3), abs=0.05)
    assert find_towns("kathmand") == []
    assert find_towns("kathmand", begun=True)[0].name == "Kathmandu"
    assert find_towns("Malaga")[0].name == "Málaga"
    assert [find_towns(name)[0].name for name in ("Lodz", "Tromso")] == ["Łódź", "Tromsø"]
    assert find_towns("Paris, Texas")[0].region == "Texas (US)"
    assert find_towns(".*", begun=True) == []


@pytest.mark.parametrize(
    ("typed", "town"),
    [("München", "Munich"), ("काठमाडौं", "Kathmandu"), ("москва", "Moscow"), ("東京", "Tokyo")],
)
def test_the_search_box_knows_cities_by_their_own_names(typed, town):
    assert search_towns(typed, begun=True)[0].name == town
