"""The study's MIPs on HiGHS: (1)–(11) for a known turnout, (21)–(43) for a robust plan.

They have variables for each bus, so they do not scale. They serve as an oracle and as a baseline.
"""

import math
from collections import Counter
from dataclasses import dataclass
from typing import ClassVar

import highspy
import numpy as np

from busevac.errors import InputError
from busevac.model.arrays import NO_ROAD, Floats, Ints
from busevac.model.problem import Problem
from busevac.model.tour import Role, Tour
from busevac.solvers.core.highs import Program, run
from busevac.solvers.search import Search
from busevac.solvers.study.common.fitting import in_the_studys_model
from busevac.solvers.study.common.riders import boarded, tour_of
from busevac.solvers.study.common.routes import Route, bus_groups, fetch_minutes, shift_of
from busevac.solvers.study.common.start import starting_tours
from busevac.solvers.study.common.trip_counts import quickest_min

MOST_ENTRIES = 10_000_000  # of the constraint matrix
TOLERANCE = 1e-4


@dataclass(frozen=True)
class PaperMip:
    name: ClassVar[str] = "paper-mip"

    greedy_start: bool = True  # without it, HiGHS has to find every plan itself

    @in_the_studys_model
    def __call__(self, search: Search) -> None:
        start, complete = starting_tours(search.problem)
        greedy = Search(search.problem, time_limit=search.time_limit)
        if complete:
            greedy.offer(start)
        rounds, longer_min = _rounds(search.problem, greedy)
        mip = Formulation(search.problem, rounds)
        highs = mip.model.highs()
        if complete and self.greedy_start:
            search.offer(start)
            highs.setSolution(*mip.values(start))
        search.prove(min(_watch(highs, mip, search), longer_min))


def _watch(highs: highspy.Highs, mip: "Formulation", search: Search) -> int:
    """Offers each plan that HiGHS finds, and returns its bound."""

    def offer(event: highspy.HighsCallbackEvent) -> None:
        search.offer(mip.tours(event.data_out.mip_solution))

    highs.cbMipImprovingSolution += offer
    highs.cbMipInterrupt += lambda event: event.interrupt(search.seconds_left == 0)
    highs.setOptionValue("time_limit", search.seconds_left)
    highs.setOptionValue("mip_rel_gap", 0.0)
    run(highs)
    if highs.getSolution().value_valid:
        search.offer(mip.tours(np.array(highs.getSolution().col_value)))
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return NO_ROAD
    return math.ceil(max(0, highs.getInfo().mip_dual_bound - TOLERANCE))


def _rounds(problem: Problem, greedy: Search) -> tuple[int, int]:
    """The trips that a bus gets in the model, and the earliest end of a plan in which some bus makes more."""
    pickups, shelters = problem.carry_min.shape
    least = max((len(tour.whole_trips) for tour in greedy.best_tours), default=1)
    affordable = _affordable_rounds(problem, least)
    # Between two trips with people, a robust route need not pass any site twice.
    enough = int(problem.people.max(axis=0).sum()) * (min(pickups, shelters) + 1 if problem.robust else 1)
    table = quickest_min(fetch_minutes(problem), problem.carry_min, min(enough, affordable) + 1)
    ends = (problem.ready_min + table[1:, shelters:])[:, problem.buses > 0].min(axis=1)
    rounds = min(max(least, int(ends.searchsorted(greedy.best_min))), enough, affordable)
    return rounds, NO_ROAD if rounds == enough else int(ends[rounds])


