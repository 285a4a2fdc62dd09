"""Plays seeded days in the world of `tests/day/world`: `python -m benchmarks.days 1000 [FIRST_SEED]`.

It names each day on which the product said something untrue. Played alone, such a day is told in full.
"""

import os
import sys
import tempfile
from pathlib import Path

import busevac
from busevac.solvers import SOLVERS
from busevac.solvers.auto import strategy
from tests.day.world import grid
from tests.day.world.desk import Desk
from tests.day.world.play import Play, UntrueError


def main(folder: Path, days: int, first: int = 0) -> int:
    SOLVERS["auto"] = strategy._construct
    os.environ["BUSEVAC_HOME"] = str(folder)
    (folder / "grid.osm").write_text(grid.osm())
    streets, failed = busevac.load_streets(folder / "grid.osm"), 0
    for seed in range(first, first + days):
        with tempfile.TemporaryDirectory() as os.environ["BUSEVAC_HOME"]:
            try:
                Play(seed, lambda town: Desk(town, streets)).run()
            except (UntrueError, RuntimeError) as error:
                failed += 1
                print(f"Seed {seed}:", *error.args[: 2 if days == 1 else 1], flush=True)
    print(f"{failed:,} of {days:,} days failed")
    return int(failed > 0)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        sys.exit(main(Path(home), *map(int, sys.argv[1:] or ["1000"])))
