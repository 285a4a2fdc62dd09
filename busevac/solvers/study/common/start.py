"""The study's starting solutions: some buses take whoever comes in every turnout, and the others wait."""

from typing import Literal

import numpy as np

from busevac.model.arrays import Ints
from busevac.model.problem import Problem
from busevac.model.tour import Tour
from busevac.solvers.study.common.draft import Draft, shelters_first
from busevac.solvers.study.common.routes import bus_groups

Start = Literal["half-and-half", "two-buses"]


def starting_tours(problem: Problem, start: Start = "half-and-half") -> tuple[list[Tour], bool]:
    """The tours, and whether they carry everyone. Only missing roads can keep them from that."""
    groups = bus_groups(problem)
    if start == "two-buses":
        groups = groups[np.argsort(-problem.seats[groups], kind="stable")[: 1 + problem.robust]]
    if not problem.robust:
        return _split(problem, groups, groups[:0])
    tours, complete = _split(problem, groups[1::2], groups[::2])
    return (tours, True) if complete else _split(problem, groups[:0], groups)


def _split(problem: Problem, leaving: Ints, waiting: Ints) -> tuple[list[Tour], bool]:
    certain = problem.people.min(axis=0)
    first = Draft.at_depots(problem, leaving, certain, problem.capacity, waits=False)
    shelters_first(first)
    later = [
        Draft.at_depots(problem, waiting, people - certain + first.left, first.room, waits=True)
        for people in problem.people
    ]
    for draft in later:
        shelters_first(draft)
    waiting_tours = [tour for turnout, draft in enumerate(later) for tour in draft.tours(turnout)]
    return first.tours() + waiting_tours, all(draft.complete for draft in later)
