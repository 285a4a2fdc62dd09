"""Edits that close and reopen streets."""

from busevac.errors import InputError
from busevac.model.closure import Closure
from busevac.model.edits import Row
from busevac.model.records import Position
from busevac.model.scenario import Scenario
from busevac.model.validation import revised
from busevac.streets.closures import closure_of, stretch_near, stretches_closed_by
from busevac.streets.network import Streets


def toggle_street(scenario: Scenario, streets: Streets, position: Position, within_m: float) -> Scenario:
    """Closes the street at a position, or reopens it."""
    stretch = stretch_near(position, streets, within_m)
    if stretch is None:
        raise InputError("There is no street at that spot. Zoom in and click on a street.")
    shut_by = [closure for closure in scenario.closures if stretch in stretches_closed_by(closure, streets)]
    if not shut_by:
        return close(scenario, closure_of(stretch, streets))
    if all(closure.kind == "area" for closure in shut_by):
        raise InputError("That street lies in a closed area. Reopen the area under Streets.")
    return revised(scenario, closures=[c for c in scenario.closures if c.kind == "area" or c not in shut_by])


def close(scenario: Scenario, closure: Closure | Row) -> Scenario:
    """Also turns to street times, as no table can know of the closure."""
    return revised(scenario, closures=[*scenario.closures, closure], prefer_streets=True)


def reopen(scenario: Scenario, closure: Closure) -> Scenario:
    return revised(scenario, closures=[other for other in scenario.closures if other != closure])
