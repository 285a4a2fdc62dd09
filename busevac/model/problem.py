"""The arrays that solvers see: no names to show, no geography."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from busevac.errors import InputError
from busevac.model import limits
from busevac.model.arrays import NO_ROAD, Flags, Ints
from busevac.model.drive_times import DriveTimes
from busevac.model.drive_times import Table as Table
from busevac.model.scenario import Scenario, suits
from busevac.model.stops import NO_LIMIT, Stops
from busevac.model.timing import Drive, Timing
from busevac.model.tour import Stop, Tour
from busevac.model.vehicle import Vehicle

Times = Callable[[str], Table]  # by the id of a fleet group


class ShelterLimit(NamedTuple):
    most: int  # so many shelters may take people
    in_use: Flags  # in a re-plan: they count already
    favoured: Flags  # a hint for the first plans


@dataclass(frozen=True, eq=False)
class Problem:
    """Sites and fleet groups are indices, in the scenario's order.

    Its own tables hold each leg's least time, by any vehicle and at any minute, so bounds may rest on them.
    """

    people: Ints  # turnout × pickup; a single row unless robust
    capacity: Ints  # shelter
    buses: Ints  # group
    seats: Ints  # group
    needs: Flags  # pickup × need; only those needs for which some bus has fewer places than seats
    places: Ints  # group × need: so many of its seats at most hold people with that need
    ready_min: Ints  # group
    depot_to_pickup: Ints  # group × pickup
    vehicles: tuple[Vehicle, ...]
    vehicle_of: Ints  # group
    stops: Stops
    first: Flags  # pickup: served before the others
    wait_min: int = 0
    robust: bool = False
    may_stay: int = 0  # how many people a plan may leave behind
    first_may_stay: int = 0  # and how many of them at the `first` pickups
    # For a re-plan: what buses were told to do, timed. One with no stops was told to stay where it is.
    orders: tuple[Tour, ...] = ()
    settled_end_min: int = 0  # when the trips of `stops.settled` end
    max_calls: int | None = None  # so many orders at most may get other stops, or earlier ones
    pickups_per_trip: Ints | None = None  # group; None is one for all
    timing: Timing | None = None  # where drives depend on the minute of leaving
    shelter_limit: ShelterLimit | None = None

    @property
    def pickups(self) -> int:
        return self.people.shape[1]

    @property
    def trips(self) -> int:
        """The fewest that carry everyone, summed over the turnouts."""
        return int(-(-self.people // self.largest_bus).sum())

    @property
    def staying(self) -> tuple[int, int]:
        return self.first_may_stay, self.may_stay

    @property
    def shares_trips(self) -> bool:
        return self.pickups_per_trip is not None

    @cached_property
    def unshared(self) -> "Problem":
        """With one pickup a trip. Its plans hold for this problem, but its bounds do not."""
        if not self.shares_trips:
            return self
        return replace(self, pickups_per_trip=None, vehicles=tuple(v.unshared for v in self.vehicles))

    @cached_property
    def with_short_cuts(self) -> "Problem":
        """What it shows of roads, bays and earliest times holds for this one; its count of trips does not."""
        if not self.shares_trips:
            return self
        from_depots = [self.vehicle(g).soonest(row[None])[0] for g, row in enumerate(self.depot_to_pickup)]
        vehicles = tuple(vehicle.with_short_cuts for vehicle in self.vehicles)
        tables = {"vehicles": vehicles, "depot_to_pickup": np.array(from_depots)}
        return replace(self, pickups_per_trip=None, timing=None, **tables)  # type: ignore[arg-type]

    @cached_property
    def drive_tables(self) -> Ints:
        """Vehicle × origin × site. Sites number the pickups, then the shelters; origins add the depots."""
        pickups, sites = self.pickups, sum(self.carry_min.shape)
        minutes = np.full((len(self.vehicles), sites + len(self.buses), sites), NO_ROAD)
        minutes[:, pickups:, :pickups] = self.fetch_tables()
        for table, vehicle in zip(minutes, self.vehicles, strict=True):
            table[:pickups, pickups:] = vehicle.pickup_to_shelter
            if vehicle.pickup_to_pickup is not None:
                table[:pickups, :pickups] = vehicle.between
            table[:, :pickups][:, ~vehicle.suits.any(axis=1)] = NO_ROAD
        return minutes

    def arrivals(self, vehicle: int, origins: Ints | int, sites: Ints | int, leaves_min: Ints | int) -> Ints:
        """The soonest, or `NO_ROAD`. Origins and sites are numbered as in `drive_tables`."""
        least = self.drive_tables[vehicle, origins, sites]
        if self.timing:
            return self.timing.arrivals(vehicle, origins, sites, least, leaves_min)
        return np.asarray(np.minimum(leaves_min + least, NO_ROAD))

    def cycle_ends(self, vehicle: int, origins: Ints, sites: Ints, minutes: Ints) -> Ints:
        """`Vehicle.site_to_site` by the clock: to or from taking a pickup's bay and standing empty."""
        own = self.vehicles[vehicle]
        stay_min = np.pad(own.stay_min, (0, len(self.capacity)))
        there = self.arrivals(vehicle, origins, sites, minutes + stay_min[origins])
        there = there + own.alight_min * (sites >= self.pickups)
        return np.where(own.site_to_site[origins, sites] < NO_ROAD, there, NO_ROAD)

    @cached_property
    def earliest_by_the_clock(self) -> Ints:
        """When each vehicle can first leave each site (vehicle × site)."""
        sites, soonest = np.arange(sum(self.carry_min.shape)), []
        for index, vehicle in enumerate(self.vehicles):
            groups = (self.vehicle_of == index) & (self.buses > 0)
            stays = np.pad(vehicle.stay_min, (0, len(self.capacity)), constant_values=vehicle.alight_min)
            leaves = np.full(len(sites), NO_ROAD)
            there = leaves.copy()
            there[: self.pickups] = self.first_pickup_min(waits=False)[groups].min(axis=0, initial=NO_ROAD)
            while (sooner := np.flatnonzero(there + stays < leaves)).size:  # Bellman and Ford
                leaves[sooner] = (there + stays)[sooner]
                there = self.arrivals(index, sooner[:, None], sites, leaves[sooner, None]).min(axis=0)
            soonest.append(leaves)
        return np.array(soonest)

    @cached_property
    def last_call_min(self) -> Ints:
        """No bus need leave a pickup later: for its deadline, or as the last roads to it are lost."""
        if not self.timing:
            return self.stops.clear_by_min
        starts, least = self.timing.last_start[..., : self.pickups], self.drive_tables[..., : self.pickups]
        origins, last_come = np.arange(least.shape[1])[:, None], np.zeros(self.pickups, dtype=np.int64)
        own_depots = np.pad(self.vehicle_of + 1, (sum(self.carry_min.shape), 0))[:, None] - 1
        for index in range(len(self.vehicles)):
            # A bus has no reason to wait at its depot.
            leaves = np.pad(self.start_min(waits=self.robust), (sum(self.carry_min.shape), 0))[:, None]
            leaves = np.where(own_depots < 0, starts[index], np.minimum(leaves, starts[index]))
            there = self.arrivals(index, origins, np.arange(self.pickups), leaves.clip(min=0))
            used = (least[index] < NO_ROAD) & np.isin(own_depots, (-1, index)) & (leaves >= 0)
            used[self.pickups + np.flatnonzero((self.capacity == 0) & (not self.robust))] = False
            last_come = np.maximum(last_come, there.max(axis=0, initial=0, where=used))
        stay_min = np.max([vehicle.stay_min for vehicle in self.vehicles], axis=0)
        turns = 1 + self.buses.sum() // self.stops.bays[: self.pickups]
        begin = np.maximum(last_come, np.maximum(self.stops.all_come_min, self.settled_end_min))
        return np.minimum(self.stops.clear_by_min, begin + turns * stay_min)

    def longest_min(self, least: int) -> int:
        """At most so long takes what by the tables takes `least` minutes or fewer."""
        stays = max(int(v.stay_min.max(initial=0)) + v.alight_min for v in self.vehicles)
        return self.timing.longest_min(least) + stays if self.timing else least

    def limited_to(self, most: int | None, in_use: Flags | None = None) -> "Problem":
        """With a limit on the shelters, if it rules anything out."""
        in_use = np.zeros(len(self.capacity), dtype=bool) if in_use is None else in_use
        if most is None or most >= (in_use | self.robust | (self.capacity > 0)).sum():
            return replace(self, shelter_limit=None) if self.shelter_limit else self
        return replace(self, shelter_limit=ShelterLimit(max(most, int(in_use.sum())), in_use, in_use))

    def only_at(self, shelters: Flags) -> "Problem":
        """With no other shelter, and no limit."""
        vehicles = tuple(vehicle.only_to(shelters) for vehicle in self.vehicles)
        return replace(self, capacity=self.capacity * shelters, vehicles=vehicles, shelter_limit=None)

    def has_too_many_shelters(self, tours: Iterable[Tour]) -> bool:
        if not (limit := self.shelter_limit):
            return False
        used = {stop.site for tour in tours for stop in tour.stops if stop.at_shelter}
        return len(used.union(np.flatnonzero(limit.in_use).tolist())) > limit.most

    @property
    def most_places(self) -> int:
        """In as many shelters as may be used."""
        if not (limit := self.shelter_limit):
            return int(self.capacity.sum())
        largest = np.sort(self.capacity[~limit.in_use])[::-1][: limit.most - limit.in_use.sum()]
        return int(largest.sum() + self.capacity[limit.in_use].sum())

    def fetch_tables(self) -> Ints:
        """Minutes to each pickup from each shelter, and after those each depot (vehicle × place × pickup)."""
        return np.array([np.vstack([v.shelter_to_pickup, self.depot_to_pickup]) for v in self.vehicles])

    def vehicle(self, group: int) -> Vehicle:
        return self.vehicles[self.vehicle_of.item(group)]

    @cached_property
    def carry_min(self) -> Ints:
        return reduce(np.minimum, (vehicle.carry_min for vehicle in self._driven))

    @cached_property
    def pickup_to_shelter(self) -> Ints:
        return reduce(np.minimum, (vehicle.pickup_to_shelter for vehicle in self._driven))

    @cached_property
    def shelter_to_pickup(self) -> Ints:
        return reduce(np.minimum, (vehicle.shelter_to_pickup for vehicle in self._driven))

    @property
    def board_min(self) -> int:
        return min(vehicle.board_min for vehicle in self._driven)

    @cached_property
    def stay_min(self) -> Ints:
        return reduce(np.minimum, (vehicle.stay_min for vehicle in self._driven))

    @property
    def alight_min(self) -> int:
        return min(vehicle.alight_min for vehicle in self._driven)

    @cached_property
    def roads(self) -> Flags:
        """Whether some bus can get to each pickup and take people on to each shelter (pickup × shelter)."""
        if self.shares_trips:
            reached = self.earliest_by_the_clock.min(axis=0)[: self.pickups, None] if self.timing else 0
            return self.with_short_cuts.roads & (reached < NO_ROAD)
        # Only a robust plan may drive through a pickup or a shelter with nobody on board.
        useful = self.robust | np.outer(self.people.any(axis=0), self.capacity > 0)
        roads = np.zeros_like(useful)
        for index, vehicle in enumerate(self.vehicles):
            onward, back = useful & (vehicle.carry_min < NO_ROAD), vehicle.shelter_to_pickup < NO_ROAD
            groups = (self.vehicle_of == index) & (self.buses > 0)
            reached = (self.depot_to_pickup[groups] < NO_ROAD).any(axis=0)
            while (new := back[onward[reached].any(axis=0)].any(axis=0) & ~reached).any():
                reached |= new
            if self.timing:
                leaves = self.earliest_by_the_clock[index, : self.pickups, None]
                onward &= leaves <= self.timing.last_start[index, : self.pickups, self.pickups :]
                reached &= leaves[:, 0] < NO_ROAD
            roads |= onward & reached[:, None]
        return roads

    @cached_property
    def serves(self) -> Flags:
        """Whether a group has buses that may carry a pickup's people (group × pickup)."""
        served = np.array([vehicle.suits.any(axis=1) for vehicle in self.vehicles])
        return np.asarray(served[self.vehicle_of] & (self.buses > 0)[:, None])

    @cached_property
    def busloads(self) -> Ints:
        """The most that an empty bus can take at a stop (group × pickup)."""
        return self.seats_for(self.needs)

    def seats_for(self, needs: Flags) -> Ints:
        """How many people with the needs of each row a bus can take (group × row)."""
        most = np.broadcast_to(self.seats[:, None], (len(self.seats), len(needs)))
        for places, has_need in zip(self.places.T, needs.T, strict=True):
            most = np.where(has_need, np.minimum(most, places[:, None]), most)
        return most

    def room_for(self, group: int, pickup: int, trip: Iterable[Stop], turnout: int = 0) -> int:
        """How many more from this pickup fit on a bus that makes these stops; below 0 if it is overfull."""
        aboard = [(stop.site, stop.people[turnout]) for stop in trip if stop.people]
        room = self.seats.item(group) - sum(people for _, people in aboard)
        for need in self.needs[pickup].nonzero()[0].tolist():
            taken = sum(people for site, people in aboard if self.needs[site, need])
            room = min(room, self.places.item(group, need) - taken)
        return room

    @cached_property
    def largest_bus(self) -> Ints:
        """The most that one bus can take at each pickup; at least 1."""
        return (self.serves * self.busloads).max(axis=0, initial=1)

    @cached_property
    def queues(self) -> Flags:
        """The sites at which a bus may have to wait."""
        shelters = len(self.capacity)
        stays = np.max([np.append(v.stay_min, [v.alight_min] * shelters) for v in self._driven], axis=0)
        few_bays = (self.stops.bays < NO_LIMIT) & (stays > 0)
        return few_bays | np.pad(self.stops.all_come_min > 0, (0, shelters))

    @cached_property
    def hindered(self) -> bool:
        """Whether anything but the tables of times decides when buses can be at which stops."""
        at_the_stops = self.queues.any() or (self.stops.clear_by_min < NO_ROAD).any()
        return bool(at_the_stops or self.timing or self.shelter_limit)

    def unhindered(self) -> "Problem":
        """Its bounds hold for this problem too."""
        stops = Stops.unlimited(*self.carry_min.shape)
        first_plan = replace(self, orders=(), max_calls=None, settled_end_min=0)
        return replace(first_plan, stops=stops, timing=None, shelter_limit=None)

    @cached_property
    def _driven(self) -> list[Vehicle]:
        return [self.vehicles[index] for index in set(self.vehicle_of[self.buses > 0].tolist()) or [0]]

    def start_min(self, *, waits: bool) -> Ints:
        """When each group can leave its depot."""
        return np.maximum(self.ready_min, self.wait_min if waits else 0)

    def first_pickup_min(self, *, waits: bool) -> Ints:
        """When each group can reach each pickup straight from its depot (group × pickup)."""
        starts = self.start_min(waits=waits)
        there = np.minimum(starts[:, None] + self.depot_to_pickup, NO_ROAD)
        for group, least in enumerate(self.depot_to_pickup) if self.timing else ():
            assert self.timing
            depot, pickups = sum(self.carry_min.shape) + group, np.arange(self.pickups)
            there[group] = self.timing.arrivals(self.vehicle_of[group], depot, pickups, least, starts[group])
        return there


