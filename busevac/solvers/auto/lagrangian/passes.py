"""The compiled part: one pass back and one pass forward over the time-expanded network of one kind of bus.

Tables are minute × site, and sites number the pickups, then the shelters. A bus is at a pickup when it could
take a bay, and at a shelter when it could stand empty.
"""

import math
from typing import NamedTuple

from busevac.model.arrays import Floats, Ints
from busevac.solvers.auto.jit import entry_point, inlined

CLOSED = 1e9  # the cost of what cannot be done
_NEGLIGIBLE = -15.0  # the logarithm of a share that counts as none


class Arcs(NamedTuple):
    """In the order of their tails. One from a pickup is a trip, and takes at least a minute."""

    first: Ints  # site, and one past the last
    heads: Ints
    minutes: Ints  # minute × arc; the last row holds from then on
    gains: Floats


class Values(NamedTuple):
    """What a bus can still earn. The last minute is past the horizon."""

    arriving: Floats  # and it may wait
    stopping: Floats  # as it takes a bay
    leaving: Floats


class Traffic(NamedTuple):
    """Fractions of buses."""

    arriving: Floats  # it comes filled with those from the depots
    standing: Floats  # that start from a shelter
    stopping: Floats
    driving: Floats  # arc


@entry_point
def backward(arcs: Arcs, stop_costs: Floats, values: Values, pickups: int, start: int, smooth: bool) -> None:
    """Longest paths, or if `smooth` the log-sum-exp of all paths."""
    end = len(values.arriving) - 1
    for minute in range(end - 1, start - 1, -1):
        minutes = arcs.minutes[min(minute, len(arcs.minutes) - 1)]
        for site in range(len(arcs.first) - 1):
            best, total = -CLOSED if site < pickups else 0.0, 1.0  # a route may end at a shelter
            for arc in range(arcs.first[site], arcs.first[site + 1]):
                option = arcs.gains[arc] + values.arriving[min(minute + minutes[arc], end), arcs.heads[arc]]
                if option > best:
                    best, total = option, 1 + total * _exp(best - option)
                elif smooth and option > -CLOSED / 2:
                    total += _exp(option - best)
            values.leaving[minute, site] = best + math.log(total) * smooth
            stop, wait = (
                values.leaving[minute, site] - stop_costs[minute, site],
                values.arriving[minute + 1, site],
            )
            values.stopping[minute, site] = stop
            values.arriving[minute, site] = max(stop, wait) + math.log(1 + _exp(-abs(stop - wait))) * smooth


@entry_point
def forward(arcs: Arcs, values: Values, traffic: Traffic, start: int) -> None:
    """At each choice the buses divide by the softmax of the smooth values."""
    end = len(values.arriving) - 1
    for minute in range(start, end):
        minutes = arcs.minutes[min(minute, len(arcs.minutes) - 1)]
        for site in range(len(arcs.first) - 2, -1, -1):  # shelters first: a pickup may be no minute away
            arriving = traffic.arriving[minute, site]
            stopping = arriving * _exp(values.stopping[minute, site] - values.arriving[minute, site])
            traffic.stopping[minute, site] = stopping
            traffic.arriving[minute + 1, site] += arriving - stopping
            leaving = stopping + traffic.standing[minute, site]
            if leaving < 1e-8:
                continue
            for arc in range(arcs.first[site], arcs.first[site + 1]):
                later, head = min(minute + minutes[arc], end), arcs.heads[arc]
                buses = leaving * _exp(
                    arcs.gains[arc] + values.arriving[later, head] - values.leaving[minute, site]
                )
                traffic.arriving[later, head] += buses
                traffic.driving[arc] += buses


@inlined
def _exp(power: float) -> float:
    return math.exp(power) if power > _NEGLIGIBLE else 0.0
