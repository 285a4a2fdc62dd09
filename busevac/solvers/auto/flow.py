"""The exact model: whole buses flow through the network over time, and people fill their seats."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from busevac.model.arrays import Ints
from busevac.model.problem import Problem
from busevac.solvers.auto.loading import loaded
from busevac.solvers.auto.network import Layer, network
from busevac.solvers.auto.remainder import Remainder
from busevac.solvers.auto.tours import Tour
from busevac.solvers.clock import Clock
from busevac.solvers.highs import Program

Flows = list[tuple[Layer, Ints]]  # each layer with the variables for the buses on its drives


class Verdict(NamedTuple):
    tours: list[Tour] | None = None
    impossible: bool = False  # proven so; with neither this nor tours, the question stays open


def plan_within(
    problem: Problem,
    horizon: int,
    clock: Clock,
    most_drives: int,
    *,
    early_arrivals: bool = False,
    moot: Callable[[], bool] | None = None,
) -> Verdict:
    """A plan that ends by `horizon`, or the proof that there is none."""
    if not clock.left or (layers := network(problem, horizon, most_drives)) is None:
        return Verdict()
    if not any(layer.carries.any() for layer in layers):
        return Verdict(impossible=True)
    program = Program()
    flows = [(layer, _move_buses(program, layer, early_arrivals)) for layer in layers]
    _limit_fleet(program, problem, flows)
    _carry_everyone(program, problem, flows)
    values, impossible = program.solve(clock.left, moot, optimise=early_arrivals)
    if values is None:
        return Verdict(impossible=impossible)
    buses = np.rint(values).astype(np.int64)
    return Verdict(loaded(problem, [route for layer, flow in flows for route in layer.routes(buses[flow])]))


def _move_buses(program: Program, layer: Layer, early_arrivals: bool) -> Ints:
    """Buses leave every pickup that they reach, and may stay at a shelter."""
    problem, nodes = layer.problem, layer.nodes
    arrivals = layer.heads // layer.sites * len(layer.role.turnouts(problem))
    cost = layer.carries * (early_arrivals * arrivals + 1e-3 * layer.instant)  # even those are not for free
    flow = program.variables(np.where(layer.instant, np.inf, problem.buses.sum()), cost=cost, whole=True)
    staying = program.constraints(0, np.where(nodes % layer.sites < len(problem.carry_min), 0, np.inf))
    onward = layer.tails >= 0
    program.add(staying[nodes.searchsorted(layer.heads)], flow)
    program.add(staying[nodes.searchsorted(layer.tails[onward])], flow[onward], -1)
    if (layer.instant & layer.carries).any():
        _man_loops(program, layer, flow)
    return flow


def _man_loops(program: Program, layer: Layer, flow: Ints) -> None:
    """A loop that takes no time could circle with no bus on it.

    So each trip that takes no time uses up a token, and tokens come only with buses from elsewhere.
    """
    problem, instant = layer.problem, layer.instant
    # Between two trips that carry someone, a robust plan need not pass a pickup twice.
    plenty = problem.people.sum() * (len(problem.carry_min) + 1 if problem.robust else 1)
    tokens = program.variables(np.full(instant.sum(), np.inf))
    on_board = program.constraints(upper=np.zeros(len(tokens)))
    program.add(on_board, tokens)
    program.add(on_board, flow[instant], -plenty)
    in_hand = program.constraints(np.zeros(len(layer.nodes)))
    tails, heads = in_hand[layer.nodes.searchsorted([layer.tails, layer.heads])]
    program.add(heads[~instant], flow[~instant], plenty)
    program.add(heads[instant], tokens)
    program.add(tails[instant], tokens, -1)
    program.add(tails[instant & layer.carries], flow[instant & layer.carries], -1)


def _limit_fleet(program: Program, problem: Problem, flows: Flows) -> None:
    driving = program.constraints(upper=np.tile(problem.buses, (len(problem.people), 1)))
    for layer, flow in flows:
        starts = layer.tails < 0
        program.add(driving[list(layer.role.turnouts(problem))][:, ~layer.tails[starts]], flow[starts])


def _carry_everyone(program: Program, problem: Problem, flows: Flows) -> None:
    left = Remainder(problem)
    legs = np.unique(np.concatenate([layer.legs for layer, _ in flows]))
    pickups, shelters = np.divmod(legs, len(problem.capacity))
    most = np.minimum(left.people[:, pickups], left.room[:, shelters])
    riders = program.variables(most)  # turnout × leg
    program.add(program.constraints(left.people, left.people)[:, pickups], riders)
    program.add(program.constraints(upper=left.room)[:, shelters], riders)
    seated = program.constraints(upper=np.zeros(most.shape))
    program.add(seated, riders)
    never_empty = program.constraints(np.full(most.shape, -np.inf if problem.robust else 0))
    program.add(never_empty, riders)
    enough_trips = program.constraints(left.trips)[:, pickups]
    for layer, flow in flows:
        trips, cells = (
            flow[layer.carries],
            np.ix_(np.array(layer.role.turnouts(problem)), legs.searchsorted(layer.legs)),
        )
        program.add(seated[cells], trips, -np.minimum(problem.seats[layer.role.group], most[cells]))
        program.add(never_empty[cells], trips, -1)
        program.add(enough_trips[cells], trips)
