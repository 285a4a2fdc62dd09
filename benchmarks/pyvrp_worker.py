"""Prints the soonest end that PyVRP finds: `python pyvrp_worker.py SCENARIO SECONDS`.

For the public cases in `rounds/`, whose buses start and end at one place. PyVRP minimises the distance, so
the shift length is bisected. A single bus makes its trips in turn, so there the distance is the end.
"""

import json
import sys
from pathlib import Path

from pyvrp import Model
from pyvrp.stop import MaxRuntime

STEPS = 10  # of the bisection, each with an equal share of the time


def route_lengths(scenario: dict, shift: int | None, seconds: float) -> list[int] | None:
    model, times, (fleet,), (shelter,) = (
        Model(),
        scenario["travel_min"],
        scenario["fleet"],
        scenario["shelters"],
    )
    places = {site["id"]: model.add_location(0, 0) for site in (shelter, *scenario["pickups"])}
    model.add_depot(places[shelter["id"]])
    for pickup in scenario["pickups"]:
        model.add_client(places[pickup["id"]], pickup=pickup["people"])
    for a, origin in places.items():
        for b, destination in places.items():
            model.add_edge(origin, destination, *[times[a][b] if a != b else 0] * 2)
    if shift:
        model.add_vehicle_type(fleet["count"], fleet["seats"], shift_duration=shift)
    else:
        model.add_vehicle_type(len(places), fleet["seats"])
    found = model.solve(MaxRuntime(seconds), display=False, collect_stats=False)
    return [route.distance() for route in found.best.routes()] if found.is_feasible() else None


def soonest_end(scenario: dict, seconds: float) -> int:
    buses = scenario["fleet"][0]["count"]
    if buses == 1:
        return sum(route_lengths(scenario, None, seconds))
    best = sum(route_lengths(scenario, None, seconds / STEPS))
    missed = best // buses
    for _ in range(STEPS - 1):
        if lengths := route_lengths(scenario, shift := (missed + best) // 2, seconds / STEPS):
            best = max(lengths)
        else:
            missed = shift
        missed = min(missed, int(0.99 * best))  # a miss proves nothing
    return best


if __name__ == "__main__":
    print(soonest_end(json.loads(Path(sys.argv[1]).read_text("utf-8")), float(sys.argv[2])))
