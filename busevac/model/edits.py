"""Edits: pure functions from a scenario to a scenario."""

import heapq
import itertools
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from busevac.errors import InputError
from busevac.model import assumptions, limits
from busevac.model.drive_times import over_other_times
from busevac.model.problem import Table
from busevac.model.records import Position
from busevac.model.scenario import FleetGroup, Pickup, Scenario, Site, Turnout, capacity_from_area, suits
from busevac.model.validation import revised
from busevac.model.words import counted, listed

Row = Mapping[str, Any]

TURNOUT_NAME = "(name of the turnout)"
_BYTES_A_DRIVE = 8  # in a file, beside the id of its destination
_PREFIXES = {"depot": "Y", "pickup": "S", "shelter": "D"}
_NEW_SITE: dict[str, Row] = {"depot": {}, "pickup": {"people": 500}, "shelter": {"capacity": 1000}}


def sites_of(scenario: Scenario, kind: str) -> Sequence[Site]:
    return getattr(scenario, f"{kind}s")


def with_sites(scenario: Scenario, kind: str, rows: Sequence[Row]) -> Scenario:
    """Replaces all sites of a kind; fleet, turnouts and table follow. A row without an id is new."""
    taken = {*scenario.sites, *(row.get("id") for row in rows)}
    fresh, fresh_home = _unused_ids(_PREFIXES[kind], taken), _unused_ids("H", taken)
    usual = {"bays": bays} if (bays := assumptions.usual_bays(scenario, kind)) else {}

    def completed(row: Row) -> Row:
        if isinstance(name := row.get("name"), str) and not name.strip():
            row = {**row, "name": ""}
        if row.get("id"):
            return _unmarked_if_moved(row, homes.get(row["id"]))
        return (
            {**usual, **row, "id": next(fresh)}
            if row.get("door") is None
            else {**row, "id": next(fresh_home)}
        )

    homes = {home.id: home for home in scenario.homes}
    rows = list(map(completed, rows))
    bare = revised(
        scenario,
        fleet=(),
        turnouts=(),
        travel_min=None,
        travel_later={},
        off_table=(),
        cut=(),
        short_names=None,
        **{f"{kind}s": rows},
    )
    sites, before, own = bare.sites, scenario.sites, scenario.short_names or {}
    # A table knows nothing of a new or moved site, but giving a site its first position moves nothing.
    unchanged = {
        id for id, site in sites.items() if id in before and before[id].position in (None, site.position)
    }
    return revised(
        scenario,
        **{f"{kind}s": sites_of(bare, kind)},
        fleet=[group for group in scenario.fleet if group.depot in sites],
        turnouts=[_in_step(turnout, scenario, bare) for turnout in scenario.turnouts],
        cut=[ends for ends in scenario.cut if sites.keys() >= set(ends)],
        short_names={
            id: name for id, name in own.items() if id in sites and sites[id].name == before[id].name
        }
        or None,
        travel_later={
            a: {b: steps for b, steps in row.items() if b in unchanged}
            for a, row in scenario.travel_later.items()
            if a in unchanged
        },
        **_table_for(scenario, unchanged - set(scenario.off_table), sites),
    )


def with_depots(scenario: Scenario, rows: Sequence[Row]) -> Scenario:
    """Refuses to remove a depot that a fleet group starts from."""
    staying = {row.get("id") for row in rows}
    for depot in scenario.depots:
        groups = [group for group in scenario.fleet if group.depot == depot.id]
        if groups and depot.id not in staying:
            buses = counted(sum(group.count for group in groups), "bus", "buses")
            raise InputError(
                f"{scenario.labels[depot.id]} stays, as {buses} would go "
                f"with it. First give {listed([group.id for group in groups])} another depot under Fleet "
                "groups, or remove them there."
            )
    return with_sites(scenario, "depot", rows)


def _unmarked_if_moved(row: Row, home: Pickup | None) -> Row:
    """Whoever moves a home knows where it is, unless its address has changed too."""
    if not (home and home.door and home.position) or home.position == (row.get("lat"), row.get("lon")):
        return row
    door = dict(row.get("door") or {})
    return {**row, "door": door | {"approximate": False}} if door.get("address") == home.door.address else row


def add_site(scenario: Scenario, kind: str, position: Position) -> Scenario:
    """The new site is the last of its kind. A depot comes with some buses, or with vans for homes."""
    sites = sites_of(scenario, kind)
    name = next(_unused_ids(f"New {kind} ", {site.name for site in sites}))
    row = {"name": name, "lat": position[0], "lon": position[1], **_NEW_SITE[kind]}
    edited = with_sites(scenario, kind, [*map(dict, sites), row])
    if kind == "depot" and scenario.homes and not scenario.meeting_points:
        vans = assumptions.vans_for(scenario.homes) | {"depot": edited.depots[-1].id}
        return with_fleet(edited, [*map(dict, edited.fleet), vans])
    return add_group(edited, edited.depots[-1].id) if kind == "depot" else edited


