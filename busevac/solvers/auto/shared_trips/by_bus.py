"""Trips are chosen for each bus, and its minutes are added up. The size does not depend on the horizon."""

from collections import defaultdict

import numpy as np

from busevac.model.arrays import NO_ROAD, Ints
from busevac.model.problem import Problem
from busevac.model.tour import Tour
from busevac.solvers.auto.shared_trips.enumeration import Candidate
from busevac.solvers.auto.shared_trips.seating import Choice, Seating
from busevac.solvers.core.highs import Program


class ByBus:
    """Of the bays it knows only that the buses' last trips take turns at each shelter."""

    def __init__(self, problem: Problem, trips: dict[int, list[Candidate]], horizon: int) -> None:
        self._problem, self._horizon, self.program = problem, horizon, Program()
        bays = problem.stops.bays[problem.pickups :]
        self._turns = self.program.constraints(
            upper=np.tile(bays, (-(-problem.buses.sum() // bays.min()), 1))
        )
        self._choices = [
            Choice(g, trips[g], self._route(trips[g])) for g in trips for _ in range(problem.buses[g])
        ]
        self._seating = Seating(problem, self.program, self._choices)

    @staticmethod
    def size(problem: Problem, trips: dict[int, list[Candidate]], horizon: int) -> int:
        return sum(problem.buses.item(group) * (len(trips[group]) + 10) for group in trips)

    def _route(self, trips: list[Candidate]) -> Ints:
        """They join up into one way from the depot, which ends in time."""
        program, people, shelters = self.program, self._problem.people[0], len(self._problem.capacity)
        origins, ends, minutes = np.array([trip[:3] for trip in trips], int).reshape(-1, 3).T
        most = [1 if trip.origin == shelters else people[list(trip.pickups)].min() for trip in trips]
        made = program.variables(most, cost=minutes, whole=True)
        last = program.variables(np.ones(self._turns.shape), whole=True)  # turns before the end × shelter
        balance = program.constraints([0] * shelters + [-1], 0)
        program.add(balance[ends], made)
        program.add(balance[origins], made, -1)
        program.add(balance[:-1], last, -1)
        program.add(self._turns, last)
        turn_min = np.arange(len(last))[:, None] * self._problem.alight_min
        program.require((), (made, minutes), (last, turn_min), most=self._horizon)
        # Each trip uses up a token, and tokens come only from the depot, so no loop stands apart.
        plenty = people.sum()
        if shortest := minutes.min(initial=NO_ROAD):
            plenty = min(plenty, self._horizon // shortest)
        tokens = program.variables(np.full((shelters + 1, shelters), np.inf))
        on_board, in_hand = (
            program.constraints(upper=np.zeros(tokens.shape)),
            program.constraints([0] * shelters),
        )
        program.add(on_board, tokens)
        program.add(on_board[origins, ends], made, -plenty)
        program.add(in_hand, tokens)
        program.add(in_hand[:, None], tokens[:-1], -1)
        program.add(in_hand[ends], made, -1)
        return made

    def tours(self, values: Ints) -> list[Tour]:
        return self._seating.tours(
            values, ((choice.group, self._in_order(choice, values)) for choice in self._choices)
        )

    def _in_order(self, choice: Choice, values: Ints) -> list[Candidate]:
        """One way that makes them all (Hierholzer)."""
        leaving: dict[int, list[Candidate]] = defaultdict(list)
        depot = len(self._problem.capacity)
        for trip, count in zip(choice.trips, values[choice.made].tolist(), strict=True):
            leaving[trip.origin] += [trip] * count
        way: list[Candidate] = []
        stack: list[Candidate] = []
        while stack or leaving[depot]:
            if onward := leaving[stack[-1].shelter if stack else depot]:
                stack.append(onward.pop())
            else:
                way.append(stack.pop())
        return way[::-1]
