"""Charts of what happens at the pickups."""

import plotly.graph_objects as go

from busevac.analysis.crowds import Crowd
from busevac.model.clock import when
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.views import colours
from busevac.views.figures import MINUTES, MOST_BARS, by_the_clock, figure, ranking

_LIMIT = {"dash": "dash", "color": colours.VERMILION, "width": 1.5}


def crowd_and_bays(crowd: Crowd) -> go.Figure:
    """The people above the buses, over the same minutes."""
    minutes, people = zip(*crowd.waiting, strict=True)
    area = {"mode": "lines", "fill": "tozeroy"}
    traces = [
        go.Scatter(
            x=minutes,
            y=people,
            line_color=colours.ORANGE,
            customdata=[when(crowd.start, minute) for minute in minutes],
            hovertemplate="%{y:,} people at %{customdata}<extra></extra>",
            yaxis="y2",
            **area,
        ),
        go.Scatter(
            x=list(crowd.boarding),
            y=list(crowd.boarding.values()),
            line={"shape": "hv", "color": colours.BLUE},
            customdata=[when(crowd.start, minute) for minute in crowd.boarding],
            hovertemplate="%{y:,} boarding from %{customdata}<extra></extra>",
            **area,
        ),
    ]
    bays, deadline = crowd.pickup.bays, crowd.pickup.clear_by_min
    most = max(bays or 1, *crowd.boarding.values())
    chart = figure(traces, height=360, x=MINUTES, y="Buses boarding")
    upper = {"domain": [0.48, 1], "title_text": "People waiting", "tickformat": ",", "rangemode": "tozero"}
    chart.update_layout(yaxis2=chart.layout.yaxis).update_layout(yaxis2=upper)
    chart.update_layout(
        yaxis={"domain": [0, 0.4], "range": [0, 1.3 * most], "dtick": 1 if most < 4 else None}
    )
    if bays:
        chart.add_hline(bays, line=_LIMIT, annotation_text=f"Bays: {bays:,}")
    if deadline is not None and deadline <= minutes[-1]:
        chart.add_shape(type="line", x0=deadline, x1=deadline, y0=0, y1=1, yref="paper", line=_LIMIT)
        words = {"text": f" Empty by {when(crowd.start, deadline)}", "showarrow": False, "xanchor": "left"}
        chart.add_annotation(x=deadline, y=1, yref="paper", yanchor="top", **words)
    return by_the_clock(chart, crowd.start, minutes[-1])


def left_behind(plan: Plan, scenario: Scenario) -> go.Figure:
    """Of many pickups, those where most are left, and the rest as one."""
    labels = scenario.labels
    rows = [
        (labels[p.id], plan.left_behind[p.id], p.people) for p in scenario.pickups if p.id in plan.left_behind
    ]
    rows.sort(key=lambda row: -row[1])
    if len(rows) > MOST_BARS:
        rest = rows[MOST_BARS - 1 :]
        rows[MOST_BARS - 1 :] = [(f"{len(rest)} others", sum(r[1] for r in rest), sum(r[2] for r in rest))]
    return ranking(
        [name for name, _, _ in rows],
        [left for _, left, _ in rows],
        [f"{left:,} of {people:,}" for _, left, people in rows],
        colours.VERMILION,
        x="People",
    )
