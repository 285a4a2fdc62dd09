"""A plan: who drives where, when, by which way, and with how many people."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal, NamedTuple, Self

from busevac.model.revision import Diversion, Revision
from busevac.model.route import Route

_TIMES = ("free_min", "leaves_min", "arrives_min", "bay_min", "done_min")


class Leg(NamedTuple):
    """Wait parked from `free_min`, drive, and hold a bay at the destination from `bay_min` to `done_min`."""

    bus: str
    fleet: str
    origin: str
    destination: str
    free_min: int
    leaves_min: int
    arrives_min: int
    bay_min: int
    done_min: int
    to_shelter: bool
    boarding: int = 0  # at its destination
    people: int = 0  # on board, so also between the pickups of one trip
    shelter: str = ""  # where its trip ends
    turnout: str | None = None
    waits: bool = False  # to be told the turnout
    diversion: Diversion | None = None
    route: Route | None = None

    @property
    def drive_min(self) -> int:
        return self.arrives_min - self.leaves_min

    @property
    def loaded(self) -> bool:
        """Past its trip's first pickup, even if a robust plan finds nobody there in this turnout."""
        return self.to_shelter or self.people > 0

    def share_at(self, minute: float) -> float:
        """Of its driving time, what is over by then."""
        return 1 if minute >= self.arrives_min else max(0, minute - self.leaves_min) / max(self.drive_min, 1)

    def later(self, minutes: int) -> "Leg":
        return self._replace(**{time: getattr(self, time) + minutes for time in _TIMES})

    @staticmethod
    def standing(bus: str, fleet: str, origin: str, destination: str, minute: int, **facts: Any) -> "Leg":
        """It takes no time."""
        return Leg(bus, fleet, origin, destination, minute, minute, minute, minute, minute, **facts)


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


Joined = frozenset[tuple[str, int]]  # a bus, and the place among its rows of one that continues a trip


def by_trip(legs: Sequence[Leg]) -> Iterator[list[Leg]]:
    """Trip by trip: to each of its pickups, and then to the shelter."""
    start = 0
    for end, leg in enumerate(legs, 1):
        if leg.to_shelter:
            yield list(legs[start:end])
            start = end


def with_loads(legs: Sequence[Leg]) -> list[Leg]:
    """Each with those on board and its trip's shelter, which follow from the stops."""
    shelters = [trip[-1].destination for trip in by_trip(legs) for _ in trip]
    loaded, aboard = [], 0
    for leg, shelter in zip(legs, [*shelters, *[""] * len(legs)], strict=False):
        is_right = (leg.people, leg.shelter) == (aboard, shelter)
        loaded.append(leg if is_right else leg._replace(people=aboard, shelter=shelter))
        aboard = 0 if leg.to_shelter else aboard + leg.boarding
    return loaded


def _rows(legs: Sequence[Leg]) -> Iterator[tuple[Trip, tuple[int, int], bool]]:
    """Each with its minutes of driving, and whether it continues a trip."""
    for *fetches, carry in by_trip(legs):
        for leg in fetches:
            who, sites = (leg.bus, leg.fleet, leg.turnout, leg.waits), (leg.destination, carry.destination)
            drives = leg.drive_min, carry.drive_min * (leg is fetches[-1])
            yield Trip(*who, *sites, leg.boarding, leg.bay_min, carry.bay_min), drives, leg is not fetches[0]


