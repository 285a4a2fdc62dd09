"""The check that every plan passes before anyone sees it. It reads the scenario, not the solvers' arrays."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain
from typing import Literal

from busevac.model.arrivals import come_by
from busevac.model.legs import Halt, halts_of, people_by_site
from busevac.model.plan import Plan, Trip, WholeTrip
from busevac.model.problem import Times, demands
from busevac.model.scenario import FleetGroup, Pickup, Scenario, Shelter, suits

Rule = Literal[
    "names", "headcount", "places", "bays", "needs", "deadline", "arrivals", "road", "speed", "seats",
    "pickups", "fleet", "turnout", "claim", "past", "closure", "zone",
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
    plan: Plan, scenario: Scenario, times: Times, *, robust: bool, own_times: Container[Trip] = ()
) -> Iterator[Fault]:
    """Everything in the plan that could not happen. Trips in `own_times` drive as `plan.drive_min` says."""
    groups, pickups, turnouts = scenario.groups, scenario.pickups_by_id, demands(scenario, robust)
    if stranger := next(_strangers(plan, scenario, turnouts), None):
        yield Fault("names", f"it names “{stranger}”, which the scenario does not have")
        return
    own = {trip: drives for trip, drives in plan.drive_min.items() if trip in own_times}
    for turnout, demand in turnouts.items():
        trips = plan.trips_in(turnout)
        yield from _headcount_faults(trips, demand, plan.left_behind, scenario)
        routes = plan.whole_trips(turnout).values()
        halts = [
            [halt for trip in route for halt in halts_of(trip, scenario, groups[trip[0].fleet], pickups)]
            for route in routes
        ]
        yield from _bay_faults(chain(*halts), scenario)
        yield from _pickup_faults(trips, demand, scenario)
        for route, its_halts in zip(routes, halts, strict=True):
            group = groups[route[0][0].fleet]
            yield from _driving_faults(its_halts, group, scenario, times, own)
            for trip in route:
                yield from _load_faults(trip, group, scenario, plan.revision.at_min if plan.revision else 0)
    yield from _fleet_faults(plan, groups)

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
    """Without the travel times that it was made with. A drive that it gives no time for takes none."""
    timed = replace(plan, drive_min={trip: plan.drive_min.get(trip, (0, 0)) for trip in plan.trips})
    return faults(timed, scenario, lambda _: {}, robust=plan.robust, own_times=timed.drive_min)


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


def _bay_faults(halts: Iterable[Halt], scenario: Scenario) -> Iterator[Fault]:
    """One for each minute at which a bus pulls in and finds no bay."""
    sites: list[Pickup | Shelter] = [*scenario.pickups, *scenario.shelters]
    bays = {site.id: site.bays for site in sites if site.bays}
    coming: dict[str, Counter[int]] = defaultdict(Counter)
    going: dict[str, Counter[int]] = defaultdict(Counter)
    for halt in halts if bays else ():
        if halt.stay_min:
            coming[halt.site][halt.bay_min] += 1
            going[halt.site][halt.bay_min + halt.stay_min] += 1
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
    halts: list[Halt],
    group: FleetGroup,
    scenario: Scenario,
    times: Times,
    own: Mapping[Trip, tuple[int, int]],
) -> Iterator[Fault]:
    place, clock = group.depot, max(group.ready_min, scenario.wait_min if halts[0].row.waits else 0)
    minutes, cut = times(group.id), scenario.cut_legs
    for site, bay_min, stay_min, _, row, at_shelter in halts:
        needed = own[row][at_shelter] if row in own else minutes.get(place, {}).get(site)
        if (place, site) in cut:
            yield Fault(
                "closure", f"{row.bus} takes the cut road from {place} to {site}", bay_min, site, row.bus
            )
        elif needed is None:
            yield Fault("road", f"{row.bus} drives where there is no road", bay_min, site, row.bus)
        elif bay_min - clock < needed:
            yield Fault("speed", f"{row.bus} drives faster than it can", bay_min, site, row.bus)
        place, clock = site, bay_min + stay_min


def _load_faults(trip: WholeTrip, group: FleetGroup, scenario: Scenario, from_min: int) -> Iterator[Fault]:
    last, most = trip[-1], scenario.pickups_per_trip_of(group)
    if trip.people > group.seats:
        yield _at_pickup(last, "seats", f"{last.bus} carries {trip.people} people on {group.seats} seats")
    for row in trip:
        if row.people < (row.turnout is None):  # a robust plan may drive for another turnout's people
            yield _at_pickup(row, "seats", f"{row.bus} takes {row.people} people at {row.pickup}")
    if len(trip) > most:
        words = f"{last.bus} calls at {len(trip)} pickups on one trip, and may call at {most}"
        yield _at_pickup(last, "pickups", words)
    ahead = [row.pickup for row in trip if row.at_pickup_min >= from_min]  # a re-plan may send a bus back
    if len(set(ahead)) < len(ahead):
        yield _at_pickup(last, "pickups", f"{last.bus} calls twice at one pickup on one trip")


def _fleet_faults(plan: Plan, groups: dict[str, FleetGroup]) -> Iterator[Fault]:
    # A bus listed under two groups, or as both waiting and not, counts twice here.
    first_stops = {(trip.bus, trip.fleet, trip.waits): trip.at_pickup_min for trip in reversed(plan.trips)}
    if len(first_stops) != len({bus for bus, _, _ in first_stops}):
        yield Fault("fleet", "a bus has two roles")
    for fleet, used in Counter(fleet for _, fleet, _ in first_stops).items():
        if used > groups[fleet].count:
            last = max(minute for (_, group, _), minute in first_stops.items() if group == fleet)
            yield Fault("fleet", f"{used} buses of {fleet} drive, but it has {groups[fleet].count}", last)


def _at_pickup(trip: Trip, rule: Rule, sentence: str) -> Fault:
    return Fault(rule, sentence, trip.at_pickup_min, trip.pickup, trip.bus)


def _at_shelter(trip: Trip, rule: Rule, sentence: str) -> Fault:
    return Fault(rule, sentence, trip.at_shelter_min, trip.shelter, trip.bus)
