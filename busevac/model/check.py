"""The check that every plan passes before anyone sees it. It reads the scenario, not the solvers' arrays."""

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Literal

from busevac.model.arrivals import come_by
from busevac.model.drive_times import DriveTimes
from busevac.model.legs import legs_by_bus, people_by_site
from busevac.model.plan import Leg, Plan, Trip, by_trip
from busevac.model.problem import Times, demands
from busevac.model.revision import Revision
from busevac.model.scenario import FleetGroup, Pickup, Scenario, Shelter, suits

Rule = Literal[
    "names", "headcount", "places", "bays", "needs", "deadline", "arrivals", "road", "speed", "seats",
    "pickups", "fleet", "turnout", "claim", "past", "closure", "zone", "shelters",
]  # fmt: skip


@dataclass(frozen=True)
class Fault:
    """One breach of one rule. `str` gives it as a sentence."""

    rule: Rule
    sentence: str
    minute: int | None = None  # when the stop at fault begins; None for a fault of the whole plan
    site: str | None = None
    bus: str | None = None

    def __str__(self) -> str:
        return self.sentence

    def is_before(self, minute: int) -> bool:
        return self.minute is not None and self.minute < minute


def faults(
    plan: Plan,
    scenario: Scenario,
    times: Times,
    *,
    robust: bool,
    has_own_time: Callable[[Leg], bool] = lambda _: False,
) -> Iterator[Fault]:
    """Everything in the plan that could not happen. A leg that `has_own_time` is held to no other."""
    groups, pickups, turnouts = scenario.groups, scenario.pickups_by_id, demands(scenario, robust)
    revision = plan.revision or Revision(0)
    if stranger := next(_strangers(plan, scenario, turnouts), None):
        yield Fault("names", f"it names “{stranger}”, which the scenario does not have")
        return
    for turnout, demand in turnouts.items():
        trips, routes = plan.trips_in(turnout), legs_by_bus(plan, scenario, turnout).values()
        yield from _headcount_faults(trips, demand, plan.left_behind, scenario)
        yield from _bay_faults(chain(*routes), scenario, revision.at_min)
        yield from _pickup_faults(trips, demand, scenario)
        for legs in routes:
            group = groups[legs[0].fleet]
            yield from _driving_faults(legs, group, scenario, pickups, times, has_own_time, revision)
            for trip in by_trip(legs):
                yield from _load_faults(trip, group, scenario, revision.at_min)
                yield from _place_faults(trip, group, pickups)
    yield from _fleet_faults(plan, groups)
    yield from _shelter_faults(plan, scenario.max_shelters)

    early_routes = [
        [trip._replace(turnout=None, people=0) for trip in plan.trips_in(turnout) if not trip.waits]
        for turnout in (turnouts if robust else ())
    ]
    if any(routes != early_routes[0] for routes in early_routes):
        yield Fault("turnout", "a bus that leaves at once has a route that depends on the turnout")
    end = max((t.at_shelter_min + scenario.alight_min_of(groups[t.fleet]) for t in plan.trips), default=0)
    if not plan.lower_bound_min <= plan.evacuation_min == end:
        claim = f"{plan.evacuation_min} with a bound of {plan.lower_bound_min}"
        yield Fault("claim", f"it ends at {end}, but claims {claim}")
    if plan.partial and (plan.most_people or 0) < plan.carried:
        claim = f"that no plan carries more than {plan.most_people}"
        yield Fault("claim", f"it carries {plan.carried}, but claims {claim}")


def faults_by_own_times(plan: Plan, scenario: Scenario) -> Iterator[Fault]:
    """Without the travel times that it was made with."""
    return faults(plan, scenario, lambda _: {}, robust=plan.robust, has_own_time=lambda _: True)


def _strangers(plan: Plan, scenario: Scenario, turnouts: Container[str | None]) -> Iterator[str]:
    pickups, shelters = ({site.id for site in sites} for sites in (scenario.pickups, scenario.shelters))
    yield from {trip.pickup for trip in plan.trips}.union(plan.left_behind) - pickups
    yield from {trip.shelter for trip in plan.trips} - shelters
    yield from {trip.fleet for trip in plan.trips} - scenario.groups.keys()
    yield from (name or "a known turnout" for name in {t.turnout for t in plan.trips} if name not in turnouts)


