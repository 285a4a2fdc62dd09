"""What a traffic test found."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from busevac.model.words import counted, listed
from busevac.simulation.narrow_streets import NarrowStreet, finding_of

ASSUMED = (
    "Other traffic is not simulated, nor are people on foot or traffic lights. "
    "Buses drive no faster than the scenario's speed."
)
_CLOSE_PERCENT = 10


class Arrival(NamedTuple):
    """A row of the plan. Its minutes are those at which its people have left the bus at the shelter."""

    bus: str
    pickup: str
    shelter: str
    people: int
    planned_min: int
    simulated_min: float | None  # None if the bus never unloaded there

    @property
    def late_min(self) -> float | None:
        return None if self.simulated_min is None else self.simulated_min - self.planned_min


class HoldUp(NamedTuple):
    place: str
    bus_min: float  # standing still outside a bay, all buses together


class EdgedPast(NamedTuple):
    """Where drivers squeezed by a bus that stood in their way."""

    site: str | None  # None away from any site
    place: str
    times: int


class MissedDeadline(NamedTuple):
    place: str
    clear_by_min: int
    simulated_min: int  # when the last bus left


@dataclass(frozen=True)
class Simulation:
    planned_min: int
    arrivals: tuple[Arrival, ...] = ()
    hold_ups: tuple[HoldUp, ...] = ()  # the worst first
    teleported: tuple[str, ...] = ()  # buses that were stuck, and that SUMO lifted past the jam
    missed_deadlines: tuple[MissedDeadline, ...] = ()
    turnout: str | None = None
    notes: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = (ASSUMED,)
    edged_past: tuple[EdgedPast, ...] = ()  # the most often first
    narrow_streets: tuple[NarrowStreet, ...] = ()  # on which buses may meet, and SUMO lets them pass
    mesoscopic: bool = False

    @property
    def unfinished(self) -> tuple[str, ...]:
        """Buses that did not deliver all their loads."""
        return tuple(dict.fromkeys(trip.bus for trip in self.arrivals if trip.simulated_min is None))

    @property
    def simulated_min(self) -> int | None:
        """Rounded up; None unless every bus finished."""
        ends = (trip.simulated_min or 0 for trip in self.arrivals)
        return None if self.unfinished else math.ceil(max(ends, default=0))

    @property
    def holds(self) -> bool:
        """Whether every bus got through on its own, kept the deadlines and was at most a tenth late.

        A test that let buses pass where they cannot, or did not make them give way, cannot show that.
        """
        doubts = self.teleported or self.missed_deadlines or self.narrow_streets or self.mesoscopic
        return self._in_time and not doubts

    @property
    def _in_time(self) -> bool:
        if self.simulated_min is None:
            return False
        return 100 * self.simulated_min <= (100 + _CLOSE_PERCENT) * self.planned_min

    def failure(self) -> str:
        """Empty unless the test shows that the plan does not keep its times."""
        if self.simulated_min is None:
            return f"In the traffic test, {counted(len(self.unfinished), 'bus', 'buses')} never finished."
        mishaps = [
            *[f"took {self.simulated_min:,} min, not {self.planned_min:,}"] * (not self._in_time),
            *[f"missed {counted(len(self.missed_deadlines), 'deadline')}"] * bool(self.missed_deadlines),
            *["had buses stuck in a jam"] * bool(self.teleported),
        ]
        return f"In the traffic test, the plan {listed(mishaps)}." if mishaps else ""

    def verdict(self) -> str:
        if self.simulated_min is None:
            people = sum(trip.people for trip in self.arrivals if trip.simulated_min is None)
            return (
                f"The plan does not hold: {counted(len(self.unfinished), 'bus', 'buses')} never finished, "
                f"and {counted(people, 'person', 'people')} did not reach a shelter."
            )
        late = self.simulated_min - self.planned_min
        when = f"{counted(abs(late), 'minute')} {'later' if late > 0 else 'sooner'} than planned"
        share = f" ({100 * late / self.planned_min:.0f} %)" if late > 0 and self.planned_min else ""
        outcome = f"the last people are safe {when if late else 'as planned'}{share}"
        if self.teleported:
            return f"The plan does not hold: buses get stuck. With those lifted clear, {outcome}."
        if self.missed_deadlines:
            return f"The plan misses {counted(len(self.missed_deadlines), 'deadline')}, and {outcome}."
        if not self._in_time:
            return f"The plan runs late: {outcome}."
        if self.narrow_streets:
            return f"Not confirmed: buses may meet on a narrow street. If they could pass there, {outcome}."
        if self.mesoscopic:
            return f"Not confirmed, as this test is rough. With no giving way at junctions, {outcome}."
        return f"The plan holds: {outcome}."

    def warnings(self) -> list[str]:
        found = [
            f"{place} should be clear by minute {deadline:,}, and its last bus leaves at minute {minute:,}."
            for place, deadline, minute in self.missed_deadlines
        ]
        if self.teleported:
            found.append(
                f"SUMO teleported {counted(len(self.teleported), 'stuck bus', 'stuck buses')} past a jam "
                f"({listed(self.teleported)}). On the street the jam would last longer."
            )
        if self.unfinished:
            found.append(f"Never finished: {listed(self.unfinished)}.")
        if narrow := finding_of(self.narrow_streets, "On time or as late as in this test, buses may meet"):
            found.append(str(narrow))
        if self.edged_past:
            places = listed([f"{e.place} ({counted(e.times, 'time')})" for e in self.edged_past], most=5)
            found.append(
                f"Drivers had to squeeze round a standing bus at {places}. "
                "If there is no room for that, it will take longer."
            )
        return [*found, *self.notes]

    def to_dict(self) -> dict[str, Any]:
        return {
            "planned_min": self.planned_min,
            "simulated_min": self.simulated_min,
            "turnout": self.turnout,
            "teleported": len(self.teleported),
            "unfinished": len(self.unfinished),
            "teleported_buses": list(self.teleported),
            "unfinished_buses": list(self.unfinished),
            "missed_deadlines": [missed._asdict() for missed in self.missed_deadlines],
            "hold_ups": [hold_up._asdict() for hold_up in self.hold_ups],
            "trips": [trip._asdict() for trip in self.arrivals],
            "notes": [*self.notes, ASSUMED],
            "holds": self.holds,
            "verdict": self.verdict(),
            "mesoscopic": self.mesoscopic,
            "assumptions": list(self.assumptions),
            "edged_past": [place._asdict() for place in self.edged_past],
            "narrow_streets": [street._asdict() for street in self.narrow_streets],
        }
