"""One drive from a site to another."""

import itertools
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from busevac.model.arrays import Floats
from busevac.model.geo import compass, metres_between
from busevac.model.route import Direction, Route, metres_along
from busevac.streets.network.stretches import Streets
from busevac.streets.routing.directions import Piece, Step, steps_along

__all__ = ["Drive", "Piece", "Step"]

_TOLERANCE_DEGREES = 5e-6  # about half a metre


class Drive(NamedTuple):
    points: Floats
    streets: tuple[str, ...] = ()  # names, in driving order
    follows_streets: bool = False
    pieces: tuple[Piece, ...] = ()
    street_map: Streets | None = None

    @classmethod
    def along(cls, streets: Streets, pieces: list[Piece]) -> "Drive":
        shapes = [streets.shape(piece.stretch, piece.start, piece.end) for piece in pieces]
        points = np.vstack([shapes[0], *(shape[1:] for shape in shapes[1:])])
        driven = tuple(piece for piece in pieces if piece.metres > 0.001)
        names = filter(None, streets.names[[piece.stretch for piece in driven]].tolist())
        return cls(points, tuple(name for name, _ in itertools.groupby(names)), True, driven, streets)

    @property
    def metres(self) -> float:
        return float(metres_between(self.points[:-1], self.points[1:]).sum())

    @property
    def minutes(self) -> float:
        """On the streets, unrounded."""
        return sum(piece.minutes for piece in self.pieces)

    @property
    def steps(self) -> tuple[Step, ...]:
        return steps_along(self.street_map, self.pieces) if self.street_map and self.pieces else ()

    def route(self) -> Route:
        """Simplified, but not past a change of speed. Off the street it keeps that of the nearest one."""
        along = metres_along(self.points)
        line = shapely.LineString(np.column_stack([self.points, np.arange(len(along))]))
        kept = shapely.get_coordinates(shapely.simplify(line, _TOLERANCE_DEGREES), include_z=True)[
            :, 2
        ].astype(int)
        minutes = along
        if self.pieces and self.street_map:
            first = self.pieces[0]
            lead_m = metres_between(self.points[0], self.street_map.position(first.stretch, first.start))
            ends_m = lead_m + np.cumsum([piece.metres for piece in self.pieces])
            piece = ends_m.searchsorted((along[:-1] + along[1:]) / 2).clip(max=len(self.pieces) - 1)
            kmh = np.array([each.kmh for each in self.pieces])[piece]
            minutes = np.append(0, np.cumsum(np.diff(along) / kmh))
            kept = np.union1d(kept, np.flatnonzero(np.diff(kmh)) + 1)
        directions = tuple(Direction(_action(step), step.street, round(step.metres)) for step in self.steps)
        route = Route.of([(self.points[kept], minutes[kept])], minutes[-1], directions)
        return replace(route, metres=round(along[-1]), follows_streets=self.follows_streets)


def _action(step: Step) -> str:
    """In English, which is also its key in the catalogues."""
    if step.turn == "start":
        return f"Head {compass(step.heading)}"
    if step.turn == "roundabout":
        return f"Roundabout, exit {step.exit}"
    return step.turn.replace("slight", "bear").capitalize()
