"""Randomised rounding: sends whole buses as the fractions do, minute by minute."""

import numpy as np

from busevac.model.tour import Role, Stop, Tour
from busevac.solvers.auto.lagrangian.dual_function import DualFunction
from busevac.solvers.auto.lagrangian.duals import remainders
from busevac.solvers.auto.lagrangian.passes import CLOSED
from busevac.solvers.auto.lagrangian.schedule import Schedule
from busevac.solvers.auto.lagrangian.subproblem import Subproblem


def give_roles(dual: DualFunction, rng: np.random.Generator) -> None:
    schedule, tours = dual.schedule, []
    roles, turnouts = schedule.roles, range(len(schedule.problem.people))
    for group, leaving in zip(roles.groups[~roles.waits].tolist(), dual.starting, strict=False):
        buses = schedule.left.buses[:, group].min()
        early = min(buses, int(leaving + rng.random()))
        tours += [Tour(Role(group))] * early
        tours += [Tour(Role(group, turnout)) for turnout in turnouts] * (buses - early)
    schedule.enlist(tours)


def send_until(dual: DualFunction, until: int, regret: float, rng: np.random.Generator) -> None:
    """A pickup gets its next bus once the fractions that have boarded there add up to one.

    No bus loses more than `regret` by a trip, against its best other choice.
    """
    schedule, values, pickups = dual.schedule, dual.bus_values(), dual.schedule.problem.pickups
    due = rng.random((len(dual.subproblems), pickups))
    # A pickup's last trips go early rather than late.
    due = np.where(schedule.left.trips.max(axis=0) <= 3, (1 + due) / 2, due)
    for minute in range(schedule.now, min(until, dual.window.end)):
        due += [subproblem.traffic.stopping[minute, :pickups] for subproblem in dual.subproblems]
        for kind, pickup in rng.permutation(np.argwhere(due >= 1)).tolist():
            subproblem = dual.subproblems[kind]
            while due[kind, pickup] >= 1:
                # Of the buses that can be there, the one with the least else to earn.
                losses = np.where(schedule.at_pickup_min(kind, pickup) <= minute, values, np.inf)
                if losses.min(initial=np.inf) > subproblem.values.stopping[minute, pickup] + regret:
                    break
                if (
                    value := _send(schedule, subproblem, bus := int(losses.argmin()), pickup, minute, rng)
                ) is None:
                    break
                values[bus], due[kind, pickup] = value, due[kind, pickup] - 1
    schedule.now = until


def _send(
    schedule: Schedule, subproblem: Subproblem, bus: int, pickup: int, minute: int, rng: np.random.Generator
) -> float | None:
    """What the bus can still earn after the trip; None if the people, a bay or a shelter are lacking."""
    problem, left, turnouts = schedule.problem, schedule.left, subproblem.turnouts
    wanted = left.people[turnouts, pickup].clip(max=problem.busloads[subproblem.role.group, pickup])
    if (choice := _choose_shelter(schedule, subproblem, pickup, minute, rng)) is None:
        return None
    (shelter, alights), people = choice, np.zeros(len(problem.people), dtype=np.int64)
    wanted = np.minimum(wanted, left.room[turnouts, shelter])
    there = schedule.occupancy.waiting(pickup, minute + subproblem.vehicle.stay_min.item(pickup))
    people[turnouts] = np.minimum(wanted, there[turnouts])
    load = tuple(people.tolist())
    # A part load will do if it saves a trip as a full one would.
    enough = np.minimum(0.9 * wanted, remainders(left.people[turnouts, pickup], problem.largest_bus[pickup]))
    if (
        not any(load)
        or (there[turnouts] < enough).any()
        or schedule.occupancy.boarding_min(subproblem.role, pickup, load, minute) != minute
    ):
        return None
    schedule.add(bus, Stop(pickup, load, minute), Stop(shelter, (), alights))
    return subproblem.values.leaving.item(schedule.free_min[bus], problem.pickups + shelter)


def _choose_shelter(
    schedule: Schedule, subproblem: Subproblem, pickup: int, minute: int, rng: np.random.Generator
) -> tuple[int, int] | None:
    """By the softmax (the Gumbel-max trick), but with the bays and the places that are really left."""
    arcs, values, stay = subproblem.arcs, subproblem.values.arriving, subproblem.vehicle.alight_min
    onward, last = slice(*arcs.first[pickup : pickup + 2]), len(values) - 1
    heads, loads = arcs.heads[onward], subproblem.loads[0, :, onward].T
    ends = minute + arcs.minutes[min(minute, len(arcs.minutes) - 1), onward]
    shelters = heads - schedule.problem.pickups
    share = np.minimum(loads, schedule.left.room[subproblem.turnouts, shelters].T).sum(axis=1) / loads.sum(
        axis=1
    ).clip(min=1)
    luck = np.where(share > 0, share * arcs.gains[onward], -np.inf) + rng.gumbel(size=len(heads))
    hopes = luck + values[ends.clip(max=last), heads]
    best, choice = -CLOSED / 2, None
    for arc in np.argsort(-hopes).tolist():
        if hopes[arc] <= best:
            break
        alights = schedule.occupancy.alighting_min(subproblem.role, shelters.item(arc), ends.item(arc) - stay)
        if (score := luck[arc] + values[min(alights + stay, last), heads[arc]]) > best:
            best, choice = score, (shelters.item(arc), alights)
    return choice
