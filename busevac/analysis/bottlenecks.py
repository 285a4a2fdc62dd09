"""What holds a plan back: the gain from easing each limit that it reaches."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from busevac.analysis.inquiry import Answer, Bar, Bars, Inquiry
from busevac.analysis.queues import bays_by_site, peaks
from busevac.analysis.trials import Trial
from busevac.analysis.what_if import Change, difference, with_changed
from busevac.model import limits
from busevac.model.edits import with_buses
from busevac.model.legs import legs_by_bus, people_by_site
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.model.words import counted
from busevac.planning import one_pickup_finding
from busevac.solvers import Solver
from busevac.solvers.auto.warm_start import auto_from

PERCENT = 25
_MOST_ALONE = 4  # groups, sites or shelters that are tried one by one
_LEAST_S = 1  # of a trial


class Bottlenecks(Answer):
    gains: tuple[Change, ...]  # the largest first

    def bars(self) -> Bars:
        """People count before minutes, so the bars show people as soon as any gain concerns some."""
        by_people = any(gain.people for gain in self.gains)
        rows = (
            Bar(gain.what, gain.people if by_people else gain.minutes, _note(gain), gain.helps and not place)
            for place, gain in enumerate(self.gains)
        )
        title, unit = ("More people moved", "people") if by_people else ("Time saved", "min")
        return Bars(title, unit, tuple(rows))


class _Easing(NamedTuple):
    what: str
    scenario: Scenario
    bays: frozenset[str] = frozenset()  # the sites that gain one


def answer(inquiry: Inquiry, *, percent: int = PERCENT) -> Bottlenecks:
    scenario, plan = inquiry.scenario, inquiry.plan
    kinds = _more_buses, _longer_trips, _more_time, _more_room, _more_bays
    easings = [easing for kind in kinds for easing in kind(scenario, plan, percent)]
    base, gains = Trial.of(plan), []
    if not plan.robust and one_pickup_finding(plan, scenario):  # else sharing trips would flatter each trial
        shared = _tried(inquiry, _Easing("several pickups a trip", scenario), 1 + len(easings))
        base = shared if difference("", base, shared).helps else base
    while easings:
        easing, *easings = easings
        trial = _tried(inquiry, easing, 1 + len(easings))
        if trial.minutes is None or inquiry.stopped:
            continue
        gains.append(gain := difference(easing.what, base, trial))
        if gain.proven and not gain.helps:  # what these bays cannot do together, none can alone
            easings = [other for other in easings if not (other.bays and other.bays <= easing.bays)]
    gains.reverse()  # of equals, one bay is cheaper than many, and than more buses
    gains.sort(key=lambda gain: gain.weight, reverse=True)
    return Bottlenecks(recommendation=_recommendation(gains, inquiry.stopped), gains=tuple(gains))


def _tried(inquiry: Inquiry, easing: _Easing, trials_left: int) -> Trial:
    """The present plan still works, so the search begins with it."""
    plan, seconds = inquiry.plan, max(_LEAST_S, inquiry.seconds_left / trials_left)
    solver: str | Solver = partial(auto_from, scenario=easing.scenario, plans=[plan], bound_min=0)
    solver = "auto" if plan.partial else solver
    return inquiry.trial(easing.scenario, easing.what, seconds, partial=plan.partial, solver=solver)


def _recommendation(gains: list[Change], stopped: bool) -> str:
    if not gains:
        return "Nothing was tried." if stopped else "The plan uses up no buses, bays or places to add to."
    if gains[0].helps:
        return f"The most helpful addition is {gains[0].what}: it {gains[0].benefit()}."
    if all(gain.proven for gain in gains):
        return "None of these additions helps on its own."
    return "No addition was found to help, though a longer search might show one."


def _note(gain: Change) -> str:
    return gain.amount() if gain.helps else "no difference" if gain.proven else "no difference found"


def _more_buses(scenario: Scenario, plan: Plan, percent: int) -> Iterator[_Easing]:
    """Unless as many stand idle already."""

    def extra(buses: int) -> int:
        return min(math.ceil(buses * percent / 100), limits.BUSES - scenario.buses)

    used, groups = plan.buses_by_group, [group for group in scenario.fleet if group.count]
    used_up = [group for group in groups if group.count - used[group.id] < extra(group.count)]
    if not used_up or not (more := extra(scenario.buses)):
        return
    if used_up == groups or len(used_up) > _MOST_ALONE:
        yield _Easing(counted(more, "more bus", "more buses"), with_buses(scenario, scenario.buses + more))
    for group in used_up if len(groups) > 1 and len(used_up) <= _MOST_ALONE else ():
        grown = group.model_copy(update={"count": group.count + extra(group.count)})
        fleet = tuple(grown if other is group else other for other in scenario.fleet)
        what = f"{counted(extra(group.count), 'more bus', 'more buses')} in group {group.id}"
        yield _Easing(what, scenario.model_copy(update={"fleet": fleet}))


def _longer_trips(scenario: Scenario, plan: Plan, percent: int) -> Iterator[_Easing]:
    """For the groups that fill a shared trip's every call."""
    most = {group.id: scenario.pickups_per_trip_of(group) for group in scenario.fleet}
    trips = (trip for route in plan.whole_trips().values() for trip in route)
    if full := {trip[0].fleet for trip in trips if 1 < len(trip) == most[trip[0].fleet]}:
        extra = math.ceil(max(most[group] for group in full) * percent / 100)
        fleet = tuple(
            group.model_copy(update={"pickups_per_trip": most[group.id] + extra * (group.id in full)})
            for group in scenario.fleet
        )
        yield _Easing(f"{counted(extra, 'more pickup')} a trip", scenario.model_copy(update={"fleet": fleet}))