def _headcount_faults(
    trips: list[Trip], demand: dict[str, int], left_behind: Mapping[str, int], scenario: Scenario
) -> Iterator[Fault]:
    moved = people_by_site(trips)
    for pickup in scenario.pickups:
        due = demand.get(pickup.id, 0) - max(left_behind.get(pickup.id, 0), 0)
        if moved[pickup.id] != due:
            yield Fault(
                "headcount", f"{moved[pickup.id]} people leave {pickup.id}, not {due}", site=pickup.id
            )
    in_zone = {shelter.id for shelter in scenario.passed_over}
    for shelter, places in scenario.places.items():
        if moved[shelter] > places:
            last = max(t.at_shelter_min for t in trips if t.shelter == shelter and t.people)
            if shelter in in_zone:
                yield Fault("zone", f"{moved[shelter]} people go to {shelter}, in the zone", last, shelter)
            else:
                words = f"{shelter} is overfull, with {moved[shelter]} people for {places} places"
                yield Fault("places", words, last, shelter)


def _stay_min(leg: Leg, needed_min: int, from_min: int) -> int:
    """A stop that was over before a re-plan took as long as it took."""
    is_over = leg.bay_min < from_min and leg.done_min <= from_min
    return min(needed_min, leg.done_min - leg.bay_min) if is_over else needed_min


def _bay_faults(legs: Iterable[Leg], scenario: Scenario, from_min: int) -> Iterator[Fault]:
    """One for each minute at which a bus pulls in and finds no bay."""
    sites: list[Pickup | Shelter] = [*scenario.pickups, *scenario.shelters]
    bays, groups, pickups = (
        {site.id: site.bays for site in sites if site.bays},
        scenario.groups,
        scenario.pickups_by_id,
    )
    coming: dict[str, Counter[int]] = defaultdict(Counter)
    going: dict[str, Counter[int]] = defaultdict(Counter)
    for leg in legs if bays else ():
        needed_min = scenario.stay_min_of(groups[leg.fleet], pickups.get(leg.destination))
        if stay_min := _stay_min(leg, needed_min, from_min):
            coming[leg.destination][leg.bay_min] += 1
            going[leg.destination][leg.bay_min + stay_min] += 1
    for site, room in bays.items():
        standing = 0
        for minute in sorted({*coming[site], *going[site]}):
            standing += coming[site][minute] - going[site][minute]
            if coming[site][minute] and standing > room:
                words = f"{standing} buses stand at {site} at minute {minute}, and it has {room} bays"
                yield Fault("bays", words, minute, site)


def _pickup_faults(trips: list[Trip], demand: dict[str, int], scenario: Scenario) -> Iterator[Fault]:
    """Needs, deadlines and arrivals."""
    pickups = {
        p.id: p for p in scenario.pickups if p.needs or p.clear_by_min is not None or scenario.arrivals_at(p)
    }
    shelters, groups = {shelter.id: shelter for shelter in scenario.shelters}, scenario.groups
    departures = [
        (t.at_pickup_min + scenario.board_min_of(groups[t.fleet], pickups[t.pickup]), t)
        for t in trips
        if t.pickup in pickups
    ]
    gone: Counter[str] = Counter()
    for leaves, trip in sorted(departures, key=lambda departure: departure[0]):
        pickup = pickups[trip.pickup]
        gone[pickup.id] += trip.people
        if not suits(groups[trip.fleet], pickup):
            yield _at_pickup(trip, "needs", f"{trip.bus} lacks what {pickup.id} needs")
        if not suits(shelters[trip.shelter], pickup):
            yield _at_shelter(trip, "needs", f"{trip.shelter} lacks what {pickup.id} needs")
        if pickup.clear_by_min is not None and leaves > pickup.clear_by_min:
            yield _at_pickup(trip, "deadline", f"{trip.bus} leaves {pickup.id} after it must be clear")
        if gone[pickup.id] > come_by(scenario.arrivals_at(pickup), demand.get(pickup.id, 0), leaves):
            words = f"more people have left {pickup.id} by minute {leaves} than have come"
            yield _at_pickup(trip, "arrivals", words)


