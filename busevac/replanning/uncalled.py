"""The day as it will go if nobody is called. It takes no search."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from busevac.day.lost_shelters import overrun
from busevac.day.state import State
from busevac.model.arrays import NO_ROAD
from busevac.model.problem import Problem
from busevac.model.tour import Stop, Tour
from busevac.replanning.rest import Rest
from busevac.replanning.whole_day import is_called, new_legs
from busevac.solvers.auto.construction.valid_orders import boardings, drivable
from busevac.solvers.core.residual import Residual
from busevac.solvers.core.timetable import timetabled
from busevac.solvers.core.tours import done_min


@dataclass(frozen=True)
class Outlook:
    end_min: int  # when the last of those who are fetched get off
    at_risk: dict[str, int | None]  # pickups not clear in time: when the last bus leaves, None if people stay
    unfetched: dict[str, int]  # by pickup: people for whom no bus will come, or have a seat or a shelter
    unsheltered: dict[str, int]  # by bus: people on board who cannot get to their shelter, or find no room
    must_call: tuple[str, ...]  # buses that cannot follow their orders, or would call somewhere for nobody
    caught: dict[str, int]  # by bus: when it would come to a lost road
    overrun: dict[str, int]  # by shelter that is ever lost: the people who were set down there

    @property
    def holds(self) -> bool:
        """Whether everyone is carried in time, with no call."""
        stay = self.at_risk or self.unfetched or self.unsheltered or self.overrun
        return not (stay or self.must_call or self.caught)


def outlook(state: State) -> Outlook:
    """Those at a bus that has broken down wait at the pickup `BUS@MINUTE`."""
    return left_alone(Rest(state))[0]


def left_alone(rest: Rest) -> tuple[Outlook, list[Tour]]:
    """Each bus makes its stops as far as there are roads, none earlier, and takes whom it can."""
    stops, orders = rest.problem.stops, rest.uncalled_orders
    no_deadlines = replace(stops, clear_by_min=np.full_like(stops.clear_by_min, NO_ROAD))
    problem = replace(rest.problem, stops=no_deadlines, orders=tuple(orders.values()))
    loaded = _loaded(problem, drivable(problem, later=True), rest)
    tours = timetabled(problem, loaded, no_earlier=True, cutting=True) or []
    deadlines = rest.today.deadlines
    staying, pickups = Residual(problem, tours).people[0].tolist(), rest.today.pickups

    end_min, leaves = problem.settled_end_min, dict[int, int]()
    for tour in tours:
        for pickup, shelter in tour.rides:
            if any(pickup.people):
                end_min = max(end_min, done_min(problem, tour.role, shelter))
                leaves[pickup.site] = max(leaves.get(pickup.site, 0), done_min(problem, tour.role, pickup))
    serving = {bus.id for bus in rest.buses if not bus.withdrawn}
    stuck = {
        bus
        for (bus, order), tour in zip(orders.items(), tours, strict=True)
        if sum(any(stop.people) for stop in tour.stops) < len(order.rides)
    }
    if rest.today.loses_ground:  # a queue may hold a bus up until its route is lost
        buses = {bus.id: bus for bus in rest.buses if bus.id not in {*stuck, *rest.must_call}}
        for id, tour in zip(orders, tours, strict=True):
            if (bus := buses.get(id)) and is_called(bus, bus.settled_legs + new_legs(bus, tour, rest), rest):
                stuck.add(id)
    found = Outlook(
        end_min,
        at_risk={
            pickup.id: None if staying[k] else leaves[k]
            for k, pickup in enumerate(pickups)
            if pickup.id in deadlines and (staying[k] or leaves.get(k, 0) > deadlines[pickup.id])
        },
        unfetched={pickup.id: people for pickup, people in zip(pickups, staying, strict=False) if people},
        unsheltered={
            bus.id: bus.people for bus in rest.loaded if any(staying[k] for k in rest.aboard[bus.id])
        },
        must_call=tuple(sorted({*rest.must_call, *stuck & serving, *_cannot_deliver(rest)})),
        caught=dict(sorted(_caught(rest), key=lambda item: item[::-1])),
        overrun=overrun(rest.state),
    )
    return found, tours


def _cannot_deliver(rest: Rest) -> Iterator[str]:
    """Buses that are out of service, and whose orders do not take those on board straight to a shelter."""
    for bus in rest.loaded:
        if bus.withdrawn and not (bus.is_stopped or rest.state.buses[bus.id].is_broken):
            leg, is_turned = bus.orders[0], bus.onward and not bus.onward.keeps_its_way
            if is_turned or not leg.to_shelter or rest.roads.is_rerouted(leg):
                yield bus.id


def _caught(rest: Rest) -> Iterator[tuple[str, int]]:
    for bus, leg in rest.caught.items():
        minute = rest.roads.exposure.meets_min(leg, rest.at_min)
        yield bus, leg.leaves_min if minute is None else math.floor(minute)


def is_as_told(rest: Rest, tours: list[Tour]) -> bool:
    return tuple(tours) == rest.problem.orders


def _loaded(problem: Problem, tours: list[Tour], rest: Rest) -> list[Tour]:
    """Busloads get their places first. Then every stop gets someone, then its planned load, then any more."""
    people, room = problem.people[0].tolist(), problem.capacity.tolist()
    loads = [[0] * len(tour.stops) for tour in tours]
    ends, rides = [tour.trip_ends for tour in tours], boardings(tours)

    def fill(k: int, place: int, shelter: int, most: int) -> None:
        pickup, trip = tours[k].stops[place].site, bisect_right(ends[k], place)
        own = range(ends[k][trip - 1], ends[k][trip] - 1)
        aboard = (Stop(tours[k].stops[each].site, (loads[k][each],)) for each in own)
        seats = problem.room_for(tours[k].role.group, pickup, aboard)
        more = max(0, min(most - loads[k][place], seats, people[pickup], room[shelter]))
        loads[k][place] += more
        people[pickup] -= more
        room[shelter] -= more

    for k, place, shelter in rides:
        if tours[k].stops[place].site >= len(rest.today.pickups):
            fill(k, place, shelter, most=NO_ROAD)
    for k, place, shelter in rides:
        fill(k, place, shelter, most=1)
    for k, place, shelter in rides:
        fill(k, place, shelter, most=tours[k].stops[place].people[0])
    for k, place, shelter in reversed(rides):  # the last buses wait least for people who are still to come
        fill(k, place, shelter, most=NO_ROAD)
    return [
        Tour(
            role,
            tuple(s if s.at_shelter else s._replace(people=(n,)) for s, n in zip(stops, own, strict=True)),
        )
        for (role, stops), own in zip(tours, loads, strict=True)
    ]
