"""The exact model: whole buses flow through the network over time, and people fill their seats."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from busevac.problem import NO_ROAD, Ints, Problem
from busevac.solvers.auto.clock import Clock
from busevac.solvers.auto.network import Layer, network
from busevac.solvers.auto.program import Program
from busevac.solvers.auto.tours import Tour, loaded


class Verdict(NamedTuple):
    tours: list[Tour] | None = None
    impossible: bool = False  # proven so; with neither this nor tours, the question stays open


def plan_within(
    problem: Problem, horizon: int, clock: Clock, most_drives: int, *, early_arrivals: bool = False, moot: Callable[[], bool] | None = None
) -> Verdict:
    """A plan that ends by `horizon`, or the proof that there is none."""
    if not clock.left or (layers := network(problem, horizon, most_drives)) is None:
        return Verdict()
    program = Program()
    flows = [_bus_flow(program, layer, early_arrivals) for layer in layers]
    _limit_fleet(program, problem, layers, flows)
    _carry_everyone(program, problem, layers, flows)
    values, impossible = program.solve(clock.left, moot)
    if values is None:
        return Verdict(impossible=impossible)
    buses = np.rint(values).astype(np.int64)
    routes = [route for layer, flow in zip(layers, flows, strict=True) for route in layer.routes(buses[flow])]
    return Verdict(loaded(problem, routes))


def _bus_flow(program: Program, layer: Layer, early_arrivals: bool) -> Ints:
    """Buses on each drive. They leave every pickup that they reach, and may stay at a shelter."""
    problem = layer.problem
    arrivals = layer.carries * (layer.heads // layer.sites) * len(layer.role.turnouts(problem))
    instant = layer.tails // layer.sites == layer.heads // layer.sites
    most = np.where(instant, np.inf, problem.buses.sum())
    flow = program.variables(
        most, cost=arrivals * early_arrivals + instant * layer.carries * 1e-3 * early_arrivals, whole=True
    )
    nodes, heads = np.unique(layer.heads, return_inverse=True)
    tails, onward = np.searchsorted(nodes, layer.tails), layer.tails >= 0
    staying = program.constraints(0, np.where(nodes % layer.sites < len(problem.carry_min), 0, np.inf))
    program.add(staying[heads], flow)
    program.add(staying[tails[onward]], flow[onward], -1)
    if (instant & layer.carries).any():
        # A loop that takes no time could circle with no bus on it. So each of its trips uses up a token,
        # and tokens come only with buses from elsewhere.
        plenty = problem.people.sum() * (len(problem.carry_min) + 1 if problem.robust else 1)
        tokens = program.variables(np.full(instant.sum(), np.inf))
        on_board = program.constraints(upper=np.zeros(len(tokens)))
        program.add(on_board, tokens)
        program.add(on_board, flow[instant], -plenty)
        in_hand = program.constraints(np.zeros(len(nodes)))
        program.add(in_hand[heads[~instant]], flow[~instant], plenty)
        program.add(in_hand[heads[instant]], tokens)
        program.add(in_hand[tails[instant]], tokens, -1)
        program.add(in_hand[tails[instant & layer.carries]], flow[instant & layer.carries], -1)
    return flow


def _limit_fleet(program: Program, problem: Problem, layers: list[Layer], flows: list[Ints]) -> None:
    driving = program.constraints(upper=np.tile(problem.buses, (len(problem.people), 1)))
    for layer, flow in zip(layers, flows, strict=True):
        starts = layer.tails < 0
        program.add(driving[list(layer.role.turnouts(problem))][:, ~layer.tails[starts]], flow[starts])


def _carry_everyone(program: Program, problem: Problem, layers: list[Layer], flows: list[Ints]) -> None:
    most = np.minimum(problem.people[:, :, None], problem.capacity) * (problem.carry_min < NO_ROAD)
    riders = program.variables(most)  # turnout × pickup × shelter
    program.add(program.constraints(problem.people, problem.people)[:, :, None], riders)
    program.add(program.constraints(upper=np.tile(problem.capacity, (len(most), 1)))[:, None], riders)
    seated = program.constraints(upper=np.zeros(most.shape))
    program.add(seated, riders)
    not_empty = program.constraints(np.full(most.shape, -np.inf if problem.robust else 0))
    program.add(not_empty, riders)
    enough_trips = program.constraints(-(-problem.people // problem.seats[problem.buses > 0].max()))
    for layer, flow in zip(layers, flows, strict=True):
        trips, (pickups, shelters) = flow[layer.carries], layer.legs
        for turnout in layer.role.turnouts(problem):
            seats = np.minimum(problem.seats[layer.role.group], most[turnout, pickups, shelters])
            program.add(seated[turnout, pickups, shelters], trips, -seats)
            program.add(not_empty[turnout, pickups, shelters], trips, -1)
            program.add(enough_trips[turnout, pickups], trips)
