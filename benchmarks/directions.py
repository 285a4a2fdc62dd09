"""Are the directions true of the route? `python -m benchmarks.directions`."""

import itertools
import random

import numpy as np

import busevac
from busevac.streets.osm_rules.names import sound_alike
from busevac.streets.routing.drive import Drive
from tests.reference import SHARED

DRIVES, LONG_M = 60, 300
CASES = {
    "scenarios/kathmandu-city-60.json": "kathmandu.osm.bz2",
    "rounds/homes-40.json": "las-palmas.osm.pbf",
}


def mostly_elsewhere(drive: Drive) -> tuple[bool, bool]:
    """Whether a long, named step lies mostly under other names; and mostly under others or none."""
    names = drive.street_map.names[[piece.stretch for piece in drive.pieces]].tolist()
    edges = np.cumsum([0, *(piece.metres for piece in drive.pieces)])
    steps, other, any_other = drive.route().directions, False, False
    for step, end in zip(steps, itertools.accumulate(step.metres for step in steps), strict=True):
        if step.street and step.metres >= LONG_M:
            metres = np.diff(edges.clip(end - step.metres, end))
            differs = np.array([not sound_alike(name, step.street) for name in names])
            other |= metres[differs & (np.array(names) != "")].sum() > step.metres / 2
            any_other |= metres[differs].sum() > step.metres / 2
    return other, any_other


def main() -> None:
    print(f"| Of {DRIVES} drives | Under another name | Or under none | Steps a drive |\n|---|--:|--:|--:|")
    for case, streets in CASES.items():
        scenario = busevac.load_scenario(SHARED / case)
        travel = busevac.travel_times(scenario, busevac.load_streets(SHARED / "streets" / streets))
        legs = random.Random(1).sample(scenario.legs, len(scenario.legs))
        routed = (drive for drive in itertools.starmap(travel.drive, legs) if drive.pieces)
        drives = list(itertools.islice(routed, DRIVES))
        other, any_other = np.sum(list(map(mostly_elsewhere, drives)), axis=0)
        print(f"| {streets} | {other} | {any_other} | {np.mean([len(d.steps) for d in drives]):.1f} |")


if __name__ == "__main__":
    main()
