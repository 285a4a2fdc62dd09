"""The re-plans between which a dispatcher chooses."""

from dataclasses import dataclass, field

from busevac.issuing.day import Day
from busevac.issuing.issued import Issued
from busevac.replanning import Choice
from busevac.workbench.job import Job


@dataclass
class Offer:
    day: Day  # as it stood when they were asked for
    choices: list[Choice]
    chosen: int
    _frozen: dict[int, Issued] = field(default_factory=dict)

    @property
    def choice(self) -> Choice:
        return self.choices[self.chosen]

    @property
    def new(self) -> Issued:
        if self.chosen not in self._frozen:
            self._frozen[self.chosen] = self.day.frozen(self.choice.plan)
        return self._frozen[self.chosen]


def offer_for(day: Day, time_limit: float, job: Job[Offer]) -> Offer:
    def report(so_far: list[Choice]) -> None:
        job.report("So far:\n" + "".join(f"{c.label(day.stated, day.clock)}\n" for c in so_far) + lasting)

    lasting = f"Looking for better, for {time_limit:g} s at most"
    job.report(f"Searching, for {time_limit:g} s at most")
    found = day.choices(time_limit=time_limit, on_choices=report, stop=job.stop)
    return Offer(day, found, next(k for k, choice in enumerate(found) if choice.is_sensible))