def change_site(scenario: Scenario, site_id: str, **changes: Any) -> Scenario:
    if site_id not in scenario.sites:
        raise InputError(f"The site “{site_id}” has been removed. Undo brings it back.")
    kind = scenario.sites[site_id].kind
    if "people" in changes and (door := getattr(scenario.sites[site_id], "door", None)):
        changes = {"door": dict(door) | {"uncounted": False}} | changes
    rows = [dict(site) | (changes if site.id == site_id else {}) for site in sites_of(scenario, kind)]
    return with_sites(scenario, kind, rows)


def with_short_name(scenario: Scenario, site_id: str, name: str) -> Scenario:
    """A blank one leaves it to busevac."""
    name, own = " ".join(name.split()), dict(scenario.short_names or {})
    others = {label.casefold() for id, label in scenario.labels.items() if id != site_id}
    if name.casefold() in others:
        raise InputError(f"Another site is called “{name}”. Choose another short name.")
    own.pop(site_id, None)
    return revised(scenario, short_names=own | ({site_id: name} if name else {}) or None)


def remove_sites(scenario: Scenario, ids: Collection[str]) -> Scenario:
    for kind in _PREFIXES:
        scenario = with_sites(scenario, kind, [dict(s) for s in sites_of(scenario, kind) if s.id not in ids])
    return scenario


def leave_out(scenario: Scenario, ids: Collection[str]) -> Scenario:
    """Switches these shelters off, and removes these pickups and depots."""
    shelters = [dict(s) | {"open": s.open and s.id not in ids} for s in scenario.shelters]
    return remove_sites(
        with_sites(scenario, "shelter", shelters), set(ids) - {s.id for s in scenario.shelters}
    )


def bring_in(scenario: Scenario, kind: str, sites: Sequence[Site], *, replace: bool) -> Scenario:
    """Adds imported sites; one whose id is taken gets a new id.

    A site that replaces one of the same name or position takes over its id, times and turnouts.
    Homes are not replaced.
    """
    staying, bays = list(sites_of(scenario, kind)), assumptions.usual_bays(scenario, kind)
    homes = {home.id for home in scenario.homes}
    heirs = _heirs([old for old in staying if old.id not in homes], sites) if replace else {}
    if replace:
        kept = homes.union(heirs.values())
        scenario = with_sites(scenario, kind, [dict(old) for old in staying if old.id in kept])
        staying = [old for old in staying if old.id in homes]
    taken = scenario.sites
    if bays:  # unless the file says how many there are, or that there is no limit
        sites = [s if "bays" in s.model_fields_set else s.model_copy(update={"bays": bays}) for s in sites]
    rows = [
        dict(site) | {"name": site.label, "id": heirs.get(site.id)}
        if site.id in taken or site.id in heirs
        else dict(site)
        for site in sites
    ]
    return with_sites(scenario, kind, [*map(dict, staying), *rows])


def _heirs(old_sites: Sequence[Site], new_sites: Sequence[Site]) -> dict[str, str]:
    """For each new site that is an old one again, the old id."""
    free, heirs = list(old_sites), {}
    for new in new_sites:
        same = (
            old for old in free if old.label == new.label or (old.position and old.position == new.position)
        )
        if old := next(same, None):
            heirs[new.id] = old.id
            free.remove(old)
    return heirs


def with_fleet(scenario: Scenario, rows: Sequence[Row]) -> Scenario:
    fresh = _unused_ids("F", {row.get("id") for row in rows})
    return revised(scenario, fleet=[{**row, "id": row.get("id") or next(fresh)} for row in rows])


def add_group(scenario: Scenario, depot: str, vehicles: str = "Buses") -> Scenario:
    group = {"depot": depot, **assumptions.VEHICLES[vehicles]}
    if scenario.homes and "board_min" in group:
        group |= assumptions.AT_DOORS
    return with_fleet(scenario, [*map(dict, scenario.fleet), group])


def change_group(scenario: Scenario, group_id: str, **changes: Any) -> Scenario:
    return with_fleet(scenario, [dict(g) | (changes if g.id == group_id else {}) for g in scenario.fleet])


def with_pickups_per_trip(scenario: Scenario, most: int) -> Scenario:
    """For every fleet group, also those that had a number of their own."""
    fleet = [dict(group) | {"pickups_per_trip": None} for group in scenario.fleet]
    return revised(scenario, fleet=fleet, pickups_per_trip=most if most > 1 else None)


