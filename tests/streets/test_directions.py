import itertools

import pytest

from busevac import travel_times
from tests.streets.maps import at, errand, osm


def directions(load, shelter, *ways):
    drive = travel_times(errand(pickup=(0, 0), shelter=shelter), load(osm(*ways))).drive("S", "D")
    assert sum(step.metres for step in drive.steps) == pytest.approx(drive.metres, abs=0.1)
    return [(step.text, round(step.metres, -1)) for step in drive.steps], drive.steps


def test_turns_are_told_and_bends_and_side_streets_are_not(load):
    texts, steps = directions(
        load,
        (3, 8),
        ([(0, 0), (0, 2), (0, 4), (0, 6)], {"name": "High Street"}),
        ([(0, 2), (-1, 2)], {}),
        ([(0, 4), (3, 4)], {"name": "Hill Road"}),
        ([(3, 4), (3, 8)], {"name": "Hill Road"}),
    )
    assert texts == [("Head east on High Street", 400), ("Turn left into Hill Road", 700)]
    assert steps[1].position == pytest.approx(at(0, 4))


def test_a_street_named_in_two_scripts_is_one_step(load):
    names = [{"name": "कान्ति पथ"}, {"name": "Kanti Path"}, {}, {"name": "कान्ति पथ", "name:en": "Kanti Path"}]
    ways = [([(0, 2 * k), (0, 2 * k + 2)], tags) for k, tags in enumerate(names)]
    assert directions(load, (0, 8), *ways)[0] == [("Head east on कान्ति पथ (Kanti Path)", 800)]
    assert directions(load, (0, 4), *ways[:2])[0] == [("Head east on कान्ति पथ", 400)]


def test_a_name_that_lasts_a_few_metres_is_no_step(load):
    marks = itertools.pairwise([0, 3, 3.4, 6, 9])
    ways = [([(0, a), (0, b)], {"name": name}) for (a, b), name in zip(marks, "ABAC", strict=True)]
    assert directions(load, (0, 9), *ways)[0] == [("Head east on A", 600), ("Go straight on along C", 300)]


@pytest.mark.parametrize("names", [("New Road", "कान्ति पथ"), ("New Road", "Kanti Path"), ("New Road", "")])
def test_a_step_is_not_named_for_a_street_that_it_soon_leaves(load, names):
    marks = itertools.pairwise([0, 0.6, 5])
    ways = [([(0, a), (0, b)], {"name": n} if n else {}) for (a, b), n in zip(marks, names, strict=True)]
    _, steps = directions(load, (0, 5), *ways)
    assert [(step.street, round(step.metres, -1)) for step in steps] == [(names[0], 60), (names[1], 440)]


def test_many_brief_names_do_not_add_up_under_the_first(load):
    ways = [([(0, k), (0, k + 1)], {"name": name}) for k, name in enumerate("ABCDE")]
    assert [step.street for step in directions(load, (0, 5), *ways)[1]] == list("ABCDE")


def test_two_turns_across_a_central_reservation_are_one(load):
    out, back = ([(0, 0), (0, 3), (0, 4)], {"name": "A"}), ([(0.1, 4), (0.1, 3), (0.1, 0)], {"name": "A"})
    texts, _ = directions(load, (0.1, 0), out, back, ([(0, 3), (0.1, 3)], {}))
    assert texts == [("Head east on A", 300), ("Turn round along A", 310)]


def test_a_fork_and_a_roundabout(load):
    circle = [(0, 6), (-0.3, 6.3), (0, 6.6), (0.3, 6.3), (0, 6)]
    texts, _ = directions(
        load,
        (3, 6.3),
        ([(0, 0), (0, 3)], {}),
        ([(0, 3), (0.5, 5)], {}),
        ([(0, 3), (0, 6)], {}),
        (circle, {"junction": "roundabout"}),
        ([(-0.3, 6.3), (-2, 6.3)], {}),
        ([(0, 8), (0, 6.6)], {"oneway": "yes"}),
        ([(0.3, 6.3), (3, 6.3)], {"name": "North Road"}),
    )
    assert [text for text, _ in texts] == [
        "Head east",
        "Keep right",
        "At the roundabout take the second exit into North Road",
    ]


@pytest.mark.parametrize(
    ("tags", "exit"),
    [
        ({"bus": "no"}, "second"),
        ({"access": "private", "oneway": "yes"}, "second"),
        ({"access": "private", "oneway": "-1"}, "first"),
        ({"highway": "footway"}, "first"),
    ],
)
def test_an_exit_that_is_closed_to_buses_is_counted(load, tags, exit):
    ring = ([(0, 6), (-0.3, 6.3), (0, 6.6), (0.3, 6.3), (0, 6)], {"junction": "roundabout"})
    arms = ([(0, 0), (0, 6)], {}), ([(-0.3, 6.3), (-2, 6.3)], tags), ([(0, 6.6), (0, 9)], {})
    assert directions(load, (0, 9), ring, *arms)[0][-1][0] == f"At the roundabout take the {exit} exit"
