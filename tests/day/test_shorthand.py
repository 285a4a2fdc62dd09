import pytest

from busevac import InputError
from busevac.day.shorthand import EXAMPLES, read_report
from busevac.model.edits import change_site
from busevac.model.validation import revised

BUSES = ["F1-001", "F1-007", "F1-012", "V-012"]


@pytest.fixture
def city(town):
    home = {"id": "H12", "people": 1, "door": {"resident": "José Núñez", "address": "3 Ada Lane"}}
    wards = [{"id": f"W{n}", "name": f"Ward {n}", "people": 9} for n in (1, 12)]
    return change_site(
        revised(town, pickups=[*town.pickups, home, *wards]), "D2", name="Open Ground at Left Bank"
    )


@pytest.mark.parametrize(
    ("line", "sentence"),
    [
        ("7 left market 45", "F1-007 left Market, where 45 boarded"),
        ("Bus F1-7 has left Mar with 45 people trip 2", "F1-007 left Market, where 45 boarded (trip 2)"),
        ("7 left 45", "F1-007 left, where 45 boarded"),
        ("7 left ward 12", "F1-007 left Ward 12"),
        ("7 left ward 1 12", "F1-007 left Ward 1, where 12 boarded"),
        ("7 arrived at open ground at left bank with 3", "F1-007 arrived at Open Ground at Left Bank with 3"),
        ("v-12 10 min late", "V-012: 10 min late"),
        ("all buses are 15 minutes late", "All buses: 15 min late"),
        ("late 15", "All buses: 15 min late"),
        ("1,200 still wait at Market", "Market: 1,200 still to be fetched"),
        ("12 waiting at ward 1", "Ward 1: 12 still to be fetched"),
        ("s2 waiting ४५", "Temple: 45 still to be fetched"),
        ("nunez not at home", "H12: not at home"),
        ("h12 collected by 7", "H12: collected by F1-007"),
        ("open ground shut", "Open Ground at Left Bank is shut"),
        ("shelter school is full", "School is shut"),
        ("market more -20", "Market: -20 people"),
        ("market deadline 9:30", "Market must be clear by 09:30"),
        ("market clear by 9:30", "Market must be clear by 09:30"),
        ("Market must be empty before 9:30", "Market must be clear by 09:30"),
        ("note clear by noon", "Note: clear by noon"),
        ("all 15 late", "All buses: 15 min late"),
        ("15 min late", "All buses: 15 min late"),
        ("buses 3", "Group F1: +3 buses"),
        ("7 has broken down", "F1-007 has broken down"),
        ("note bus 7 left at 09:00 {x} [y]", "Note: bus 7 left at 09:00 {x} [y]"),
    ],
)
def test_a_line_is_read_as_it_was_meant(city, line, sentence):
    report = read_report(line, city, BUSES, 500)
    assert (report.sentence(city.labels), report.clock_min) == (sentence, 500)


def test_every_example_can_be_typed(city):
    lines = [line for examples in EXAMPLES for line in examples.split(" · ")]
    assert len({read_report(line, city, BUSES, 500).kind for line in lines}) == 26


def test_a_time_after_midnight_is_of_the_next_day(city):
    assert read_report("00:10 7 out", city, BUSES, 23 * 60).clock_min == 24 * 60 + 10


@pytest.mark.parametrize(
    ("line", "refusal"),
    [
        ("", "does not say what happened"),
        ("12 out", "could be F1-012 and V-012"),
        ("99 out", "no bus “99”"),
        ("out", "lacks its bus"),
        ("ward clear", "fits Ward 1"),
        ("market waiting", "lacks its number"),
        ("7 late", "lacks its number"),
        ("bus 7 is late", "lacks its number"),
        ("market waiting -3", "below 0"),
        ("market waiting 999999999", "less than"),
        ("market refused", "No door is called"),
        ("7 late 10 20", "does not belong"),
        ("25:00 7 out", "no time of day"),
        ("shelter Hall, 300", "Give the name, the place"),
    ],
)
def test_a_line_in_doubt_is_refused(city, line, refusal):
    with pytest.raises(InputError, match=refusal):
        read_report(line, city, BUSES, 500)
