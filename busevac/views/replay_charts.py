"""Charts of a plan's replays."""

import plotly.graph_objects as go

from busevac.analysis.replay import Certainty
from busevac.model.clock import Start
from busevac.views import colours
from busevac.views.figures import MINUTES, by_the_clock, figure, ranking


def finished(answer: Certainty, start: Start) -> go.Figure:
    last = max([answer.planned_min, *answer.ends_min]) + 1
    minutes = sorted({answer.planned_min - 1, answer.planned_min, *answer.ends_min, last})
    curve = go.Scatter(
        x=minutes,
        y=[answer.percent_within(minute) for minute in minutes],
        mode="lines",
        line={"color": colours.BLUE, "shape": "hv"},
        hovertemplate="%{y} % of days end within %{x} min<extra></extra>",
    )
    times = {"Planned": answer.planned_min, "Likely": answer.likely_min, "Bad day": answer.bad_day_min}
    named = {minute: name for name, minute in reversed(times.items()) if minute is not None}
    marks = go.Scatter(
        x=list(named),
        y=[answer.percent_within(minute) for minute in named],
        text=list(named.values()),
        mode="markers+text",
        textposition="top left",
        marker={"color": colours.INK, "size": 8},
        hoverinfo="skip",
        cliponaxis=False,
    )
    chart = figure([curve, marks], height=260, x=MINUTES, y="% of days", yaxis_range=[0, 108])
    chart.update_xaxes(range=[answer.planned_min - max(1, (last - answer.planned_min) / 6), last])
    return by_the_clock(chart, start, last)


def causes(answer: Certainty) -> go.Figure:
    labels = [cause.what.capitalize() for cause in answer.causes]
    added = [cause.adds_min for cause in answer.causes]
    notes = ["people left behind" if minutes is None else f"{minutes:,} min" for minutes in added]
    values = [minutes or 0 for minutes in added]
    return ranking(labels, values, notes, colours.BLUE, x="Minutes that each would add on its own")
