"""Travel times and routes for a scenario: from its table, from streets, or estimated."""

from collections.abc import Collection, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from busevac.errors import InputError
from busevac.model import limits
from busevac.model.arrays import Floats
from busevac.model.closure import Closure
from busevac.model.drive_times import DriveTimes, over_other_times
from busevac.model.findings import Finding
from busevac.model.geo import metres_between
from busevac.model.problem import Table
from busevac.model.records import Position
from busevac.model.route import LazyRoute, Route
from busevac.model.scenario import Scenario
from busevac.model.validation import revised
from busevac.model.words import site_names
from busevac.streets.closures.ways_out import ways_out
from busevac.streets.losses import Losses
from busevac.streets.network.stretches import Streets
from busevac.streets.routing import coverage
from busevac.streets.routing.drive import Drive, Piece
from busevac.streets.routing.fleet_routers import (
    closed_from_the_start,
    own_stops,
    routers_for,
    speeds_of,
    widest_roads,
)
from busevac.streets.routing.router import Router
from busevac.streets.routing.snapping import FAR_M, UNREACHABLE_M, Stop
from busevac.streets.routing.ways import Way
from busevac.streets.sources.library import kept_map, name_of
from busevac.streets.timed_drives import TimedDrives, on_straight_lines, on_streets
from busevac.streets.travel_findings import CLOSURES_IGNORED, PULLING_MIN, sites_with_bays, travel_findings
from busevac.streets.travel_findings import lacks_drives_between_pickups as lacks_drives_between_pickups

DETOUR = 1.3  # how much longer a drive is taken to be than the straight line
WALKING_KMH = 3  # between a home and its stop, with people who need help
_TABLE = "Times from the scenario's table"


