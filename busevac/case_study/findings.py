"""The study's Table 9 and its four conclusions, worked out from results."""

from collections.abc import Sequence
from statistics import mean
from typing import NamedTuple

from busevac.case_study.cases import LEVELS
from busevac.case_study.runs import CaseResult

# What the study claims, and how near ours must come for the claim to stand.
_LEAST_MIN = 45
_INFORMATION_MIN = 30
_ABOUT = 1 / 3


class Finding(NamedTuple):
    claim: str
    holds: bool | None  # None if it rests on plans that are not proven best
    evidence: str


def times_at(rows: Sequence[CaseResult], factor: str, level: int) -> list[int]:
    return [row.evacuation_min for row in rows if getattr(row.case, factor) == level]


def effect(rows: Sequence[CaseResult], factor: str) -> float:
    """How far the mean time differs between the factor's two levels."""
    first, second = (mean(times_at(rows, factor, level)) for level in LEVELS[factor])
    return abs(first - second)


def findings(nominal: Sequence[CaseResult], robust: Sequence[CaseResult]) -> list[Finding]:
    """Both runs must be complete. A solver's distance from the optimum must not pass for an effect."""
    times = [row.evacuation_min for row in nominal]
    quicker = sum(time < _LEAST_MIN for time in times)
    information = mean(row.evacuation_min for row in robust) - mean(times)
    effects = {factor: effect(nominal, factor) for factor in LEVELS}
    buses, seats, pickups, shelters = (effects[name] for name in ("buses", "seats", "pickups", "shelters"))
    others = min(effects[name] for name in ("percent", "speed_kmh", "seats", "buses"))

    def judged(holds: bool, rows: Sequence[CaseResult] = nominal) -> bool | None:
        return holds if all(row.proven for row in rows) else None

    return [
        Finding(
            f"Expect the evacuation to take at least {_LEAST_MIN} minutes.",
            judged(mean(times) >= _LEAST_MIN),
            f"Judged on the mean, which is {mean(times):.1f} min. But "
            f"{quicker} of {len(times)} cases are quicker, down to {min(times)} min.",
        ),
        Finding(
            f"Knowing the head count in advance saves about {_INFORMATION_MIN} minutes.",
            judged(abs(information - _INFORMATION_MIN) <= _ABOUT * _INFORMATION_MIN, [*nominal, *robust]),
            f"Plans for an unknown head count take {information:.1f} min longer on average.",
        ),
        Finding(
            "Larger buses help about as much as more buses.",
            judged(abs(buses - seats) <= _ABOUT * max(buses, seats)),
            f"140 buses instead of 100 save {buses:.1f} min; 90 seats instead of 60 save {seats:.1f} min.",
        ),
        Finding(
            "The numbers of pickups and of shelters matter little.",
            judged(max(pickups, shelters) < others),
            f"A sixth pickup changes the mean by {pickups:.1f} min, a fifth shelter by {shelters:.1f} min, "
            f"each other factor by at least {others:.1f} min.",
        ),
    ]
