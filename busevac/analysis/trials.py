"""What came of planning a changed scenario."""

from typing import NamedTuple, Self

from busevac.model.arrays import NO_ROAD
from busevac.model.plan import Plan


class Trial(NamedTuple):
    minutes: int | None  # None without a plan
    bound: int
    left: int = 0  # people left behind
    fewest_left: int = 0  # no plan leaves fewer
    obstacle: str = ""  # why there can be no plan
    plan: Plan | None = None

    @classmethod
    def of(cls, plan: Plan) -> Self:
        left = sum(plan.left_behind.values())
        more = 0 if plan.most_people is None else plan.most_people - plan.carried
        return cls(plan.evacuation_min, plan.lower_bound_min, left, left - more, plan=plan)

    @property
    def proven(self) -> bool:
        return (self.minutes == self.bound and self.left == self.fewest_left) or self.impossible

    @property
    def impossible(self) -> bool:
        return self.bound == NO_ROAD
