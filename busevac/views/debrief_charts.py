"""Planned against reported."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from busevac.model.clock import Start
from busevac.views import colours
from busevac.views.figures import by_the_clock, figure, literal


def sheltered(curves: Mapping[str, Sequence[tuple[int, int]]], start: Start) -> go.Figure:
    """Each curve gives minutes and people. The plan's comes first."""
    looks = ({"color": colours.GREY, "dash": "dash"}, {"color": colours.BLUE})
    lines = [
        go.Scatter(
            x=minutes, y=people, name=name, mode="lines", line=look | {"shape": "hv"}, hoverinfo="y+name"
        )
        for (name, curve), look in zip(curves.items(), looks, strict=True)
        for minutes, people in [zip(*curve, strict=True)]
    ]
    chart = figure(lines, height=260, y="People at shelters", legend=True, yaxis_tickformat=",")
    return by_the_clock(chart, start, max(curve[-1][0] for curve in curves.values()))


def ends(rows: Sequence[tuple[str, int, int]], start: Start) -> go.Figure:
    """Each row gives a name, and the minutes at which it was to be done and was."""
    names, planned, reported = zip(*rows, strict=True)
    places = list(range(len(rows)))
    gaps = go.Scatter(
        x=[minute for _, *both in rows for minute in (*both, None)],
        y=[place for place in places for _ in range(3)],
        mode="lines",
        line={"color": colours.PALE, "width": 4},
        showlegend=False,
        hoverinfo="skip",
    )
    dots = [
        go.Scatter(x=x, y=places, name=name, mode="markers", marker=look | {"size": 10}, hoverinfo="skip")
        for name, x, look in (
            ("Planned", planned, {"color": colours.GREY, "symbol": "diamond"}),
            ("Reported", reported, {"color": colours.BLUE}),
        )
    ]
    chart = figure([gaps, *dots], height=100 + 22 * len(rows), legend=True)
    ticks = [literal(name if len(name) <= 20 else name[:19] + "…") for name in names]
    chart.update_yaxes(tickvals=places, ticktext=ticks, autorange="reversed", showgrid=False)
    return by_the_clock(chart, start, max(*planned, *reported))
