"""Plans without each road in turn, starting from the plan's own orders, and ranks the losses.

A short search may end later than the plan for no fault of the road. So a loss counts only if a bound proves
it, or if it is more than such a search loses with every road open.
"""

import math
from functools import partial
from typing import Literal, NamedTuple

from busevac.analysis.inquiry import Answer, Bar, Bars, Inquiry, StoredPlan
from busevac.analysis.trials import Trial
from busevac.analysis.weak_roads.roads_used import Road, roads_used
from busevac.errors import InputError
from busevac.model.closure import Closure
from busevac.model.plan import Plan
from busevac.model.records import Position, Record
from busevac.model.scenario import Scenario
from busevac.model.words import counted, site_names
from busevac.planning import require_sound_options
from busevac.solvers.auto.warm_start import auto_from
from busevac.streets.closures.closing import close
from busevac.streets.travel import Travel, travel_times

_FIRST_LOOK = 0.5  # of the time; the rest is for the losses that are in doubt
_LEAST_S = 1.0  # a shorter search tells little


class WeakRoad(Record):
    kind: Literal["bridge", "street"]
    closure: Closure
    drives: int  # of the plan over it, loaded or empty
    people: int  # who ride over it
    fallback: StoredPlan | None  # the checked plan without it
    lost_people: int = 0
    lost_min: int | None = None  # None without a fallback, or if people are lost
    least: int = 0  # of those people, or else minutes, are lost by any plan
    obstacle: str = ""  # why there can be no fallback
    in_doubt: bool = False  # the fallback is worse than the plan, but no more than a search may be

    @property
    def name(self) -> str:
        return self.closure.name

    @property
    def position(self) -> Position:
        return self.closure.points[0]

    @property
    def weight(self) -> tuple[float, int]:
        return math.inf if self.obstacle else self.lost_people, self.lost_min or 0

    @property
    def loss(self) -> str:
        """In a few words."""
        if not self.fallback:
            return "no plan for everyone" if self.obstacle else "no plan found in time"
        if not (most := self.lost_people or self.lost_min):
            return "no clear loss" if self.in_doubt else "no loss"
        amount = (
            f"{most:,}"
            if self.least == most
            else f"{self.least:,} to {most:,}"
            if self.least
            else f"up to {most:,}"
        )
        return f"{amount} {'left behind' if self.lost_people else 'min'}"

    def scenario_from(self, scenario: Scenario) -> Scenario:
        """That of the fallback: the one that was asked about, with this road closed."""
        name = f"{scenario.name[:150]}, without {self.name}"[:300]
        return close(scenario, self.closure).model_copy(update={"name": name})


class WeakRoads(Answer):
    roads: tuple[WeakRoad, ...] = ()  # the worst first
    planned_min: int | None = None  # with every road open, by street times
    notes: tuple[str, ...] = ()

    def bars(self) -> Bars:
        if not any(any(road.weight) for road in self.roads):
            busiest = (Bar(road.name, road.drives, f"{road.drives:,}, {road.loss}") for road in self.roads)
            return Bars("How often buses pass", "times", tuple(busiest))
        by_people = any(road.lost_people for road in self.roads)
        rows = (
            Bar(road.name, road.lost_people if by_people else road.lost_min, road.loss, marked=not place)
            for place, road in enumerate(self.roads)
        )
        return Bars("What is lost without each road", "people" if by_people else "min", tuple(rows))


class _Without(NamedTuple):
    road: Road
    scenario: Scenario
    travel: Travel
    trial: Trial


def weak_roads(
    plan: Plan, scenario: Scenario, travel: Travel | None = None, *, time_limit: float = 50
) -> WeakRoads:
    """Ranks the plan's bridges and busiest streets. `travel` must rest on streets."""
    require_sound_options("auto", False, False, time_limit, 0)
    return answer(Inquiry(scenario, travel or travel_times(scenario), plan, time_limit))


def answer(inquiry: Inquiry) -> WeakRoads:
    scenario, travel, base, notes = inquiry.scenario, inquiry.travel, Trial.of(inquiry.plan), []
    if inquiry.plan.revision:
        raise InputError("Roads are ranked for a first plan, not for a re-plan.")
    if lack := _what_is_lacking(scenario, travel):
        return WeakRoads(recommendation=lack)
    streets = travel.streets
    assert streets
    if travel.source != "streets":  # no table knows of a closure, and like must be set against like
        travel = travel_times(scenario, streets)
        base = _planned(inquiry, scenario, travel, inquiry.plan, "street times", inquiry.seconds_left / 6)
        notes.append(
            f"The plan's times are a table's. These are set against {base.minutes} min by the streets."
        )
    if not base.plan:
        return WeakRoads(recommendation="No plan was found with street times, so no road can be ranked.")
    if "bridges" in streets.lacks:
        notes.append("This street map does not tell bridges from streets. Load it again to rank its bridges.")
    roads, tried = roads_used(base.plan, scenario, travel), list[_Without]()
    seconds = max(_LEAST_S, inquiry.seconds_left * _FIRST_LOOK / (1 + len(roads)))
    for road in roads:
        if inquiry.stopped or (tried and not inquiry.seconds_left):
            break
        times = travel_times(closed := close(scenario, road.closure), streets)
        trial = _planned(inquiry, closed, times, base.plan, f"without {road.closure.name}", seconds)
        tried += [_Without(road, closed, times, trial)] * (not inquiry.stopped)
    if untried := len(roads) - len(tried):
        notes.append(f"There was no time for {counted(untried, 'more road')}.")
    tried = _looked_at_again(inquiry, tried, base)
    noise = base
    if any(_is_worse(each.trial, base) and not _least(each.trial, base) for each in tried):
        seconds = min(seconds, max(_LEAST_S, inquiry.seconds_left))
        noise = inquiry.trial(scenario, "every road open", seconds, travel=travel, partial=bool(base.left))
    ranked = [_judged(each, base, noise) for each in tried]
    ranked.sort(key=lambda road: (road.weight, road.kind == "bridge", road.drives), reverse=True)
    recommendation = _recommendation(ranked, untried, base.plan.buses)
    return WeakRoads(
        recommendation=recommendation, roads=tuple(ranked), planned_min=base.minutes, notes=tuple(notes)
    )


