"""The study's branch and bound (section 3.1), for a known turnout."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar, Literal

from busevac.errors import InputError
from busevac.solvers.search import Search
from busevac.solvers.study.branch_and_bound.branching import Branching, has_quicker_subtour, out_of_order
from busevac.solvers.study.branch_and_bound.deadline import FillToDeadline
from busevac.solvers.study.branch_and_bound.flow_bound import FlowBound
from busevac.solvers.study.branch_and_bound.longest_last import longest_last
from busevac.solvers.study.branch_and_bound.partial_plan import PartialPlan
from busevac.solvers.study.branch_and_bound.tree import Greedy, Tree
from busevac.solvers.study.common.bound import simple_bound
from busevac.solvers.study.common.draft import Draft, nearest_trip, shelters_first
from busevac.solvers.study.common.driving import Remainder, merged_pickups, separate_legs
from busevac.solvers.study.common.fitting import in_the_studys_model
from busevac.solvers.study.parts import require_known_parts


@dataclass(frozen=True)
class BranchAndBound:
    name: ClassVar[str] = "branch-and-bound"

    upper_bound: Literal["nearest-trip", "shelters-first", "longest-last", "fill-to-deadline"] = field(
        default="fill-to-deadline", metadata={"help": "The greedy rule that completes a partial plan."}
    )
    lower_bound: Literal["separate-legs", "min-cost-flow", "merged-pickups"] = field(
        default="min-cost-flow", metadata={"help": "How the driving that is left is estimated."}
    )
    branching: Branching = field(
        default="least-offset-first", metadata={"help": "Which buses may get the next trip."}
    )
    lexicographic_pruning: bool = field(
        default=True, metadata={"help": "Skip plans that only renumber the buses of a group."}
    )
    subtour_pruning: bool = field(
        default=True, metadata={"help": "Skip routes whose trips are quicker in another order."}
    )

    def __post_init__(self) -> None:
        require_known_parts(self)

    @in_the_studys_model
    def __call__(self, search: Search) -> None:
        if search.problem.robust:
            raise InputError(
                "Branch and bound plans for a known head count. "
                "For a robust plan use another solver: auto or tabu."
            )
        # Whichever parts are chosen and however soon the search ends, it holds a plan and a bound.
        search.prove(simple_bound(search.problem))
        draft = Draft.blank(search.problem)
        shelters_first(draft)
        if draft.complete:
            search.offer(draft.tours())
        if not search.done:
            self.tree(search).explore()

    def tree(self, search: Search) -> Tree:
        plan = PartialPlan(search.problem)
        prunings = [out_of_order] * self.lexicographic_pruning + [has_quicker_subtour] * self.subtour_pruning
        return Tree(search, plan, self._greedy(search), self._bound(search, plan), self.branching, prunings)

    def _greedy(self, search: Search) -> Greedy:
        rules: dict[str, Greedy] = {
            "nearest-trip": nearest_trip,
            "shelters-first": shelters_first,
            "longest-last": longest_last,
            "fill-to-deadline": FillToDeadline(search),
        }
        return rules[self.upper_bound]

    def _bound(self, search: Search, plan: PartialPlan) -> Callable[[Remainder], int]:
        if self.lower_bound == "min-cost-flow":
            return FlowBound(plan, lambda: search.done)
        return separate_legs if self.lower_bound == "separate-legs" else merged_pickups
