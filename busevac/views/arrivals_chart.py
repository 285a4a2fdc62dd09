"""How many people have come to a pickup, minute by minute."""

import plotly.graph_objects as go

from busevac.model.arrivals import Curve
from busevac.model.clock import Start, when
from busevac.views import colours
from busevac.views.figures import by_the_clock, figure


def arrivals_chart(curve: Curve, start: Start = None) -> go.Figure:
    first, last = curve[0][0], curve[-1][0]
    minutes, percents = zip((0, 0), (first, 0), *curve, (last + max(1, last // 10), 100), strict=True)
    line = go.Scatter(
        x=minutes,
        y=percents,
        mode="lines",
        fill="tozeroy",
        line_color=colours.BLUE,
        customdata=[when(start, minute) for minute in minutes],
        hovertemplate="%{y} % by %{customdata}<extra></extra>",
    )
    chart = figure([line], height=190, x="Minute", y="Have come", yaxis_ticksuffix=" %", yaxis_range=[0, 104])
    return by_the_clock(chart, start, minutes[-1])