def _driving_faults(
    legs: list[Leg],
    group: FleetGroup,
    scenario: Scenario,
    pickups: Mapping[str, Pickup],
    times: Times,
    has_own_time: Callable[[Leg], bool],
    revision: Revision,
) -> Iterator[Fault]:
    place, clock = group.depot, max(group.ready_min, scenario.wait_min if legs[0].waits else 0)
    drives, cut, bus = DriveTimes.of(times(group.id)), scenario.cut_legs, legs[0].bus
    for leg in legs:
        soonest = (
            max(leg.arrives_min, leg.leaves_min)
            if has_own_time(leg)
            else drives.arrival(leg.origin, leg.destination, leg.leaves_min)
        )
        is_mended = any((it.bus, it.pickup) == (bus, leg.origin) for it in revision.breakdowns)
        if leg.origin != place and not is_mended:
            yield _at(leg, "road", f"{bus} sets off from {leg.origin}, but is at {place}")
        if (leg.origin, leg.destination) in cut and leg.arrives_min >= revision.at_min:
            yield _at(leg, "closure", f"{bus} takes the cut road from {leg.origin} to {leg.destination}")
        elif soonest is None and drives.get(leg.origin, {}).get(leg.destination) is not None:
            words = f"{bus} sets off from {leg.origin} to {leg.destination} after the road is lost"
            yield _at(leg, "road", words)
        elif soonest is None:
            yield _at(leg, "road", f"{bus} drives where there is no road")
        elif leg.arrives_min < soonest or leg.leaves_min < clock or leg.bay_min < leg.arrives_min:
            yield _at(leg, "speed", f"{bus} drives faster than it can")
        place, stay_min = leg.destination, scenario.stay_min_of(group, pickups.get(leg.destination))
        are_on_board = is_mended and leg.origin == place
        clock = leg.bay_min + (0 if are_on_board else _stay_min(leg, stay_min, revision.at_min))


def _load_faults(trip: list[Leg], group: FleetGroup, scenario: Scenario, from_min: int) -> Iterator[Fault]:
    *fetches, _ = trip
    last, people, most = (
        fetches[-1],
        sum(leg.boarding for leg in fetches),
        scenario.pickups_per_trip_of(group),
    )
    if people > group.seats:
        yield _at(last, "seats", f"{last.bus} carries {people} people on {group.seats} seats")
    for leg in fetches:
        if leg.boarding < (leg.turnout is None):  # a robust plan may drive for another turnout's people
            yield _at(leg, "seats", f"{leg.bus} takes {leg.boarding} people at {leg.destination}")
    if len(fetches) > most:
        words = f"{last.bus} calls at {len(fetches)} pickups on one trip, and may call at {most}"
        yield _at(last, "pickups", words)
    ahead = [leg.destination for leg in fetches if leg.bay_min >= from_min]  # a re-plan may send a bus back
    if len(set(ahead)) < len(ahead):
        yield _at(last, "pickups", f"{last.bus} calls twice at one pickup on one trip")


def _place_faults(trip: list[Leg], group: FleetGroup, pickups: Mapping[str, Pickup]) -> Iterator[Fault]:
    """One for each stop at which someone boards for whose need no place is left."""
    for need, places in group.places.items():
        people = 0
        for leg in trip[:-1]:
            if leg.boarding and need in pickups[leg.destination].needs:
                people += leg.boarding
                if people > places:  # the need is not named, as it may be private
                    words = f"{leg.bus} carries {people} people who need one of its {places} special places"
                    yield _at(leg, "seats", words)


def _fleet_faults(plan: Plan, groups: dict[str, FleetGroup]) -> Iterator[Fault]:
    # A bus listed under two groups, or as both waiting and not, counts twice here.
    first_stops = {(trip.bus, trip.fleet, trip.waits): trip.at_pickup_min for trip in reversed(plan.trips)}
    if len(first_stops) != len({bus for bus, _, _ in first_stops}):
        yield Fault("fleet", "a bus has two roles")
    for fleet, used in Counter(fleet for _, fleet, _ in first_stops).items():
        if used > groups[fleet].count:
            last = max(minute for (_, group, _), minute in first_stops.items() if group == fleet)
            yield Fault("fleet", f"{used} buses of {fleet} drive, but it has {groups[fleet].count}", last)


def _shelter_faults(plan: Plan, most: int | None) -> Iterator[Fault]:
    """The first trip to each shelter past the limit is at fault."""
    first_trips: dict[str, Trip] = {}
    for trip in sorted(plan.trips, key=lambda trip: trip.at_pickup_min) if most else ():
        first_trips.setdefault(trip.shelter, trip)
    for trip in list(first_trips.values())[most:]:
        words = f"it uses {len(first_trips)} shelters, and may use {most}"
        yield Fault("shelters", words, trip.at_pickup_min, trip.shelter, trip.bus)


def _at(leg: Leg, rule: Rule, sentence: str) -> Fault:
    return Fault(rule, sentence, leg.bay_min, leg.destination, leg.bus)


def _at_pickup(trip: Trip, rule: Rule, sentence: str) -> Fault:
    return Fault(rule, sentence, trip.at_pickup_min, trip.pickup, trip.bus)


def _at_shelter(trip: Trip, rule: Rule, sentence: str) -> Fault:
    return Fault(rule, sentence, trip.at_shelter_min, trip.shelter, trip.bus)
