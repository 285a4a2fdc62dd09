"""What holds a plan back: the gain from easing each limit, and the loss if a shelter drops out."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from busevac.analysis.queues import bays_by_site
from busevac.analysis.trials import Trial, Trials
from busevac.analysis.what_if import Change, baseline, difference, with_changed, with_one_more_bay
from busevac.model import limits
from busevac.model.edits import with_buses
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.model.words import counted, listed
from busevac.model.zone_findings import everyone

_Variation = tuple[str, Scenario]
_MOST_GROUPS = 8  # that are tried one by one


class Bottlenecks(NamedTuple):
    gains: list[Change]
    losses: list[Change]
    everyone: str = "everyone"

    def answer(self) -> str:
        return f"{self._gain_sentence()} {self._loss_sentence()}".strip()

    def _gain_sentence(self) -> str:
        best = max(self.gains, key=lambda change: change.weight, default=None)
        if best is None:
            return "No addition has been tried."
        if best.helps:
            return f"The most helpful addition is {best.what}: it {best.benefit()}."
        if all(gain.proven for gain in self.gains):
            return "None of the additions that were tried helps on its own."
        return "No addition was found to help, though longer trials might show one."

    def _loss_sentence(self) -> str:
        if vital := [loss.what for loss in self.losses if loss.minutes is None and loss.proven]:
            each = "is" if len(vital) == 1 else "are each"
            return f"{listed(vital)} {each} needed to get {self.everyone} to safety."
        if unsettled := [loss.what for loss in self.losses if loss.minutes is None]:
            return f"No plan was found in time without {listed(unsettled)}."
        worst = max(self.losses, key=lambda loss: loss.weight, default=None)
        if worst is None:
            return ""
        if not worst.helps:  # a plan as good as the present one was found each time
            return "The plan can do as well without any one of the shelters that were tried."
        harm = f"leaves {worst.amount()} more behind" if worst.people else f"adds {worst.amount()}"
        return f"Losing {worst.what} hurts most: it {harm}."


def bottlenecks(scenario: Scenario, plan: Plan, trials: Trials, *, percent: int) -> Bottlenecks:
    """Eases each limit by `percent`, and closes each shelter."""
    base, labels = baseline(scenario, plan, trials), scenario.labels
    used = {trip.shelter for trip in plan.trips} if base == Trial.of(plan) else scenario.sites.keys()
    gains, losses = [], []
    for ease in (_more_buses, partial(_longer_trips, plan), _easier_stops, _more_room):
        for what, variation in ease(scenario, percent):
            trial = trials.run(variation, what, partial=plan.partial)
            if trial.minutes is not None and not trials.stopped:
                gains.append(difference(what, base, trial))
    for shelter in scenario.usable_shelters:
        name, closed = labels[shelter.id], with_changed(scenario, {shelter.id: {"open": False}})
        trial = trials.run(closed, f"without {name}", partial=plan.partial) if shelter.id in used else base
        if not trials.stopped:
            losses.append(difference(name, trial, base))
    return Bottlenecks(gains, losses, everyone(scenario))


def _more_buses(scenario: Scenario, percent: int) -> Iterator[_Variation]:
    def extra(buses: int) -> int:
        return min(math.ceil(buses * percent / 100), limits.BUSES - scenario.buses)

    if not extra(scenario.buses):
        return
    more = extra(scenario.buses)
    yield counted(more, "more bus", "more buses"), with_buses(scenario, scenario.buses + more)
    groups = [group for group in scenario.fleet if group.count]
    for group in groups if 1 < len(groups) <= _MOST_GROUPS else ():
        grown = group.model_copy(update={"count": group.count + extra(group.count)})
        fleet = tuple(grown if other is group else other for other in scenario.fleet)
        what = f"{counted(extra(group.count), 'more bus', 'more buses')} in group {group.id}"
        yield what, scenario.model_copy(update={"fleet": fleet})


def _longer_trips(plan: Plan, scenario: Scenario, percent: int) -> Iterator[_Variation]:
    """For the groups that fill a shared trip's every call."""
    most = {group.id: scenario.pickups_per_trip_of(group) for group in scenario.fleet}
    trips = (trip for route in plan.whole_trips().values() for trip in route)
    if full := {trip[0].fleet for trip in trips if 1 < len(trip) == most[trip[0].fleet]}:
        extra = math.ceil(max(most[group] for group in full) * percent / 100)
        fleet = tuple(
            group.model_copy(update={"pickups_per_trip": most[group.id] + extra * (group.id in full)})
            for group in scenario.fleet
        )
        yield f"{counted(extra, 'more pickup')} a trip", scenario.model_copy(update={"fleet": fleet})


def _easier_stops(scenario: Scenario, percent: int) -> Iterator[_Variation]:
    if bays := bays_by_site(scenario):
        yield "one more bay at every site", with_one_more_bay(scenario, bays)
    if curves := {p.id: curve for p in scenario.pickups if (curve := scenario.arrivals_at(p))}:
        sooner = {
            site: {"arrivals": tuple((minute * 100 // (100 + percent), share) for minute, share in curve)}
            for site, curve in curves.items()
        }
        yield f"people coming {percent} % faster", with_changed(scenario, sooner)
    if deadlines := {p.id: p.clear_by_min for p in scenario.pickups if p.clear_by_min is not None}:
        later = {
            site: {"clear_by_min": math.ceil(minute * (100 + percent) / 100)}
            for site, minute in deadlines.items()
        }
        yield f"{percent} % more time until the deadlines", with_changed(scenario, later)


def _more_room(scenario: Scenario, percent: int) -> Iterator[_Variation]:
    labels = scenario.labels
    for shelter in scenario.usable_shelters:
        extra = math.ceil(shelter.capacity * percent / 100)
        larger = with_changed(scenario, {shelter.id: {"capacity": shelter.capacity + extra}})
        yield f"{counted(extra, 'more place')} at {labels[shelter.id]}", larger
