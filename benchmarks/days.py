"""Plays seeded days in the world of `tests/day/world`: `python -m benchmarks.days 1000 [FIRST_SEED]`.

It names each day on which the product said something untrue. Played alone, such a day is told in full.
"""

import os
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path

import busevac
from busevac.solvers import SOLVERS
from busevac.solvers.auto import strategy
from busevac.streets.network.stretches import Streets
from tests.day.world import grid
from tests.day.world.desk import Desk
from tests.day.world.play import Play, UntrueError


@cache
def streets() -> Streets:
    path = Path(os.environ["BUSEVAC_HOME"], "grid.osm")
    path.write_text(grid.osm())
    return busevac.load_streets(path)


def fault_on(seed: int) -> tuple[str, ...]:
    """The rule that was broken, and the day's story. Nothing if all was true."""
    SOLVERS["auto"] = strategy._construct
    with tempfile.TemporaryDirectory() as os.environ["BUSEVAC_HOME"]:
        play = Play(seed, lambda town: Desk(town, streets()))
        try:
            play.run()
        except UntrueError as error:
            return error.args
        except Exception as error:
            return repr(error), "\n".join(play.story)
    return ()


def main(days: int = 1000, first: int = 0) -> int:
    seeds, failed, started = range(first, first + days), 0, time.monotonic()
    with ProcessPoolExecutor() as pool:
        for played, (seed, fault) in enumerate(zip(seeds, pool.map(fault_on, seeds), strict=True), 1):
            if fault:
                failed += 1
                print(f"Seed {seed}:", *fault[: 2 if days == 1 else 1], flush=True)
            if played == days or not played % 100:
                print(
                    f"{failed:,} of {played:,} days failed, in {time.monotonic() - started:.0f} s", flush=True
                )
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
