"""Most legs are never worth driving. These choose the few that the traffic considers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from busevac.model.arrays import Flags, Floats, Ints
from busevac.model.problem import Vehicle
from busevac.solvers.auto.tolls.lane import Lane, Routes
from busevac.solvers.auto.tolls.traffic import CLOSED, Legs

FEW_LEGS = 300  # so few are all kept
PER_SITE = 3  # kept from each site and to each site, however unlikely
LIKELY_PER_SITE = 6  # on average, of those that a share of a bus would take
ROUNDS_KEPT = 4
MOST_CELLS = 3_000_000  # minutes × legs to look at


@dataclass(frozen=True)
class Shortlist:
    """For each kind of bus. A leg stays on it for a few rounds, or the prices would swing."""

    rounds: tuple[list[Routes], ...]

    @classmethod
    def nearest(cls, vehicles: Sequence[Vehicle], lots: Flags) -> "Shortlist":
        """To begin with: short legs, and those of a plan that ignores the clock, there and back."""
        carry, fetch = (
            [_best(-1.0 * minutes, PER_SITE + 2) for minutes in tables]
            for tables in zip(*((v.carry_min, v.shelter_to_pickup) for v in vehicles), strict=True)
        )
        return cls(([Routes(there | lots, back | lots.T) for there, back in zip(carry, fetch, strict=True)],))

    @property
    def routes(self) -> list[Routes]:
        return [
            Routes(*(reduce(np.logical_or, legs) for legs in zip(*of_kind, strict=True)))
            for of_kind in zip(*self.rounds, strict=True)
        ]

    def renewed(self, lanes: Sequence[Lane], rng: np.random.Generator) -> "Shortlist":
        return Shortlist((*self.rounds[1 - ROUNDS_KEPT :], [_likeliest(lane, rng) for lane in lanes]))


def _likeliest(lane: Lane, rng: np.random.Generator) -> Routes:
    """By how many buses would take each leg at the lane's prices."""
    traffic, vehicle = lane.traffic, lane.vehicle
    if lane.possible.carry.sum() <= FEW_LEGS:
        return lane.possible
    carry = Legs.among(np.maximum(vehicle.carry_min, 1), lane.possible.carry)
    fetch = Legs.among(vehicle.shelter_to_pickup, lane.possible.fetch)
    stride = 1 + traffic.minutes * len(carry.minutes) // MOST_CELLS
    minutes = range(int(rng.integers(min(stride, traffic.minutes))), traffic.minutes, stride)
    gains = lane.gains(carry, lane.loads(*carry[:2]))
    chosen = []
    for legs, buses, value, onward, possible in (
        (carry, traffic.boarded, traffic.leaving, traffic.at_shelter, lane.possible.carry),
        (fetch, traffic.setting_off, traffic.fetching, traffic.at_pickup, lane.possible.fetch),
    ):
        pull = np.log(buses + 1e-300) - np.maximum(value[: traffic.span], 0)
        likelihood = np.full(len(legs.minutes), -CLOSED)
        ends: Ints = legs.minutes * onward.shape[1] + legs.destinations
        onward = np.pad(onward, ((0, traffic.minutes), (0, 0)), constant_values=-CLOSED)
        for minute in minutes:
            score = pull[minute].take(legs.origins) + onward[minute:].take(ends)
            if legs is carry:
                score += gains(slice(minute, minute + 1))[0]
            np.maximum(likelihood, score, out=likelihood)
        table = np.full(possible.shape, -np.inf)
        table[possible] = likelihood
        most = min(LIKELY_PER_SITE * sum(table.shape), table.size - 1)
        chosen.append(
            _best(table, PER_SITE) | (table > max(-7, np.partition(table.ravel(), -most - 1)[-most - 1]))
        )
    return Routes(*chosen)


def _best(scores: Floats, count: int) -> Flags:
    """The highest in each row and in each column."""
    chosen = np.full(scores.shape, scores.size <= FEW_LEGS)
    for axis, size in enumerate(scores.shape):
        best = np.argpartition(-scores, min(count, size - 1), axis=axis).take(
            range(min(count, size)), axis=axis
        )
        np.put_along_axis(chosen, best, True, axis=axis)
    return chosen
