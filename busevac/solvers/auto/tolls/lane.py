"""One kind of bus under the prices: what its trips earn, what its stops cost, and what it uses up."""

from typing import NamedTuple

import numpy as np

from busevac.model.arrays import Flags, Floats, Ints
from busevac.solvers.auto.tolls.prices import Accounts
from busevac.solvers.auto.tolls.roster import Roster
from busevac.solvers.auto.tolls.traffic import CLOSED, Costs, Gains, Legs, Traffic

EMPTY = -3.0  # what it earns to leave seats empty: a last resort


class Window(NamedTuple):
    start: int
    end: int  # no trip ends later
    lateness: Floats  # what it costs to end a trip in each minute from 0 on


class Routes(NamedTuple):
    """The legs that a kind of bus considers."""

    carry: Flags  # pickup × shelter
    fetch: Flags  # shelter × pickup


class Lane:
    def __init__(
        self,
        roster: Roster,
        kind: int,
        window: Window,
        free_bays: Ints,
        routes: Routes | None,
        *,
        sharp: bool,
    ) -> None:
        """Without `routes` it considers every leg."""
        problem, roles = roster.problem, roster.roles
        self.vehicle, self.role = roles.vehicles[kind], roles.all[roles.examples[kind]]
        self.turnouts, self.seats = list(self.role.turnouts(problem)), problem.seats.item(self.role.group)
        self._roster, self._window, self._sharp, self._pickups = roster, window, sharp, problem.pickups
        minutes = window.end - window.start + 1
        people, room = roster.left.people[self.turnouts], roster.left.room[self.turnouts]
        useful = problem.robust | np.outer(people.any(axis=0), room.any(axis=0))
        carry_min = np.maximum(self.vehicle.carry_min, 1)
        self.possible = Routes(
            useful & (carry_min < minutes),
            useful.any(axis=1) & (self.vehicle.shelter_to_pickup < minutes),
        )
        carry, fetch = self.possible if routes is None else map(np.logical_and, self.possible, routes)
        legs = Legs.among(carry_min, carry), Legs.among(self.vehicle.shelter_to_pickup, fetch)
        self.traffic = Traffic(*legs, problem.carry_min.shape, minutes, sharp=sharp)
        self._clock = window.start + np.arange(self.traffic.span)
        self._loads = self.loads(*legs[0][:2])
        self._fixed_costs = self._closed_stops(free_bays)

    def loads(self, pickups: Ints, shelters: Ints) -> Ints:
        """The most that a trip can take (turnout × leg)."""
        left = self._roster.left
        return np.minimum(left.people[self.turnouts][:, pickups], left.room[self.turnouts][:, shelters]).clip(
            max=self.seats
        )

    def value(self, prices: Accounts) -> None:
        tolls = self._over_the_stay(prices.bays[self.turnouts].sum(axis=0))
        crowd = prices.crowd[self.turnouts]
        # Whoever leaves is gone in that minute and in all later ones.
        later = np.pad(crowd[:, ::-1].cumsum(axis=1)[:, ::-1], ((0, 0), (0, 1), (0, 0)))
        self._crowd_price = later[:, np.minimum(self._clock + self.vehicle.board_min, crowd.shape[1])]
        self._prices, self._crowd_matters = prices, bool(crowd.shape[1] > self._window.start)
        self.traffic.value(
            self.gains(self.traffic.carry, self._loads), Costs(*map(np.add, tolls, self._fixed_costs))
        )

    def gains(self, legs: Legs, loads: Ints) -> Gains:
        bonus = self._prices.trips[self.turnouts].sum(axis=0)[legs.origins]

        def gains(now: slice) -> Floats:
            full = self._full_gains(legs, loads, now)
            return (np.maximum(full, 0) if self._sharp else np.logaddexp(full, EMPTY)).sum(axis=0) + bonus

        if self._crowd_matters:
            return gains
        always = gains(slice(1))
        return lambda _: always

    def use(self, used: Accounts) -> None:
        """Adds what the traffic takes of each thing."""
        traffic, (pickups, shelters, _) = self.traffic, self.traffic.carry
        trips = traffic.trips if self._crowd_matters else traffic.trips.sum(axis=0, keepdims=True)
        full = self._full_gains(traffic.carry, self._loads, slice(None))
        riders = trips * self._loads[:, None] / (1 + np.exp((EMPTY - full).clip(-40, 40)))
        bays = self._held(traffic.boarded, traffic.alighted, used.bays.shape[1])
        for turnout, by_minute in zip(self.turnouts, riders, strict=True):
            used.people[turnout] += np.bincount(pickups, by_minute.sum(axis=0), self._pickups)
            used.places[turnout] += np.bincount(shelters, by_minute.sum(axis=0), used.places.shape[1])
            used.trips[turnout] += traffic.boarded.sum(axis=0)
            used.bays[turnout] += bays
            if self._crowd_matters:
                gone = used.crowd[turnout, self._window.start + self.vehicle.board_min :][: traffic.span]
                cells = np.arange(len(gone))[:, None] * self._pickups + pickups
                leaving = np.bincount(cells.ravel(), by_minute[: len(gone)].ravel(), gone.size)
                gone += leaving.reshape(gone.shape).cumsum(axis=0)

    def _full_gains(self, legs: Legs, loads: Ints, now: slice) -> Floats:
        """Turnout × minute × leg; one minute stands for all once everyone has come."""
        fare, fee = self._prices.people[self.turnouts], self._prices.places[self.turnouts]
        fare = fare[:, None] - self._crowd_price[:, now] if self._crowd_matters else fare[:, None]
        return loads[:, None] * (fare[:, :, legs.origins] - fee[:, None, legs.destinations])

    def _over_the_stay(self, by_minute: Floats) -> Costs:
        """Sums over the minutes for which a bus holds its bay."""
        before = np.vstack([np.zeros(by_minute.shape[1]), by_minute.cumsum(axis=0)])
        now, boarded, alights = (
            (self._clock + shift).clip(0, len(by_minute))
            for shift in (0, self.vehicle.board_min, -self.vehicle.alight_min)
        )
        pickups, shelters = before[:, : self._pickups], before[:, self._pickups :]
        return Costs(pickups[boarded] - pickups[now], shelters[now] - shelters[alights])

    def _held(self, boarded: Floats, alighted: Floats, minutes: int) -> Floats:
        """Buses in the bays (minute × site)."""
        board, alight, (start, span) = (
            self.vehicle.board_min,
            self.vehicle.alight_min,
            (self._window.start, len(boarded)),
        )
        changes = np.zeros(
            (alight + max(minutes, start + span + board), boarded.shape[1] + alighted.shape[1])
        )
        pickups, shelters = changes[alight + start :, : self._pickups], changes[start:, self._pickups :]
        for sites, buses, stay in (pickups, boarded, board), (shelters, alighted, alight):
            sites[:span] += buses
            sites[stay : stay + span] -= buses
        return changes.cumsum(axis=0)[alight : alight + minutes]

    def _closed_stops(self, free_bays: Ints) -> Costs:
        clock, window, roster = self._clock[:, None], self._window, self._roster
        boarding, alighting = (
            full > 0 for full in self._over_the_stay((free_bays[self.turnouts] < 1).any(axis=0).astype(float))
        )
        deadline = roster.problem.stops.clear_by_min
        boarding |= (clock < roster.now) | (clock + self.vehicle.board_min > deadline)
        lateness = len(self.turnouts) * window.lateness.take(clock, mode="clip")
        return Costs(
            np.where(boarding, CLOSED, 0), np.where(alighting | (clock > window.end), CLOSED, lateness)
        )
