"""People on board whose shelter is lost. A busload is sheltered whole, or waits on its bus."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from busevac.errors import NoPlanError
from busevac.model.plan import Plan, Trip, WholeTrip
from busevac.model.problem import Problem
from busevac.model.scenario import Scenario
from busevac.model.tour import Tour
from busevac.model.words import site_names
from busevac.replanning.handed_out import with_trips
from busevac.replanning.rest import Rest
from busevac.solvers.auto.most_people import without


def with_stranded_trips(plan: Plan, scenario: Scenario, at_min: int) -> Plan:
    """Puts back the trips that found no shelter. Their buses stand where the last re-plan stopped them."""
    if not (revision := plan.revision) or not revision.waiting_aboard:
        return plan
    groups, pickups = scenario.groups, scenario.pickups_by_id
    routes, drive_min = plan.whole_trips(), dict(plan.drive_min)
    underway = {(leg.bus, leg.leg): leg for leg in revision.underway}
    for bus, its_loads in groupby(revision.waiting_aboard, lambda load: load.bus):
        *_, last = loads = list(its_loads)
        group, trips = groups.get(last.fleet), routes.setdefault(bus, [])
        board_min = scenario.board_min_of(group, pickups.get(last.pickup)) if group else 0
        leaves = free = max(at_min, last.at_pickup_min + board_min)
        if stopped := underway.get(key := (bus, sum(len(trip) + 1 for trip in trips) + len(loads))):
            if not (stopped.diversion and stopped.diversion.position):  # it has yet to drive back
                underway[key] = replace(stopped, leaves_min=stopped.leaves_min + at_min - revision.at_min)
            leaves = underway[key].leaves_min
        end, rows = max(free, leaves), []
        for load in loads:
            sites, times = (load.pickup, load.shelter), (load.at_pickup_min, end)
            rows.append(row := Trip(bus, load.fleet, None, False, *sites, load.people, *times))
            drive_min[row] = load.fetch_min, (end - leaves) * (load is last)
        trips.append(WholeTrip(rows))
    revision = replace(revision, underway=tuple(underway.values()))
    return replace(with_trips(plan, routes), drive_min=drive_min, revision=revision)


def require_shelters(rest: Rest) -> None:
    room = rest.scenario.places
    for bus in rest.loaded:
        people = bus.load.people
        if people and all(room.get(site, people) < people for site in bus.arrivals):
            raise NoPlanError(
                f"Bus {bus.id} has {people:,} people from {site_names(rest.today, bus.load.pickups)} "
                "on board, and can reach no open shelter with room for them. Reopen a road or add places."
            )


def whole_loads(rest: Rest, tours: list[Tour]) -> list[Tour]:
    """Without the buses that set down only some of those on board."""
    return [tour for tour in tours if rest.delivers(tour)]


def with_busloads_chosen(rest: Rest, problem: Problem, tours: list[Tour]) -> Problem | None:
    """A second problem, if a partial plan splits a busload or gives its places to people who still wait."""
    waiting = len(rest.today.pickups)
    is_aboard, whole = np.arange(len(problem.first)) >= waiting, whole_loads(rest, tours)
    staying, room = problem.people[0].copy(), problem.capacity.copy()
    for pickup, shelter, (people,) in (trip for tour in whole for trip in tour.loads):
        staying[pickup] -= people
        room[shelter] -= people * is_aboard[pickup]
    was_staying = staying.copy()
    for load in sorted(rest.aboard.values(), key=lambda load: -staying[load].sum()):
        if len(fitting := np.flatnonzero(problem.roads[load[0]] & (room >= staying[load].sum()))):
            room[fitting[room[fitting].argmin()]] -= staying[load].sum()
            staying[load] = 0
    if len(whole) == len(tours) and (staying == was_staying).all():
        return None
    # Those to be served first now rank below the busloads. Nobody who stayed may take their places.
    keeps_staying = is_aboard | problem.first[:waiting].any()
    return replace(without(problem, staying * keeps_staying), first=is_aboard)
