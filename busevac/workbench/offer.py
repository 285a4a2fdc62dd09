"""The re-plans between which a dispatcher chooses."""

from dataclasses import dataclass, field

from busevac.issuing.call_list import Ring, too_late
from busevac.issuing.day import Day
from busevac.issuing.issued import Issued
from busevac.replanning import Choice
from busevac.workbench.job import Job


@dataclass
class Offer:
    day: Day  # as it stood when they were asked for
    choices: list[Choice]
    rings: list[list[Ring]]  # of each choice
    callers: int = 1
    picked: int | None = None  # by hand
    _frozen: dict[int, Issued] = field(default_factory=dict)

    def lags(self, number: int, callers: int | None = None) -> list[int]:
        """The minutes by which each call of that choice would be late."""
        return too_late(self.rings[number], self.day.now_min - self.day.start_min, callers or self.callers)

    @property
    def enough_callers(self) -> int | None:
        """For the chosen one. None if the notice is too short for any number."""
        chosen = self.chosen
        return next((n for n in range(1, len(self.rings[chosen]) + 1) if not self.lags(chosen, n)), None)

    @property
    def chosen(self) -> int:
        """The sensible one, if it can be rung in time. Else the one that is done first despite its calls."""

        def rank(number: int) -> tuple[bool, bool, int]:
            choice, lag = self.choices[number], max(self.lags(number), default=0)
            return lag > 0, lag > 0 or not choice.is_sensible, choice.plan.evacuation_min + lag

        return min(range(len(self.choices)), key=rank) if self.picked is None else self.picked

    @property
    def choice(self) -> Choice:
        return self.choices[self.chosen]

    @property
    def new(self) -> Issued:
        if self.chosen not in self._frozen:
            self._frozen[self.chosen] = self.day.frozen(self.choice.plan)
        return self._frozen[self.chosen]


def offer_for(day: Day, time_limit: float, job: Job[Offer], *, notice_min: int = 0) -> Offer:
    def report(so_far: list[Choice]) -> None:
        job.report("So far:\n" + "".join(f"{c.label(day.stated, day.clock)}\n" for c in so_far) + lasting)

    lasting = f"Looking for better, for {time_limit:g} s at most"
    job.report(f"Searching, for {time_limit:g} s at most")
    found = day.choices(notice_min, time_limit=time_limit, on_choices=report, stop=job.stop)
    return Offer(day, found, [day.rings_for(choice.plan) for choice in found])
