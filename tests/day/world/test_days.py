"""Whole days in a town that keeps its own books. `python -m benchmarks.days` plays many more."""

import pytest

from busevac import load_streets
from busevac.solvers import SOLVERS
from busevac.solvers.auto import strategy
from tests.day.world import grid
from tests.day.world.desk import Desk
from tests.day.world.play import Play


@pytest.mark.parametrize(
    "seed", [*range(8), 37, 678]
)  # an unseen breakdown; an early bus
def test_what_the_desk_says_is_true_of_the_town(seed, tmp_path, monkeypatch):
    """Odd seeds share trips. First plans do not depend on speed, so a seed always plays the same day."""
    monkeypatch.setitem(SOLVERS, "auto", strategy._construct)
    (tmp_path / "grid.osm").write_text(grid.osm())
    streets = load_streets(tmp_path / "grid.osm")
    play = Play(seed, lambda town: Desk(town, streets))
    play.run()
    assert play.desk.is_finished()
