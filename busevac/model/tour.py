"""The solvers' one form of a route: a list of stops. Sites are indices, as in `Problem`."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from busevac.model.problem import Problem

UNTIMED = -1
People = tuple[int, ...]  # in each turnout
Load = tuple[int, int, People]  # pickup, shelter, people


class Role(NamedTuple):
    """A bus leaves at once and serves every turnout, or waits and serves one."""

    group: int
    turnout: int | None = None  # the one it waits for

    def turnouts(self, problem: "Problem") -> Sequence[int]:
        return range(len(problem.people)) if self.turnout is None else (self.turnout,)

    def start_min(self, problem: "Problem") -> int:
        return max(problem.ready_min.item(self.group), 0 if self.turnout is None else problem.wait_min)

    def people(self, problem: "Problem", counts: Sequence[int]) -> People:
        """From a count for each turnout that it serves."""
        if self.turnout is None:
            return tuple(counts)
        return tuple(counts[0] if z == self.turnout else 0 for z in range(len(problem.people)))


class Stop(NamedTuple):
    """At a pickup, `people` board. At a shelter they are `()`, and everyone gets off."""

    site: int  # the number of the pickup, or of the shelter
    people: People = ()
    minute: int = UNTIMED  # at which the bus takes its bay

    @property
    def at_shelter(self) -> bool:
        return not self.people

    def at(self, minute: int) -> "Stop":
        return Stop(self.site, self.people, minute)


class Tour(NamedTuple):
    """One bus's route in every turnout, or a waiting bus's in one. All its stops are timed, or none."""

    role: Role
    stops: tuple[Stop, ...] = ()

    @classmethod
    def of(cls, role: Role, loads: Iterable[Load]) -> "Tour":
        """Untimed, with a trip for each load."""
        stops: list[Stop] = []
        for pickup, shelter, people in loads:
            stops += Stop(pickup, people), Stop(shelter)
        return cls(role, tuple(stops))

    @property
    def is_timed(self) -> bool:
        return not self.stops or self.stops[-1].minute != UNTIMED

    @property
    def sites(self) -> tuple[tuple[bool, int], ...]:
        """Where it stops, whenever and for whom."""
        return tuple([(not people, site) for site, people, _ in self.stops])

    @property
    def trip_ends(self) -> list[int]:
        """How many stops lie behind it whenever it is empty, from 0 on."""
        return [0, *[made for made, stop in enumerate(self.stops, 1) if not stop.people]]

    @property
    def whole_trips(self) -> list[tuple[Stop, ...]]:
        """Each is one or more pickups and then a shelter."""
        return [self.stops[start:end] for start, end in pairwise(self.trip_ends)]

    @property
    def rides(self) -> list[tuple[Stop, Stop]]:
        """Each stop at a pickup, and the stop at which its people get off."""
        rides = []
        for stop in reversed(self.stops):
            if not stop.people:
                shelter = stop
            else:
                rides.append((stop, shelter))
        return rides[::-1]

    @property
    def loads(self) -> list[Load]:
        return [(pickup.site, shelter.site, pickup.people) for pickup, shelter in self.rides]

    def first(self, stops: int) -> "Tour":
        return Tour(self.role, self.stops[:stops])

    def then(self, *stops: Stop) -> "Tour":
        return Tour(self.role, self.stops + stops)

    def untimed(self) -> "Tour":
        return Tour(self.role, tuple(Stop(site, people) for site, people, _ in self.stops))