def _what_is_lacking(scenario: Scenario, travel: Travel) -> str:
    if unplaced := scenario.sites.keys() - scenario.positions.keys():
        names = site_names(scenario, unplaced - {home.id for home in scenario.homes}, most=2) or "every home"
        return f"Roads can be ranked only on a street map, with a position for every site. Place {names}."
    return (
        "" if travel.streets else "Roads can be ranked only on a street map. Load the town's streets first."
    )


def _planned(
    inquiry: Inquiry, scenario: Scenario, travel: Travel, start: Plan | None, what: str, seconds: float
) -> Trial:
    """For everyone if that can be done, else for as many as can be carried."""
    solver = partial(auto_from, scenario=scenario, plans=[start] if start else [], bound_min=0, retime=True)
    attempt = partial(inquiry.trial, scenario, what, seconds, travel=travel, solver=solver)
    whole = Trial(None, 0) if start and start.partial else attempt()
    most = whole if whole.plan or inquiry.plan.robust else attempt(partial=True)
    return most if most.plan else whole


def _looked_at_again(inquiry: Inquiry, tried: list[_Without], base: Trial) -> list[_Without]:
    """The time that is left goes to the losses that are not proven, the greatest first."""
    doubts = [k for k, each in enumerate(tried) if _is_worse(each.trial, base) and not each.trial.proven]
    doubts.sort(key=lambda k: _cost(tried[k].trial), reverse=True)
    for done, k in enumerate(doubts):
        seconds = max(_LEAST_S, inquiry.seconds_left / (len(doubts) - done + 0.5))
        if inquiry.seconds_left < 2 * _LEAST_S:
            break
        road, scenario, travel, first = tried[k]
        again = _planned(
            inquiry, scenario, travel, first.plan, f"longer without {road.closure.name}", seconds
        )
        tried[k] = tried[k]._replace(trial=min(again, first, key=lambda trial: (_cost(trial), -trial.bound)))
    return tried


def _cost(trial: Trial) -> tuple[float, int]:
    return (math.inf, 0) if trial.minutes is None else (trial.left, trial.minutes)


def _is_worse(trial: Trial, base: Trial) -> bool:
    return _cost(trial) > _cost(base)


def _least(trial: Trial, base: Trial) -> int:
    """The people, or if none are lost the minutes, that are lost whatever the plan."""
    if trial.left != base.left:
        return max(0, trial.fewest_left - base.left)
    return max(0, trial.bound - (base.minutes or 0))


def _judged(without: _Without, base: Trial, noise: Trial) -> WeakRoad:
    trial, least = without.trial, _least(without.trial, base)
    road = partial(WeakRoad, **without.road._asdict(), fallback=trial.plan)
    if trial.minutes is None or base.minutes is None:
        return road(obstacle="No plan carries everyone." * trial.impossible)
    if not _is_worse(trial, base) or not (least or _is_worse(trial, noise)):
        return road(lost_min=0, in_doubt=_is_worse(trial, base))
    if trial.left > base.left:
        return road(lost_people=trial.left - base.left, least=least)
    return road(lost_min=trial.minutes - base.minutes, least=least)


def _recommendation(roads: list[WeakRoad], untried: int, buses: int) -> str:
    if not roads:
        return (
            "No road was tried." if untried else "The plan crosses no bridge, and no street could be ranked."
        )
    if not any((worst := roads[0]).weight):
        known = [road for road in roads if road.fallback]
        if not known:
            return "No plan without any of these roads was found in time. Allow more time."
        cost = "clearly delays" if any(road.in_doubt for road in known) else "delays"
        more = f" {counted(len(roads) + untried - len(known), 'more road')} would need a longer search."
        said = f"Of {counted(len(known), 'road')} tried, none {cost} the plan if it alone is lost."
        return said + more * (len(known) < len(roads) + untried)
    about = "" if worst.least == (worst.lost_people or worst.lost_min) else "up to "
    if worst.obstacle:
        harm = "no plan carries everyone"
    elif worst.lost_people:
        harm = f"{about}{counted(worst.lost_people, 'more person is', 'more people are')} left behind"
    else:
        harm = f"the evacuation takes {about}{counted(worst.lost_min or 0, 'minute')} longer"
        if worst.fallback and (added := worst.fallback.buses - buses) > 0:
            harm += f", even with {counted(added, 'more bus', 'more buses')}"
    said = f"Keep {worst.name} open: without it, {harm}."
    bridge = next((road for road in roads if road.kind == "bridge"), worst)
    if bridge is worst:
        return said
    if any(bridge.weight):
        return f"{said} Of the bridges, {bridge.name} matters most ({bridge.loss})."
    return said + " No bridge that was tried clearly delays it." * bool(bridge.fallback)