def problem_from_scenario(scenario: Scenario, times: Times, *, robust: bool = False) -> Problem:
    pickups, fleet = [pickup.id for pickup in scenario.pickups], scenario.fleet
    people = [[demand.get(pickup, 0) for pickup in pickups] for demand in demands(scenario, robust).values()]
    vehicles, vehicle_of = _vehicles(scenario, times)
    from_depots = [_matrix(times(group.id), [group.depot], pickups) for group in fleet]
    seats, needs, places = _seating(scenario)
    problem = Problem(
        people=np.array(people, dtype=np.int64),
        capacity=np.array(list(scenario.places.values()), dtype=np.int64),
        buses=np.array([group.count for group in fleet], dtype=np.int64),
        seats=seats,
        needs=needs,
        places=places,
        ready_min=np.array([group.ready_min for group in fleet], dtype=np.int64),
        depot_to_pickup=np.array(from_depots, dtype=np.int64).reshape(len(fleet), len(pickups)),
        vehicles=vehicles,
        vehicle_of=vehicle_of,
        stops=_stops(scenario),
        first=np.array([pickup.first for pickup in scenario.pickups], dtype=bool),
        wait_min=scenario.wait_min,
        robust=robust,
        pickups_per_trip=np.array([*map(scenario.pickups_per_trip_of, fleet)]) if _shares(scenario) else None,
        timing=_timing(scenario, times, vehicle_of),
    )
    _require_few_enough_trips(problem)
    return _with_last_roads_out(problem).limited_to(scenario.max_shelters)


