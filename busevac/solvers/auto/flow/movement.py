"""The rules of the flow over time for one kind of bus, before anyone boards."""

import numpy as np

from busevac.model.arrays import Ints
from busevac.solvers.auto.flow.time_expanded import Layer
from busevac.solvers.core.highs import Program


def move_buses(program: Program, layer: Layer) -> Ints:
    """Variables for the buses on each drive. They leave every pickup, and may stay at a shelter."""
    nodes, onward = layer.nodes, layer.tails >= 0
    most = np.where(layer.instant, np.inf, layer.problem.buses.sum())
    flow = program.variables(most, whole=True)
    staying = program.constraints(0, np.where(nodes % layer.sites < layer.pickups, 0, np.inf))
    program.add(staying[nodes.searchsorted(layer.heads)], flow)
    program.add(staying[nodes.searchsorted(layer.tails[onward])], flow[onward], -1)
    if (layer.instant & layer.carries).any():
        _man_loops(program, layer, flow)
    return flow


def take_bays(program: Program, layer: Layer, flow: Ints, bay_rows: Ints) -> None:
    """Whoever gets to a node and does not wait there takes a bay. The rows are turnout × minute × site."""
    minutes, sites = np.divmod(layer.nodes, layer.sites)
    has_bays = bay_rows[0, 0, sites] >= 0
    nodes, minutes, sites = layer.nodes[has_bays], minutes[has_bays], sites[has_bays]
    taking = program.variables(np.full(len(nodes), np.inf))
    balance = program.constraints(np.zeros(len(nodes)), 0)
    program.add(balance, taking, -1)
    for ends, drives, sign in (layer.heads, True, 1), (layer.tails, layer.waits, -1):
        here = drives & np.isin(ends, nodes)
        program.add(balance[nodes.searchsorted(ends[here])], flow[here], sign)
    rows, vehicle = bay_rows[list(layer.role.turnouts(layer.problem))], layer.vehicle
    boarding = sites < layer.pickups
    stay_min = vehicle.stay_min.take(sites, mode="clip")
    for here, stay in (
        *((boarding & (stay_min == stay), np.arange(stay)) for stay in np.unique(stay_min[boarding])),
        (~boarding, -1 - np.arange(vehicle.alight_min)),
    ):
        program.add(rows[:, minutes[here, None] + stay, sites[here, None]], taking[here, None])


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
