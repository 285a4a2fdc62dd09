"""Prints the soonest end that PyVRP finds: `python pyvrp_worker.py SECONDS < SCENARIO`.

For cases whose buses start and end at one place. PyVRP minimises the distance, so the shift length is
bisected. A single bus makes its trips in turn, so there the distance is the end.
"""

import json
import sys
import time

import numpy as np
from pyvrp import Model, ProblemData, Solution, VehicleType, solve

STEPS = 10  # of the bisection, each with an equal share of the time


def problem(scenario: dict) -> ProblemData:
    model, times, (fleet,) = Model(), scenario["travel_min"], scenario["fleet"]
    model.add_depot(model.add_location(0, 0))
    for pickup in scenario["pickups"]:
        model.add_client(model.add_location(0, 0), pickup=pickup["people"])
    model.add_vehicle_type(len(scenario["pickups"]), fleet["seats"])
    ids = [site["id"] for site in (*scenario["shelters"], *scenario["pickups"])]
    minutes = np.array([[times[a][b] if a != b else 0 for b in ids] for a in ids])
    return model.data().replace(distance_matrices=[minutes], duration_matrices=[minutes])


def solved(data: ProblemData, seconds: float, start: Solution | None = None) -> Solution:
    """It counts seconds of the processor, so a busy machine costs it nothing."""
    until = time.process_time() + seconds
    if start:
        start = Solution(data, [[stop.idx for stop in route if stop.is_client()] for route in start.routes()])
    return solve(
        data, lambda _: time.process_time() > until, collect_stats=False, initial_solution=start
    ).best


def soonest_end(scenario: dict, seconds: float) -> int:
    data, (fleet,) = problem(scenario), scenario["fleet"]
    if fleet["count"] == 1:
        return solved(data, seconds).distance()
    best = solved(data, seconds / STEPS).distance()
    missed, start = best // fleet["count"], None
    for _ in range(STEPS - 1):
        shift = round((missed * best) ** 0.5)
        buses = VehicleType(fleet["count"], [fleet["seats"]], shift_duration=shift)
        if (found := solved(data.replace(vehicle_types=[buses]), seconds / STEPS, start)).is_feasible():
            best, start = max(route.distance() for route in found.routes()), found
        else:
            missed = shift
        missed = min(missed, int(0.99 * best))  # a miss proves nothing
    return best


if __name__ == "__main__":
    print(soonest_end(json.load(sys.stdin), float(sys.argv[1])))
