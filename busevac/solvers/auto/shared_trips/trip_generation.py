"""A bound for shared trips: fractions of trips carry everyone, and no kind of bus drives longer than it has.

    minimise    T
    subject to  the trips take each pickup's people, in no fewer stops than the largest bus needs
                no shelter takes more than its places
                no more trips start at a shelter than end there, or at a depot than it has buses
                a kind of bus drives at most T minutes a bus
                its trips average no more stops than allowed, nor more people with a need than it has places

Trips are columns, priced as q-routes. Any duals give a bound, once the prize for a person is lowered
until no trip pays.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from busevac.model.arrays import NO_ROAD, Floats, Ints
from busevac.model.problem import Problem
from busevac.solvers.auto.params import SharedTripParams
from busevac.solvers.auto.shared_trips.q_routes import QRoutes, Walk
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.highs import TOLERANCE, Simplex

Column = tuple[list[int], list[float]]  # rows and factors


def least_driving(clock: Clock, people: Ints, params: SharedTripParams) -> Iterator[int]:
    """Yields bounds until the linear program is solved or time is up."""
    problem = clock.search.problem
    master = _Master(problem, people)
    work = sum(kind.seats * len(kind.classes) for kind in master.kinds) * (problem.pickups + 100) ** 2
    if not people.any() or work > params.most_steps:
        return
    best, centre, damping = -math.inf, master.first_duals(), 0.0
    duals = centre
    while clock.left:
        bound, columns = master.priced(duals, params.most_columns)
        if bound > best:
            best, centre = bound, duals
            yield math.ceil(bound * (1 - TOLERANCE) - 1e-3)
        paying = [
            c for c in columns if master.lp.cost == math.inf or master.lp.duals[c[0]] @ c[1] > TOLERANCE
        ]
        if paying:
            master.add(paying)
            if not master.lp.solve(clock):
                return
            damping = params.damping
        elif damping:  # the damped duals missed what the master lacks
            damping = max(damping - 0.3, 0)
        else:
            return
        if math.ceil(best) >= master.lp.cost * (1 - params.close):
            return
        duals = damping * centre + (1 - damping) * master.duals()


def _costs(minutes: Ints, price: float) -> Floats:
    return np.where(minutes < NO_ROAD, minutes * price, np.inf)


class _Kind:
    """Fleet groups that differ only in where and when they start. Its rows begin at `row`."""

    def __init__(self, problem: Problem, groups: Ints, people: Ints, row: int) -> None:
        assert problem.pickups_per_trip is not None
        vehicle = self.vehicle = problem.vehicle(groups[0])
        self.most_pickups = problem.pickups_per_trip.item(groups[0])
        self.most = people.clip(max=problem.busloads[groups[0]]) * vehicle.suits.any(axis=1)
        self.seats = int(min(problem.seats[groups[0]], np.sort(self.most)[-self.most_pickups :].sum()))
        self.fetch_min = np.vstack([vehicle.shelter_to_pickup, problem.first_pickup_min(waits=False)[groups]])
        self.places = problem.places[groups[0]]
        self.limits = np.pad(problem.buses[groups], (2 + len(self.places) + len(problem.capacity), 0))
        self.time_row, self.stops_row = row, row + 1
        self.place_rows, self.origin_rows = np.split(row + np.arange(2, len(self.limits)), [len(self.places)])
        self.buses = int(problem.buses[groups].sum())
        # Shelters that suit the same pickups are priced together.
        suited, members = np.unique(vehicle.suits & (self.most > 0)[:, None], axis=1, return_inverse=True)
        self.classes = [
            (np.flatnonzero(pickups), shelters)
            for k, pickups in enumerate(suited.T)
            if pickups.any() and len(shelters := np.flatnonzero((members == k) & (problem.capacity > 0)))
        ]


class _Master:
    """All rows are upper limits, so what must be reached is counted below zero, and no dual is positive."""

    def __init__(self, problem: Problem, people: Ints) -> None:
        assert problem.pickups_per_trip is not None
        self._problem, self._people, pickups = problem, people, problem.pickups
        limits = [-people, people // -problem.largest_bus, problem.capacity]
        traits = np.column_stack(
            [problem.vehicle_of, problem.seats, problem.pickups_per_trip, problem.places]
        )
        self.kinds: list[_Kind] = []
        for trait in np.unique(traits[problem.buses > 0], axis=0):
            groups = np.flatnonzero((traits == trait).all(axis=1) & (problem.buses > 0))
            self.kinds.append(_Kind(problem, groups, people, sum(map(len, limits))))
            limits.append(self.kinds[-1].limits)
        self._limits = np.concatenate(limits).astype(float)
        self._time_rows = np.array([kind.time_row for kind in self.kinds])
        self._buses = np.array([kind.buses for kind in self.kinds])
        self.lp = Simplex(len(self._limits))
        self.lp.bound_rows(np.full(len(self._limits), -np.inf), self._limits)
        self.lp.add_columns([1.0], np.zeros_like(self._time_rows), self._time_rows, -self._buses)
        tables = [*(kind.fetch_min for kind in self.kinds), problem.with_short_cuts.carry_min]
        longest = max(table[table < NO_ROAD].max(initial=1) for table in tables)
        rows = np.arange(2 * pickups)
        self.lp.add_columns(np.full(len(rows), 4.0 * longest), rows, rows, -np.ones(len(rows)))  # left behind

    def first_duals(self) -> Floats:
        """Each person earns a seat's share of the way to a shelter and back, and each stop its stay."""
        problem, duals, fleet = self._problem.with_short_cuts, np.zeros(len(self._limits)), self._buses.sum()
        way = problem.pickup_to_shelter.min(axis=1)
        duals[: problem.pickups] = -2 * np.where(way < NO_ROAD, way, 0) / problem.largest_bus / fleet
        duals[problem.pickups : 2 * problem.pickups] = -problem.stay_min / fleet
        duals[self._time_rows] = -1 / fleet
        return duals

    def duals(self) -> Floats:
        return self.lp.duals.clip(max=0)

    def add(self, columns: list[Column]) -> None:
        owners = np.repeat(np.arange(len(columns)), [len(rows) for rows, _ in columns])
        rows, factors = (np.concatenate(part) for part in zip(*columns, strict=True))
        self.lp.add_columns(np.zeros(len(columns)), owners, rows, factors)

    def priced(self, duals: Floats, most_columns: int) -> tuple[float, list[Column]]:
        """The bound that these duals give, and the trips that pay most at them."""
        excess = 0.0
        columns: list[Column] = []
        for kind in self.kinds:
            for pickups, shelters in kind.classes:
                gain, found = self._best_trips(kind, pickups, shelters, -duals, most_columns)
                excess, columns = max(excess, gain), columns + found
        scale = max(-duals[self._time_rows] @ self._buses, 1)
        return float((duals @ self._limits - excess * self._people.sum()) / scale), columns

    def _best_trips(
        self, kind: _Kind, pickups: Ints, shelters: Ints, prices: Floats, most_columns: int
    ) -> tuple[float, list[Column]]:
        """With the most that any trip gains for each of its people."""
        vehicle, count, minute = kind.vehicle, self._problem.pickups, prices[kind.time_row]
        starts = _costs(kind.fetch_min[:, pickups], minute) + prices[kind.origin_rows, None]
        allowance = kind.most_pickups * prices[kind.stops_row] + kind.places @ prices[kind.place_rows]
        routes = QRoutes(
            starts.min(axis=0) - allowance,
            _costs(vehicle.between.T[np.ix_(pickups, pickups)], minute),
            vehicle.stay_min[pickups] * minute + prices[kind.stops_row] - prices[count + pickups],
            prices[pickups] - self._problem.needs[pickups] @ prices[kind.place_rows],
            kind.most[pickups],
            kind.seats,
        )
        ends = _costs(vehicle.pickup_to_shelter[np.ix_(pickups, shelters)] + vehicle.alight_min, minute)
        loads = np.arange(1, kind.seats + 1)[:, None, None]
        costs = routes.costs[0, 1:, :, None] + ends - prices[kind.origin_rows[shelters]]
        gains = -(costs + loads * prices[2 * count + shelters]) / loads  # load × pickup × shelter
        by_pickup = gains.transpose(1, 0, 2).reshape(len(pickups), -1)
        columns = []
        for last in np.argsort(-by_pickup.max(axis=1))[:most_columns].tolist():
            load, shelter = divmod(int(by_pickup[last].argmax()), len(shelters))
            if gains[load, last, shelter] > -np.inf:
                stops, people = routes.walk(load + 1, last)
                origin, walk = int(starts[:, stops[0]].argmin()), Walk(pickups[stops].tolist(), people)
                columns.append(self._column(kind, origin, walk, shelters.item(shelter)))
        return float(gains.max()), columns

    def _column(self, kind: _Kind, origin: int, walk: Walk, shelter: int) -> Column:
        vehicle, count, (stops, loads) = kind.vehicle, self._problem.pickups, walk
        minutes = kind.fetch_min.item(origin, stops[0]) + vehicle.carry_min.item(stops[-1], shelter)
        minutes += sum(vehicle.stay_min.item(a) + vehicle.between.item(a, b) for a, b in pairwise(stops))
        entries: dict[int, float] = defaultdict(float)
        for pickup, load in zip(stops, loads, strict=True):
            entries[pickup] -= load
            entries[count + pickup] -= 1
        entries[2 * count + shelter] += sum(loads)
        entries[kind.time_row] += minutes
        entries[kind.stops_row] += len(stops) - kind.most_pickups
        beyond = np.array(loads) @ self._problem.needs[stops] - kind.places
        entries.update(zip(kind.place_rows.tolist(), beyond.tolist(), strict=True))
        entries[kind.origin_rows.item(origin)] += 1
        entries[kind.origin_rows.item(shelter)] -= 1
        return list(entries), list(entries.values())
