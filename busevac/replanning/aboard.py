"""People on board whose shelter is lost. A busload is sheltered whole, or waits on its bus."""

from dataclasses import replace

import numpy as np

from busevac.errors import NoPlanError
from busevac.model.problem import Problem
from busevac.model.tour import Tour
from busevac.model.words import site_names
from busevac.replanning.rest import Rest
from busevac.solvers.auto.most_people import without


def require_shelters(rest: Rest) -> None:
    room = rest.scenario.places
    for bus in rest.loaded:
        people = bus.people
        if people and all(room.get(site, people) < people for site in bus.arrivals):
            raise NoPlanError(
                f"Bus {bus.id} has {people:,} people from {site_names(rest.today, bus.pickups)} "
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
