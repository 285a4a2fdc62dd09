"""Shows what each method of the default solver earns, by switching it off on a case that needs it.

python -m benchmarks.methods [--seed N]
"""

import argparse
from functools import partial

from benchmarks.districts import district
from benchmarks.instances import generated_city
from benchmarks.targets import run
from busevac import Scenario, load_scenario
from busevac.solvers.auto import auto
from busevac.solvers.auto.params import METHODS, Params
from tests.reference import SHARED


def _case(method: str) -> tuple[str, Scenario, float]:
    if method == "simple bounds":
        return "1,000 pickups, 300,000 people", generated_city(1000, 500, 6000, people=300_000, depots=1), 5
    if method in ("ruin and recreate", "Lagrangian bound", "worker"):
        return "A district with bays and a mixed fleet", district(["bays", "mixed"], 1), 8
    name, seconds = {
        "workload": ("scenarios/kathmandu-city-25.json", 5),
        "subfleets": ("failing/plans/vans.json", 2),
        "column generation": ("scenarios/kathmandu-city-25.json", 5),
        "Lagrangian dive": ("stops/city.json", 12),
        "flow": ("stops/60-buses.json", 30),
        "single seats": ("rounds/homes-200.json", 10),
        "shared trips": ("rounds/homes-40.json", 10),
        "set partitioning": ("rounds/paipote.json", 10),
        "sparing": ("mixes/needs.json", 5),
        "polish": ("mixes/needs.json", 5),
    }[method]
    return name, load_scenario(SHARED / name), seconds


def _outcome(scenario: Scenario, seconds: float, seed: int, *without: str) -> str:
    result = run(scenario, seconds, seed, solver=partial(auto, params=Params(without=frozenset(without))))
    plan = result.plan
    mean_min = sum(trip.people * trip.at_shelter_min for trip in plan.trips) / plan.carried
    figures = f"{plan.evacuation_min}, {plan.lower_bound_min}, {mean_min:.1f}, {plan.buses}"
    return f"{figures} in {result.seconds:.1f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    seed = parser.parse_args().seed
    print("| Method | Case | With it: end, bound, mean arrival, buses | Without |\n|---|---|---|---|")
    for method in METHODS:
        name, scenario, seconds = _case(method)
        outcomes = _outcome(scenario, seconds, seed), _outcome(scenario, seconds, seed, method)
        print(f"| {method} | {name}, {seconds} s | {' | '.join(outcomes)} |", flush=True)


if __name__ == "__main__":
    main()
