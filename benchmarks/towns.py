"""Seeded towns in which buses may call at several pickups, for tuning and for tests."""

from typing import Any

import numpy as np

from busevac.model.scenario import Scenario
from busevac.model.validation import scenario_from_dict

KINDS = ("homes", "care", "stops")
LAYOUTS = ("uniform", "clustered", "grid")


def town(kind: str, pickups: int, buses: int, seed: int = 0, *, bays: int | None = None) -> Scenario:
    """`homes` hold a few people each. With `care`, some need vans. `stops` hold up to two bus loads."""
    rng = np.random.default_rng([seed, KINDS.index(kind), pickups, buses])
    people = rng.integers(5, 100, pickups) if kind == "stops" else rng.choice([1, 1, 1, 2, 2, 3], pickups)
    sites: list[dict[str, Any]] = [{"id": f"H{k}", "people": n} for k, n in enumerate(people.tolist())]
    seats = 50 if kind == "stops" else int(rng.choice([4, 6, 8, 16]))
    fleet = [{"id": "F", "depot": "Y", "count": buses, "seats": seats}]
    if kind == "care":
        vans = {"id": "V", "depot": "Y", "count": buses // 2, "seats": 4, "board_min": 5, "offers": ["lift"]}
        fleet = [fleet[0] | {"count": buses - buses // 2}, vans]
        for site in sites[::4]:
            site |= {"needs": ["lift"], "board_min": int(rng.choice([0, 0, 15]))}
    count = int(rng.integers(2, 4))
    shelters = [
        {
            "id": f"D{k}",
            "capacity": int(1.3 * people.sum() / count) + 2,
            "bays": bays,
            "offers": ["lift"][: k < 2],
        }
        for k in range(count)
    ]
    centres = rng.uniform(0, 25, (2 + pickups // 15, 2))
    homes = centres[rng.integers(len(centres), size=pickups)] + rng.normal(0, 3, (pickups, 2))
    points = np.vstack([homes, rng.uniform(-5, 30, (count + 1, 2))])
    detours = rng.uniform(1, 1.15, (len(points),) * 2)
    minutes = np.ceil(np.linalg.norm(points[:, None] - points, axis=2) * detours).astype(int).tolist()
    ids = [*(site["id"] for site in (*sites, *shelters)), "Y"]
    return scenario_from_dict(
        {
            "name": f"Town {seed}: {pickups} {kind}",
            "depots": [{"id": "Y"}],
            "fleet": fleet,
            "pickups": sites,
            "shelters": shelters,
            "board_min": int(rng.integers(2, 5)),
            "alight_min": int(rng.integers(2, 5)),
            "pickups_per_trip": int(rng.choice([3, 5, 8])),
            "travel_min": {a: dict(zip(ids, row, strict=True)) for a, row in zip(ids, minutes, strict=True)},
        }
    )


def long_rounds(layout: str, pickups: int, buses: int, seed: int = 0) -> Scenario:
    """Min-max routing: one person a pickup, seats for all, and the depot and the shelter in one place."""
    rng = np.random.default_rng([seed, LAYOUTS.index(layout), pickups, buses])
    points = rng.uniform(0, 1, (pickups + 1, 2))
    if layout == "clustered":
        points = points[rng.integers(12, size=len(points))] + rng.normal(0, 0.05, points.shape)
    elif layout == "grid":  # twice as long as wide, with the depot in a corner
        width = int((pickups / 2) ** 0.5)
        points = (np.column_stack(np.divmod(np.arange(len(points)), width)) + 0.7 * points) / width
    minutes = np.rint(3000 * np.linalg.norm(points[:, None] - points, axis=2)).astype(int).tolist()
    ids = ["D", *(f"H{k}" for k in range(pickups))]
    table = {a: dict(zip(ids, row, strict=True)) for a, row in zip(ids, minutes, strict=True)}
    return scenario_from_dict(
        {
            "name": f"{layout}-{pickups}-{buses}",
            "depots": [{"id": "Y"}],
            "fleet": [{"id": "F", "depot": "Y", "count": buses, "seats": pickups}],
            "pickups": [{"id": home, "people": 1} for home in ids[1:]],
            "shelters": [{"id": "D", "capacity": pickups}],
            "pickups_per_trip": pickups,
            "travel_min": table | {"Y": table["D"]},
        }
    )
