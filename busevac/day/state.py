"""How things stand at one minute of the day. The outlook, tally, map, re-plan and call list read this."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

from busevac.day.bus_day import Bus, DrivenLeg
from busevac.day.kinds import Report
from busevac.model.plan import Leg, Plan, by_trip
from busevac.model.revision import Breakdown, Revision
from busevac.model.scenario import Scenario
from busevac.streets.travel import Travel


@dataclass(frozen=True, eq=False)
class State:
    at_min: int
    start_min: int  # on the clock
    reports: Sequence[Report]
    buses: Mapping[str, Bus]
    stated: Scenario  # today's, but for its head counts
    people: Mapping[str, int]  # all that each pickup has had
    counts_at: Mapping[str | None, list[Report]]  # by pickup, with those who got off a broken bus there
    breakdowns: tuple[Breakdown, ...]
    misfits: Sequence[Report]  # they speak of a trip that the bus does not have
    in_use: frozenset[str]  # the shelters that were planned for, or were opened today
    travel_for: Callable[[Scenario], Travel]
    # The state at a later minute, if the buses named stand from their minutes on.
    later: Callable[[int, Mapping[str, int]], "State"]
    # Where the scenario is given anew for each re-plan: the people that it states, and those counted.
    recounts: dict[str, tuple[int, int]] = field(default_factory=dict)
    notice_min: int = 0  # it lies so far ahead, to allow for calls
    halted: Mapping[str, int] = field(default_factory=dict)  # until then, from these minutes on

    @cached_property
    def travel(self) -> Travel:
        return self.travel_for(self.stated)

    @cached_property
    def scenario(self) -> Scenario:
        """Today's, with people counted from the start. Those of a broken bus count where they got off."""
        people = dict(self.people)
        for stop in chain.from_iterable(bus.cut_short for bus in self.buses.values()):
            people[stop.site] -= stop.people
        pickups = tuple(p.model_copy(update={"people": people[p.id]}) for p in self.stated.pickups)
        return self.stated.model_copy(update={"pickups": pickups})

    @cached_property
    def legs(self) -> dict[str, list[Leg]]:
        return {id: bus.legs() for id, bus in self.buses.items()}

    def plan(self, *, in_service: bool = False) -> Plan:
        """What each bus has done and is yet to do, if nobody is called. It need not carry everyone.

        `in_service` leaves out the trips that the buses which are out have not begun.
        """
        trips = (
            trip
            for id, legs in self.legs.items()
            for trip in by_trip(_ended(legs) if self.buses[id].is_stopped else legs)
            if not (in_service and self.buses[id].out and trip[0].bay_min >= self.at_min)
        )
        revision = Revision(self.at_min, breakdowns=self.breakdowns)
        return Plan.of_legs(chain(*trips), lower_bound_min=0, solver="", revision=revision)

    def as_said(self) -> "State":
        """Without the stops of which their drivers have not heard."""
        waiting = {
            id: replace(bus, stops=[s for k, s in enumerate(bus.stops) if s.is_said or k < bus.passed])
            for id, bus in self.buses.items()
            if bus.awaits_a_call
        }
        return replace(self, buses={**self.buses, **waiting}) if waiting else self

    @cached_property
    def stops_at(self) -> defaultdict[str, list[DrivenLeg]]:
        return stops_by_site(self.buses)

    def minute_of(self, report: Report) -> int:
        return max(0, report.clock_min - self.start_min)

    def is_past(self, stop: DrivenLeg) -> bool:
        return stop.minute < self.at_min

    @property
    def has_run_out(self) -> bool:
        """Whether no bus in service has a stop left."""
        return all(b.out or b.is_stopped or all(map(self.is_past, b.stops)) for b in self.buses.values())

    def stop_of(self, report: Report) -> DrivenLeg | None:
        bus = self.buses.get(report.bus or "")
        at_shelter = report.site not in self.people
        return bus.stop_of(report, self.minute_of(report), at_shelter=at_shelter) if bus else None


def _ended(legs: list[Leg]) -> list[Leg]:
    """The trip of a bus that was told to stop ends with the leg that it is on."""
    return [*legs[:-1], *(leg._replace(to_shelter=True, boarding=0) for leg in legs[-1:])]


def stops_by_site(buses: Mapping[str, Bus]) -> defaultdict[str, list[DrivenLeg]]:
    by_site = defaultdict(list)
    stops = (stop for bus in buses.values() for stop in (*bus.cut_short, *bus.stops))
    for stop in sorted(stops, key=lambda stop: stop.minute):
        by_site[stop.site].append(stop)
    return by_site
