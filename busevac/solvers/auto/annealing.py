"""Local search: exchanges that bring the last bus in sooner, or everyone in earlier."""

import numpy as np

from busevac.solvers.auto.clock import Clock
from busevac.solvers.auto.exchanges import Board, Goal
from busevac.solvers.auto.master import E
from busevac.solvers.auto.tours import Tour

LENGTH = E("LEN", 0.3)  # the weight of a minute of driving, where a minute past the deadline weighs 1


def shortened(clock: Clock, tours: list[Tour], steps: int, heat: float, enough: int, rng: np.random.Generator) -> list[Tour]:
    """The tours that end soonest on the way, stopping at minute `enough`. `heat` counts in average legs."""
    board = Board(clock.search.problem, tours)
    best, best_min = tours, int(board.ends.max())
    heat *= board.ends[board.slots.tour[board.trips]].mean() / np.bincount(board.slots.tour[board.trips])[board.slots.tour[board.trips]].mean() / 2
    for step in range(steps):
        if best_min <= enough or not clock.left:
            break
        goal = Goal(max(min(best_min, clock.search.best_min) - 1, enough), length=LENGTH)
        late = np.flatnonzero(board.ends > goal.deadline)
        tour = late[rng.integers(len(late))] if step % 2 else board.slots.tour[rng.integers(len(board.slots.tour))]
        if len(slots := board.slots_of[tour][1::2]):
            board.improve(slots[rng.integers(len(slots))], goal, heat * (1 - step / steps), rng)
            if board.ends.max() < best_min:
                best, best_min = list(board.tours), int(board.ends.max())
    return best


def hastened(clock: Clock, tours: list[Tour], rng: np.random.Generator) -> list[Tour]:
    """Tours that end no later, and in which no single exchange makes the arrivals earlier."""
    board = Board(clock.search.problem, tours)
    goal = Goal(int(board.ends.max()), lateness=1e15, arrivals=1)
    while clock.left:
        settled, changed = set(), False
        for index in np.argsort(-board.ends, kind="stable").tolist():
            role, trips = board.tours[index]
            if (role, *trips) in settled:  # many buses drive the same tour
                continue
            for position in reversed(range(len(trips))):
                while clock.left and position < len(board.tours[index].trips) and board.improve(board.slots_of[index][2 * position + 1], goal, 0, rng):
                    changed = True
            if board.tours[index].trips == trips:
                settled.add((role, *trips))
        if not changed:
            break
    return board.tours
