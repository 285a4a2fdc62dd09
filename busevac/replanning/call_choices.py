"""A short choice of re-plans: with few calls, with more, and with as many as it takes."""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, Unpack

from busevac.errors import NoPlanError, TooFewCalls
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.model.words import counted, listed
from busevac.planning import DEFAULT_TIME_LIMIT, require_sound_options
from busevac.replanning.again import LARGE_GAIN, Replanner
from busevac.replanning.reported import Reports, now_at
from busevac.solvers.auto.construction.greedy import extended
from busevac.solvers.auto.construction.valid_orders import still_valid
from busevac.solvers.core.objective import objective
from busevac.solvers.core.tours import Tour, people_in
from busevac.streets.travel import Travel

_FEW_CALLS = 3
_MORE_CALLS = 3  # times as many
_CALL_MIN = 0.25  # of evacuation time that a call must save, in the sensible choice
_LEAST_S = 0.2  # for a search


class Choice(NamedTuple):
    plan: Plan
    to_open: tuple[str, ...] = ()  # shelters that the old plan did not use
    is_sensible: bool = False

    @property
    def calls(self) -> int:
        return len(self.plan.revision.calls or ()) if self.plan.revision else 0

    def label(self, scenario: Scenario, clock: Callable[[int], str]) -> str:
        """Such as “Open Hall first: 3 calls, done 09:30”."""
        opening = listed([scenario.labels[shelter] for shelter in self.to_open], most=3)
        calls = counted(self.calls, "call") if self.calls else "No calls"
        words = f"{calls}, done {clock(self.plan.evacuation_min)}"
        return f"Open {opening} first: {words.lower()}" if opening else words


def choices(
    scenario: Scenario,
    plan: Plan,
    at_min: int,
    travel: Travel | None = None,
    *,
    opened: Collection[str] = (),
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    progress: Callable[[float], None] | None = None,
    on_choices: Callable[[list[Choice]], None] | None = None,
    stop: threading.Event | None = None,
    **reports: Unpack[Reports],
) -> list[Choice]:
    """At least one, the fewest calls first, and one of them sensible. They are partial only if they must be.

    They keep to the shelters that `plan` uses and those `opened` since, unless more are needed or gain much.
    `progress` gets the share of the searches that is done, and `on_choices` the choice so far, also in
    another thread. The rest is as in `replan`.
    """
    require_sound_options("auto", False, False, time_limit, seed)
    until = time.monotonic() + time_limit
    now = now_at(scenario, plan, at_min, travel, **reports)
    in_use = {*opened, *(row.shelter for row in now.timetable.trips)}
    unused = [shelter.id for shelter in scenario.shelters if shelter.places and shelter.id not in in_use]
    found: list[Choice] = []

    def keep(new: Plan) -> None:
        used = {row.shelter for row in new.trips}
        found.append(Choice(new, tuple(shelter for shelter in unused if shelter in used)))
        if on_choices:
            on_choices(_shortlist(found))

    planner = Replanner(now, seed=seed, stop=stop)
    if planner.without_calls:
        keep(planner.without_calls)
    searches, partial = _searches(planner, unused), False
    for number, (max_calls, shut) in enumerate(searches):
        if found and (time.monotonic() > until or (stop and stop.is_set())):
            break
        known, seconds = len(found), max(_LEAST_S, (until - time.monotonic()) / (len(searches) - number))
        searcher = replace(planner, shut=shut, partial=partial, on_plan=keep if on_choices else None)
        with suppress(NoPlanError):
            best = _within_or_enough(searcher, seconds, max_calls)
            del found[known:]
            keep(best)
        if progress:
            progress((number + 1) / len(searches))
    if not found:
        last_resort = replace(planner, partial=True, on_plan=keep if on_choices else None)
        keep(last_resort.plan(max(until - time.monotonic(), 1)))
    return _shortlist(found)


def _within_or_enough(planner: Replanner, seconds: float, max_calls: int | None) -> Plan:
    started = time.monotonic()
    try:
        return planner.plan(seconds, max_calls)
    except TooFewCalls as error:
        return planner.plan(max(_LEAST_S, started + seconds - time.monotonic()), error.enough)


def _searches(planner: Replanner, unused: list[str]) -> list[tuple[int | None, list[str]]]:
    """For each, the most calls and the shelters to do without."""
    rest, (outlook, _) = planner.now.rest, planner.alone
    seats = max((bus.group.seats for bus in rest.buses), default=1)
    lacking = math.ceil(sum(outlook.unfetched.values()) / seats) + len(outlook.at_risk)
    few = max(_FEW_CALLS, len(outlook.must_call) + lacking)
    serving = sum(not bus.withdrawn for bus in rest.buses)
    needless, useless = _shelters_to_do_without(planner, unused)
    limits = [calls for calls in (few, few * _MORE_CALLS) if calls < serving]
    return [(calls, needless) for calls in (*limits, None)] + [(None, useless)] * (useless != needless)


def _shelters_to_do_without(planner: Replanner, unused: list[str]) -> tuple[list[str], list[str]]:
    """Those not needed to carry everyone, and those of them that gain little too, by quick plans."""
    if not unused:
        return [], []

    def quick(shut: list[str]) -> tuple[int, int, list[Tour]]:
        problem = replace(planner, shut=shut).problem(None)
        if not problem.roads.any():
            return 0, 0, []
        plans = extended(problem, still_valid(problem)), extended(problem)
        return max(
            ((people_in(tours), -objective(problem, tours).end_min, tours) for tours in plans),
            key=lambda found: found[:2],
        )

    most, soonest, tours = quick([])
    shelters, housed = planner.now.rest.today.shelters, Counter[str]()
    for _, shelter, (people,) in (ride for tour in tours for ride in tour.trips):
        housed[shelters[shelter].id] += people
    by_use = sorted(unused, key=lambda shelter: -housed[shelter])

    def trials() -> Iterator[tuple[list[str], int, int]]:
        """One more is opened each time, and later several."""
        count = 0
        while count < len(by_use):
            yield by_use[count:], *quick(by_use[count:])[:2]
            count += 1 + count // 4
        yield [], most, soonest

    needless = None
    for shut, people, end in trials():
        if people >= most:
            needless = shut if needless is None else needless
            if soonest - end <= 2 * LARGE_GAIN * -end:  # quick plans are rough
                return needless, shut
    raise AssertionError("the last trial opens all")


def _shortlist(found: list[Choice]) -> list[Choice]:
    """Without those that another matches in everything, or that open shelters for a small gain."""

    def is_outdone(a: Choice, by: Choice) -> bool:
        gain = by.plan.evacuation_min - a.plan.evacuation_min
        if len(by.to_open) < len(a.to_open) and gain < LARGE_GAIN * by.plan.evacuation_min:
            return by.calls <= a.calls or gain > 0
        return by.calls <= a.calls and len(by.to_open) <= len(a.to_open) and gain <= 0

    most, kept = max(choice.plan.carried for choice in found), list[Choice]()
    for choice in sorted(
        found, key=lambda c: (len(c.to_open), c.calls, c.plan.evacuation_min, c.plan.gap_min)
    ):
        if choice.plan.carried == most and not any(is_outdone(choice, other) for other in kept):
            kept.append(choice)
    sensible = min(kept, key=lambda choice: choice.plan.evacuation_min + _CALL_MIN * choice.calls)
    return [c._replace(is_sensible=c is sensible) for c in sorted(kept, key=lambda choice: choice.calls)]
