"""The exact model: whole buses flow through the network over time, and people fill their seats."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from busevac.model.arrays import Floats, Ints
from busevac.model.problem import Problem
from busevac.model.stops import NO_LIMIT
from busevac.model.tour import Stop, Tour
from busevac.solvers.auto.flow.movement import move_buses, take_bays
from busevac.solvers.auto.flow.time_expanded import Layer, network
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.highs import Program
from busevac.solvers.core.objective import FIRST_WEIGHT
from busevac.solvers.core.occupancy import Occupancy
from busevac.solvers.core.residual import Residual
from busevac.solvers.core.roles import Roles
from busevac.solvers.core.tours import done_min


class Verdict(NamedTuple):
    tours: list[Tour] | None = None
    impossible: bool = False  # proven so; with neither this nor tours, the question stays open
    least_cost: float = -np.inf
    is_best: bool = False


class Flow:
    """A *lot* is the people who ride from one pickup to one shelter; by the minute, until all have come."""

    def __init__(self, problem: Problem, horizon: int, starts: Sequence[Tour], layers: list[Layer]) -> None:
        self.problem, self.program, self._horizon, self._starts = problem, Program(), horizon, starts
        self._occupancy = Occupancy(problem)
        self.flows = [(layer, move_buses(self.program, layer)) for layer in layers]
        self._limit_fleet()
        self._limit_bays()
        self._carry_everyone()
        self._await_arrivals()
        self._limit_shelters()

    @classmethod
    def within(
        cls, problem: Problem, horizon: int, most_arcs: int, begun: Sequence[Tour] = ()
    ) -> "Flow | None":
        """None if it would be too large. Buses may also go on from the tours `begun`; see `follow`."""
        starts = [*begun, *(Tour(role) for role in Roles(problem).all)]
        layers = network(problem, starts, horizon, most_arcs)
        return None if layers is None else cls(problem, horizon, starts, layers)

    def prefer_early_arrivals(self) -> None:
        for layer, flow in self.flows:
            weights = np.where(self.problem.first[layer.trips()[0]], FIRST_WEIGHT, 1)
            arrivals = layer.heads[layer.carries] // layer.sites * len(layer.role.turnouts(self.problem))
            self.program.charge(flow[layer.carries], weights * arrivals)
            self.program.charge(flow[layer.waits & (layer.heads % layer.sites >= layer.pickups)], 1.1)

    def follow(self, start: int, most: int) -> tuple[Ints, Ints]:
        """Variables for the buses that drive a begun tour and go on, and for those that end with it."""
        problem, program, tour = self.problem, self.program, self._starts[start]
        role, turnouts = tour.role, list(tour.role.turnouts(problem))
        buses = program.variables([most, most], whole=True)
        program.add(self._going_on[start], buses[0], -1)
        program.add(self.driving[turnouts, role.group, None], buses)
        for stop, shelter in tour.rides:
            pickup, load, leaves = stop.site, np.array(stop.people)[:, None], done_min(problem, role, stop)
            program.add(self.carried[:, pickup, None], buses, load)
            program.add(self.housed[:, shelter.site, None], buses, load)
            program.add(self._enough_trips[turnouts, pickup, None], buses)
            if leaves < self.problem.stops.all_come_min[pickup]:
                program.add(self._leaving[pickup][:, leaves, None], buses, load)
        for stop in tour.stops:
            site = stop.site + problem.pickups * stop.at_shelter
            rows = self.bay_rows[turnouts, stop.minute : done_min(problem, role, stop), site]
            program.add(rows[rows >= 0, None], buses)
        self._ending[start] = buses[1]
        return buses[0], buses[1]

    def solve(
        self, clock: Clock, moot: Callable[[], bool] | None = None, *, optimise: bool, tolerance: float = 1e-4
    ) -> Verdict:
        values, impossible, least_cost = self.program.solve(
            clock.left, moot, optimise=optimise, tolerance=tolerance
        )
        tours = None if values is None else self.tours(values)
        return Verdict(tours, impossible, least_cost, is_best=tours is not None and clock.left > 0)

    def _limit_fleet(self) -> None:
        problem, program = self.problem, self.program
        self.driving = program.constraints(upper=np.tile(problem.buses, (len(problem.people), 1)))
        begun = len(self._starts) - len(Roles(problem).all)
        self._going_on = program.constraints(np.zeros(begun), 0)
        self._ending: dict[int, Ints] = {}
        groups = np.array([tour.role.group for tour in self._starts])
        for layer, flow in self.flows:
            start, buses = ~layer.tails[layer.tails < 0], flow[layer.tails < 0]
            fresh = start >= begun
            program.add(
                self.driving[list(layer.role.turnouts(problem))][:, groups[start[fresh]]], buses[fresh]
            )
            program.add(self._going_on[start[~fresh]], buses[~fresh])

    def _limit_bays(self) -> None:
        """`bay_rows` is turnout × minute × site, and -1 at a site with no limit."""
        limited = self.problem.queues & (self.problem.stops.bays < NO_LIMIT)
        free = self._occupancy.free_bays(self._horizon + 1 if limited.any() else 0)
        self.bay_rows = np.full(free.shape, -1)
        if limited.any():
            self.bay_rows[..., limited] = self.program.constraints(upper=free[..., limited])
            for layer, flow in self.flows:
                take_bays(self.program, layer, flow, self.bay_rows)

    def _carry_everyone(self) -> None:
        problem, program, left = self.problem, self.program, Residual(self.problem)
        self._lots = np.unique(np.concatenate([self._lot(*layer.trips()) for layer, _ in self.flows]))
        _, pickups, shelters = self._lot_parts = np.unravel_index(self._lots, self._lot_shape)
        most = np.minimum(left.people[:, pickups], left.room[:, shelters])
        self._riders = riders = program.variables(most)  # turnout × lot
        self.carried = program.constraints(left.people, left.people)
        self.housed = program.constraints(upper=left.room)
        program.add(self.carried[:, pickups], riders)
        program.add(self.housed[:, shelters], riders)
        if problem.may_stay:
            self.staying = program.variables(left.people)
            program.add(self.carried, self.staying)
            program.add(program.constraints(upper=problem.may_stay), self.staying)
            program.add(program.constraints(upper=problem.first_may_stay), self.staying[:, problem.first])
        seated = program.constraints(upper=np.zeros(most.shape))
        never_empty = program.constraints(np.full(most.shape, -np.inf if problem.robust else 0))
        program.add([seated, never_empty], riders)
        self._enough_trips = program.constraints(-(-(left.people - problem.may_stay) // problem.largest_bus))
        for layer, flow in self.flows:
            lots = self._lots.searchsorted(self._lot(*layer.trips()))
            trips, cells = flow[layer.carries], np.ix_(np.array(layer.role.turnouts(problem)), lots)
            seats = problem.busloads[layer.role.group, pickups[lots]]
            program.add(seated[cells], trips, -np.minimum(seats, most[cells]))
            program.add(never_empty[cells], trips, -1)
            program.add(self._enough_trips[:, pickups][cells], trips)

    def _limit_shelters(self) -> None:
        """`shut` is 1 for each shelter to which no bus goes, not even an empty one of a robust plan."""
        problem, program, self.shut = self.problem, self.program, np.empty(0, dtype=np.int64)
        if not (limit := problem.shelter_limit):
            return
        self.shut = program.variables(~limit.in_use, whole=True)
        program.require((), (self.shut, 1), least=len(self.shut) - limit.most)
        program.add(self.housed, self.shut, problem.capacity)
        most = np.minimum(problem.people[:, :, None], problem.capacity)
        by_route = program.constraints(upper=most)  # the same again, but tighter for fractions
        program.add(by_route, self.shut, most)
        program.add(by_route[:, self._lot_parts[1], self._lot_parts[2]], self._riders)
        if problem.robust:
            plenty = problem.people.sum() * (problem.pickups + 1)
            visits = program.constraints(upper=np.full(len(self.shut), plenty))
            program.add(visits, self.shut, plenty)
            for layer, flow in self.flows:
                program.add(visits[layer.trips()[1]], flow[layer.carries])

    def _await_arrivals(self) -> None:
        """A pickup's crowd is a stock, which grows as people come and shrinks as buses leave."""
        program, (minutes, pickups, _) = self.program, self._lot_parts
        all_come = self.problem.stops.all_come_min
        crowds = self._occupancy.crowds(min(all_come.max(), self._horizon + 1))
        self._leaving = {}
        for pickup in np.flatnonzero(all_come).tolist():
            coming = np.diff(crowds[:, : all_come[pickup], pickup], prepend=0)
            stock = program.variables(np.full(coming.shape, np.inf))
            self._leaving[pickup] = balance = program.constraints(coming, coming)
            program.add(balance, stock)
            program.add(balance[:, 1:], stock[:, :-1], -1)
            early = (pickups == pickup) & (minutes < all_come[pickup])
            program.add(balance[:, minutes[early]], self._riders[:, early])

    @property
    def _lot_shape(self) -> tuple[int, ...]:
        return self.problem.stops.all_come_min.max() + 1, *self.problem.carry_min.shape

    def _lot(self, pickups: Ints, shelters: Ints, leaves_min: Ints) -> Ints:
        minutes = np.minimum(leaves_min, self.problem.stops.all_come_min[pickups])
        return np.ravel_multi_index((minutes, pickups, shelters), self._lot_shape)

    def tours(self, solution: Floats) -> list[Tour]:
        """Puts each lot's riders on its trips: one on each unless the plan is robust, and then by seats."""
        problem, least = self.problem, 0 if self.problem.robust else 1
        values = np.rint(self.program.at_a_corner(solution)).astype(np.int64)
        routes, standing = list(self._routes(values)), values[self._riders]
        for lot, count in Counter(lot for _, lots, _ in routes for lot in lots).items():
            standing[:, lot] -= least * count
        tours = [self._starts[start] for start, buses in self._ending.items() for _ in range(values[buses])]
        for tour, lots, minutes in routes:
            stops: list[Stop] = []
            for lot, (boards, alights) in zip(lots, minutes, strict=True):
                pickup, shelter = self._lot_parts[1].item(lot), self._lot_parts[2].item(lot)
                people, seats = [0] * len(standing), problem.busloads.item(tour.role.group, pickup)
                for turnout in tour.role.turnouts(problem):
                    extra = min(standing.item(turnout, lot), seats - least)
                    standing[turnout, lot] -= extra
                    people[turnout] = least + extra
                stops += Stop(pickup, tuple(people), boards), Stop(shelter, (), alights)
            tours.append(tour.then(*stops))
        return tours

    def _routes(self, values: Ints) -> Iterator[tuple[Tour, list[int], list[tuple[int, int]]]]:
        for layer, flow in self.flows:
            for start, stops in layer.walks(values[flow]):
                (boards, pickups), (ends, sites) = np.array(stops[::2]).T, np.array(stops[1::2]).T
                lots = self._lot(pickups, sites - layer.pickups, boards + layer.vehicle.stay_min[pickups])
                minutes = zip(boards.tolist(), (ends - layer.vehicle.alight_min).tolist(), strict=True)
                yield self._starts[start], self._lots.searchsorted(lots).tolist(), list(minutes)
