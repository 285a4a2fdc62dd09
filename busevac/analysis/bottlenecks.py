"""What holds a plan back: the gain from more buses or more room, and the loss if a shelter drops out."""

import math
from typing import Any, NamedTuple

from busevac.analysis.fleet import with_buses
from busevac.analysis.trials import Trial, Trials
from busevac.model import limits
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario, Shelter
from busevac.model.words import counted, listed


class Change(NamedTuple):
    what: str
    minutes: int | None  # saved by a gain, or added by a loss; None without a plan
    proven: bool


class Bottlenecks(NamedTuple):
    gains: list[Change]
    losses: list[Change]

    def answer(self) -> str:
        return f"{self._gain_sentence()} {self._loss_sentence()}".strip()

    def _gain_sentence(self) -> str:
        best = max(self.gains, key=lambda change: change.minutes or 0, default=None)
        if best is None:
            return "No addition has been tried."
        if best.minutes:
            return f"The most helpful addition is {best.what}: it saves {_amount(best)}."
        if all(gain.proven for gain in self.gains):
            return "None of the additions that were tried shortens the evacuation."
        return "No addition was found to help, though longer trials might show one."

    def _loss_sentence(self) -> str:
        if vital := [loss.what for loss in self.losses if loss.minutes is None and loss.proven]:
            each = "is" if len(vital) == 1 else "are each"
            return f"{listed(vital)} {each} needed for everyone to find a place."
        if unsettled := [loss.what for loss in self.losses if loss.minutes is None]:
            return f"No plan was found in time without {listed(unsettled)}."
        worst = max(self.losses, key=lambda loss: loss.minutes or 0, default=None)
        if worst is None:
            return ""
        if not worst.minutes:  # a plan as quick as the present one was found each time
            return "The present time can be kept without any one of the shelters that were tried."
        return f"Losing {worst.what} hurts most: it adds {_amount(worst)}."


def bottlenecks(scenario: Scenario, plan: Plan, trials: Trials, *, percent: int) -> Bottlenecks:
    """Tries `percent` more buses, `percent` more room at each shelter, and each shelter closed."""
    base = Trial(plan.evacuation_min, plan.lower_bound_min)
    labels, used = scenario.labels, {trip.shelter for trip in plan.trips}
    gains, losses = [], []

    def gain(variant: Scenario, what: str) -> None:
        trial = trials.run(variant, what)
        if trial.minutes is not None and not trials.stopped:
            gains.append(
                Change(what, max(0, plan.evacuation_min - trial.minutes), trial.proven and base.proven)
            )

    extra = min(math.ceil(scenario.buses * percent / 100), limits.BUSES - scenario.buses)
    gain(with_buses(scenario, scenario.buses + extra), counted(extra, "more bus", "more buses"))
    for shelter in (shelter for shelter in scenario.shelters if shelter.places):
        name, extra = labels[shelter.id], math.ceil(shelter.capacity * percent / 100)
        gain(_with(scenario, shelter, capacity=shelter.capacity + extra), f"{extra:,} more places at {name}")
        trial = (
            trials.run(_with(scenario, shelter, open=False), f"without {name}")
            if shelter.id in used
            else base
        )
        if not trials.stopped:
            delay = None if trial.minutes is None else max(0, trial.minutes - plan.evacuation_min)
            losses.append(Change(name, delay, trial.impossible or (trial.proven and base.proven)))
    return Bottlenecks(gains, losses)


def _with(scenario: Scenario, shelter: Shelter, **changes: Any) -> Scenario:
    shelters = (
        other.model_copy(update=changes) if other is shelter else other for other in scenario.shelters
    )
    return scenario.model_copy(update={"shelters": tuple(shelters)})


def _amount(change: Change) -> str:
    return ("" if change.proven else "about ") + counted(change.minutes or 0, "minute")