def _affordable_rounds(problem: Problem, least: int) -> int:
    pickups, shelters = problem.carry_min.shape
    routes = int(problem.buses.sum()) * (1 + len(problem.people) * problem.robust)
    if (rounds := MOST_ENTRIES // (routes * pickups * shelters * (pickups + shelters + 8))) < least:
        raise InputError("This scenario is too large for the study's MIP. Use another solver.")
    return rounds


class Formulation:
    """`drives` is the study's x (shift × bus × round × pickup × shelter).

    Shift 0 leaves now, and shift z + 1 waits for turnout z. For a known turnout there is only shift 0.
    """

    def __init__(self, problem: Problem, rounds: int) -> None:
        self.problem, self.group = problem, bus_groups(problem)
        self.model = model = Program()
        shifts = 1 + len(problem.people) * problem.robust
        starts = [problem.first_pickup_min(waits=shift > 0)[self.group] for shift in range(shifts)]
        self.first_min = np.stack(starts)  # shift × bus × pickup
        roads = np.tile(problem.carry_min < NO_ROAD, (shifts, len(self.group), rounds, 1, 1))
        roads[:, :, 0] &= self.first_min[..., None] < NO_ROAD
        self.drives = model.variables(roads, whole=True)
        self.riders = model.variables(np.repeat(problem.people[..., None], roads.shape[-1], 2), whole=True)
        self.to_min, self.back_min = (model.variables(np.full(roads.shape[:3], np.inf)) for _ in range(2))
        self._evacuation_time()
        self._driving_times()
        self._consecutive_trips()
        self._people_and_shelters()
        if problem.robust:
            self._now_or_waiting()

    def _evacuation_time(self) -> None:
        """(1), (2) and (21)–(23)."""
        end = self.model.variables(np.array(np.inf), whole=True, cost=1)
        first_leg = self.drives[:, :, 0], self.first_min[..., None] % NO_ROAD
        ends = np.broadcast_to(end, self.drives.shape[:2])
        self.model.require(ends.shape, (self.to_min, 1), (self.back_min, 1), first_leg, (ends, -1), most=0)

    def _driving_times(self) -> None:
        """(3), (4) and (24)–(27). A way back without a road is forbidden instead of timed."""
        model, drives = self.model, self.drives
        model.require(
            drives.shape[:3], (drives, self.problem.carry_min % NO_ROAD), (self.to_min, -1), least=0, most=0
        )
        for (shelter, pickup), minutes in np.ndenumerate(self.problem.shelter_to_pickup):
            weight, timed = (minutes, 1) if minutes < NO_ROAD else (1, 0)
            arrives, leaves = drives[:, :, :-1, :, shelter], drives[:, :, 1:, pickup]
            back = self.back_min[:, :, :-1]
            model.require(back.shape, (arrives, weight), (leaves, weight), (back, -timed), most=weight)

    def _consecutive_trips(self) -> None:
        """(5), (6) and (30)–(33)."""
        earlier, later = self.drives[:, :, :-1], self.drives[:, :, 1:]
        self.model.require(self.drives.shape[:3], (self.drives, 1), most=1)
        self.model.require(later.shape[:3], (later, 1), (earlier, -1), most=0)

    def _people_and_shelters(self) -> None:
        """(7), (8) and (34)–(36), with Δ summed over the trips between two sites, and counted in people."""
        model, problem = self.model, self.problem
        seats = problem.seats[self.group, None]
        for turnout, riders in enumerate(self.riders):
            trips = self.drives[self._shifts(turnout)].transpose(3, 4, 0, 1, 2)
            model.require(riders.shape, (trips, seats), (riders, -1), least=0)
            if not problem.robust:
                model.require(riders.shape, (trips, 1), (riders, -1), most=0)
        model.require(problem.people.shape, (self.riders, 1), least=problem.people, most=problem.people)
        housed = self.riders.transpose(0, 2, 1)
        model.require(housed.shape[:2], (housed, 1), most=problem.capacity)

    def _now_or_waiting(self) -> None:
        """(28) and (29)."""
        leaves_now, rounds = self.model.variables(np.ones(len(self.group)), whole=True), self.drives.shape[2]
        self.model.require(leaves_now.shape, (self.drives[0], 1), (leaves_now, -rounds), most=0)
        for drives in self.drives[1:]:
            self.model.require(leaves_now.shape, (drives, 1), (leaves_now, rounds), most=rounds)

    def _shifts(self, turnout: int) -> list[int]:
        return [0, turnout + 1] if self.problem.robust else [0]

    def values(self, tours: list[Tour]) -> tuple[int, Ints, Floats]:
        """The values of x that stand for these tours, as HiGHS takes a start."""
        values, taken = np.zeros(self.drives.shape), Counter[Role]()
        for tour in sorted(tours, key=lambda tour: shift_of(tour.role)):
            role, leaving = tour.role, taken[Role(tour.role.group)]
            bus = self.group.searchsorted(role.group) + leaving + (taken[role] if shift_of(role) else 0)
            taken[role] += 1
            for number, (pickup, shelter, _) in enumerate(tour.loads):
                values[shift_of(role), bus, number, pickup, shelter] = 1
        return values.size, self.drives.ravel(), values.ravel()

    def tours(self, solution: Floats) -> list[Tour]:
        values = np.rint(solution).astype(np.int64)
        drives, seats = values[self.drives], self.problem.seats[self.group].tolist()
        turnouts = []
        for turnout, riders in enumerate(values[self.riders]):
            routes = list(map(_route, drives[self._shifts(turnout)].sum(axis=0)))
            turnouts.append(boarded(routes, seats, riders, least=0 if self.problem.robust else 1))
        tours = []
        for bus, group in enumerate(self.group.tolist()):
            waits = drives[1:, bus].any()
            for role in [Role(group, z) for z in range(len(turnouts))] if waits else [Role(group)]:
                loads = [turnouts[z][bus] for z in role.turnouts(self.problem)]
                tours.append(tour_of(self.problem, role, loads))
        return tours


def _route(drives: Ints) -> Route:
    return [(pickup, shelter) for _, pickup, shelter in np.argwhere(drives).tolist()]