def _more_time(scenario: Scenario, _: Plan, percent: int) -> Iterator[_Easing]:
    pickups = [pickup for pickup in scenario.pickups if pickup.people]
    if curves := {p.id: curve for p in pickups if (curve := scenario.arrivals_at(p))}:
        sooner = {
            site: {"arrivals": tuple((minute * 100 // (100 + percent), share) for minute, share in curve)}
            for site, curve in curves.items()
        }
        yield _Easing(f"people coming {percent} % faster", with_changed(scenario, sooner))
    if deadlines := {p.id: p.clear_by_min for p in pickups if p.clear_by_min is not None}:
        later = {
            site: {"clear_by_min": math.ceil(minute * (100 + percent) / 100)}
            for site, minute in deadlines.items()
        }
        yield _Easing(f"{percent} % more time until the deadlines", with_changed(scenario, later))


def _more_room(scenario: Scenario, plan: Plan, percent: int) -> Iterator[_Easing]:
    """At the shelters that have no room for one more bus, the largest first."""
    housed: Counter[str] = Counter()
    for turnout in plan.turnouts:
        housed |= people_by_site(plan.trips_in(turnout))
    busload, labels = (
        max((group.seats for group in scenario.fleet if group.count), default=0),
        scenario.labels,
    )
    full = [s for s in scenario.usable_shelters if housed[s.id] > max(0, s.capacity - busload)]
    for shelter in sorted(full, key=lambda shelter: -shelter.capacity)[:_MOST_ALONE]:
        extra = math.ceil(shelter.capacity * percent / 100)
        larger = with_changed(scenario, {shelter.id: {"capacity": shelter.capacity + extra}})
        yield _Easing(f"{counted(extra, 'more place')} at {labels[shelter.id]}", larger)


def _more_bays(scenario: Scenario, plan: Plan, _: int) -> Iterator[_Easing]:
    """At all sites where buses stand, then at the busiest of those whose bays are ever all taken."""
    bays, labels, held_min = bays_by_site(scenario), scenario.labels, Counter[str]()
    for turnout in plan.turnouts:
        for route in legs_by_bus(plan, scenario, turnout).values():
            for leg in route:
                held_min[leg.destination] += leg.done_min - leg.bay_min
    used = [site for site in bays if held_min[site]]
    taken = [
        peak.site for peak in peaks(plan, scenario) if peak.site in used and peak.buses >= bays[peak.site]
    ]
    taken.sort(key=lambda site: (site not in plan.left_behind, -held_min[site] / bays[site]))
    choices = {"every stop in use": used} if taken and len(used) > 1 else {}
    for where, sites in (choices | {labels[site]: [site] for site in taken[:_MOST_ALONE]}).items():
        wider = with_changed(scenario, {site: {"bays": bays[site] + 1} for site in sites})
        yield _Easing(f"one more bay at {where}", wider, frozenset(sites))
