"""The study's tabu search (section 3.2), for robust plans and for a known turnout."""

from dataclasses import dataclass, field
from typing import ClassVar

from busevac.solvers.search import Search
from busevac.solvers.study.common.bound import simple_bound
from busevac.solvers.study.common.fitting import in_the_studys_model
from busevac.solvers.study.common.start import Start, starting_tours
from busevac.solvers.study.parts import require_known_parts
from busevac.solvers.study.tabu.scoring import TimeTerm
from busevac.solvers.study.tabu.solution import Solution
from busevac.solvers.study.tabu.walk import Walk


@dataclass(frozen=True)
class TabuSearch:
    name: ClassVar[str] = "tabu"

    start: Start = field(
        default="half-and-half", metadata={"help": "Start from the whole fleet, or from two buses."}
    )
    time_term: TimeTerm = field(
        default="overtime",
        metadata={
            "help": "Count the minutes of every late route, or only the last arrival as the study does."
        },
    )

    def __post_init__(self) -> None:
        require_known_parts(self)

    @in_the_studys_model
    def __call__(self, search: Search) -> None:
        search.prove(simple_bound(search.problem))
        tours, complete = starting_tours(search.problem, self.start)
        if complete:
            search.offer(tours)
        if not search.done:
            walk = Walk(search, Solution(search.problem, tours), self.time_term)
            while not search.done:
                walk.step()
