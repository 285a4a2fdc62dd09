"""A plan: who drives where, when, and with how many people."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple


class Trip(NamedTuple):
    bus: str
    fleet: str
    turnout: str | None
    waits: bool
    pickup: str
    shelter: str
    people: int
    at_pickup_min: int
    at_shelter_min: int


@dataclass(frozen=True)
class Plan:
    """Each bus's trips stand in driving order. A robust plan lists every trip once per turnout."""

    evacuation_min: int
    lower_bound_min: int
    solver: str
    trips: tuple[Trip, ...]
    times: str = ""  # which travel times it rests on

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        return "optimal" if self.lower_bound_min == self.evacuation_min else "feasible"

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
        """The trips of each bus that drives in this turnout."""
        routes = defaultdict(list)
        for trip in self.trips_in(turnout):
            routes[trip.bus].append(trip)
        return dict(routes)

    def to_dict(self) -> dict[str, Any]:
        return {
            "evacuation_min": self.evacuation_min,
            "lower_bound_min": self.lower_bound_min,
            "status": self.status,
            "solver": self.solver,
            "times": self.times,
            "trips": [trip._asdict() for trip in self.trips],
        }
