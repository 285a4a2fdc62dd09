"""What each bus can still be told at the minute of a re-plan."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import count

from busevac.day.state import State
from busevac.errors import InputError
from busevac.model.legs import moved_by
from busevac.model.plan import Leg
from busevac.model.scenario import FleetGroup, Scenario, suits
from busevac.replanning.onward import Onward, RoadsAhead


@dataclass
class BusNow:
    id: str
    group: FleetGroup
    legs: list[Leg]  # if nobody calls it
    settled: int  # so many of them stay as they are: whole trips
    boarded: int  # so many more lie behind it, if it has people on board and needs an order
    place: str  # from where its first open trip starts
    withdrawn: bool
    is_stopped: bool
    held_min: int  # if it is late, it stands where it is until then
    ready_min: int  # since when it could set off from `place`
    must_call: bool = False  # whatever stops it gets
    onward: Onward | None = None  # if it is on its way to a pickup, or has people on board and needs an order
    turn: Onward | None = None  # where it can go instead, between two pickups of a trip

    @property
    def settled_legs(self) -> list[Leg]:
        return self.legs[: self.settled]

    @property
    def load(self) -> list[Leg]:
        """To the pickups of those on board."""
        return self.legs[self.settled : self.leg_number]

    @property
    def people(self) -> int:
        return sum(leg.boarding for leg in self.load)

    @property
    def pickups(self) -> list[str]:
        return [leg.destination for leg in self.load]

    @property
    def leg_number(self) -> int:
        """Of its first leg that is open to change."""
        return self.settled + self.boarded

    @property
    def trip_end(self) -> int:
        """After how many legs those on board are set down."""
        shelters = (n for n, leg in enumerate(self.legs, 1) if leg.to_shelter and n > self.leg_number)
        return next(shelters, len(self.legs)) if self.boarded else self.settled

    @property
    def orders(self) -> list[Leg]:
        return self.legs[self.leg_number :]

    @property
    def arrivals(self) -> dict[str, int]:
        return (self.turn.arrivals if self.turn else {}) | (self.onward.arrivals if self.onward else {})

    def way_to(self, site: str | None) -> Onward | None:
        return self.onward if self.onward and site in self.onward.arrivals else self.turn or self.onward

    def held_at(self, at_min: int) -> str | None:
        """The site whose bay it holds longer than planned."""
        begun = (leg.destination for leg in reversed(self.legs) if leg.bay_min < at_min)
        return next(begun, None) if self.held_min > at_min else None


def buses_at(state: State, roads: RoadsAhead) -> list[BusNow]:
    buses = []
    for id, bus in state.buses.items():
        legs, made = list(state.legs[id]), bus.made_by(state.at_min)
        boarded = len(bus.boarded(made))
        if boarded and made == len(legs):  # late reports have left it with people and no orders
            legs.append(_nowhere(legs[-1], state.at_min))
        is_bound_for_a_shelter = made < len(legs) and legs[made].to_shelter and boarded
        settled, boarded = (made + 1, 0) if is_bound_for_a_shelter else (made - boarded, boarded)
        place = legs[settled].origin if settled < len(legs) else bus.place
        ready = max(
            legs[settled - 1].done_min if settled else bus.group.ready_min, bus.held_min, bus.back_min
        )
        is_stopped = bus.is_stopped or len(legs) > len(bus.stops)
        buses.append(
            BusNow(
                id, bus.group, legs, settled, boarded, place, bool(bus.out), is_stopped, bus.held_min, ready
            )
        )
    roads.exposure.look_at(leg for bus in buses for leg in bus.legs if leg.done_min >= state.at_min)
    _withdraw_surplus(buses, roads.scenario)
    _review_bound_for_shelters(buses, roads)
    _review_bound_for_pickups(buses, roads)
    for now in buses:
        now.must_call |= bool(now.boarded) if now.is_stopped else _cannot_go_on(now, roads)
    return buses


def _nowhere(last: Leg, at_min: int) -> Leg:
    minute, aboard = max(at_min, last.done_min), last.people + last.boarding
    return Leg.standing(last.bus, last.fleet, last.destination, "", minute, to_shelter=True, people=aboard)


def _cannot_go_on(bus: BusNow, roads: RoadsAhead) -> bool:
    """For a reason that a solver cannot see in its orders."""
    is_turned = bus.onward and bus.onward.diversion and not bus.onward.keeps_its_way
    ahead = [leg for leg in bus.legs if leg.bay_min >= roads.at_min]
    return bool(is_turned) or any(
        roads.is_rerouted(leg) or not (leg.to_shelter or leg.boarding) for leg in ahead
    )


def _withdraw_surplus(buses: list[BusNow], scenario: Scenario) -> None:
    """A group that has shrunk loses the buses that have carried nobody yet, the last to start first."""
    for group in scenario.fleet:
        members = [bus for bus in buses if bus.group.id == group.id and (bus.leg_number or not bus.withdrawn)]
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


def _review_bound_for_shelters(buses: list[BusNow], roads: RoadsAhead) -> None:
    """Buses keep their shelter, and their bay there, in the order in which they come."""
    scenario, at_min = roads.scenario, roads.at_min
    bays, places = {shelter.id: shelter.bays for shelter in scenario.shelters}, scenario.places
    housed: Counter[str] = Counter()
    standing = Counter((bus.held_at(at_min), m) for bus in buses for m in range(at_min, bus.held_min))

    def has_bay(leg: Leg) -> bool:
        most = bays[leg.destination]
        return not most or all(standing[leg.destination, m] < most for m in range(leg.bay_min, leg.done_min))

    loaded = [(leg, bus) for bus in buses for leg in bus.settled_legs if leg.to_shelter]
    for leg, bus in sorted(loaded, key=lambda pair: pair[0].bay_min):
        if leg.bay_min >= at_min:
            start = max((k for k, each in enumerate(bus.settled_legs[:-1], 1) if each.to_shelter), default=0)
            pickups = [each.destination for each in bus.legs[start : bus.settled - 1]]
            suitable = _shelters_for(pickups, scenario, places)
            is_welcome = (
                leg.destination in suitable
                and housed[leg.destination] + leg.people <= places[leg.destination]
                if leg.people
                else leg.destination in _shelters_for(pickups, scenario, dict.fromkeys(places, 1))
            )
            onward = roads.drive_on(leg) if is_welcome and not bus.is_stopped else None
            is_as_planned = (
                onward is not None
                and onward.leaves_min == leg.leaves_min
                and onward.arrivals[leg.destination] <= leg.bay_min
                and has_bay(leg)
            )
            if not is_as_planned:
                choices = onward or roads.divert(leg, suitable)
                if leg.people or not choices.arrivals:
                    bus.settled, bus.boarded, bus.onward = start, len(pickups), choices
                    bus.place = bus.legs[start].origin
                    housed[leg.destination] += leg.people if onward else 0
                    continue
                leg = _end_empty_trip(bus, choices, roads, has_bay)
        housed[leg.destination] += leg.people
        standing.update((leg.destination, minute) for minute in range(leg.bay_min, leg.done_min))


def _end_empty_trip(bus: BusNow, onward: Onward, roads: RoadsAhead, has_bay: Callable[[Leg], bool]) -> Leg:
    """A solver plans no trip without people. One that has begun ends at the nearest shelter."""
    was, stay = bus.legs[bus.settled - 1], roads.scenario.alight_min_of(bus.group)
    leg = roads.taking(onward, was, min(onward.arrivals, key=onward.arrivals.__getitem__))
    stops = (leg._replace(bay_min=m, done_min=m + stay) for m in count(max(leg.arrives_min, roads.at_min)))
    leg = bus.legs[bus.settled - 1] = next(filter(has_bay, stops))
    is_sooner = leg.leaves_min < was.leaves_min or leg.bay_min < was.bay_min
    bus.must_call = not onward.keeps_its_way or is_sooner
    bus.place, bus.ready_min = leg.destination, leg.done_min
    return leg


def _review_bound_for_pickups(buses: list[BusNow], roads: RoadsAhead) -> None:
    """A bus on its way drives on, unless its road is lost or it could fetch nobody there."""
    scenario, at_min, pickups = roads.scenario, roads.at_min, roads.scenario.pickups_by_id
    moved, places = moved_by(leg for bus in buses for leg in bus.legs[: bus.leg_number]), scenario.places
    waiting = {site: pickup.people - moved[site] for site, pickup in pickups.items()}
    wanted = [site for site in pickups if waiting[site] > 0]
    room = {shelter: max(0, most - moved[shelter]) for shelter, most in places.items()}

    def takes_someone(bus: BusNow, onward: Onward | None) -> bool:
        """If so, one of the people there is kept for it."""
        if not (onward and onward.arrivals and (pickup := pickups.get(bus.orders[0].destination))):
            return False
        leaves = max(onward.arrivals[pickup.id], at_min) + scenario.board_min_of(bus.group, pickup)
        goes_on = scenario.pickups_per_trip_of(bus.group) > 1  # perhaps by way of another pickup
        sites = [*_shelters_for([pickup.id], scenario, room), *(pickups if goes_on else ())]
        takes = (
            waiting[pickup.id] > 0
            and suits(bus.group, pickup)
            and roads.leads_on(pickup.id, bus.group.id, leaves, sites)
        )
        waiting[pickup.id] -= takes
        return takes

    def review_between_pickups(bus: BusNow, leg: Leg) -> None:
        shelters = _shelters_for(bus.pickups, scenario, places)
        if bus.withdrawn or not all(suits(bus.group, pickups[site]) for site in bus.pickups):
            bus.onward = roads.divert(leg, shelters)
            return
        anywhere = [*shelters, *dict.fromkeys(s for s in (leg.destination, *wanted) if s not in bus.pickups)]
        if not roads.has_left(leg) and not (from_its_stop := roads.divert(leg, anywhere)).diversion:
            bus.onward = from_its_stop
        elif not bus.is_stopped and (onward := roads.drive_on(leg)):
            bus.onward = onward
            bus.turn = roads.divert(leg, shelters if takes_someone(bus, onward) else anywhere)
        else:
            bus.onward = roads.divert(leg, anywhere)

    open_to_change = [(bus.orders[0], bus) for bus in buses if bus.orders and not bus.onward]
    for leg, bus in sorted(open_to_change, key=lambda pair: pair[0].arrives_min):
        if bus.boarded:
            review_between_pickups(bus, leg)
        elif roads.has_left(leg):
            bus.ready_min = roads.back_min(leg)
            if bus.withdrawn or (leg.leaves_min >= at_min and not bus.is_stopped):  # or it is turning back
                continue
            onward = None if bus.is_stopped else roads.drive_on(leg) or roads.divert(leg, [leg.destination])
            bus.onward = onward if takes_someone(bus, onward) else roads.divert(leg, pickups)


def _shelters_for(pickups: Iterable[str], scenario: Scenario, places: dict[str, int]) -> list[str]:
    needs = {need for pickup in scenario.pickups if pickup.id in pickups for need in pickup.needs}
    return [s.id for s in scenario.shelters if places[s.id] and needs.issubset(s.offers)]
