"""What the planner should know about a zone and its pickups."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np
import shapely
from scipy.spatial import KDTree

from busevac.errors import InputError
from busevac.model.assumptions import WALK_M_PER_MIN
from busevac.model.findings import Finding, worst_first
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario, Shelter
from busevac.model.words import counted, duration, listed
from busevac.model.zone import Zone
from busevac.model.zone_findings import count_findings
from busevac.streets.network.stretches import Streets
from busevac.streets.routing.snapping import NEAR_M
from busevac.zones.boarding import time_to_board
from busevac.zones.catchments import Catchments, catchments_of, own_pickups, surroundings
from busevac.zones.outline import shape_of
from busevac.zones.places import served_stops, stop_labels

_OFF_THE_MAP_M = 500


def count_line(zone: Zone) -> str:
    return (
        f"The zone holds {_people(zone.people)}, by {zone.count.source if zone.count else 'no count'}. "
        f"At {zone.share_percent:g} %, {zone.riders:,} of them go by bus."
    )


def zone_findings(scenario: Scenario, streets: Streets | None) -> list[Finding]:
    if not (scenario.zone and scenario.zone.count):
        return []
    findings = [*count_findings(scenario), *walk_findings(scenario, streets)]
    return [*worst_first(findings), *proposal_findings(scenario, streets)]


def walk_findings(scenario: Scenario, streets: Streets | None) -> Iterator[Finding]:
    if streets and (shares := catchments_of(scenario, streets)):
        yield from _too_far(shares)
        yield from _off_the_map(shares, streets)


def proposal_findings(scenario: Scenario, streets: Streets | None) -> Iterator[Finding]:
    """How the pickups could be better."""
    if scenario.zone:
        yield from _too_full(scenario, scenario.zone)
    if streets and (shares := catchments_of(scenario, streets)):
        yield from _stops_without_a_street(scenario, shares, streets)


def gone_too_soon(plan: Plan, scenario: Scenario, streets: Streets | None) -> Iterator[Finding]:
    """Of the pickups whose last bus leaves before those who set off at the start can all be there."""
    if plan.revision or not (shares := catchments_of(scenario, streets)):  # by then they are on their way
        return
    walk_min = np.ceil(shares.longest_walk_m / WALK_M_PER_MIN).astype(int).tolist()
    walks = dict(zip((pickup.id for pickup in own_pickups(scenario)), walk_min, strict=True))
    groups, pickups, last = scenario.groups, scenario.pickups_by_id, Counter[tuple[str, str | None]]()
    for trip in plan.trips:
        leaves = trip.at_pickup_min + scenario.board_min_of(groups[trip.fleet], pickups[trip.pickup])
        last[trip.pickup, trip.turnout] = max(last[trip.pickup, trip.turnout], leaves)
    if early := [(site, minute) for (site, _), minute in last.items() if minute < walks.get(site, 0)]:
        site, minute = max(early, key=lambda each: walks[each[0]] - each[1])
        fact = (
            f"The last bus leaves {scenario.labels[site]} at minute {minute:,}, "
            f"but the walk there takes up to {duration(walks[site])}."
        )
        if others := len(dict(early)) - 1:
            fact += f" It is too early at {counted(others, 'more pickup')}."
        remedy = "Tell people well before the start, or say when they come under Sites and buses › Stops."
        yield Finding("gone_too_soon", fact, remedy)


def shelters_line(inside: Sequence[Shelter]) -> str:
    names = listed([shelter.label for shelter in inside], most=3)
    return f"{names} {'is a shelter' if len(inside) == 1 else 'are shelters'} inside the zone."


def _too_far(shares: Catchments) -> Iterator[Finding]:
    if shares.is_far.any():
        far = _people(shares.riders_among(shares.parties.people[shares.is_far]))
        yield Finding(
            "long_walk",
            f"No pickup is within {shares.zone.walk_m:,.0f} m of {far}. They are counted at the nearest "
            f"with room, up to {shares.parties.metres.max():,.0f} m away.",
        )


def _off_the_map(shares: Catchments, streets: Streets) -> Iterator[Finding]:
    if people := shares.riders_among(shares.homes.people[shares.gap_m > _OFF_THE_MAP_M]):
        yield Finding(
            "long_walk",
            f"{streets.label} has no street within {_OFF_THE_MAP_M} m of {_people(people)}.",
            "If the zone reaches beyond it, load streets that cover the zone.",
        )


def _stops_without_a_street(scenario: Scenario, shares: Catchments, streets: Streets) -> Iterator[Finding]:
    """Of the planner's own stops, those that someone in the zone could have walked to."""
    zone, homes = shares.zone, shares.homes.positions
    if not (stops := zone.bus_stops):
        return
    positions = [(stop.lat, stop.lon) for stop in stops]
    is_missed = KDTree(streets.flatten(homes)).query(streets.flatten(positions))[0] <= zone.walk_m
    is_missed |= shapely.contains_xy(shape_of(zone), np.fliplr(positions))
    with suppress(InputError):  # roads closed since the proposal may leave no stop served
        is_missed[served_stops(streets, scenario, surroundings(zone), homes, stops).origin] = False
    in_use = {pickup.position for pickup in scenario.pickups}
    if missed := [stops[k] for k in np.flatnonzero(is_missed) if positions[k] not in in_use]:
        yield Finding(
            "unused_stops",
            f"Of your bus stops, {stop_labels(missed)} cannot be used: no street where the buses can stop is "
            f"within {NEAR_M} m.",
            f"Move {'it' if len(missed) == 1 else 'them'} to the kerb, or add a pickup.",
        )


def _too_full(scenario: Scenario, zone: Zone) -> Iterator[Finding]:
    labels = scenario.labels
    minutes = {labels[pickup.id]: time_to_board(scenario, pickup) or 0 for pickup in own_pickups(scenario)}
    if full := [label for label, needed in minutes.items() if needed > zone.boarding_min]:
        yield Finding(
            "slow_boarding",
            f"Boarding alone takes more than {duration(zone.boarding_min)} at {listed(full, most=3)}: up to "
            f"{duration(max(minutes.values()))}.",
            "Add a pickup nearby or more bays, or propose the pickups again.",
        )


def _people(count: int) -> str:
    return counted(count, "person", "people")
