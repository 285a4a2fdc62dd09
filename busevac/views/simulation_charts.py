"""Charts of a traffic test."""

import itertools
from collections.abc import Iterable

import plotly.graph_objects as go

from busevac.simulation import Simulation
from busevac.views import colours
from busevac.views.figures import MINUTES, figure, ranking

_MOST_PLACES = 10


def arrivals(simulation: Simulation) -> go.Figure:
    """People in shelters over time, as planned and as simulated."""
    trips = simulation.arrivals
    lines = [
        _curve("Planned", ((trip.planned_min, trip.people) for trip in trips), colours.BLUE, "dot"),
        _curve(
            "Simulated", ((trip.simulated_min, trip.people) for trip in trips), colours.VERMILION, "solid"
        ),
    ]
    return figure(lines, height=350, x=MINUTES, y="People safe", legend=True, yaxis_tickformat=",")


def hold_ups(simulation: Simulation) -> go.Figure:
    worst = simulation.hold_ups[:_MOST_PLACES]
    return ranking(
        [hold_up.place for hold_up in worst],
        [hold_up.bus_min for hold_up in worst],
        [f"{hold_up.bus_min:,.0f} min" for hold_up in worst],
        colours.VERMILION,
        x="Minutes standing, all buses together",
    )


def _curve(name: str, loads: Iterable[tuple[float | None, int]], colour: str, dash: str) -> go.Scatter:
    minutes, people = zip((0, 0), *sorted((m, n) for m, n in loads if m is not None), strict=True)
    return go.Scatter(
        name=name,
        x=minutes,
        y=list(itertools.accumulate(people)),
        mode="lines",
        line={"shape": "hv", "color": colour, "dash": dash},
        hovertemplate="%{y:,} safe by minute %{x:.0f}",
    )
