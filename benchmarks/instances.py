"""Seeded scenarios for benchmarks."""

import numpy as np

from busevac.analysis.turnouts import random_turnouts
from busevac.model.scenario import Scenario
from busevac.model.validation import revised, scenario_from_dict


def generated_city(
    pickups: int = 320,
    shelters: int = 200,
    buses: int = 5_000,
    *,
    people: int = 2_000_000,
    depots: int = 8,
    seats: tuple[int, ...] = (60,),
    km: float = 20,
    seed: int = 0,
) -> Scenario:
    """A square city with its people near the centre, shelters of very uneven size and crooked streets."""
    rng = np.random.default_rng(seed)
    points = {
        "Y": rng.uniform(0, km, (depots, 2)),
        "S": rng.normal(km / 2, km / 5, (pickups, 2)).clip(0, km),
        "D": rng.uniform(0, km, (shelters, 2)),
    }

    def shares(total: int, count: int, spread: float) -> list[int]:
        weights = rng.lognormal(0, spread, count)
        return rng.multinomial(total, weights / weights.sum()).tolist()

    def table(origin: str, destination: str) -> dict[str, dict[str, int]]:
        straight_km = np.linalg.norm(points[origin][:, None] - points[destination], axis=2)
        minutes = np.ceil(straight_km * rng.uniform(1.2, 1.5, straight_km.shape) * 60 / 15).astype(int)
        return {
            f"{origin}{i}": {f"{destination}{j}": leg for j, leg in enumerate(row)}
            for i, row in enumerate(minutes.tolist())
        }

    return scenario_from_dict(
        {
            "name": f"Generated city {seed}",
            "board_min": 5,
            "alight_min": 5,
            "depots": [{"id": f"Y{k}"} for k in range(depots)],
            "fleet": [
                {"id": f"F{k}", "depot": f"Y{k}", "count": len(part), "seats": seats[k % len(seats)]}
                for k, part in enumerate(np.array_split(range(buses), depots))
            ],
            "pickups": [{"id": f"S{k}", "people": n} for k, n in enumerate(shares(people, pickups, 0.7))],
            "shelters": [
                {"id": f"D{k}", "capacity": n} for k, n in enumerate(shares(people * 5 // 4, shelters, 1.2))
            ],
            "travel_min": table("Y", "S") | table("S", "D") | table("D", "S"),
        }
    )


def with_turnouts(scenario: Scenario, count: int = 4, *, wait_min: int = 20, seed: int = 0) -> Scenario:
    """In each turnout, every pickup has up to 20 % more or fewer people."""
    turnouts = random_turnouts(scenario, count=count, percent=20, seed=seed)
    return revised(scenario, turnouts=turnouts, wait_min=wait_min)


def with_seats(scenario: Scenario, seats: tuple[int, ...]) -> Scenario:
    """Each fleet group split evenly into buses of these sizes."""
    fleet = [
        {**dict(group), "id": f"{group.id}x{size}", "seats": size, "count": len(part)}
        for group in scenario.fleet
        for size, part in zip(seats, np.array_split(range(group.count), len(seats)), strict=True)
    ]
    return revised(scenario, fleet=fleet)


def with_stops(scenario: Scenario, *, arrive_min: int = 0) -> Scenario:
    """A bay for each 800 people and each 1,000 places, and boarding times that grow with the seats."""
    return revised(
        scenario,
        arrivals=[[0, 10], [arrive_min, 100]] if arrive_min else None,
        pickups=[{**dict(pickup), "bays": 2 + pickup.people // 800} for pickup in scenario.pickups],
        shelters=[{**dict(shelter), "bays": 1 + shelter.capacity // 1000} for shelter in scenario.shelters],
        fleet=[
            {**dict(group), "board_min": 1 + group.seats // 15, "alight_min": 1 + group.seats // 30}
            for group in scenario.fleet
        ],
    )
