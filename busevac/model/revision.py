"""What a re-plan knows beyond its trips. With it, the re-plan can be re-planned."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from typing import Any

from busevac.model.records import Position


@dataclass(frozen=True)
class Diversion:
    """A new order for a bus on the road. With no `position` it turns back, and starts its leg anew."""

    at_min: int
    instead_of: str  # the site that it was bound for; the same site if only the road changes
    position: Position | None = None  # where it is then
    points: tuple[Position, ...] = ()  # its whole way, through that position


@dataclass(frozen=True)
class Underway:
    """A leg that its bus had begun, so that it cannot set off just in time."""

    bus: str
    leg: int  # counts the bus's legs from 0; past the last if it was stopped or called back
    leaves_min: int
    diversion: Diversion | None = None


@dataclass(frozen=True)
class Busload:
    """Those who boarded at one pickup, on a trip for which there is no shelter."""

    bus: str
    fleet: str
    pickup: str
    shelter: str  # that it lost
    people: int
    at_pickup_min: int
    fetch_min: int


@dataclass(frozen=True)
class Breakdown:
    """A bus that stopped with people on board. Its trip is not among the plan's."""

    bus: str
    pickup: str  # where they wait: the one at which it stood, or else a new one
    people: dict[str, int] = field(hash=False)  # by where they boarded
    origin: str
    destination: str
    driven_min: int
    remaining_min: int
    position: Position | None = None


@dataclass(frozen=True)
class Revision:
    at_min: int
    withdrawn: tuple[str, ...] = ()  # in this re-plan or an earlier one
    underway: tuple[Underway, ...] = ()
    idle: dict[str, str] = field(
        default_factory=dict, hash=False
    )  # the group of each bus that lost all trips
    waiting_aboard: tuple[Busload, ...] = ()  # they count as left behind at their pickups
    why_left_behind: tuple[str, ...] = ()  # the scenario alone cannot tell, as it does not know the past
    calls: tuple[str, ...] | None = None  # the buses whose drivers must be called; None in an older file
    max_calls: int | None = None  # the lower bound holds for plans with no more
    held: dict[str, int] = field(default_factory=dict, hash=False)  # when a late bus can move on
    breakdowns: tuple[Breakdown, ...] = ()
    # By pickup: the people that the scenario states, and those that a head count makes of them.
    recounts: dict[str, tuple[int, int]] = field(default_factory=dict, hash=False)
    notice_min: int = 0  # it was worked out so long before `at_min`, to allow for the calls
    halted: dict[str, int] = field(default_factory=dict, hash=False)  # from when each stands until `at_min`
    # The buses whose old orders lead onto lost ground, with the site that each is then bound for.
    caught: dict[str, str] = field(default_factory=dict, hash=False)
    # For a bus with no more trips that stands where ground will be lost: a shelter, and the streets to it.
    refuges: dict[str, tuple[str, ...]] = field(default_factory=dict, hash=False)
    cut_off: tuple[str, ...] = ()  # such buses for which no way out is left

    @property
    def stranded(self) -> dict[str, int]:
        """The people on each bus that has no shelter to go to."""
        people: Counter[str] = Counter()
        for load in self.waiting_aboard:
            people[load.bus] += load.people
        return dict(people)

    def to_dict(self) -> dict[str, Any]:
        optional = ["calls", "max_calls", "held", "breakdowns", "recounts", "notice_min", "halted"]
        optional += ["caught", "refuges", "cut_off"]
        unset = {name for name in optional if getattr(self, name) == getattr(Revision(0), name)}
        return {name: value for name, value in asdict(self).items() if name not in unset}
