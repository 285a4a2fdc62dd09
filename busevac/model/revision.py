"""What a re-plan knows beyond its trips. With it, the re-plan can be re-planned."""

from dataclasses import dataclass, field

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
    """A trip that began, and for which there is no shelter."""

    bus: str
    fleet: str
    pickup: str
    shelter: str  # that it lost
    people: int
    at_pickup_min: int
    fetch_min: int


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

    @property
    def stranded(self) -> dict[str, int]:
        """The people on each bus that has no shelter to go to."""
        return {load.bus: load.people for load in self.waiting_aboard}