@dataclass(frozen=True)
class Plan:
    """Its `legs` are the plan, and `trips`, `drive_min` and `joined` are views of them.

    A plan that is given by its trips alone, as earlier releases kept it, gains its legs in `legs.py`.
    Each bus's stand in driving order. A robust plan lists all once per turnout.
    """

    evacuation_min: int
    lower_bound_min: int
    solver: str
    trips: tuple[Trip, ...]
    times: str = ""  # which travel times it rests on
    left_behind: Mapping[str, int] = field(default_factory=dict, hash=False)  # by pickup, in a partial plan
    most_people: int | None = None  # in a partial plan: no plan carries more
    # Minutes of driving to each row's pickup, and from a trip's last one to its shelter. The rest is waiting.
    drive_min: Mapping[Trip, tuple[int, int]] = field(default_factory=dict, compare=False, repr=False)
    closures: int = field(default=0, repr=False)  # how many the scenario had
    revision: Revision | None = field(default=None, repr=False)  # in a re-plan
    # The times tell which rows make one trip, but for those that take no time.
    joined: Joined = field(default=frozenset(), repr=False)
    legs: tuple[Leg, ...] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        if self.legs and tuple(row for row, *_ in _rows(self.legs)) != self.trips:  # edited by hand
            object.__setattr__(self, "legs", ())

    @classmethod
    def of_legs(cls, legs: Iterable[Leg], **fields: Any) -> Self:
        """The legs make whole trips."""
        loaded = tuple(with_loads(tuple(legs)))
        rows, places, joined = list(_rows(loaded)), Counter[object](), set()
        for row, _, continues in rows:
            if continues:
                joined.add((row.bus, places[row.bus, row.turnout]))
            places[row.bus, row.turnout] += 1
        views: dict[str, Any] = {
            "trips": tuple(row for row, *_ in rows),
            "drive_min": {row: pair for row, pair, _ in rows},
        }
        end = {"evacuation_min": max((leg.done_min for leg in loaded), default=0)}
        fields = end | fields | views | {"joined": frozenset(joined), "legs": loaded}
        return cls(**fields)

    def with_legs(self, legs: Iterable[Leg]) -> "Plan":
        return Plan.of_legs(
            legs, **{name: getattr(self, name) for name in self.__dataclass_fields__ if name != "legs"}
        )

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

    @cached_property
    def buses_by_group(self) -> Counter[str]:
        """Those that drive, in the turnout that takes most of each group."""
        most = Counter[str]()
        for turnout in self.turnouts:
            most |= Counter(trips[0].fleet for trips in self.routes(turnout).values())
        return most

    @property
    def buses(self) -> int:
        return self.buses_by_group.total()

    @property
    def gap_min(self) -> int:
        """The most that any other plan could save."""
        return self.evacuation_min - self.lower_bound_min

    @cached_property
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

    def whole_trips(self, turnout: str | None = None) -> dict[str, list[list[Trip]]]:
        """The same, trip by trip. The rows of one all end at one shelter, in one minute."""
        return {bus: self._gathered(rows) for bus, rows in self.routes(turnout).items()}

    @property
    def shares_trips(self) -> bool:
        """Whether some trip calls at several pickups."""
        return any(len(trip) > 1 for trips in self.whole_trips().values() for trip in trips)

    def trip_count(self, turnout: str | None = None) -> int:
        return sum(map(len, self.whole_trips(turnout).values()))

    def _gathered(self, rows: list[Trip]) -> list[list[Trip]]:
        trips = [rows[:1]]
        for place, (last, row) in enumerate(pairwise(rows), 1):
            ends_alike = (row.shelter, row.at_shelter_min) == (last.shelter, last.at_shelter_min)
            if ends_alike and (row.at_pickup_min < row.at_shelter_min or (row.bus, place) in self.joined):
                trips[-1].append(row)
            else:
                trips.append([row])
        return trips

    def to_dict(self, *, with_routes: bool = True) -> dict[str, Any]:
        partial = {"left_behind": dict(self.left_behind), "most_people": self.most_people}
        calls = self.revision.calls if self.revision else None
        routes = dict.fromkeys(leg.route for leg in self.legs if leg.route and with_routes)
        numbers: dict[Route | None, int] = {route: number for number, route in enumerate(routes)}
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
            "legs": [_stored(leg, numbers.get(leg.route)) for leg in self.legs],
            **({"routes": [route.to_list() for route in routes]} if routes else {}),
            **({"closures": self.closures} if self.closures else {}),
            **({"revision": self.revision.to_dict()} if self.revision else {}),
            **({} if calls is None else {"calls": list(calls)}),
        }


def _stored(leg: Leg, route: int | None) -> dict[str, Any]:
    optional = {
        "waits": leg.waits or None,
        "diversion": leg.diversion and asdict(leg.diversion),
        "route": route,
    }
    always = {name: value for name, value in leg._asdict().items() if name not in (*optional, "shelter")}
    return always | {name: value for name, value in optional.items() if value is not None}
