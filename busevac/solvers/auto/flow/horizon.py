"""Decides by the flow over time whether a plan can end by a given minute."""

from collections.abc import Callable

import numpy as np

from busevac.model.arrays import Ints
from busevac.model.problem import Problem
from busevac.solvers.auto.flow.depth_first import depth_first
from busevac.solvers.auto.flow.formulation import Flow, Verdict
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.highs import TOLERANCE


def plan_within(
    problem: Problem,
    horizon: int,
    clock: Clock,
    most_arcs: int,
    *,
    early_arrivals: bool = False,
    moot: Callable[[], bool] | None = None,
) -> Verdict:
    """A plan that ends by `horizon`, or the proof that there is none."""
    if not clock.left or (flow := Flow.within(problem, horizon, most_arcs)) is None:
        return Verdict()
    for layer, buses in flow.flows:  # even trips that take no time are not for free
        flow.program.charge(buses, 1e-3 * (layer.instant & layer.carries))
    if early_arrivals or problem.hindered:  # with waiting, too many plans would tie
        flow.prefer_early_arrivals()
    if problem.hindered and not early_arrivals and (verdict := _in_stages(flow, clock, moot)) != Verdict():
        return verdict
    return Verdict() if moot and moot() else flow.solve(clock, moot, optimise=early_arrivals)


def _in_stages(flow: Flow, clock: Clock, moot: Callable[[], bool] | None) -> Verdict:
    """First whole trips between the sites, at any times; then whole buses.

    With stops to queue at, that settles most horizons several times sooner than HiGHS alone.
    """
    program, totals = flow.program, [flow.shut, *_totals(flow)]
    drives = np.concatenate([buses for _, buses in flow.flows])
    trips = np.concatenate([buses[layer.carries] for layer, buses in flow.flows])
    moving = np.concatenate([buses[~layer.waits] for layer, buses in flow.flows])

    def seconds_left() -> float:
        return 0 if moot and moot() else clock.left

    values, impossible, _ = depth_first(program, totals, 3 * len(totals[-1]), seconds_left)
    if values is None and not impossible and seconds_left():
        values, impossible, _ = program.altered(divisible=drives).solve(
            clock.left, moot, optimise=False, lean=True
        )
    if values is None or not seconds_left():
        return Verdict(impossible=impossible)
    narrowed = program.altered(upper=(moving, 2 * np.ceil(values[moving] - TOLERANCE)))
    if (values := narrowed.solve(min(clock.left / 3, 2), moot, optimise=False).values) is None:
        values, impossible, _ = depth_first(program, [*totals, trips, drives], 400, seconds_left)
    return Verdict(None if values is None else flow.tours(values), impossible)


def _totals(flow: Flow) -> list[Ints]:
    """Variables for each kind's trips from each pickup, to each shelter, and between each two."""
    program, tiers = flow.program, []
    for ends in (slice(0, 1), slice(1, 2), slice(0, 2)):
        tier = []
        for layer, buses in flow.flows:
            sites, site_of = np.unique(layer.trips()[ends], axis=1, return_inverse=True)
            sums = program.constraints(np.zeros(sites.shape[1]), 0)
            tier.append(program.variables(np.full(len(sums), np.inf), whole=True))
            program.add(sums, tier[-1], -1)
            program.add(sums[site_of], buses[layer.carries])
        tiers.append(np.concatenate(tier))
    return tiers