def _timing(scenario: Scenario, times: Times, vehicle_of: Ints) -> Timing | None:
    of_groups = [DriveTimes.of(times(group.id)) for group in scenario.fleet]
    if not any(own.changes for own in of_groups):
        return None
    sites = {site.id: number for number, site in enumerate((*scenario.pickups, *scenario.shelters))}
    steps: dict[Drive, Sequence[tuple[int, int | None]]] = {}
    underway, seen = set(), set()
    for group, (own, vehicle) in enumerate(zip(of_groups, vehicle_of.tolist(), strict=True)):
        origins = {scenario.fleet[group].depot: len(sites) + group}
        for origin, number in (*origins.items(), *(() if vehicle in seen else sites.items())):
            if origin in own.underway:
                underway.add((vehicle, number))
            for site in sites.keys() & own.later.get(origin, {}).keys():
                steps[vehicle, number, sites[site]] = own.steps(origin, site)
        seen.add(vehicle)
    traffic = next((own.traffic for own in of_groups if own.traffic), ())
    return Timing((len(seen), len(sites) + len(of_groups), len(sites)), steps, traffic, frozenset(underway))


def _with_last_roads_out(problem: Problem) -> Problem:
    """A pickup must be clear before the last road from it is lost."""
    if not problem.timing:
        return problem
    roads = problem.drive_tables[:, : problem.pickups] < NO_ROAD
    roads[..., problem.pickups :] &= problem.robust | (problem.capacity > 0)
    last = problem.timing.last_start[:, : problem.pickups].max(axis=(0, 2), initial=-1, where=roads)
    deadlines = np.minimum(problem.stops.clear_by_min, np.where(last < 0, NO_ROAD, last))
    return replace(problem, stops=replace(problem.stops, clear_by_min=deadlines))