def with_buses(scenario: Scenario, buses: int) -> Scenario:
    """Each group that has buses gets one, first those that people need. Then they keep their proportions.

    No group shrinks as the total grows (Webster's method).
    """
    weights = {group.id: group.count if scenario.buses else 1 for group in scenario.fleet}
    groups = sorted((group for group in scenario.fleet if weights[group.id]), key=lambda g: -weights[g.id])
    firsts = dict.fromkeys(group.id for group in [*_needed(groups, scenario), *groups])
    others = heapq.merge(*(_turns(group.id, weights[group.id]) for group in groups), key=lambda turn: turn[0])
    counts = Counter(itertools.islice(itertools.chain(firsts, (id for _, id in others)), buses))
    return with_fleet(scenario, [dict(group) | {"count": counts[group.id]} for group in scenario.fleet])


def _turns(group_id: str, weight: int) -> Iterator[tuple[float, str]]:
    return (((has + 0.5) / weight, group_id) for has in itertools.count(1))


def _needed(groups: Sequence[FleetGroup], scenario: Scenario) -> Iterator[FleetGroup]:
    """A few groups that between them suit everyone with needs who can be suited."""
    waiting = {pickup.needs: pickup for pickup in scenario.pickups if pickup.needs}
    while groups and waiting:
        suited = [[needs for needs, pickup in waiting.items() if suits(group, pickup)] for group in groups]
        if not (most := max(suited, key=len)):
            return
        yield groups[suited.index(most)]
        waiting = {needs: pickup for needs, pickup in waiting.items() if needs not in most}


def remove_group(scenario: Scenario, group_id: str) -> Scenario:
    return with_fleet(scenario, [dict(group) for group in scenario.fleet if group.id != group_id])


def with_turnouts(scenario: Scenario, rows: Sequence[Row]) -> Scenario:
    """A row holds people by pickup id, and its name under `TURNOUT_NAME`."""
    fresh = _unused_ids("Head count ", {row.get(TURNOUT_NAME) for row in rows})
    people = [{id: count for id, count in row.items() if id != TURNOUT_NAME} for row in rows]
    names = [row.get(TURNOUT_NAME) or next(fresh) for row in rows]
    return revised(scenario, turnouts=[{"name": n, "people": p} for n, p in zip(names, people, strict=True)])


def capacities_from_areas(scenario: Scenario, m2_per_person: float) -> Scenario:
    rows = [
        dict(s) | ({"capacity": capacity_from_area(s.area_m2, m2_per_person)} if s.area_m2 else {})
        for s in scenario.shelters
    ]
    return with_sites(scenario, "shelter", rows)


def with_table(scenario: Scenario, minutes: Table, source: str) -> Scenario:
    saved = sum(len(site.encode()) + _BYTES_A_DRIVE for row in minutes.values() for site in row)
    if saved > 0.9 * limits.FILE_BYTES:
        raise InputError(
            f"With this table the scenario's file would pass the limit of {limits.FILE_BYTES >> 20} MB. "
            "Use street times, or give the sites shorter ids."
        )
    old = scenario.travel_min or {}
    later = over_other_times(
        scenario.travel_later, minutes, lambda a, b: old.get(a, {}).get(b) != minutes.get(a, {}).get(b)
    )
    table = {"travel_min": minutes, "travel_later": later, "travel_source": source[:300]}
    return revised(scenario, **table, off_table=(), cut=(), prefer_streets=False)


def _unused_ids(prefix: str, taken: Collection[Any]) -> Iterator[str]:
    return (id for number in itertools.count(1) if (id := f"{prefix}{number}") not in taken)


def _in_step(turnout: Turnout, before: Scenario, after: Scenario) -> Row:
    """Each pickup's turnout changes in proportion to its people."""
    stated = {pickup.id: pickup.people for pickup in before.pickups}

    def scaled(id: str, people: int) -> int:
        if people == stated.get(id):
            return turnout.people.get(id, 0)
        return round(turnout.people.get(id, 0) * people / stated[id]) if stated.get(id) else people

    return {"name": turnout.name, "people": {p.id: scaled(p.id, p.people) for p in after.pickups}}


def _table_for(scenario: Scenario, covered: set[str], sites: Collection[str]) -> dict[str, Any]:
    if scenario.travel_min is None or not covered:
        return {"travel_min": None, "travel_source": "", "off_table": ()}
    table = scenario.travel_min
    if not covered.issuperset(set(table).union(*table.values())):
        table = {
            a: {b: leg for b, leg in row.items() if b in covered} for a, row in table.items() if a in covered
        }
    return {"travel_min": table, "off_table": [site for site in sites if site not in covered]}
