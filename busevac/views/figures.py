"""What all charts share."""

import html
from typing import Any

import plotly.graph_objects as go

from busevac.views import colours

MINUTES = "Minutes from the start"
MOST_BARS = 15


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
