"""Where each bus stands at the minute of a re-plan, and what it can still be told."""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from itertools import count

from busevac.errors import InputError
from busevac.model.legs import Leg, legs_by_bus, people_by_site
from busevac.model.plan import Plan, Trip, WholeTrip
from busevac.model.revision import Revision, Underway
from busevac.model.scenario import FleetGroup, Scenario, suits
from busevac.replanning.handed_out import roster
from busevac.replanning.onward import Onward, RoadsAhead


@dataclass
class BusNow:
    id: str
    group: FleetGroup
    trips: list[WholeTrip]  # as handed out
    legs: list[Leg]
    settled: int  # so many of its trips stay as they are
    boarded: int = 0  # at so many pickups of the next, if it has people on board and needs an order
    withdrawn: bool = False
    must_call: bool = False  # whatever stops it gets
    held_min: int = 0  # if it is late, it stands where it is until then
    free_min: int = 0  # when it can set off from `place`
    onward: Onward | None = None  # if it is on its way to a pickup, or has people on board and needs an order
    turn: Onward | None = None  # where it can go instead, between two pickups of a trip
    underway: dict[int, Underway] = field(default_factory=dict)  # by leg
    drive_min: dict[Trip, tuple[int, int]] = field(default_factory=dict)  # of a settled trip that changed

    @property
    def orders(self) -> list[WholeTrip]:
        return self.trips[self.settled :]

    @property
    def load(self) -> WholeTrip:
        return WholeTrip(self.orders[0][: self.boarded] if self.boarded else ())

    @property
    def place(self) -> str:
        return self.trips[self.settled - 1].shelter if self.settled else self.group.depot

    @property
    def settled_legs(self) -> list[Leg]:
        return self.legs[: sum(len(trip) + 1 for trip in self.trips[: self.settled])]

    @property
    def leg_number(self) -> int:
        """Of its first leg that is open to change."""
        return len(self.settled_legs) + self.boarded

    @property
    def leg(self) -> Leg:
        return self.legs[self.leg_number]

    @property
    def arrivals(self) -> dict[str, int]:
        return (self.turn.arrivals if self.turn else {}) | (self.onward.arrivals if self.onward else {})

    def way_to(self, site: str | None) -> Onward | None:
        return self.onward if self.onward and site in self.onward.arrivals else self.turn or self.onward

    def held_at(self, at_min: int) -> str | None:
        """The site whose bay it holds longer than planned."""
        begun = (leg.destination for leg in reversed(self.legs) if leg.bay_min < at_min)
        return next(begun, None) if self.held_min > at_min else None


def buses_at(plan: Plan, roads: RoadsAhead, without: Collection[str]) -> list[BusNow]:
    scenario, at_min, revision = roads.scenario, roads.at_min, plan.revision or Revision(0)
    routes, legs_of = plan.whole_trips(), legs_by_bus(plan, scenario)
    buses = {}
    for name, group in roster(plan, scenario).items():
        trips, held = routes.get(name, []), revision.held.get(name, 0)
        legs = [_not_before_free(leg, held * (leg.bay_min >= at_min)) for leg in legs_of.get(name, [])]
        settled = sum(trip[-1].at_pickup_min < at_min for trip in trips)
        boarded = sum(row.at_pickup_min < at_min for trip in trips[settled:] for row in trip)
        is_out = name in without or name in revision.withdrawn
        buses[name] = BusNow(name, group, trips, legs, settled, boarded, is_out, held_min=held)
    for begun_leg in revision.underway:
        if begun_leg.bus in buses:
            buses[begun_leg.bus].underway[begun_leg.leg] = begun_leg
    _withdraw_surplus(list(buses.values()), scenario)
    _review_bound_for_shelters(list(buses.values()), roads, revision.stranded)
    _review_bound_for_pickups(list(buses.values()), roads)
    for bus in buses.values():
        bus.must_call |= bus.id in revision.stranded or _cannot_go_on(bus, roads)
    return list(buses.values())


def _cannot_go_on(bus: BusNow, roads: RoadsAhead) -> bool:
    """For a reason that a solver cannot see in its orders."""
    is_turned = bus.onward and bus.onward.diversion and bus.onward.diversion is not bus.leg.diversion
    ahead = [leg for leg in bus.legs if leg.bay_min >= roads.at_min]
    return bool(is_turned) or any(roads.is_rerouted(leg) or (leg.row and not leg.boarding) for leg in ahead)


