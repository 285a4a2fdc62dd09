"""A short choice of re-plans: with few calls, with more, and with as many as it takes."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial, update_wrapper
from typing import NamedTuple

from busevac.day.state import State
from busevac.errors import NoPlanError, TooFewCalls
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.model.words import counted, listed
from busevac.planning import DEFAULT_TIME_LIMIT, require_sound_options
from busevac.replanning.again import LARGE_GAIN, Replanner
from busevac.replanning.rest import Rest
from busevac.replanning.unused_shelters import needless_shelters, useless_shelters
from busevac.solvers.auto import auto
from busevac.solvers.auto.params import METHODS, Params

_FEW_CALLS = 3
_MORE_CALLS = 3  # times as many
_CALL_MIN = 0.5  # that a call must save in the sensible choice: half the minute that it takes
_TRIALS = 0.15  # of the time, to see which shelters are worth opening
_LEAST_S = 0.2  # for a search
_PROVABLE_TRIPS = 30  # with more, bounds would use up a short search and still not end it

_ANNEALING_ALONE = update_wrapper(
    partial(auto, params=Params(without=frozenset(METHODS) - {"ruin and recreate", "polish"})), auto
)


class Choice(NamedTuple):
    plan: Plan
    to_open: tuple[str, ...] = ()  # shelters that the old plan did not use
    is_sensible: bool = False

    @property
    def calls(self) -> int:
        return len(self.plan.revision.calls or ()) if self.plan.revision else 0

    def label(self, scenario: Scenario, clock: Callable[[int], str]) -> str:
        """Such as “Open Hall first: 3 drivers to call, done 09:30”."""
        opening = listed([scenario.labels[shelter] for shelter in self.to_open], most=3)
        calls = f"{counted(self.calls, 'driver')} to call" if self.calls else "No driver to call"
        words = f"{calls}, done {clock(self.plan.evacuation_min)}"
        return f"Open {opening} first: {words.lower()}" if opening else words


def choices(
    state: State,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    progress: Callable[[float], None] | None = None,
    on_choices: Callable[[list[Choice]], None] | None = None,
    stop: threading.Event | None = None,
) -> list[Choice]:
    """At least one, the fewest calls first, and one of them sensible. They are partial only if they must be.

    They keep to the shelters that are in use, unless more are needed or gain much.
    `progress` gets the share of the searches that is done, and `on_choices` the choice so far, also in
    another thread. The rest is as in `replan`.
    """
    require_sound_options("auto", False, False, time_limit, seed)
    until = time.monotonic() + time_limit
    rest = Rest(state)
    unused = [shelter.id for shelter in rest.today.usable_shelters if shelter.id not in state.in_use]
    found: list[Choice] = []

    def keep(new: Plan) -> None:
        used = {row.shelter for row in new.trips}
        found.append(Choice(new, tuple(shelter for shelter in unused if shelter in used)))
        if on_choices:
            on_choices(_shortlist(found))

    planner = Replanner(rest, seed=seed, stop=stop)
    if planner.without_calls:
        keep(planner.without_calls)

    def search(max_calls: int | None, shut: list[str], share: float, *, partial: bool = False) -> None:
        if found and (time.monotonic() > until or (stop and stop.is_set())):
            return
        known, seconds = len(found), max(_LEAST_S, share * (until - time.monotonic()))
        searcher = replace(planner, shut=shut, partial=partial, on_plan=keep if on_choices else None)
        if max_calls is not None and rest.problem.trips > _PROVABLE_TRIPS:
            searcher = replace(searcher, solver=_ANNEALING_ALONE)
        best = _within_or_enough(searcher, seconds, max_calls)
        del found[known:]
        keep(best)

    shut = needless_shelters(rest, unused)
    searches = [(max_calls, shut) for max_calls in (*_limits(planner), None)]
    for number, (max_calls, without) in enumerate(searches):
        with suppress(NoPlanError):
            search(max_calls, without, 1 / (len(searches) - number))
        if not number:  # once there is something to look at
            trials_end = min(until, time.monotonic() + _TRIALS * time_limit)
            useless = useless_shelters(planner, max_calls, shut, trials_end)
            searches[1:1] = [(max_calls, useless)] * (useless != shut)
        if progress:
            progress((number + 1) / len(searches))
    if not found:
        search(None, [], 1, partial=True)
    return _shortlist(found)


def _within_or_enough(planner: Replanner, seconds: float, max_calls: int | None) -> Plan:
    started = time.monotonic()
    try:
        return planner.plan(seconds, max_calls)
    except TooFewCalls as error:
        return planner.plan(max(_LEAST_S, started + seconds - time.monotonic()), error.enough)


def _limits(planner: Replanner) -> list[int]:
    """A few calls are about one for each trip that is lacking."""
    buses, (outlook, _) = planner.rest.buses, planner.alone
    seats = max((bus.group.seats for bus in buses), default=1)
    lacking = math.ceil(sum(outlook.unfetched.values()) / seats) + len(outlook.at_risk)
    few = max(_FEW_CALLS, len(outlook.must_call) + lacking)
    return [calls for calls in (few, few * _MORE_CALLS) if calls < sum(not bus.withdrawn for bus in buses)]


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
