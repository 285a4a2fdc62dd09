"""Says why not everyone can be carried, in the planner's words."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from busevac.errors import InputError, NoPlanError
from busevac.model.arrays import NO_ROAD, Flags, Ints
from busevac.model.clock import day_said_once, when
from busevac.model.home_edits import uncounted
from busevac.model.privacy import public_words
from busevac.model.problem import Problem
from busevac.model.scenario import Scenario, Site, suits
from busevac.model.sheltering import bottleneck, earliest_at_pickups, most_in_time
from busevac.model.words import counted, listed, site_names

_START_SOONER, _TOO_LATE_FOR_THAT = "Start sooner", "Tell the emergency services"
_SOONER = f"{_START_SOONER}, or add buses nearby."


class Obstacle(NamedTuple):
    pickups: Flags
    cause: str  # of them all, as a sentence
    clause: str  # of any one of them, after its name
    fix: str
    of_places: bool = False  # it explains a plan only if that fills the shelters


def require_counted(scenario: Scenario) -> None:
    if homes := [home.label for home in uncounted(scenario)]:
        raise InputError(
            f"It is not known how many people live at {listed(homes, most=4)}. "
            "Give the number, so that nobody is left out unseen."
        )


def require_feasible(problem: Problem, scenario: Scenario) -> None:
    """Raises for every obstacle that counting can show. Dead ends and deadlines can hide others from it."""
    for turnout in range(len(problem.people)):
        if found := _obstacles(problem, scenario, turnout):
            prefix = f"With head count “{scenario.turnouts[turnout].name}”: " if problem.robust else ""
            raise NoPlanError(f"{prefix}{found[0].cause} {found[0].fix}")


def why_no_plan(problem: Problem, scenario: Scenario) -> str:
    """For a search that proved it, though counting did not."""
    if problem.shelter_limit:
        most = counted(problem.shelter_limit.most, "shelter")
        return f"No plan carries everyone with {most} at most. Allow more shelters, or add buses or places."
    urgent = (problem.stops.clear_by_min < NO_ROAD) & problem.people.any(axis=0)
    if not urgent.any() and problem.timing:
        return f"The buses cannot carry everyone before the roads are lost. {_SOONER}"
    if not urgent.any():
        return (
            "No plan can carry everyone: buses get stranded at shelters with no road back to the pickups "
            "that still need them. Reopen a road or add buses."
        )
    labels = scenario.labels
    deadlines = [
        f"{labels[p.id]} by {when(scenario.start, deadline)}"
        for p, due, deadline in zip(
            scenario.pickups, urgent, problem.stops.clear_by_min.tolist(), strict=True
        )
        if due
    ]
    return f"The buses cannot carry everyone and clear {listed(deadlines)}. {_more_time(problem)}"


def _more_time(problem: Problem, other_way: str = "add buses nearby") -> str:
    """Nobody can put off the loss of a road."""
    way = _START_SOONER if problem.timing and problem.timing.steps else "Allow more time"
    return f"{way}, or {other_way}."


def why_they_stay(
    problem: Problem,
    scenario: Scenario,
    left_behind: Mapping[str, int],
    housed: Mapping[str, int],
    *,
    has_begun: bool = False,
) -> list[str]:
    """A sentence for each cause, with what would mend it. `housed` is by shelter, in the plan."""
    obstacles, staying = _obstacles(problem, scenario, 0), defaultdict(list)
    has_room = np.array([room > housed.get(site, 0) for site, room in scenario.places.items()], dtype=bool)
    limit = problem.shelter_limit
    in_use = np.array([housed.get(site, 0) > 0 for site in scenario.places], dtype=bool)
    in_use |= limit.in_use if limit else False
    may_open = in_use if limit and in_use.sum() >= limit.most else np.ones_like(in_use)
    for index, pickup in enumerate(scenario.pickups):
        if pickup.id in left_behind:
            reachable = problem.roads[index]
            all_full = not (reachable & has_room).any()
            reason = "no bus was found that gets there and on to a shelter. Reopen a road or add buses."
            if not all_full and not (reachable & has_room & may_open).any():
                reason = "the shelters in use have no room for them, and no more may be used. Allow more."
            elif all_full and reachable.any():
                reason = "the shelters that they can go to are full. Add places or another shelter."
            elif problem.last_call_min[index] < (deadline := problem.stops.clear_by_min.item(index)):
                reason = f"too few buses get there before the roads are lost. {_SOONER}"
            elif deadline < NO_ROAD:
                reason = f"too few buses get there by {when(scenario.start, deadline)}. {_more_time(problem)}"
            causes = (o for o in obstacles if o.pickups[index] and (all_full or not o.of_places))
            reason = next((f"{o.clause}. {o.fix}" for o in causes), reason)
            staying[reason.replace(_START_SOONER, _TOO_LATE_FOR_THAT) if has_begun else reason].append(pickup)
    return [
        f"{(people := sum(left_behind[p.id] for p in pickups)):,} {'stays' if people == 1 else 'stay'} "
        f"at {site_names(scenario, {p.id for p in pickups})}: {reason}"
        for reason, pickups in staying.items()
    ]


def _obstacles(problem: Problem, scenario: Scenario, turnout: int) -> list[Obstacle]:
    by_the_clock, problem, people = problem, problem.with_short_cuts, problem.people[turnout]
    if not people.any():
        return []
    if not problem.buses.any():
        cause = f"There are no buses for {people.sum():,} people."
        return [Obstacle(people > 0, cause, "there are no buses", "Add a depot with buses.")]
    roads, in_time = by_the_clock.roads & (problem.capacity > 0), most_in_time(by_the_clock)[turnout]
    served = roads.any(axis=1)
    lost = (people > 0) & ~served & (replace(problem, timing=None).roads & (problem.capacity > 0)).any(axis=1)
    if scenario.hazard:  # a road that is lost before any bus can take it is in no table
        lost = (people > 0) & ~served
    late = np.flatnonzero(served & (in_time < people)).tolist()
    if not problem.capacity.any():
        return _shortage(problem, scenario, people, roads)
    return [
        *_unmet_needs(scenario, people > 0),
        *_roads_lost(scenario, people, lost),
        *_cut_off(problem, scenario, (people > 0) & ~served & ~lost),
        *_too_late(by_the_clock, scenario, people, late, in_time),
        *_shortage(problem, scenario, in_time * served, roads),
    ]


def _unmet_needs(scenario: Scenario, peopled: Flags) -> list[Obstacle]:
    fleet, shelters = [g for g in scenario.fleet if g.count], scenario.usable_shelters
    found, labels = [], scenario.labels
    for index, pickup in enumerate(scenario.pickups):
        limited = any(need in group.places for group in fleet for need in pickup.needs)
        hint = " Those need the offer, and more than 0 places for it." * limited
        for servers, noun, fix in (
            (fleet, "bus", f"Add buses that do, or say which ones do.{hint}"),
            (shelters, "open shelter", "Add a shelter that does, or say which one does."),
        ):
            if pickup.needs and peopled[index] and not any(suits(server, pickup) for server in servers):
                needs = listed([f"“{need}”" for need in public_words(scenario, pickup.needs)])
                cause = f"The people at {labels[pickup.id]} need {needs}, which no {noun} offers."
                found.append(
                    Obstacle(np.arange(len(peopled)) == index, cause, f"no {noun} offers {needs}", fix)
                )
    return found


def _roads_lost(scenario: Scenario, people: Ints, lost: Flags) -> list[Obstacle]:
    if not lost.any():
        return []
    who, where = (
        counted(int(people[lost].sum()), "person", "people"),
        _names(scenario, scenario.pickups, lost),
    )
    cause = f"The roads are lost before a bus can fetch the {who} at {where}."
    return [Obstacle(lost, cause, "the roads are lost before a bus can fetch them", _SOONER)]


def _cut_off(problem: Problem, scenario: Scenario, stuck: Flags) -> list[Obstacle]:
    way_out = (problem.carry_min[:, problem.capacity > 0] < NO_ROAD).any(axis=1)
    return [
        Obstacle(
            pickups,
            cause.format(_names(scenario, scenario.pickups, pickups)),
            clause,
            "Reopen a road or move the pickup.",
        )
        for pickups, cause, clause in (
            (
                stuck & ~way_out,
                "No road leads from {} to an open shelter: cut off.",
                "no road leads from there to a shelter",
            ),
            (stuck & way_out, "No bus can reach {}: cut off from every depot.", "no road leads there"),
        )
        if pickups.any()
    ]


def _too_late(
    problem: Problem, scenario: Scenario, people: Ints, late: list[int], in_time: Ints
) -> list[Obstacle]:
    found, first_leaves = [], earliest_at_pickups(problem) + problem.stay_min if late else None
    labels = scenario.labels if late else {}
    for index in late:
        pickup, deadline = scenario.pickups[index], problem.stops.clear_by_min[index]
        assert first_leaves is not None
        if first_leaves[index] > deadline:
            why, fix = (
                f"no bus can leave there before {when(scenario.start, int(first_leaves[index]))}",
                _more_time(problem),
            )
        elif (problem.stops.ready(index, people.item(index))[deadline:] < people[index]).any():
            why, fix = "not everyone has come by then", _more_time(problem, "get people there sooner")
        else:
            why, fix = (
                f"at most {in_time[index]:,} can board at its bays by then",
                _more_time(problem, "add bays"),
            )
        clause = day_said_once(f"by {when(scenario.start, int(deadline))}, but {why}")
        found.append(
            Obstacle(
                np.arange(len(people)) == index,
                f"{labels[pickup.id]} must be clear {clause}.",
                f"they must be gone {clause}",
                fix,
            )
        )
    return found


def _shortage(problem: Problem, scenario: Scenario, people: Ints, roads: Flags) -> list[Obstacle]:
    need, room = int(people.sum()), int(problem.capacity.sum())
    if need > room:
        outside = " outside the zone" * bool(scenario.passed_over)
        return [
            Obstacle(
                people > 0,
                f"Shelters{outside} hold {room:,} people but {need:,} need a place.",
                f"the shelters{outside} are full" if room else f"there is no open shelter{outside}",
                f"Add {need - room:,} places or another shelter"
                + (", or vouch for one in the zone." if outside else "."),
                of_places=True,
            )
        ]
    if problem.shelter_limit and need > problem.most_places:
        most, room = counted(problem.shelter_limit.most, "shelter"), problem.most_places
        cause = f"With {most} at most there is room for {room:,} people, but {need:,} need a place."
        fix = f"Allow more shelters, or add {need - room:,} places."
        return [Obstacle(people > 0, cause, "the shelters are full", fix, of_places=True)]
    if roads[people > 0][:, problem.capacity > 0].all():
        return []
    missing, pickups, shelters = bottleneck(people, problem.capacity, roads)
    names, places = _names(scenario, scenario.shelters, shelters), _names(scenario, scenario.pickups, pickups)
    cause = f"The {people[pickups].sum():,} people at {places} can reach only {names}."
    needs = any(
        pickup.needs for pickup, concerned in zip(scenario.pickups, pickups, strict=True) if concerned
    )
    other = "offer what they need at" if needs else "open a road to"
    fix = f"Add {missing:,} places there, or {other} another shelter."
    return (
        [Obstacle(pickups, cause, f"they can go only to {names}, with too few places", fix, of_places=True)]
        if missing
        else []
    )


def _names(scenario: Scenario, sites: Sequence[Site], chosen: Flags) -> str:
    return site_names(scenario, {site.id for site, is_chosen in zip(sites, chosen, strict=True) if is_chosen})
