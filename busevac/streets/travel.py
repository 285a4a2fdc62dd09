"""Travel times and routes for a scenario: from its table, from streets, or estimated."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

import numpy as np

from busevac.errors import InputError
from busevac.model import limits
from busevac.model.arrays import Floats
from busevac.model.geo import metres_between
from busevac.model.problem import Table
from busevac.model.records import Position
from busevac.model.scenario import Scenario
from busevac.model.words import counted, site_names
from busevac.streets.closures import stretches_closed_by
from busevac.streets.coverage import FAR_M, UNREACHABLE_M, site_warnings
from busevac.streets.network import Streets
from busevac.streets.router import Drive, Router

DETOUR = 1.3  # how much longer a drive is taken to be than the straight line

_router = lru_cache(maxsize=8)(Router)


@dataclass(frozen=True, eq=False)
class Travel:
    minutes: Table
    source: Literal["table", "streets", "estimate"]
    label: str  # says which times these are, in every view and export
    warnings: tuple[str, ...] = ()
    beyond: tuple[str, ...] = ()  # sites that the street map does not reach
    positions: dict[str, Position] = field(default_factory=dict)
    router: Router | None = None
    by_group: dict[str, Table] = field(default_factory=dict)  # of the fleet groups whose times differ

    def minutes_for(self, fleet: str) -> Table:
        """Groups that drive alike get the very same table."""
        return self.by_group.get(fleet, self.minutes)

    @property
    def streets(self) -> Streets | None:
        return self.router.streets if self.router else None

    def drive(self, origin: str, destination: str, fleet: str | None = None) -> Drive | None:
        """Along the streets if possible, else a straight line; None for a site without a position."""
        if origin not in self.positions or destination not in self.positions:
            return None
        ends = np.array([self.positions[origin], self.positions[destination]])
        a, b = map(list(self.positions).index, (origin, destination))
        if not self.router or self.router.gap_m[[a, b]].max() > UNREACHABLE_M:
            return Drive(ends)
        if (drive := self.router.drive(a, b)) is None:
            return Drive(ends)
        start, end = ([ends[k]] if self.router.gap_m[site] > FAR_M else [] for k, site in enumerate((a, b)))
        return drive._replace(points=np.vstack([*start, drive.points, *end]))


def travel_times(scenario: Scenario, streets: Streets | None = None, *, keep_table: bool = False) -> Travel:
    """Street times if `streets` are given, else the scenario's table, else a straight-line estimate.

    With `keep_table`, a table keeps its times, and streets only draw the routes and time sites it lacks.
    """
    positions = scenario.positions
    router = None
    if streets and positions:
        router = _router(streets, tuple(positions.values()), scenario.closures, scenario.main_roads_only)
    on_table = scenario.travel_min is not None and (keep_table or not streets)
    if router and not on_table and router.gap_m.min() > UNREACHABLE_M:
        raise InputError(
            f"No site lies near the streets of {router.streets.label}. Load the streets of their town."
        )
    measured = set(scenario.off_table if on_table else scenario.sites)
    minutes = {origin: dict(row) for origin, row in (scenario.travel_min or {}).items() if on_table}
    _add_measured_legs(minutes, scenario, measured, router)

    source: Literal["table", "streets", "estimate"] = "streets" if router else "estimate"
    label = _measured_label(scenario, router)
    if on_table:
        exceptions = f"; for {site_names(scenario, measured)}: {label.lower()}" if measured else ""
        source, label = "table", (scenario.travel_source or "Times from the scenario's table") + exceptions
    warnings, beyond = site_warnings(scenario, router, measured) if router else ([], [])
    if scenario.closures and source != "streets":
        warnings.append(
            "These travel times ignore the closed roads. Use street times to take them into account."
        )
    elif streets and (lost := sum(not len(stretches_closed_by(c, streets)) for c in scenario.closures)):
        warnings.append(f"No street of this map lies at {counted(lost, 'closure')}. Check the closed roads.")
    return Travel(minutes, source, label, tuple(warnings), tuple(beyond), positions, router)


def wants_table(scenario: Scenario) -> bool:
    """Whether the scenario's table should stand even though streets are at hand."""
    return not scenario.prefer_streets or len(scenario.positions) < len(scenario.sites)


def _add_measured_legs(
    minutes: dict[str, dict[str, int | None]], scenario: Scenario, measured: set[str], router: Router | None
) -> None:
    legs = [leg for leg in scenario.legs if not measured.isdisjoint(leg)] if measured else []
    if not legs:
        return
    positions = scenario.positions
    if unplaced := {site for leg in legs for site in leg} - positions.keys():
        raise InputError(
            f"Travel times cannot be worked out without a position for {site_names(scenario, unplaced)}. "
            "Give each a latitude and a longitude, or supply a table of travel times."
        )
    points = np.array(list(positions.values()))
    metres = _street_metres(router) if router else DETOUR * metres_between(points[:, None], points)
    # A hair is taken off, so that float noise cannot round an exact minute up.
    rounded = np.ceil(metres / (scenario.speed_kmh * 1000 / 60) - 1e-6).tolist()
    index = {site: k for k, site in enumerate(positions)}
    for origin, destination in legs:
        row = minutes.setdefault(origin, {})
        if (leg := rounded[index[origin]][index[destination]]) <= limits.MINUTES:
            row[destination] = int(leg)
        else:
            row.pop(destination, None)


def _street_metres(router: Router) -> Floats:
    gap = router.gap_m
    off_road = np.select([gap > UNREACHABLE_M, gap > FAR_M], [np.inf, DETOUR * gap], 0)
    return off_road[:, None] + router.metres + off_road


def _measured_label(scenario: Scenario, router: Router | None) -> str:
    kind = "Straight-line estimate"
    if router:
        kind = "Street times on main roads" if scenario.main_roads_only else "Street times"
    return f"{kind} at {scenario.speed_kmh:g} km/h"
