"""How sure is the time? A likely and a bad day, the chance of each deadline, and the causes."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from itertools import takewhile
from typing import NamedTuple

from busevac.analysis.inquiry import Answer, Bar, Bars, Inquiry
from busevac.analysis.replay.days import NEVER, Orders, Outcome
from busevac.errors import InputError
from busevac.model.plan import Plan
from busevac.model.records import Record
from busevac.model.scenario import Scenario
from busevac.model.spread import Figure, Spread
from busevac.model.words import counted, duration, listed
from busevac.streets.travel import Travel, travel_times

RULES = (
    "No bus runs ahead of its sheet, and the first to come takes a bay. A bus that never comes is given "
    "up once it is later than any late bus; spare buses, or those that have finished, then drive its trips. "
    "A bus whose road is lost takes the way round. If there is none, the day counts as never finished. "
    "Buses queue for bays, but do not jam the streets; only the traffic test shows that."
)
_MOST_DAYS, _FEWEST_DAYS, _LEGS_IN_ALL = 500, 30, 300_000  # a larger plan gets fewer days
_LEGS_FOR_A_CAUSE = 50_000
_CAUSES: dict[str, tuple[Figure, ...]] = {
    "slow driving": ("slow_day_percent", "slow_drive_percent"),
    "slow boarding": ("slow_stop_percent",),
    "late buses": ("late_percent", "late_min"),
    "buses that never come": ("absent_percent", "late_min"),
}


class Likely(Record):
    """A time is None if on such a day someone is never carried."""

    likely_min: int | None  # the median
    bad_day_min: int | None  # nine days in ten end by then
    days: int

    def sentence(self, clock: Callable[[int], str]) -> str:
        if self.likely_min is None:
            return "With delays, people are left behind on most days."
        end = f"{clock(self.likely_min)}, after {duration(self.likely_min)}"
        said = f"With delays, it is likely to end at {end}"
        if self.bad_day_min is None:
            return f"{said}, but people are left behind on more than one day in ten."
        return f"{said}; on nine days in ten, by {clock(self.bad_day_min)}."


class Deadline(NamedTuple):
    what: str
    minute: int | None  # None for all the roads that are lost
    percent: int  # of the days meet it, rounded down


class Cause(NamedTuple):
    what: str
    adds_min: int | None  # to a bad day, if nothing else went wrong; None if it leaves people behind


class Certainty(Answer, Likely):
    planned_min: int
    ends_min: tuple[int, ...]  # of the days on which all are carried, in order
    deadlines: tuple[Deadline, ...]  # the least sure first
    all_deadlines_percent: int | None
    causes: tuple[Cause, ...]  # the greatest first
    assumptions_said: tuple[str, ...]
    turnout: str | None  # of a robust plan, the one that fares worst

    def percent_within(self, minutes: float) -> int:
        return 100 * bisect_right(self.ends_min, minutes) // self.days

    @property
    def failures(self) -> str:
        never, why = self.days - len(self.ends_min), "a road is lost first, or no suitable bus is left"
        return f"On {never:,} of {self.days:,} days someone is never carried: {why}." * bool(never)

    def bars(self) -> Bars:
        times = {"Planned": self.planned_min, "Likely": self.likely_min, "Bad day": self.bad_day_min}
        rows = (
            Bar(label, minutes, "people left behind" * (minutes is None), marked=label == "Bad day")
            for label, minutes in times.items()
        )
        return Bars("Time until the last bus is empty", "min", tuple(rows))


def how_sure(
    plan: Plan, scenario: Scenario, travel: Travel | None = None, *, days: int | None = None, seed: int = 0
) -> Certainty:
    """Replays the plan's orders on drawn days, with the scenario's `spread`."""
    return answer(Inquiry(scenario, travel or travel_times(scenario), plan), days=days, seed=seed)


def likely(inquiry: Inquiry) -> Likely:
    """The times of `answer`, in half the time."""
    return _likely(_worst(_replayed(inquiry, None, 0))[1])


def answer(inquiry: Inquiry, *, days: int | None = None, seed: int = 0) -> Certainty:
    plan, spread = inquiry.plan, inquiry.scenario.spread
    replayed = _replayed(inquiry, days, seed)
    turnout, outcomes = _worst(replayed)
    times, orders = _likely(outcomes), Orders(plan, inquiry.scenario, inquiry.travel, turnout)
    planned_min, causes = int(next(orders.days(spread.only(), 1, seed)).end_min), []
    for what, figures in _CAUSES.items():
        inquiry.progress(f"Replaying with only {what}")
        alone = spread.only(*figures)
        few = _played(inquiry, orders, alone, min(times.days, _days_for(plan, _LEGS_FOR_A_CAUSE)), seed)
        bad_min = _likely(few).bad_day_min
        causes.append(Cause(what, None if bad_min is None else bad_min - planned_min))
    causes.sort(key=lambda cause: -NEVER if cause.adds_min is None else -cause.adds_min)
    deadlines, all_percent = _deadlines(inquiry.scenario, replayed.values())
    return Certainty(
        **dict(times),
        recommendation=_recommendation(plan, times, causes, all_percent),
        planned_min=plan.evacuation_min,
        ends_min=tuple(sorted(math.ceil(day.end_min) for day in outcomes if day.end_min < NEVER)),
        deadlines=deadlines,
        all_deadlines_percent=all_percent,
        causes=tuple(causes),
        assumptions_said=(*spread.sentences(), _spares(inquiry.scenario.buses - plan.buses)),
        turnout=turnout,
    )


def _replayed(inquiry: Inquiry, days: int | None, seed: int) -> dict[str | None, list[Outcome]]:
    plan, scenario = inquiry.plan, inquiry.scenario
    if plan.revision:
        raise InputError("A re-plan is not replayed, as part of its day is over. Give the first plan.")
    if days is None:
        days = _days_for(plan, _LEGS_IN_ALL)
    if days < 1:
        raise InputError(f"The number of days is {days}; give 1 or more.")
    inquiry.progress(f"Replaying {counted(days, 'day')}")
    return {
        turnout: _played(
            inquiry, Orders(plan, scenario, inquiry.travel, turnout), scenario.spread, days, seed
        )
        for turnout in plan.turnouts
    }


def _days_for(plan: Plan, legs: int) -> int:
    return max(_FEWEST_DAYS, min(_MOST_DAYS, legs // max(1, 2 * len(plan.trips))))


def _played(inquiry: Inquiry, orders: Orders, spread: Spread, days: int, seed: int) -> list[Outcome]:
    outcomes = list(takewhile(lambda _: not inquiry.stopped, orders.days(spread, days, seed)))
    if len(outcomes) < days:
        raise InputError("The replays were stopped, and a part of them would mislead. Ask again.")
    return outcomes


def _worst(replayed: dict[str | None, list[Outcome]]) -> tuple[str | None, list[Outcome]]:
    return max(replayed.items(), key=lambda each: (_end_min(each[1], 90), _end_min(each[1], 50)))


def _end_min(outcomes: Sequence[Outcome], percent: int) -> float:
    """By which so many of the days have ended."""
    return sorted(day.end_min for day in outcomes)[-(-len(outcomes) * percent // 100) - 1]


def _likely(outcomes: Sequence[Outcome]) -> Likely:
    median, bad = (None if (end := _end_min(outcomes, p)) == NEVER else math.ceil(end) for p in (50, 90))
    return Likely(likely_min=median, bad_day_min=bad, days=len(outcomes))


def _deadlines(
    scenario: Scenario, turnouts: Iterable[list[Outcome]]
) -> tuple[tuple[Deadline, ...], int | None]:
    """Each one's chance, and that of meeting all. Homes count as one, so that none is named."""
    turnouts, due, labels = list(turnouts), scenario.deadlines, scenario.labels
    served = {site for outcomes in turnouts for site in outcomes[0].cleared_min}
    due, homes = {site: due[site] for site in due if site in served}, {home.id for home in scenario.homes}

    def percent(sites: Iterable[str], *, roads: bool = False) -> int:
        def meets(day: Outcome) -> bool:
            return not (roads and day.is_cut_off) and all(day.cleared_min.get(s, 0) <= due[s] for s in sites)

        return min(100 * sum(map(meets, outcomes)) // len(outcomes) for outcomes in turnouts)

    found = [
        Deadline(f"The last bus leaves {labels[s]}", due[s], percent([s])) for s in due if s not in homes
    ]
    if homes & due.keys():
        found.append(Deadline("Every home is reached in time", None, percent(homes & due.keys())))
    if scenario.loses_ground or scenario.travel_later:
        found.append(
            Deadline("Every bus gets through before its last road is lost", None, percent([], roads=True))
        )
    return tuple(sorted(found, key=lambda each: each.percent)), percent(due, roads=True) if found else None


def _spares(idle: int) -> str:
    spares = counted(idle, "spare bus stands", "spare buses stand") if idle else "No spare bus stands"
    return f"{spares} by for those that never come."


def _recommendation(plan: Plan, times: Likely, causes: list[Cause], deadlines_percent: int | None) -> str:
    planned = f"{plan.evacuation_min:,}"
    if times.likely_min is None:
        said = "Do not rely on this plan: on most days, delays or missing buses would leave people behind."
    elif times.bad_day_min is None:
        said = (
            f"Do not rely on this plan: {times.likely_min:,} minutes is likely, but on more than one day in "
            "ten, delays or missing buses would leave people behind."
        )
    else:
        said = (
            f"Allow {counted(times.bad_day_min, 'minute')}{' for those who are carried' * plan.partial}, "
            f"enough on nine days in ten; {times.likely_min:,} is likely, and {planned} is planned."
        )
    largest = [cause.what for cause in causes if cause.adds_min == causes[0].adds_min != 0]
    harm = "the greatest risk is from" if causes[0].adds_min is None else "most time is lost to"
    facts = [f"{harm} {listed(largest)}"] * bool(largest)
    facts += ["start sooner or add buses"] * (times.bad_day_min is None)
    if deadlines_percent is not None:
        met = "those who are carried meet their deadlines" if plan.partial else "every deadline is met"
        facts.insert(0, f"{met} on {counted(deadlines_percent, 'day')} in 100")
    return f"{said} {'; '.join(facts).capitalize()}." if facts else said
