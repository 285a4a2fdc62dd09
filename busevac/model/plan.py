"""A plan: who drives where, when, and with how many people."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from busevac.model.revision import Revision


class Trip(NamedTuple):
    """A row of a plan: who boards at one pickup. A trip that calls at several has a row for each."""

    bus: str
    fleet: str
    turnout: str | None
    waits: bool
    pickup: str
    shelter: str
    people: int
    at_pickup_min: int
    at_shelter_min: int


class WholeTrip(tuple[Trip, ...]):
    """The rows of one trip, in driving order. All end at one shelter, in one minute."""

    @property
    def people(self) -> int:
        return sum(row.people for row in self)

    @property
    def pickups(self) -> list[str]:
        return [row.pickup for row in self]

    @property
    def shelter(self) -> str:
        return self[0].shelter

    @property
    def at_shelter_min(self) -> int:
        return self[0].at_shelter_min


Joined = frozenset[tuple[str, int]]  # a bus, and the place among its rows of one that continues a trip


def joined_rows(trips: Iterable[WholeTrip]) -> Joined:
    """For a plan of these trips, each bus's in driving order."""
    rows: Counter[str] = Counter()
    joined = set()
    for trip in trips:
        bus = trip[0].bus
        joined |= {(bus, rows[bus] + later) for later in range(1, len(trip))}
        rows[bus] += len(trip)
    return frozenset(joined)


@dataclass(frozen=True)
class Plan:
    """Each bus's trips stand in driving order. A robust plan lists every trip once per turnout."""

    evacuation_min: int
    lower_bound_min: int
    solver: str
    trips: tuple[Trip, ...]
    times: str = ""  # which travel times it rests on
    left_behind: Mapping[str, int] = field(default_factory=dict, hash=False)  # by pickup, in a partial plan
    most_people: int | None = None  # in a partial plan: no plan carries more
    # Minutes of driving to each row's pickup, and from a trip's last one to its shelter. The rest is waiting.
    drive_min: Mapping[Trip, tuple[int, int]] = field(default_factory=dict, compare=False, repr=False)
    closures: int = field(default=0, repr=False)  # how many the scenario had: a re-plan infers routes from it
    revision: Revision | None = field(default=None, repr=False)  # in a re-plan
    # The times tell which rows make one trip, but for those that take no time.
    joined: Joined = field(default=frozenset(), repr=False)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        carries_most = not self.partial or self.most_people == self.carried
        return "optimal" if self.lower_bound_min == self.evacuation_min and carries_most else "feasible"

    @property
    def partial(self) -> bool:
        return bool(self.left_behind)

    @property
    def carried(self) -> int:
        """In the largest turnout."""
        return max(sum(trip.people for trip in self.trips_in(turnout)) for turnout in self.turnouts)

    @property
    def gap_min(self) -> int:
        """The most that any other plan could save."""
        return self.evacuation_min - self.lower_bound_min

    @property
    def robust(self) -> bool:
        return any(trip.turnout is not None for trip in self.trips)

    @property
    def turnouts(self) -> list[str | None]:
        """Those with trips; just `None` for a plan that is not robust."""
        return list(dict.fromkeys(trip.turnout for trip in self.trips)) or [None]

    def trips_in(self, turnout: str | None) -> list[Trip]:
        return [trip for trip in self.trips if trip.turnout == turnout]

    def routes(self, turnout: str | None = None) -> dict[str, list[Trip]]:
        """The rows of each bus that drives in this turnout."""
        routes = defaultdict(list)
        for trip in self.trips_in(turnout):
            routes[trip.bus].append(trip)
        return dict(routes)

    def whole_trips(self, turnout: str | None = None) -> dict[str, list[WholeTrip]]:
        """The trips of each bus that drives in this turnout."""
        return {bus: self._gathered(rows) for bus, rows in self.routes(turnout).items()}

    @property
    def shares_trips(self) -> bool:
        """Whether some trip calls at several pickups."""
        return any(len(trip) > 1 for trips in self.whole_trips().values() for trip in trips)

    def trip_count(self, turnout: str | None = None) -> int:
        return sum(map(len, self.whole_trips(turnout).values()))

    def _gathered(self, rows: list[Trip]) -> list[WholeTrip]:
        trips = [rows[:1]]
        for place, (last, row) in enumerate(pairwise(rows), 1):
            ends_alike = (row.shelter, row.at_shelter_min) == (last.shelter, last.at_shelter_min)
            if ends_alike and (row.at_pickup_min < row.at_shelter_min or (row.bus, place) in self.joined):
                trips[-1].append(row)
            else:
                trips.append([row])
        return [WholeTrip(trip) for trip in trips]

    def to_dict(self) -> dict[str, Any]:
        partial = {"left_behind": dict(self.left_behind), "most_people": self.most_people}
        calls = self.revision.calls if self.revision else None
        return {
            "evacuation_min": self.evacuation_min,
            "lower_bound_min": self.lower_bound_min,
            "status": self.status,
            "solver": self.solver,
            "times": self.times,
            **(partial if self.partial else {}),
            "trips": [trip._asdict() for trip in self.trips],
            "drive_min": [self.drive_min.get(trip) for trip in self.trips],
            **({"joined": sorted(map(list, self.joined))} if self.joined else {}),
            **({"closures": self.closures} if self.closures else {}),
            **({"revision": self.revision.to_dict()} if self.revision else {}),
            **({} if calls is None else {"calls": list(calls)}),
        }
