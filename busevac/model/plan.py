"""A plan: who drives where, when, and with how many people."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, NamedTuple

from busevac.model.revision import Revision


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
    left_behind: Mapping[str, int] = field(default_factory=dict, hash=False)  # by pickup, in a partial plan
    most_people: int | None = None  # in a partial plan: no plan carries more
    # Minutes of driving to each trip's pickup and on to its shelter. Any other time on the way is waiting.
    drive_min: Mapping[Trip, tuple[int, int]] = field(default_factory=dict, compare=False, repr=False)
    closures: int = field(default=0, repr=False)  # how many the scenario had: a re-plan infers routes from it
    revision: Revision | None = field(default=None, repr=False)  # in a re-plan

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
        """The trips of each bus that drives in this turnout."""
        routes = defaultdict(list)
        for trip in self.trips_in(turnout):
            routes[trip.bus].append(trip)
        return dict(routes)

    def to_dict(self) -> dict[str, Any]:
        partial = {"left_behind": dict(self.left_behind), "most_people": self.most_people}
        return {
            "evacuation_min": self.evacuation_min,
            "lower_bound_min": self.lower_bound_min,
            "status": self.status,
            "solver": self.solver,
            "times": self.times,
            **(partial if self.partial else {}),
            "trips": [trip._asdict() for trip in self.trips],
            "drive_min": [self.drive_min.get(trip) for trip in self.trips],
            **({"closures": self.closures} if self.closures else {}),
            **({"revision": asdict(self.revision)} if self.revision else {}),
        }
