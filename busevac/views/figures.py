"""What all charts share."""

import html
from typing import Any

import plotly.graph_objects as go

from busevac.model.clock import DAY_MIN, Start, clock, day_said_once, minute_of_day
from busevac.views import colours

MINUTES = "Minutes from the start"
MOST_BARS = 15
_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 240, 360, 720)


def literal(text: str) -> str:
    """Plotly reads some HTML in labels; this keeps the planner's text as typed."""
    return html.escape(text, quote=False)


def figure(
    traces: list[Any], *, height: int, x: str = "", y: str = "", legend: bool = False, **layout: Any
) -> go.Figure:
    axis = {"automargin": True, "gridcolor": "#E8ECEF", "zeroline": False, "fixedrange": True}
    chart = go.Figure(
        traces,
        layout={
            "template": "none",
            "height": height,
            "margin": {"l": 8, "r": 16, "t": 8, "b": 8},
            "font": {"family": "Source Sans, sans-serif", "size": 13, "color": colours.INK},
            "xaxis": {**axis, "title": {"text": x, "standoff": 8, "font_size": 13}},
            "yaxis": {**axis, "ticklabelstandoff": 6, "title": {"text": y, "standoff": 8, "font_size": 13}},
            "showlegend": legend,
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        },
    )
    return chart.update_layout(layout)


def by_the_clock(chart: go.Figure, start: Start, last_min: int) -> go.Figure:
    """Writes times of day along an axis of minutes."""
    if start is None:
        return chart
    step = next(
        (step for step in _CLOCK_STEPS if last_min <= 7 * step), -(-last_min // (7 * DAY_MIN)) * DAY_MIN
    )
    ticks = list(range(-minute_of_day(start) % step, last_min + step, step))
    times = day_said_once("|".join(clock(start, tick) for tick in ticks)).replace(" (", "<br>(").split("|")
    return chart.update_xaxes(tickvals=ticks, ticktext=times, tickangle=0, title_text="Time of day")


def ranking(
    labels: list[str], values: list[Any], notes: list[str], colour: str | list[str], *, x: str
) -> go.Figure:
    """Horizontal bars, the first on top, each with a note at its end."""
    bars = go.Bar(
        x=values,
        y=list(range(len(labels))),
        text=notes,
        hovertext=[f"{literal(label)}: {note}" for label, note in zip(labels, notes, strict=True)],
        hoverinfo="text",
        orientation="h",
        marker_color=colour,
        textposition="outside",
        cliponaxis=False,
    )
    most, note_px = max([1, *values]), 16 + 7 * max(map(len, notes), default=0)
    chart = figure([bars], height=70 + 28 * len(labels), x=x, margin_r=note_px, xaxis_range=[0, most * 1.02])
    chart.update_xaxes(dtick=1 if most < 8 else None, tickformat=",")
    ticks = [literal(label if len(label) <= 45 else label[:44] + "…") for label in labels]
    return chart.update_yaxes(tickvals=bars.y, ticktext=ticks, autorange="reversed", showgrid=False)
