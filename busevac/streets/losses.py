"""When streets are lost: to the hazard, or to a closure that starts at a minute."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from busevac.model.arrays import Floats, Ints
from busevac.model.closure import Closure
from busevac.model.hazard import NEVER, Hazard
from busevac.model.lost_sites import lost_min
from busevac.model.scenario import Scenario
from busevac.streets.closures.matching import arcs_closed_by
from busevac.streets.network.stretches import Streets
from busevac.streets.routing.router import Part

_BLUR_M = 2  # a stored route is simplified, and must keep the margin all the same
_JUST_BEFORE_MIN = 0.01  # with no margin, a bus must still be gone before the hazard comes
_AT_THE_JUNCTION_M = 0.1


class Losses(NamedTuple):
    hazard: Hazard | None
    closures: tuple[Closure, ...]

    @classmethod
    def of(cls, scenario: Scenario) -> "Losses | None":
        later = tuple(closure for closure in scenario.closures if closure.from_min)
        return cls(scenario.hazard, later) if scenario.hazard or later else None

    def of_lines(self, lines: Sequence[Floats] | Floats) -> Floats:
        """Each is an array of positions. They follow no street, so closed streets do not count."""
        return self._lost_min([shapely.linestrings(line[:, ::-1]) for line in lines], self.closures)

    def of_arcs(self, streets: Streets) -> Floats:
        return np.minimum(_of_stretches(Losses(self.hazard, ()), streets).repeat(2), self.closed_min(streets))

    def of_parts(self, parts: Sequence[Part], streets: Streets) -> Floats:
        """A bus that stops in a stretch need not mind the hazard at its far end."""
        arcs = np.array([arc for arc, _, _ in parts], dtype=int)
        lost = self.of_arcs(streets)[arcs]
        unsafe = np.flatnonzero(lost < NEVER).tolist()
        lines = [
            streets.shape(arc // 2, abs(arc % 2 - start), abs(arc % 2 - end))
            for arc, start, end in map(parts.__getitem__, unsafe)
        ]
        lost[unsafe] = self.of_lines(lines)
        metres = streets.metres[arcs // 2] * [end - start for _, start, end in parts]
        return np.where(metres > _AT_THE_JUNCTION_M, np.minimum(lost, self.closed_min(streets)[arcs]), lost)

    def closed_min(self, streets: Streets) -> Ints:
        """By arc."""
        closed = np.full(len(streets.tails), NEVER)
        for closure in self.closures:
            arcs = arcs_closed_by(closure, streets)
            closed[arcs] = np.minimum(closed[arcs], closure.from_min or 0)
        return closed

    def _lost_min(self, shapes: object, closures: tuple[Closure, ...]) -> Floats:
        wider = self.hazard and self.hazard.model_copy(update={"margin_m": self.hazard.margin_m + _BLUR_M})
        reached = lost_min(shapes, wider, ())
        return np.minimum(reached - _JUST_BEFORE_MIN * (reached < NEVER), lost_min(shapes, None, closures))


@lru_cache(maxsize=4)
def _of_stretches(losses: Losses, streets: Streets) -> Floats:
    stretch_of_point = np.repeat(np.arange(len(streets.ends)), np.diff(streets.starts))
    return losses._lost_min(shapely.linestrings(streets.points[:, ::-1], indices=stretch_of_point), ())