def demands(scenario: Scenario, robust: bool) -> dict[str | None, dict[str, int]]:
    """People by pickup for each turnout that a plan must serve; `None` is the known turnout."""
    if not robust:
        return {None: {pickup.id: pickup.people for pickup in scenario.pickups}}
    if not scenario.turnouts:
        raise InputError(
            "A plan for an uncertain head count needs turnouts, that is, several estimates. Add some first."
        )
    return {turnout.name: turnout.people for turnout in scenario.turnouts}


def _seating(scenario: Scenario) -> tuple[Ints, Flags, Ints]:
    """`seats`, `needs` and `places`. Where all whom a bus serves have one need, its places are its seats."""
    fleet, pickups = scenario.fleet, scenario.pickups
    words = sorted({need for group in fleet for need in group.places})
    needs = np.zeros((len(pickups), len(words)), dtype=bool)
    seats = np.array([group.seats for group in fleet], dtype=np.int64)
    places = np.repeat(seats[:, None], len(words), axis=1)
    for column, need in enumerate(words):
        needs[:, column] = [need in pickup.needs for pickup in pickups]
    for row, group in enumerate(fleet):
        served = needs[[suits(group, pickup) for pickup in pickups]] if group.places else needs[:0]
        for column in np.flatnonzero(served.any(axis=0)).tolist():
            places[row, column] = group.places.get(words[column], group.seats)
            if served[:, column].all():
                seats[row] = min(seats[row], places[row, column])
    scarce = (places < seats[:, None]).any(axis=0)
    return seats, needs[:, scarce], np.minimum(places, seats[:, None])[:, scarce]


