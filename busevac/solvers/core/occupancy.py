"""Which bays are taken, and how many of those who have come are still there, in each turnout."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from busevac.model.arrays import Ints
from busevac.model.problem import Problem
from busevac.model.stops import NO_LIMIT
from busevac.model.tour import Role, Stop, Tour
from busevac.solvers.core.tours import done_min, timed


class Occupancy:
    """Sites number the pickups, then the shelters."""

    def __init__(self, problem: Problem, tours: Sequence[Tour] = ()) -> None:
        self._problem, stops, self._pickups = problem, problem.stops, problem.people.shape[1]
        self._bays = stops.bays.tolist()
        self._held: dict[tuple[int, int], Counter[int]] = defaultdict(Counter)  # turnout, site: by minute
        self._full: dict[tuple[int, int], int] = defaultdict(int)  # a bit for each minute with no bay free
        self._crowd = {
            pickup: np.array([stops.ready(pickup, people) for people in problem.people[:, pickup].tolist()])
            for pickup in np.flatnonzero(stops.all_come_min).tolist()
        }
        for site, start, end, _ in stops.settled:
            self._hold(range(len(problem.people)), site, start, end - start, 1)
        for tour in tours if problem.hindered else ():
            for stop in timed(problem, tour).stops:
                self.book(tour.role, stop)

    def first_min(self, role: Role, stop: Stop, earliest: int) -> int | None:
        """When a bus that is there by `earliest` can make this stop. None if that is too late."""
        if stop.at_shelter:
            return self.alighting_min(role, stop.site, earliest)
        return self.boarding_min(role, stop.site, stop.people, earliest)

    def boarding_min(self, role: Role, pickup: int, people: Sequence[int], earliest: int) -> int | None:
        board_min = self._problem.vehicle(role.group).stay_min.item(pickup)
        if pickup in self._crowd:
            too_few = np.flatnonzero((self._crowd[pickup] < np.array(people)[:, None]).any(axis=0))
            earliest = max(earliest, too_few.item(-1) + 1 - board_min) if len(too_few) else earliest
        minute = self._free_from(role, pickup, earliest, board_min)
        return minute if minute + board_min <= self._problem.stops.clear_by_min.item(pickup) else None

    def alighting_min(self, role: Role, shelter: int, earliest: int) -> int:
        stay = self._problem.vehicle(role.group).alight_min
        return self._free_from(role, self._pickups + shelter, earliest, stay)

    def book(self, role: Role, stop: Stop, sign: int = 1) -> None:
        """With a `sign` of -1 it takes the entry back."""
        site = stop.site if stop.people else self._pickups + stop.site
        if self._bays[site] != NO_LIMIT or site in self._crowd:
            leaves = done_min(self._problem, role, stop)
            self._hold(role.turnouts(self._problem), site, stop.minute, leaves - stop.minute, sign)
            if site in self._crowd:
                self.leave(site, [sign * count for count in stop.people], leaves)

    def leave(self, pickup: int, people: Sequence[int], minute: int) -> None:
        if pickup in self._crowd:
            self._crowd[pickup][:, minute:] -= np.array(people)[:, None]

    def waiting(self, pickup: int, minute: int) -> Ints:
        """How many more people could leave at this minute, in each turnout."""
        everyone = self._problem.people[:, pickup]
        if pickup not in self._crowd:
            return everyone
        return np.column_stack([everyone, self._crowd[pickup][:, minute:]]).min(axis=1)

    def spare(self, pickup: int, turnout: int, minute: int) -> list[int]:
        """How many could leave at this minute instead of 1, 2, … minutes later, until all have come."""
        if pickup not in self._crowd:
            return []
        return list(np.minimum.accumulate(self._crowd[pickup][turnout, minute:]).tolist())

    def crowds(self, minutes: int) -> Ints:
        """Who has come and is not yet taken (turnout × minute × pickup); everyone, once all have come."""
        crowds = np.repeat(self._problem.people[:, None], minutes, axis=1)
        for pickup, crowd in self._crowd.items():
            crowds[:, : crowd.shape[1], pickup] = crowd[:, :minutes]
        return crowds

    def free_bays(self, minutes: int) -> Ints:
        """Turnout × minute × site."""
        free = np.tile(self._problem.stops.bays, (len(self._problem.people), minutes, 1))
        for (turnout, site), held in self._held.items():
            when, buses = np.array([*held.items()]).T
            free[turnout, when[when < minutes], site] -= buses[when < minutes]
        return free.clip(min=0)

    def _free_from(self, role: Role, site: int, minute: int, stay: int) -> int:
        if self._bays[site] == NO_LIMIT:
            return minute
        full = 0
        for turnout in role.turnouts(self._problem):
            full |= self._full[turnout, site] >> minute
        while clash := (full & ((1 << stay) - 1)).bit_length():
            minute, full = minute + clash, full >> clash
        return minute

    def _hold(self, turnouts: Sequence[int], site: int, start: int, stay: int, buses: int) -> None:
        if (bays := self._bays[site]) == NO_LIMIT or not stay:
            return
        for turnout in turnouts:
            held = self._held[turnout, site]
            for minute in range(start, start + stay):
                was_full = held[minute] >= bays
                held[minute] += buses
                if was_full != (held[minute] >= bays):
                    self._full[turnout, site] ^= 1 << minute
