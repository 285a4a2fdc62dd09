"""How many people have come to a pickup, minute by minute."""

import plotly.graph_objects as go

from busevac.model.arrivals import Curve
from busevac.views import colours
from busevac.views.figures import figure


def arrivals_chart(curve: Curve) -> go.Figure:
    first, last = curve[0][0], curve[-1][0]
    minutes, percents = zip((0, 0), (first, 0), *curve, (last + max(1, last // 10), 100), strict=True)
    line = go.Scatter(
        x=minutes,
        y=percents,
        mode="lines",
        fill="tozeroy",
        line_color=colours.BLUE,
        hovertemplate="%{y} % by minute %{x}<extra></extra>",
    )
    return figure([line], height=190, x="Minute", y="Have come", yaxis_ticksuffix=" %", yaxis_range=[0, 104])