def _shares(scenario: Scenario) -> bool:
    return scenario.shares_trips and len(scenario.pickups) > 1


def _vehicles(scenario: Scenario, times: Times) -> tuple[tuple[Vehicle, ...], Ints]:
    """Fleet groups with the same table, stop times and pickups to serve share a vehicle."""
    pickups, shelters = ([site.id for site in sites] for sites in (scenario.pickups, scenario.shelters))
    housed = np.ones((len(pickups), len(shelters)), dtype=bool)
    for index, pickup in enumerate(scenario.pickups):
        if pickup.needs:
            housed[index] = [suits(shelter, pickup) for shelter in scenario.shelters]
    own_stays = np.array([pickup.board_min or 0 for pickup in scenario.pickups], dtype=np.int64)
    vehicles: list[Vehicle] = []
    numbers: dict[object, int] = {}
    vehicle_of = []
    for group in scenario.fleet:
        minutes, served = times(group.id), [suits(group, pickup) for pickup in scenario.pickups]
        stays = scenario.board_min_of(group), scenario.alight_min_of(group)
        shares = _shares(scenario) and scenario.pickups_per_trip_of(group) > 1
        vehicle_of.append(numbers.setdefault((id(minutes), stays, shares, *served), len(numbers)))
        if len(numbers) > len(vehicles):
            allowed = housed & np.array(served, dtype=bool)[:, None]
            loaded = np.where(allowed, _matrix(minutes, pickups, shelters), NO_ROAD)
            vehicle = Vehicle(loaded, _matrix(minutes, shelters, pickups), *stays, own_stays)
            if shares:
                ends = np.outer(served, served) & ~np.eye(len(pickups), dtype=bool)
                between = np.where(ends, _matrix(minutes, pickups, pickups), NO_ROAD)
                vehicle = replace(vehicle, pickup_to_pickup=between, suitable=allowed)
            vehicles.append(vehicle)
    nothing = Vehicle(np.full(housed.shape, NO_ROAD), np.full(housed.T.shape, NO_ROAD))
    return tuple(vehicles or [nothing]), np.array(vehicle_of, dtype=np.int64)


