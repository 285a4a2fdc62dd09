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
    leg: int  # counts the bus's legs from 0; one past the last if it was called back for good
    leaves_min: int
    diversion: Diversion | None = None


@dataclass(frozen=True)
class Revision:
    at_min: int
    withdrawn: tuple[str, ...] = ()  # in this re-plan or an earlier one
    underway: tuple[Underway, ...] = ()
    idle: dict[str, str] = field(default_factory=dict, hash=False)  # the group of each bus that lost all trips
    # People who had boarded these buses, and for whom there is no shelter. They count as left behind.
    stranded: dict[str, int] = field(default_factory=dict, hash=False)
    why_left_behind: tuple[str, ...] = ()  # the scenario alone cannot tell, as it does not know the past