def _not_before_free(leg: Leg, held_min: int) -> Leg:
    """Stops may take longer now than when the plan was made."""
    free = max(leg.free_min, held_min)
    if free == leg.free_min <= leg.leaves_min:
        return leg
    late = max(0, free - leg.leaves_min)
    return leg._replace(free_min=free, leaves_min=leg.leaves_min + late, arrives_min=leg.arrives_min + late)


def _withdraw_surplus(buses: list[BusNow], scenario: Scenario) -> None:
    """A group that has shrunk loses the buses that have carried nobody yet, the last to start first."""
    for group in scenario.fleet:
        members = [bus for bus in buses if bus.group is group and (bus.leg_number or not bus.withdrawn)]
        surplus = len(members) - group.count
        unused = sorted(
            (bus for bus in members if not bus.leg_number),
            key=lambda bus: bus.legs[0].leaves_min if bus.legs else float("inf"),
        )
        for bus in unused[::-1][: max(surplus, 0)]:
            bus.withdrawn = True
        if (serving := sum(not bus.withdrawn for bus in members)) > group.count:
            raise InputError(
                f"{serving:,} buses of {group.id} are at work, but the scenario has {group.count:,}. "
                "Keep the count as it was, and name the buses that are out (--without-bus)."
            )


def _review_bound_for_shelters(buses: list[BusNow], roads: RoadsAhead, stranded: Collection[str]) -> None:
    """Buses keep their shelter, and their bay there, in the order in which they come."""
    scenario, at_min = roads.scenario, roads.at_min
    shelters = {shelter.id: shelter for shelter in scenario.shelters}
    housed: Counter[str] = Counter()
    standing = Counter((bus.held_at(at_min), m) for bus in buses for m in range(at_min, bus.held_min))

    def has_bay(leg: Leg) -> bool:
        bays = shelters[leg.destination].bays
        return not bays or all(standing[leg.destination, m] < bays for m in range(leg.bay_min, leg.done_min))

    places = scenario.places
    loaded = [(leg, bus) for bus in buses for leg in bus.settled_legs if leg.to_shelter]
    for leg, bus in sorted(loaded, key=lambda pair: pair[0].bay_min):
        if leg.bay_min >= at_min:
            trip = bus.trips[bus.settled - 1]
            suitable = _shelters_for(trip.pickups, scenario)
            is_welcome = (
                leg.destination in suitable
                and housed[leg.destination] + leg.people <= places[leg.destination]
                if leg.people
                else leg.destination in _shelters_for(trip.pickups, scenario, even_shut=True)
            )
            onward = roads.drive_on(leg) if is_welcome and bus.id not in stranded else None
            is_as_planned = (
                onward is not None
                and onward.leaves_min == leg.leaves_min
                and onward.arrivals[leg.destination] <= leg.bay_min
                and has_bay(leg)
            )
            if not is_as_planned:
                choices = onward or roads.divert(leg, suitable)
                if leg.people or not choices.arrivals:
                    bus.settled, bus.boarded, bus.onward = bus.settled - 1, len(trip), choices
                    housed[leg.destination] += leg.people if onward else 0
                    continue
                leg = _end_empty_trip(bus, choices, roads, has_bay)
        housed[leg.destination] += leg.people
        standing.update((leg.destination, minute) for minute in range(leg.bay_min, leg.done_min))


def _end_empty_trip(bus: BusNow, onward: Onward, roads: RoadsAhead, has_bay: Callable[[Leg], bool]) -> Leg:
    """A solver plans no trip without people. One that a robust plan began ends at the nearest shelter."""
    number = len(bus.settled_legs) - 1
    was, trip = bus.legs[number], bus.trips[bus.settled - 1]
    site, arrives = min(onward.arrivals.items(), key=lambda arrival: arrival[1])
    diversion = onward.diversion and roads.traced(onward.diversion, was, site)
    leg = was._replace(
        destination=site, leaves_min=onward.leaves_min, arrives_min=arrives, diversion=diversion
    )
    stay = was.done_min - was.bay_min
    stops = (
        leg._replace(bay_min=minute, done_min=minute + stay) for minute in count(max(arrives, roads.at_min))
    )
    leg = bus.legs[number] = next(filter(has_bay, stops))
    ended = WholeTrip(row._replace(shelter=site, at_shelter_min=leg.bay_min) for row in trip)
    bus.trips[bus.settled - 1] = ended
    for row, fetch in zip(ended, bus.legs[number - len(trip) : number], strict=True):
        carry_min = (arrives - leg.leaves_min) * (row is ended[-1])
        bus.drive_min[row] = fetch.arrives_min - fetch.leaves_min, carry_min
    is_sooner = leg.leaves_min < was.leaves_min or leg.bay_min < was.bay_min
    bus.must_call = site != was.destination or diversion != was.diversion or is_sooner
    if roads.has_left(was) or diversion:
        bus.underway[number] = Underway(bus.id, number, leg.leaves_min, diversion)
    return leg


