"""Walks the tree depth first, to a depth that grows until nothing is cut off.

A pass keeps only one path in memory, and the least bound at its frontier holds for every plan. On a large
problem the shallow passes leave the greedy rule free; a single dive would tie it to its first choices.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from busevac.model.arrays import NO_ROAD
from busevac.solvers.search import Search
from busevac.solvers.study.branch_and_bound.branching import Branching, Pruning, children
from busevac.solvers.study.branch_and_bound.partial_plan import PartialPlan, Step
from busevac.solvers.study.common.draft import Draft
from busevac.solvers.study.common.driving import Remainder
from busevac.solvers.study.common.trip_counts import whole_trips

Greedy = Callable[[Draft, Callable[[], bool]], None]

GREEDY_EVERY = 8  # nodes; a completion costs as much as many bounds


@dataclass
class Tree:
    search: Search
    plan: PartialPlan
    greedy: Greedy
    lower_bound: Callable[[Remainder], int]
    branching: Branching
    prunings: Sequence[Pruning]
    nodes: int = 0  # that survived their bound
    frontier_min: int = NO_ROAD

    def explore(self) -> None:
        depth = 0
        while self._walk(depth):
            self.search.prove(min(self.frontier_min, self.search.best_min))
            depth = max(1, 4 * depth)

    def _walk(self, depth: int) -> bool:
        """Says whether it saw every node down to that depth."""
        self.frontier_min = NO_ROAD
        path = [self._visit(depth)]
        while not self.search.done:
            if step := next(path[-1], None):
                if not self._is_pruned(step):
                    self.plan.push(step)
                    path.append(self._visit(depth))
            elif self.plan.steps:
                path.pop()
                self.plan.pop()
            else:
                return True
        return False

    def _is_pruned(self, step: Step) -> bool:
        bus, trip = step
        return trip is not None and any(prunes(self.plan, bus, trip) for prunes in self.prunings)

    def _visit(self, depth: int) -> Iterator[Step]:
        """Bounds the current node from both sides, and gives the children that are left to visit."""
        search, plan = self.search, self.plan
        buses, rest = plan.remainder(search.best_min)
        bound = max(plan.end_min, whole_trips(rest))
        if bound >= search.best_min or (bound := max(bound, self.lower_bound(rest))) >= search.best_min:
            return iter(())
        if self.nodes % GREEDY_EVERY == 0 or not rest.need.any():
            self._complete()
        self.nodes += 1
        if bound >= search.best_min:
            return iter(())
        if len(plan.steps) == depth:
            self.frontier_min = min(self.frontier_min, bound)
            return iter(())
        return children(plan, buses, rest, search.best_min, self.branching)

    def _complete(self) -> None:
        draft = self.plan.draft()
        if not draft.complete:
            self.greedy(draft, lambda: self.search.done)
        if draft.complete and draft.end_min <= self.search.best_min:
            self.search.offer(draft.tours())
