"""A relaxation of shared trips to single pickups: each seat drives by itself."""

from dataclasses import replace

import numpy as np

from busevac.model.problem import Problem
from busevac.solvers.auto.bounds.subfleets import only


def seat_by_seat(problem: Problem) -> Problem | None:
    """A seat takes one person a trip, or none, by a way no slower than its bus's. So its bounds all hold."""
    assert problem.pickups_per_trip is not None
    parts = np.where(problem.pickups_per_trip > 1, problem.seats, 1)
    seats = replace(
        problem.with_short_cuts.unhindered(), buses=problem.buses * parts, seats=problem.seats // parts
    )
    return only(seats, np.ones(len(problem.vehicles), dtype=bool), np.ones(problem.pickups, dtype=bool))
