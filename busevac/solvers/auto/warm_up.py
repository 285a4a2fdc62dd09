"""Compiles the default solver: `python -m busevac.solvers.auto.warm_up`."""

import os
import shutil
from pathlib import Path

import numpy as np
from filelock import FileLock

from busevac import settings
from busevac.model.problem import problem_from_scenario
from busevac.model.validation import scenario_from_dict
from busevac.solvers.auto.compiling import READY, cache_folder, checksum, is_ready
from busevac.solvers.auto.params import Params
from busevac.solvers.core.clock import Clock
from busevac.solvers.search import Search


def main() -> None:
    folder = cache_folder()
    if folder.is_relative_to(settings.home()):
        os.umask(0o077)  # Numba writes the files
    with FileLock(folder / "lock"):  # a second process waits, and then finds it done
        if not is_ready():
            (folder / READY).unlink(missing_ok=True)
            for damaged in filter(Path.is_dir, folder.iterdir()):
                shutil.rmtree(damaged)
            # The loops are short, so more optimisation would double the time to compile and gain nothing.
            os.environ.update(NUMBA_OPT="2", NUMBA_LOOP_VECTORIZE="0")
            _call_every_entry_point()
            (folder / READY).write_bytes(checksum())
            for outdated in set(folder.parent.iterdir()) - {folder}:
                shutil.rmtree(outdated, ignore_errors=True)


def _call_every_entry_point() -> None:
    """With the types that they always get."""
    from busevac.solvers.auto.lagrangian.relaxation import Lagrangian
    from busevac.solvers.auto.ruin_recreate.annealing import Annealing

    times = {"Y": {"S": 1}, "S": {"D": 1}, "D": {"S": 1}}
    sites = {
        "depots": [{"id": "Y"}],
        "pickups": [{"id": "S", "people": 1}],
        "shelters": [{"id": "D", "capacity": 1}],
    }
    fleet = [{"id": "F", "depot": "Y", "count": 1, "seats": 1}]
    problem = problem_from_scenario(
        scenario_from_dict({**sites, "fleet": fleet, "travel_min": times}), lambda _: times
    )
    clock, params, rng = Clock(Search(problem, time_limit=3600)), Params(), np.random.default_rng(0)
    tours = Lagrangian(problem, 20, problem.roads, params.lagrangian, rng).dive(clock)
    Annealing(clock, tours, params.ruin_and_recreate, rng, steps=1).hasten()


if __name__ == "__main__":
    main()