@dataclass(frozen=True, eq=False)
class Travel:
    """Where no fleet group is named, times and drives are the first group's."""

    minutes: Table
    source: Literal["table", "streets", "estimate"]
    label: str  # says which times these are, in every view and export
    scenario: Scenario = field(repr=False)  # that they were worked out for
    measured: frozenset[str]  # the sites whose times are not from a table
    routers: dict[str, Router]  # by fleet group
    by_group: dict[str, Table]  # of the fleet groups whose times differ
    timed: dict[str, DriveTimes] = field(default_factory=dict)  # of those whose drives change with time
    losing: dict[str, TimedDrives] = field(default_factory=dict)  # by fleet group, if streets are lost

    @cached_property
    def positions(self) -> dict[str, Position]:
        return self.scenario.positions

    @property
    def closures(self) -> tuple[Closure, ...]:
        """Those that hold all the time."""
        return closed_from_the_start(self.scenario)

    @cached_property
    def homes(self) -> frozenset[str]:
        """Their people come to the stop, so routes end there."""
        return frozenset(home.id for home in self.scenario.homes)

    @cached_property
    def reach(self) -> coverage.Reach:
        assert self.streets
        return coverage.Reach(self.scenario, self.streets, self.routers)

    def findings(self, sites: Set[str], legs: Collection[tuple[str, str]]) -> list[Finding]:
        return list(travel_findings(self, sites, legs))

    @cached_property
    def all_findings(self) -> list[Finding]:
        """About every site that a plan could use."""
        unusable = {shelter for shelter, places in self.scenario.places.items() if not places}
        return self.findings(
            self.scenario.sites.keys() - unusable, self.scenario.legs if self.closures else ()
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(str(finding) for finding in self.all_findings if finding.level != "note")

    @property
    def notes(self) -> tuple[str, ...]:
        """Good to know, but nothing to mend."""
        return tuple(str(finding) for finding in self.all_findings if finding.level == "note")

    @property
    def beyond(self) -> tuple[str, ...]:
        """The sites that the street map does not reach."""
        return next((found.sites for found in self.all_findings if found.kind == "beyond_the_map"), ())

    def ignored_roads(self, scenario: Scenario) -> Finding | None:
        """If these times know nothing of a road that is closed or cut."""
        if scenario.closures and self.source != "streets":
            return CLOSURES_IGNORED
        known = self.scenario
        if scenario.hazard not in (None, known.hazard):
            fact = "These travel times were worked out for another forecast, or for none."
            return Finding("closures_ignored", fact, "Work them out again, and plan again.")
        if set(scenario.closures) <= set(known.closures) and scenario.cut_legs <= known.cut_legs:
            return None
        fact = "These travel times were worked out before a road was closed or cut."
        return Finding("closures_ignored", fact, "Work them out again, and plan again.")

    def require_open_roads(self, scenario: Scenario) -> None:
        if ignored := self.ignored_roads(scenario):
            raise InputError(str(ignored))

    def minutes_for(self, fleet: str) -> Table:
        """The least times: `DriveTimes` if they change. Groups that drive alike get the very same table."""
        return self.timed[fleet] if fleet in self.timed else self.by_group.get(fleet, self.minutes)

    def times_for(self, fleet: str) -> DriveTimes:
        return DriveTimes.of(self.minutes_for(fleet))

    @property
    def router(self) -> Router | None:
        return next(iter(self.routers.values()), None)

    @property
    def streets(self) -> Streets | None:
        return self.router.streets if self.router else None

    @property
    def stops(self) -> dict[str, Stop]:
        """The nearest to each site at which some group stops."""
        stops = [each for group in self.routers for each in self.stops_for(group).items()]
        return dict(sorted(stops, key=lambda each: -each[1].gap_m))

    def stops_for(self, fleet: str | None) -> dict[str, Stop]:
        router = self._router(fleet)
        return (
            {s: stop for s, stop in zip(self.positions, router.stops, strict=True) if stop} if router else {}
        )

    def drive(
        self, origin: str, destination: str, fleet: str | None = None, leaves_min: int = 0
    ) -> Drive | None:
        """Along the streets if possible, else a straight line; None for a site without a position."""
        if origin not in self.positions or destination not in self.positions:
            return None
        router, (a, b) = self._router(fleet), (self._number[origin], self._number[destination])
        way = self.way(origin, destination, fleet, leaves_min)
        if not router or not (drive := router.drive_through(a, way.states, b) if way else router.drive(a, b)):
            return Drive(np.array([self.positions[origin], self.positions[destination]]))
        before, after = self._off_road(router, origin), self._off_road(router, destination)
        return drive._replace(points=np.vstack([*before, drive.points, *after]))

    def route(self, origin: str, destination: str, fleet: str, leaves_min: int = 0) -> Route | None:
        """The same object each time, also for groups that drive alike."""
        if origin not in self.positions or destination not in self.positions:
            return None

        def find() -> Route:
            drive = self.drive(origin, destination, fleet, leaves_min)
            assert drive
            return drive.route()

        way = self.way(origin, destination, fleet, leaves_min)
        return self._routes.setdefault(
            (self._router(fleet), origin, destination, way and way.label), LazyRoute(find)
        )

    def way(self, origin: str, destination: str, fleet: str | None, leaves_min: int) -> Way | None:
        """If streets are lost, the one for this minute."""
        drives = self.losing.get(fleet or "") or next(iter(self.losing.values()), None)
        return drives.way(origin, destination, leaves_min) if drives and self.streets else None

    @cached_property
    def _routes(self) -> dict[object, Route]:
        return {}

    def onward(
        self,
        piece: Piece,
        share: float,
        destination: str,
        fleet: str | None = None,
        *,
        has_turned: bool = False,
    ) -> Drive | None:
        """For a bus that is on a piece of an earlier drive, at this share of its stretch.

        It turns round only if it must, and never into a closure.
        """
        router = self._router(fleet)
        if not router or destination not in self.positions:
            return None
        site = self._number[destination]
        runs = ways_out(self.closures, router.roads, _arc_of(piece), share, has_turned=has_turned)
        drive = next(filter(None, (router.onward(run, share, site) for run in runs)), None)
        return drive and drive._replace(
            points=np.vstack([drive.points, *self._off_road(router, destination)])
        )

    def onward_in_time(
        self,
        piece: Piece,
        share: float,
        sites: Collection[str],
        fleet: str,
        free_min: float,
        *,
        has_turned: bool,
    ) -> Iterator[tuple[str, Drive]]:
        """The same while streets are being lost: ahead, and after turning round where that is allowed."""
        router, ways, names = self.routers[fleet], self.losing[fleet].ways, list(self.positions)
        runs = ways_out(self.closures, router.roads, _arc_of(piece), share, has_turned=has_turned)
        wanted = {self._number[site] for site in sites if site in self._number}
        for run in [run for run in runs if router.roads.arcs[run[0]]] or runs:
            for number, drive in ways.onward(run, share, free_min, wanted).items() if ways else ():
                points = np.vstack([drive.points, *self._off_road(router, names[number])])
                yield names[number], drive._replace(points=points)

    def way_out(self, piece: Piece, share: float, fleet: str, *, has_turned: bool) -> tuple[int, ...]:
        """The arcs by which such a bus best leaves a closure. A dead end comes last."""
        if not (router := self._router(fleet)):
            return ()
        runs = ways_out(self.closures, router.roads, _arc_of(piece), share, has_turned=has_turned)
        sites = range(len(self.positions))
        leading_on = (run for run in runs if any(router.onward(run, share, site) for site in sites))
        return next(leading_on, runs[0]) if runs else ()

    @cached_property
    def _number(self) -> dict[str, int]:
        return {site: k for k, site in enumerate(self.positions)}

    def _router(self, fleet: str | None) -> Router | None:
        return self.routers.get(fleet or "", self.router)

    def _off_road(self, router: Router, site: str) -> list[Position]:
        stop = router.stops[self._number[site]]
        return [self.positions[site]] if stop and stop.gap_m > FAR_M and site not in self.homes else []


def _arc_of(piece: Piece) -> int:
    return 2 * piece.stretch + (not piece.forward)


def travel_times(scenario: Scenario, streets: Streets | None = None, *, keep_table: bool = False) -> Travel:
    """Street times if `streets` are given, else the scenario's table, else a straight-line estimate.

    A scenario that names its street map gets that, if it is kept on this computer, and never an estimate.
    With `keep_table`, a table keeps its times, and streets only draw the routes and time sites it lacks.
    """
    if scenario.street_map and not streets:
        streets, keep_table = _own_streets(scenario), keep_table or wants_table(scenario)
    if scenario.hazard:  # no table knows which streets it takes
        _require_places_for_the_hazard(scenario)
        keep_table = False
    on_table = scenario.travel_min is not None and (keep_table or not streets)
    measured = set(scenario.off_table if on_table else scenario.sites)
    if scenario.depots or scenario.shelters:  # before any routing, so that placing homes in turn is quick
        _require_positions(scenario, measured & {home.id for home in scenario.homes})
    streets = streets if scenario.positions else None
    if streets and not on_table and all(s and s.gap_m > UNREACHABLE_M for s in own_stops(scenario, streets)):
        raise InputError(
            f"No site lies near the streets of “{streets.label}”. Load the streets of their town."
        )
    routers = routers_for(scenario, streets) if streets else {}
    given = (scenario.travel_min or {}) if on_table else {}

    minutes, by_group = _tables(given, scenario, measured, routers)
    timed = _by_the_clock(scenario, measured, minutes, by_group)
    tables = {group.id: timed.get(group.id, by_group.get(group.id, minutes)) for group in scenario.fleet}
    losing = _losing_streets(scenario, tables, {} if on_table else routers)
    timed |= {group: drives.times for group, drives in losing.items()}

    source: Literal["table", "streets", "estimate"] = "streets" if streets else "estimate"
    label = _measured_label(scenario, streets)
    if on_table:
        exceptions = f"; for {site_names(scenario, measured)}: {label.lower()}" if measured else ""
        source, label = "table", (scenario.travel_source or _TABLE) + exceptions
    return Travel(minutes, source, label, scenario, frozenset(measured), routers, by_group, timed, losing)


def _losing_streets(
    scenario: Scenario, tables: dict[str, Table], routers: dict[str, Router]
) -> dict[str, TimedDrives]:
    if not (losses := Losses.of(scenario)):
        return {}

    def timed(group: str) -> TimedDrives:
        times = DriveTimes.of(tables[group])
        if not (router := routers.get(group)):
            return on_straight_lines(times, scenario, losses)
        return on_streets(times, scenario, losses, router, _off_street_minutes(scenario, router))

    one_of_each = {routers.get(group): group for group in tables}
    once = {router: timed(group) for router, group in one_of_each.items()}
    return {group: once[routers.get(group)] for group in tables}


def _require_places_for_the_hazard(scenario: Scenario) -> None:
    roadside = {pickup.id for pickup in scenario.pickups if pickup.broken_bus}
    if unplaced := scenario.sites.keys() - scenario.positions.keys() - roadside:
        raise InputError(
            f"Nobody can tell whether the hazard reaches {site_names(scenario, unplaced, most=4)}. "
            "Give each a latitude and a longitude."
        )


def _by_the_clock(
    scenario: Scenario, measured: set[str], minutes: Table, by_group: dict[str, Table]
) -> dict[str, DriveTimes]:
    """By fleet group. A road that the table loses is lost by any other times too."""
    if not (scenario.travel_later or scenario.traffic):
        return {}
    tables, cut = {group.id: by_group.get(group.id, minutes) for group in scenario.fleet}, scenario.cut_legs

    def timed(table: Table) -> DriveTimes:
        later = over_other_times(
            scenario.travel_later, table, lambda a, b: a in measured or b in measured or (a, b) in cut
        )
        return DriveTimes(table, later, scenario.traffic)

    once = {key: timed(table) for key, table in {id(table): table for table in tables.values()}.items()}
    return {group: once[id(table)] for group, table in tables.items()}


def wants_table(scenario: Scenario) -> bool:
    """Whether the scenario's table should stand even though streets are at hand."""
    needs_streets = scenario.prefer_streets or scenario.closures or scenario.hazard
    return not needs_streets or len(scenario.positions) < len(scenario.sites)


def on_these_streets(scenario: Scenario, streets: Streets) -> Scenario:
    return scenario.model_copy(update={"street_map": name_of(streets)})


def _own_streets(scenario: Scenario) -> Streets | None:
    assert scenario.street_map
    streets = kept_map(scenario.street_map.key)
    if not streets and (scenario.travel_min is None or scenario.off_table or not wants_table(scenario)):
        raise InputError(
            f"This scenario is planned on the streets of {scenario.street_map.label or 'its town'}, which "
            "are not on this computer. Give them again, or open the file that holds scenario and streets."
        )
    return streets


def with_drives_between_pickups(scenario: Scenario, streets: Streets | None) -> Scenario:
    """Adds them to the table. As it holds for all fleet groups, it gets the first one's."""
    pickups = scenario.pickups_by_id.keys() - set(scenario.off_table)
    _require_positions(scenario, pickups)
    router = next(iter(routers_for(scenario, streets).values())) if streets else None
    table = {origin: dict(row) for origin, row in (scenario.travel_min or {}).items()}
    _fill(table, dict.fromkeys(sorted(pickups), sorted(pickups)), scenario, router)
    added = _measured_label(scenario, streets).lower()
    source = f"{scenario.travel_source[:200] or _TABLE}; between pickups: {added}"
    return revised(scenario, travel_min=table, travel_source=source)


def _tables(
    given: Table, scenario: Scenario, measured: set[str], routers: dict[str, Router]
) -> tuple[Table, dict[str, Table]]:
    """The first group's, and those of the groups whose times differ from it. Equal tables are one object."""
    if not routers:
        return _with_measured_legs(given, scenario, measured, None), {}
    table_of: dict[Router, Table] = {}
    for router in dict.fromkeys(routers.values()):
        table = _with_measured_legs(given, scenario, measured, router)
        table_of[router] = next((other for other in table_of.values() if other == table), table)
    first = next(iter(table_of.values()))
    return first, {group: table_of[each] for group, each in routers.items() if table_of[each] is not first}


def _with_measured_legs(given: Table, scenario: Scenario, measured: set[str], router: Router | None) -> Table:
    minutes = {origin: dict(row) for origin, row in given.items()}
    pickups, shelters = [p.id for p in scenario.pickups], [s.id for s in scenario.shelters]
    ends = dict.fromkeys([*(d.id for d in scenario.depots), *shelters], pickups) | dict.fromkeys(
        pickups, shelters
    )

    def to_measure(ends: Mapping[str, list[str]]) -> dict[str, list[str]]:
        rows = {a: row if a in measured else [b for b in row if b in measured] for a, row in ends.items()}
        return {origin: row for origin, row in rows.items() if row}

    if legs := to_measure(ends) if measured else {}:
        _require_positions(scenario, set(legs).union(*legs.values()))
        if scenario.shares_trips:  # a pickup that only the table knows has no drive to a new one
            placed = [pickup.id for pickup in scenario.pickups if pickup.position]
            legs = to_measure(ends | dict.fromkeys(placed, shelters + placed))
        _fill(minutes, legs, scenario, router)
    for origin, destination in scenario.cut_legs:
        minutes.get(origin, {}).pop(destination, None)
    return minutes


def _require_positions(scenario: Scenario, sites: Set[str]) -> None:
    if unplaced := sites - scenario.positions.keys():
        if unplaced <= {home.id for home in scenario.homes}:
            raise InputError(
                f"There is no position yet for {site_names(scenario, unplaced, most=4)}. "
                "Place each on the map or remove it, so that nobody is left out unseen."
            )
        raise InputError(
            f"Travel times cannot be worked out without a position for {site_names(scenario, unplaced)}. "
            "Give each a latitude and a longitude, or supply a table of travel times."
        )


def _fill(
    minutes: dict[str, dict[str, int | None]],
    legs: Mapping[str, Sequence[str]],
    scenario: Scenario,
    router: Router | None,
) -> None:
    """Writes the drives from each origin to its destinations into the table."""
    exact = router.minutes + _off_street_minutes(scenario, router) if router else _estimated_minutes(scenario)
    rounded = np.ceil(
        exact - 1e-6
    )  # a hair is taken off, so that float noise cannot round an exact minute up
    np.fill_diagonal(rounded, np.inf)
    whole = np.where(rounded <= limits.MINUTES, rounded, -1).astype(int)
    index = {site: k for k, site in enumerate(scenario.positions)}
    for origin, destinations in legs.items():
        row, times = minutes.setdefault(origin, {}), whole[index[origin]].tolist()
        for destination in destinations:
            if (leg := times[index[destination]]) >= 0:
                row[destination] = leg
            else:
                row.pop(destination, None)


def _estimated_minutes(scenario: Scenario) -> Floats:
    points = np.array(list(scenario.positions.values()))
    return DETOUR * metres_between(points[:, None], points) / (scenario.speed_kmh * 1000 / 60)


def _off_street_minutes(scenario: Scenario, router: Router) -> Floats:
    """To and from the streets, and to pull out and in."""
    gaps_m = np.array([stop.gap_m if stop and stop.gap_m > FAR_M else 0 for stop in router.stops])
    is_home = np.isin(list(scenario.positions), [home.id for home in scenario.homes])
    off_road = DETOUR * gaps_m / (np.where(is_home, WALKING_KMH, speeds_of(scenario).minor_kmh) * 1000 / 60)
    points = np.array(list(scenario.positions.values()))
    next_door = (points[:, None] == points).all(axis=2) & is_home[:, None] & is_home
    minutes = (off_road[:, None] + off_road) * ~next_door
    has_bays = np.isin(list(scenario.positions), sites_with_bays(scenario))
    return minutes + PULLING_MIN * ((has_bays[:, None] | has_bays) & (router.minutes + minutes > 1e-6))


def _measured_label(scenario: Scenario, streets: Streets | None) -> str:
    main_kmh, minor_kmh = speeds_of(scenario)
    if not streets:
        return f"Straight-line estimate at {main_kmh:g} km/h"
    if widest_roads(scenario, streets).main_only:
        return f"Street times on main roads at {main_kmh:g} km/h"
    slower = f", {minor_kmh:g} on minor streets" if minor_kmh < main_kmh else ""
    return f"Street times at {main_kmh:g} km/h{slower}"
