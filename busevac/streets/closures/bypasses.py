"""Warns of closures that do not do what the planner may think."""

from collections.abc import Collection, Iterator

import numpy as np

from busevac.model.arrays import Flags
from busevac.model.closure import Closure
from busevac.model.findings import Finding
from busevac.model.geo import turn_between
from busevac.model.scenario import Scenario
from busevac.model.words import counted, listed
from busevac.streets.closures.carriageways import beside
from busevac.streets.closures.matching import stretches_closed_by
from busevac.streets.network.stretches import Streets
from busevac.streets.routing.router import Router


def closure_findings(
    scenario: Scenario, streets: Streets, routers: Collection[Router], driven: Collection[tuple[str, str]]
) -> Iterator[Finding]:
    if lost := sum(not len(stretches_closed_by(closure, streets)) for closure in scenario.closures):
        fact = f"No street of this map lies at {counted(lost, 'closure')}."
        yield Finding("closure", fact, "Check the closed roads.")
    roads = [closure for closure in scenario.closures if closure.kind == "street" and not closure.from_min]
    index = {site: k for k, site in enumerate(scenario.positions)}
    legs = np.zeros((len(index),) * 2, dtype=bool)
    for origin, destination in driven if roads else ():
        if origin in index and destination in index:
            legs[index[origin], index[destination]] = True
    if passed := [
        _name(closure, streets) for closure in roads if _is_passed(closure, streets, routers, legs)
    ]:
        yield Finding(
            "closure",
            f"Some routes still pass right beside a closure: {listed(list(dict.fromkeys(passed)))}.",
            "If the other carriageway or the street alongside is closed too, close it on the map.",
        )


def _name(closure: Closure, streets: Streets) -> str:
    names = streets.names[stretches_closed_by(closure, streets)].tolist()
    return closure.name or next(filter(None, names), "an unnamed street")


def _is_passed(closure: Closure, streets: Streets, routers: Collection[Router], legs: Flags) -> bool:
    closed = stretches_closed_by(closure, streets).tolist()
    alongside = {other for stretch in closed for other in beside(streets, stretch)}.difference(closed)
    arcs = np.array([2 * stretch + back for stretch in alongside for back in (0, 1)], dtype=int)
    if closure.only_heading is not None:  # the other direction is open on purpose
        headings = streets.heading(arcs // 2, 0.5) + 180 * (arcs % 2)
        arcs = arcs[abs(turn_between(headings, closure.only_heading)) < 90]
    return any((router.legs_through(arcs) & legs).any() for router in routers)
