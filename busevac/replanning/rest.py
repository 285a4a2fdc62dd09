"""The rest of the day as a scenario of its own, which any solver can plan.

Buses in one state form a fleet group that starts where they are. The people on a bus that needs a new
order form a pickup that only this bus can reach, so that the solver chooses its shelter along with all else.
Part-way through a trip, that pickup is the first of a shared trip.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from busevac.day.state import State
from busevac.model.drive_times import DriveTimes
from busevac.model.legs import moved_by
from busevac.model.plan import Leg, by_trip
from busevac.model.problem import Problem, Table, problem_from_scenario
from busevac.model.scenario import FleetGroup, Pickup, Scenario, suits
from busevac.model.stops import Visit
from busevac.model.tour import Role, Stop, Tour
from busevac.replanning.onward import RoadsAhead
from busevac.replanning.situation import BusNow, buses_at
from busevac.streets.travel import Travel

Row = dict[str, int]
Party = tuple[int, tuple[str, ...]]  # people, and their needs


class Crew(NamedTuple):
    """Buses that are alike from now on."""

    group: FleetGroup
    buses: list[BusNow]


@dataclass(frozen=True, eq=False)
class Rest:
    state: State
    rerouted: frozenset[str] = frozenset()  # buses that a first search held up until their route was lost

    @property
    def today(self) -> Scenario:
        return self.state.scenario

    @property
    def travel(self) -> Travel:
        return self.state.travel

    @property
    def at_min(self) -> int:
        return self.state.at_min

    @cached_property
    def pickups(self) -> dict[str, Pickup]:
        return self.today.pickups_by_id

    @cached_property
    def roads(self) -> RoadsAhead:
        return RoadsAhead(self.today, self.travel, self.at_min)

    @cached_property
    def buses(self) -> list[BusNow]:
        return buses_at(self.state, self.roads)

    @cached_property
    def settled(self) -> list[Leg]:
        return [leg for bus in self.buses for leg in bus.settled_legs]

    @cached_property
    def loaded(self) -> list[BusNow]:
        return [bus for bus in self.buses if bus.boarded]

    @cached_property
    def aboard(self) -> dict[str, list[int]]:
        """For each loaded bus, the numbers of the pickups that stand for its load."""
        numbers = self._site_numbers[0]
        return {bus.id: [numbers[pickup.id] for pickup in self._aboard[bus.id]] for bus in self.loaded}

    @cached_property
    def crews(self) -> list[Crew]:
        alike: dict[Hashable, list[BusNow]] = defaultdict(list)
        kinds = {
            group.id: group.model_copy(update={"id": "", "depot": "", "count": 0, "ready_min": 0})
            for group in self.today.fleet
        }
        for bus in self.buses:
            if bus.boarded or not bus.withdrawn:
                ready, row = self._start(bus)
                place = bus.place if row is None else tuple(row.items())
                alike[kinds[bus.group.id], id(self.travel.minutes_for(bus.group.id)), ready, place].append(
                    bus
                )
        return [Crew(self._group(buses), buses) for buses in alike.values()]

    @cached_property
    def scenario(self) -> Scenario:
        today, moved = self.today, moved_by(self.settled)
        for bus in self.loaded:  # a solver knows only of those with a seat; the others need a place too
            moved.update(dict.fromkeys(bus.arrivals, max(0, bus.people - bus.group.seats)))
        waiting = [
            p.model_copy(update={"people": self._waiting[p.id], "arrivals": today.arrivals_at(p)})
            for p in today.pickups
        ]
        room = [s.model_copy(update={"capacity": max(0, s.capacity - moved[s.id])}) for s in today.shelters]
        pickups, fleet = (*waiting, *chain(*self._aboard.values())), tuple(crew.group for crew in self.crews)
        return today.model_copy(
            update={"pickups": pickups, "shelters": tuple(room), "fleet": fleet, "arrivals": None}
        )

    @cached_property
    def problem(self) -> Problem:
        unlimited = self.scenario.model_copy(update={"max_shelters": None})
        problem = problem_from_scenario(unlimited, self._tables().__getitem__)
        in_use = {leg.destination for leg in self.settled if leg.to_shelter}
        counts = np.array([shelter.id in in_use for shelter in self.today.shelters], dtype=bool)
        problem = problem.limited_to(self.today.max_shelters, counts)
        return replace(
            problem,
            stops=replace(problem.stops, settled=tuple(self._visits())),
            orders=tuple(self.orders.values()),
            settled_end_min=max((leg.done_min for leg in self.settled), default=0),
        )

    @cached_property
    def is_exact(self) -> bool:
        """Whether `problem` allows all that the buses could do, so that its bounds hold."""
        stated = sum(pickup.people for pickups in self._aboard.values() for pickup in pickups)
        return stated == sum(bus.people for bus in self.loaded) and not any(map(self._been_at, self.loaded))

    @cached_property
    def orders(self) -> dict[str, Tour]:
        """By bus, unless one names a site that is gone, or ends a shared trip at an unsuitable shelter."""
        found = {bus.id: self._order(bus, k) for k, crew in enumerate(self.crews) for bus in crew.buses}
        return {bus: order for bus, order in found.items() if order}

    @cached_property
    def uncalled_orders(self) -> dict[str, Tour]:
        """A driver who is not called sets off no sooner, even for a road that is slower today."""
        found = {
            b.id: self._order(b, k, slower=True) for k, crew in enumerate(self.crews) for b in crew.buses
        }
        return {bus: order for bus, order in found.items() if order}

    @cached_property
    def must_call(self) -> list[str]:
        forced = self.rerouted | self.caught.keys()
        return [
            b.id
            for b in self.buses
            if not b.withdrawn and (b.must_call or b.id not in self.orders or b.id in forced)
        ]

    @cached_property
    def caught(self) -> dict[str, Leg]:
        """By bus, the first leg of its orders that comes too late for its road."""
        ahead = (
            leg
            for bus in reversed(self.buses)
            for leg in reversed(self.state.legs[bus.id][: bus.trip_end if bus.withdrawn else None])
            if leg.arrives_min >= self.at_min and not (bus.is_stopped or self.state.buses[bus.id].is_broken)
        )
        return {leg.bus: leg for leg in ahead if self.roads.is_too_late(leg)}

    def orders_within(self, max_calls: int | None) -> dict[str, Tour]:
        """Those that it takes a call to change."""
        if max_calls is None:
            return self.orders
        free = {*self.must_call, *(bus.id for bus in self.buses if bus.withdrawn)}
        return {bus: order for bus, order in self.uncalled_orders.items() if bus not in free}

    def delivers(self, tour: Tour) -> bool:
        """Whether it takes all those on board its bus, or nobody at all."""
        load = self.aboard.get(self.crews[tour.role.group].buses[0].id, [])
        taken = sum(people for pickup, _, (people,) in tour.loads if pickup in load)
        return not tour.stops or taken == self.problem.people[0, load].sum()

    @cached_property
    def _waiting(self) -> dict[str, int]:
        gone = moved_by([*self.settled, *(leg for bus in self.loaded for leg in bus.load)])
        return {pickup.id: pickup.people - gone[pickup.id] for pickup in self.today.pickups}

    @cached_property
    def _aboard(self) -> dict[str, list[Pickup]]:
        """One for each bus, or one for each pickup made if a limit on pickups or places could be reached.

        A solver calls nowhere for nobody, so on a trip that goes on each has at least one person.
        """
        aboard = {}
        for bus in self.loaded:
            people = min(bus.people, bus.group.seats)
            needs = tuple(sorted({need for _, needs in self._parties(bus) for need in needs}))
            if self.pickups.keys().isdisjoint(self._arrivals(bus)):
                parties: list[Party] = [(people, ())]
            elif not bus.group.places.keys().isdisjoint(needs):
                parties = self._parties(bus)
            else:
                further = self.today.pickups_per_trip_of(bus.group) - bus.boarded
                earlier = bus.boarded - 1 if bus.group.seats - people > further else 0
                parties = [*[(1, needs)] * earlier, (max(people - earlier, 1), needs)]
            aboard[bus.id] = [
                Pickup.model_construct(
                    id=f"\0on board {bus.id} {number}",  # like no id that a planner could type
                    name=f"bus {bus.id}",
                    people=count,
                    needs=its_needs,
                    first=True,
                )
                for number, (count, its_needs) in enumerate(parties)
            ]
        return aboard

    def _parties(self, bus: BusNow) -> list[Party]:
        return [(max(leg.boarding, 1), self.pickups[leg.destination].needs) for leg in bus.load]

    def _arrivals(self, bus: BusNow) -> Row:
        """A bus with more on board than it has places for goes straight to a shelter."""
        parties = self._parties(bus) if bus.group.places else []
        if sum(people for people, _ in parties) <= bus.group.seats and all(
            sum(people for people, needs in parties if need in needs) <= places
            for need, places in bus.group.places.items()
        ):
            return bus.arrivals
        return {site: minute for site, minute in bus.arrivals.items() if site not in self.pickups}

    def _been_at(self, bus: BusNow) -> frozenset[str]:
        """The pickups of its trip to which it could come back by way of another."""
        further = self.today.pickups_per_trip_of(bus.group) - bus.boarded
        if min(further, bus.group.seats - bus.people) < 2 or self._waiting.keys().isdisjoint(bus.arrivals):
            return frozenset()
        return frozenset(site for site in bus.pickups if self._waiting[site])

    def _start(self, bus: BusNow) -> tuple[int, Row | None]:
        """When it is ready, and its minutes to the pickups unless it stands at a site."""
        if bus.boarded:
            return bus.load[0].bay_min, {pickup.id: 0 for pickup in self._aboard[bus.id]}
        if bus.onward:
            return self.at_min, self._minutes_on(bus, self.at_min)
        return max(bus.ready_min, self.at_min), None

    def _boarding_min(self, bus: BusNow, number: int) -> int:
        """When the solver has a loaded bus at this one of the pickups that stand for its load."""
        return bus.load[0].bay_min + number * self.today.board_min_of(bus.group)

    def _minutes_on(self, bus: BusNow, since_min: int) -> Row:
        return {
            site: max(minute, self.at_min, since_min) - since_min
            for site, minute in self._arrivals(bus).items()
        }

    def _group(self, buses: list[BusNow]) -> FleetGroup:
        first = buses[0]
        ready, row = self._start(first)
        depot = first.place if row is None else _on_the_road(first)
        changes = {"id": first.id, "depot": depot, "count": len(buses), "ready_min": ready}
        return first.group.model_copy(update=changes)

    def _tables(self) -> dict[str, Table]:
        """By crew. Those that drive alike share one table, which makes them one vehicle to the solver."""
        shared: dict[Hashable, dict[str, Row]] = {}
        tables: dict[str, Table] = {}
        for group, (bus, *_) in self.crews:
            key = id(self.travel.minutes_for(bus.group.id)), bus.withdrawn, self._been_at(bus) and bus.id
            if key not in shared:
                shared[key] = self._roads(bus)
            table = tables[group.id] = shared[key]
            if (row := self._start(bus)[1]) is not None:
                table[group.depot] = row
            if row and bus.boarded:
                onward = row | self._minutes_on(bus, self._boarding_min(bus, len(row)))
                table |= dict.fromkeys(row, onward)
        timed: dict[int, Table] = {}
        for group, (bus, *_) in self.crews:
            least, today = tables[group.id], self.travel.times_for(bus.group.id)
            if today.changes and id(least) not in timed:
                timed[id(least)] = _by_the_clock(least, today)
        return {crew: timed.get(id(table), table) for crew, table in tables.items()}

    def _roads(self, bus: BusNow) -> dict[str, Row]:
        if bus.withdrawn:  # it has no road but the one that it is on
            return {}
        table: dict[str, Row] = dict(self.travel.minutes_for(bus.group.id))  # type: ignore[arg-type]
        if been_at := self._been_at(bus):
            told = {(leg.origin, leg.destination) for leg in bus.orders}
            for a in self._waiting.keys() & table.keys():
                table[a] = {b: leg for b, leg in table[a].items() if b not in been_at or (a, b) in told}
        return table

    def _visits(self) -> Iterator[Visit]:
        numbers = {site.id: k for k, site in enumerate((*self.scenario.pickups, *self.scenario.shelters))}
        for bus in self.buses:
            for leg in bus.legs[: bus.leg_number]:
                if leg.destination in numbers:
                    yield Visit(numbers[leg.destination], leg.bay_min, leg.done_min, leg.boarding)
            if (site := bus.held_at(self.at_min)) in numbers:
                done_min = max(leg.done_min for leg in bus.legs if leg.bay_min < self.at_min)
                if max(done_min, self.at_min) < bus.held_min:
                    yield Visit(numbers[site], max(done_min, self.at_min), bus.held_min)

    def _order(self, bus: BusNow, crew: int, *, slower: bool = False) -> Tour | None:
        pickups, shelters = self._site_numbers
        drives = self.travel.times_for(bus.group.id)

        def minute(leg: Leg) -> int:
            is_to_come = slower and leg.leaves_min >= self.at_min and not leg.diversion
            today = drives.arrival(leg.origin, leg.destination, leg.leaves_min) if is_to_come else None
            return leg.bay_min if today is None else max(leg.bay_min, today)

        aboard = enumerate(self._aboard.get(bus.id, []))
        stops = [(pickup.id, pickup.people, self._boarding_min(bus, number)) for number, pickup in aboard]
        order: list[Stop] = []
        for *fetches, carry in by_trip(bus.orders):
            # A robust plan has stops for another turnout's people.
            stops += [
                (f.destination, f.boarding, minute(f)) for f in fetches if f.boarding and not bus.withdrawn
            ]
            if any(pickup not in pickups or carry.destination not in shelters for pickup, *_ in stops):
                return None
            shelter = self.scenario.shelters[shelters[carry.destination]] if stops[1:] else None
            if shelter and not all(suits(shelter, self.scenario.pickups[pickups[p]]) for p, *_ in stops):
                return None
            if boardings := [Stop(pickups[pickup], (people,), at) for pickup, people, at in stops if people]:
                order += *boardings, Stop(shelters[carry.destination], (), minute(carry))
            stops = []
        return Tour(Role(crew), tuple(order))

    @cached_property
    def _site_numbers(self) -> list[dict[str, int]]:
        kinds = self.scenario.pickups, self.scenario.shelters
        return [{site.id: number for number, site in enumerate(sites)} for sites in kinds]


def _by_the_clock(table: Table, today: DriveTimes) -> DriveTimes:
    """The drives between sites change as they do today. A bus on its way knows when it can arrive."""
    later = {
        a: {b: today.steps(a, b) for b in row if table[a].get(b) is not None}
        for a, row in today.later.items()
        if a in table
    }
    return DriveTimes(table, later, today.traffic, frozenset(a for a in table if a.startswith("\0")))


def _on_the_road(bus: BusNow) -> str:
    return f"\0on the road {bus.id}"