def _stops(scenario: Scenario) -> Stops:
    bays = [p.bays for p in scenario.pickups] + [s.bays for s in scenario.shelters]
    deadlines = [NO_ROAD if p.clear_by_min is None else p.clear_by_min for p in scenario.pickups]
    return Stops(
        bays=np.array([count or NO_LIMIT for count in bays], dtype=np.int64),
        clear_by_min=np.array(deadlines, dtype=np.int64),
        arrivals=tuple(map(scenario.arrivals_at, scenario.pickups)),
    )


def _matrix(minutes: Table, origins: Sequence[str], destinations: Sequence[str]) -> Ints:
    legs = (minutes.get(origin, {}).get(destination) for origin in origins for destination in destinations)
    cells = np.fromiter((NO_ROAD if leg is None else leg for leg in legs), dtype=np.int64)
    return cells.reshape(len(origins), len(destinations))


def _require_few_enough_trips(problem: Problem) -> None:
    """For everyone, and for those with each need that has few places."""
    demands = [(problem.people, problem.buses, problem.seats)]
    for has_need, places in zip(problem.needs.T, problem.places.T, strict=True):
        buses = problem.buses * problem.serves[:, has_need].any(axis=1)
        demands.append((problem.people[:, has_need], buses, places))
    for people, buses, sizes in demands:
        if seats := int(buses @ sizes):
            rounds = -(-people.sum(axis=1) // seats)  # if every bus made as many trips as the others
            trips = int(-(-people.sum() * buses.sum() // seats))
            limits.require_within(int(rounds.max()), limits.TRIPS_PER_BUS, "trips for each bus", "Add buses.")
            fix = "Use larger buses or plan a district at a time."
            limits.require_within(trips, limits.TRIPS, "trips", fix)
