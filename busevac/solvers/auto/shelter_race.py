"""The default solver, begun by a race between choices of shelters (successive halving)."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from busevac.model.arrays import Flags
from busevac.model.problem import Problem
from busevac.solvers.auto.bounds.simple import longest_errand
from busevac.solvers.auto.construction.greedy import extended
from busevac.solvers.auto.methods import Methods
from busevac.solvers.auto.params import DEFAULTS
from busevac.solvers.auto.strategy import auto
from busevac.solvers.core.clock import Clock
from busevac.solvers.search import Search

NEAREST = 10  # shelters, from which every choice takes part
_RUNNERS = (24, 8, 3)  # in each heat
_RACE_SHARE, _SCREENING_SHARE = 0.55, 0.35


def auto_after_race(search: Search) -> None:
    """For a problem with a limit on shelters."""
    if limit := search.problem.shelter_limit:
        _race(search, [limit.favoured, *choices(search.problem, limit.in_use, limit.most)])
    auto(search)


def auto_with_stand_in(search: Search, kept: Sequence[int], lost: int) -> None:
    """At the `kept` shelters and one more, which is not the `lost` one."""
    shelters = np.arange(len(search.problem.capacity))
    search.prove(longest_errand(search.problem))
    others = choices(search.problem.only_at(shelters != lost), np.isin(shelters, kept), 1)
    if winner := _race(search, list(others) or [np.isin(shelters, kept)]):
        auto(winner)


def choices(problem: Problem, kept: Flags, more: int) -> Iterator[Flags]:
    """The kept shelters and so many of the nearest others, if they have room. The least driving first."""
    people, minutes = problem.people.max(axis=0), problem.with_short_cuts.carry_min
    lacking = problem.people.sum(axis=1).max() - problem.may_stay - problem.capacity[kept].sum()
    free = np.flatnonzero(~kept & (problem.capacity > 0)).tolist()
    with_others = np.sort(problem.capacity[free])[::-1][: more - 1].sum()

    def driving(added: Sequence[int]) -> tuple[int, int]:
        own = minutes[:, added].min(axis=1)
        return people @ np.column_stack([own, minutes[:, kept]]).min(axis=1), people @ own

    useful = (shelter for shelter in free if problem.capacity[shelter] + with_others >= lacking)
    nearest = sorted(useful, key=lambda shelter: driving([shelter]))[:NEAREST]
    for added in sorted(map(list, combinations(nearest, more)), key=driving):
        if problem.capacity[added].sum() >= lacking:
            yield kept | np.isin(np.arange(len(kept)), added)


def _race(search: Search, chosen: Sequence[Flags]) -> Search | None:
    """The search at the most promising choice. One drops out once its bound shows that it cannot win."""
    clock, rng = Clock(search, until_proven=True).share(_RACE_SHARE), np.random.default_rng(search.seed)
    screening, runners = clock.share(_SCREENING_SHARE), list[Methods]()
    for shelters in {shelters.tobytes(): shelters for shelters in chosen}.values():
        if runners and not screening.left:
            break
        if not (problem := search.problem.only_at(shelters)).roads[:, shelters].any():
            continue
        runners.append(runner := Methods(search.variant(problem, relaxes=False), DEFAULTS, rng))
        runner.search.prove(longest_errand(problem))
        runner.search.offer(extended(problem, waits=problem.robust))
        runner.bound_by_workload(Clock(runner.search, screening.until, until_proven=True))

    def rank(runner: Methods) -> tuple[tuple[int, int], int, int]:
        return runner.search.problem.staying, runner.search.best_min, runner.search.bound_min

    for heat, most in enumerate(_RUNNERS):
        hopeful = [
            runner for runner in sorted(runners, key=rank) if runner.search.bound_min < search.best_min
        ]
        seconds = clock.left / (len(_RUNNERS) - heat) / max(len(hopeful[:most]), 1)
        for runner in hopeful[: most * (len(hopeful) > 1)]:
            allowed = Clock(runner.search, clock.until, until_proven=True).first(seconds)
            if not heat:
                runner.settle_by_flow(allowed.share(0.5), DEFAULTS.flow.small)
            runner.shorten(
                allowed.first(DEFAULTS.first_round_s(search.problem) * DEFAULTS.round_growth**heat)
            )
    return min(runners, key=rank).search if runners else None
