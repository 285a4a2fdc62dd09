"""Edits to what happens at the stops: bays, the time that a bus stands, and people who need more."""

from itertools import pairwise

from busevac.errors import InputError
from busevac.model import assumptions, edits
from busevac.model.arrivals import Curve
from busevac.model.assumptions import stop_min
from busevac.model.scenario import FleetGroup, Pickup, Scenario
from busevac.model.validation import revised


def with_bays(scenario: Scenario, kind: str, bays: int | None) -> Scenario:
    """Homes keep what they have."""
    homes = {home.id for home in scenario.homes}
    rows = [dict(s) | ({} if s.id in homes else {"bays": bays}) for s in edits.sites_of(scenario, kind)]
    return edits.with_sites(scenario, kind, rows)


def with_arrivals(scenario: Scenario, pickup_id: str | None, curve: Curve | None) -> Scenario:
    """For one pickup, or else for all that have none of their own."""
    for (minute, percent), (later, fewer) in pairwise(curve or ()):
        if fewer < percent:
            raise InputError(
                f"{percent} % have come by minute {minute}, but only {fewer} % by minute {later}. "
                "Count everyone who has come so far, so that the share never falls."
            )
    if curve and curve[-1][1] != 100:
        raise InputError(f"The arrivals end at {curve[-1][1]} %. Add the minute by which 100 % have come.")
    if pickup_id is None:
        return revised(scenario, arrivals=curve)
    return edits.change_site(scenario, pickup_id, arrivals=curve)


def with_times_from_seats(scenario: Scenario, board_s: float, alight_s: float) -> Scenario:
    """The scenario gets the times of its largest fleet group; a group that differs gets its own.

    A time that the planner gave to a group stays, such as a van's minutes at a door.
    """
    fleet, times = list(map(dict, scenario.fleet)), {}
    for field, seconds in (("board_min", board_s), ("alight_min", alight_s)):
        times[field] = stop_min(_usual_seats(scenario), seconds)
        for group, row in zip(scenario.fleet, fleet, strict=True):
            if not is_stated(scenario, group, field):
                own = stop_min(group.seats, seconds)
                row[field] = None if own == times[field] else own
    return revised(scenario, fleet=fleet, **times)


def is_stated(scenario: Scenario, group: FleetGroup, field: str) -> bool:
    """Whether the group has a time of its own that does not follow from its seats at the scenario's pace."""
    if not (own := getattr(group, field)):
        return False
    usual, seats = getattr(scenario, field), _usual_seats(scenario)
    least, most = (stop_min(group.seats, (60 * m - assumptions.DOORS_S) / seats) for m in (usual - 1, usual))
    return bool(group.offers) or own == usual or not least <= own <= most


def _usual_seats(scenario: Scenario) -> int:
    return max(scenario.fleet, key=lambda group: group.count).seats if scenario.fleet else assumptions.SEATS


def with_realistic_stops(scenario: Scenario) -> Scenario:
    """Gives time to stops that take none, and bays to sites without. What the planner has stated stays."""
    usual = with_times_from_seats(scenario, assumptions.BOARD_S, assumptions.ALIGHT_S)
    fleet, times = list(map(dict, scenario.fleet)), {}
    for field in ("board_min", "alight_min"):
        if not getattr(scenario, field):
            times[field] = getattr(usual, field)
        for group, like in zip(fleet, usual.fleet, strict=True):
            if not group[field]:
                group[field] = getattr(like, field) if field in times else None
    return revised(
        scenario,
        fleet=fleet,
        pickups=[
            p if p.door else dict(p) | {"bays": p.bays or assumptions.BAYS["pickup"]}
            for p in scenario.pickups
        ],
        shelters=[dict(s) | {"bays": s.bays or assumptions.BAYS["shelter"]} for s in scenario.shelters],
        **times,
    )


def split_off(scenario: Scenario, pickup_id: str, people: int, need: str) -> Scenario:
    """Some of a pickup's people become the last pickup: at the same place, with a need and a bay."""
    whole = next(pickup for pickup in scenario.pickups if pickup.id == pickup_id)
    if not 0 < people <= whole.people:
        raise InputError(
            f"{scenario.labels[pickup_id]} has {whole.people:,} people, so {people:,} cannot be split off."
        )
    part = dict(whole) | {"id": None, "people": people, "needs": (*whole.needs, need), "bays": 1}
    part["name"] = f"{whole.label[:190]} ({need})"
    rest = edits.change_site(scenario, pickup_id, people=whole.people - people)
    split = edits.with_sites(rest, "pickup", [*map(dict, rest.pickups), part])
    new = split.pickups[-1]
    turnouts = [
        {
            "name": now.name,
            "people": now.people | {new.id: old.people.get(pickup_id, 0) - now.people[pickup_id]},
        }
        for old, now in zip(scenario.turnouts, split.turnouts, strict=True)
    ]
    return _with_times_of(revised(split, turnouts=turnouts), whole, new)


def _with_times_of(scenario: Scenario, old: Pickup, new: Pickup) -> Scenario:
    """A table's times to and from a place hold for both of its pickups."""
    later = {origin: row | {new.id: row.get(old.id, ())} for origin, row in scenario.travel_later.items()}
    scenario = revised(scenario, travel_later=later | {new.id: later.get(old.id, {})})
    if scenario.travel_min is None or old.id in scenario.off_table:
        return scenario
    table = {origin: row | {new.id: row.get(old.id)} for origin, row in scenario.travel_min.items()}
    table[new.id] = dict(table.get(old.id, {}))
    if not table[new.id].keys().isdisjoint(scenario.pickups_by_id.keys() - {old.id, new.id}):
        table[new.id][old.id] = table[old.id][new.id] = 0
    return revised(scenario, travel_min=table, off_table=[id for id in scenario.off_table if id != new.id])
