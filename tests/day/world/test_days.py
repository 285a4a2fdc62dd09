"""Whole days in a town that keeps its own books. `python -m benchmarks.days` plays many more."""

from dataclasses import replace

import pytest

from busevac import load_streets
from busevac.day.obstacles import Obstacles
from busevac.issuing.day import Day
from busevac.model.route import Route
from busevac.solvers import SOLVERS
from busevac.solvers.auto import strategy
from tests.day.world import grid
from tests.day.world.desk import Desk
from tests.day.world.play import Play, UntrueError


@pytest.fixture
def play(tmp_path, monkeypatch):
    """Odd seeds share trips. First plans do not depend on speed, so a seed always plays the same day."""
    monkeypatch.setitem(SOLVERS, "auto", strategy._construct)
    (tmp_path / "grid.osm").write_text(grid.osm())
    streets = load_streets(tmp_path / "grid.osm")

    def play(seed):
        (day := Play(seed, lambda town: Desk(town, streets))).run()
        return day.desk

    return play


@pytest.mark.parametrize("seed", [*range(8), 37, 678])  # an unseen breakdown; an early bus
def test_what_the_desk_says_is_true_of_the_town(play, seed):
    assert play(seed).is_finished()


def _forgetting_calls(desk, *options, replan=Desk.replan):
    for key in desk.calls():
        desk.tick(key)
    replan(desk, *options)


def _by_distance(route, share, position=Route.position):
    return position(replace(route, shares=()), share)


FAULTS = {
    "a re-plan drops the calls not yet made": (Desk, "replan", _forgetting_calls),
    "a share of time is taken for one of distance": (Route, "position", _by_distance),
    "buses are assumed through all obstacles": (Obstacles, "drive_until", lambda *_: None),
    "the timetable alone finishes the day": (
        Day,
        "is_finished",
        property(lambda day: day.state.at_min > day.issued.plan.evacuation_min),
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_town_finds_a_fault_that_is_put_in(play, monkeypatch, fault):
    monkeypatch.setattr(*FAULTS[fault])
    with pytest.raises(UntrueError):
        list(map(play, range(8)))