def _review_bound_for_pickups(buses: list[BusNow], roads: RoadsAhead) -> None:
    """A bus on its way drives on, unless its road is lost or it could fetch nobody there."""
    scenario, at_min, pickups = roads.scenario, roads.at_min, roads.scenario.pickups_by_id
    moved = people_by_site(row for bus in buses for trip in bus.trips[: bus.settled] for row in trip)
    boarded = people_by_site(row for bus in buses for row in bus.load)
    waiting = {site: pickup.people - moved[site] - boarded[site] for site, pickup in pickups.items()}
    wanted = [site for site in pickups if waiting[site] > 0]
    with_room = {shelter for shelter, places in scenario.places.items() if places > moved[shelter]}

    def takes_someone(bus: BusNow, onward: Onward | None) -> bool:
        """If so, one of the people there is kept for it."""
        if not (onward and onward.arrivals and (pickup := pickups.get(bus.leg.destination))):
            return False
        leaves = max(onward.arrivals[pickup.id], at_min) + scenario.board_min_of(bus.group, pickup)
        row = roads.travel.minutes_for(bus.group.id).get(pickup.id, {})
        shelters = with_room.intersection(_shelters_for([pickup.id], scenario))
        goes_on = scenario.pickups_per_trip_of(bus.group) > 1  # perhaps by way of another pickup
        takes = (
            waiting[pickup.id] > 0
            and suits(bus.group, pickup)
            and (pickup.clear_by_min is None or leaves <= pickup.clear_by_min)
            and any(goes_on or row.get(shelter) is not None for shelter in shelters)
        )
        waiting[pickup.id] -= takes
        return takes

    def review_between_pickups(bus: BusNow) -> None:
        leg, load = bus.leg, bus.load
        shelters = _shelters_for(load.pickups, scenario)
        if bus.withdrawn or not all(suits(bus.group, pickups[site]) for site in load.pickups):
            bus.onward = roads.divert(leg, shelters)
            return
        anywhere = [*shelters, *dict.fromkeys(s for s in (leg.destination, *wanted) if s not in load.pickups)]
        if not roads.has_left(leg) and not (from_its_stop := roads.divert(leg, anywhere)).diversion:
            bus.onward = from_its_stop
        elif onward := roads.drive_on(leg):
            bus.onward, bus.turn = (
                onward,
                roads.divert(leg, shelters if takes_someone(bus, onward) else anywhere),
            )
        else:
            bus.onward = roads.divert(leg, anywhere)

    for bus in (bus for bus in buses if not bus.boarded):
        done_min = bus.settled_legs[-1].done_min if bus.settled else bus.group.ready_min
        called_back = bus.underway.get(bus.leg_number)
        bus.free_min = max(at_min, done_min, bus.held_min, called_back.leaves_min if called_back else 0)
    on_the_way = [b for b in buses if b.orders and not b.onward and (b.boarded or b.leg.leaves_min < at_min)]
    for bus in sorted(on_the_way, key=lambda bus: bus.leg.arrives_min):
        if bus.boarded:
            review_between_pickups(bus)
            continue
        bus.free_min = roads.back_min(leg := bus.leg)
        if not bus.withdrawn:
            onward = roads.drive_on(leg) or roads.divert(leg, [leg.destination])
            bus.onward = onward if takes_someone(bus, onward) else roads.divert(leg, pickups)


def _shelters_for(pickups: list[str], scenario: Scenario, *, even_shut: bool = False) -> list[str]:
    needs = {need for pickup in scenario.pickups if pickup.id in pickups for need in pickup.needs}
    return [
        s.id
        for s in (scenario.shelters if even_shut else scenario.usable_shelters)
        if needs.issubset(s.offers)
    ]
