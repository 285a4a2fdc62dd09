"""What one change to a scenario gains or loses. People moved count before minutes."""

import math
from typing import Any, NamedTuple

from busevac.analysis.trials import Trial
from busevac.model.scenario import Scenario
from busevac.model.words import counted


class Change(NamedTuple):
    what: str
    minutes: int | None  # saved by a gain, or added by a loss; None without a plan
    proven: bool
    people: int = 0  # moved too by a gain, or left too by a loss; with any, minutes do not compare

    @property
    def helps(self) -> bool:
        return bool(self.people or self.minutes)

    @property
    def weight(self) -> tuple[float, int]:
        return (math.inf, 0) if self.minutes is None else (self.people, self.minutes)

    def amount(self) -> str:
        size = (
            counted(self.people, "person", "people") if self.people else counted(self.minutes or 0, "minute")
        )
        return size if self.proven else f"about {size}"

    def benefit(self) -> str:
        return f"moves {self.amount()} more" if self.people else f"saves {self.amount()}"


def difference(what: str, worse: Trial, better: Trial) -> Change:
    """Never below nothing: the better scenario can always use the other's plan."""
    if worse.minutes is None or better.minutes is None:
        return Change(what, None, worse.impossible)
    if worse.left != better.left:
        counts_proven = all(trial.left == trial.fewest_left for trial in (worse, better))
        return Change(what, 0, counts_proven, max(0, worse.left - better.left))
    return Change(what, max(0, worse.minutes - better.minutes), worse.proven and better.proven)


def with_changed(scenario: Scenario, changes: dict[str, dict[str, Any]]) -> Scenario:
    """`changes` holds new values of fields, by the id of a pickup or shelter."""
    sites = {
        kind: tuple(site.model_copy(update=changes.get(site.id)) for site in getattr(scenario, kind))
        for kind in ("pickups", "shelters")
    }
    return scenario.model_copy(update=sites)
