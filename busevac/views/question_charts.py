"""Charts that answer the planner's questions."""

from collections.abc import Sequence

import plotly.graph_objects as go

from busevac.analysis.bottlenecks import Change
from busevac.analysis.fleet import FleetSizing
from busevac.analysis.queues import Peak
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.views import colours
from busevac.views.figures import figure, ranking

_MOST_BARS = 15


def fleet_curve(sizing: FleetSizing) -> go.Figure:
    floor = min(sizing.curve.values())
    enough, now = sizing.fewest(floor) or 0, sizing.scenario.buses
    curve = {buses: minutes for buses, minutes in sizing.curve.items() if buses <= 1.25 * max(enough, now)}
    line = go.Scatter(
        x=list(curve),
        y=list(curve.values()),
        mode="lines+markers",
        line_color=colours.BLUE,
        hovertemplate="%{x:,} buses: %{y} min<extra></extra>",
    )
    chart = figure([line], height=380, x="Buses", y="Evacuation time in minutes", yaxis_rangemode="tozero")
    chart.add_hline(
        sizing.target_min, line={"dash": "dash", "color": colours.VERMILION}, annotation_text="Your target"
    )
    for buses, text, rise in ((now, "Your fleet", -45), (enough, "More buses stop helping", 45)):
        if buses in curve:
            chart.add_annotation(
                x=buses, y=curve[buses], text=f"{text}: {buses:,}", ax=0, ay=rise, bgcolor="white"
            )
    return chart


def gains(changes: Sequence[Change]) -> go.Figure:
    best = sorted(changes, key=lambda change: -(change.minutes or 0))[:_MOST_BARS]
    return ranking(
        [c.what for c in best],
        [c.minutes for c in best],
        list(map(_note, best)),
        colours.GREEN,
        x="Minutes saved",
    )


def losses(changes: Sequence[Change]) -> go.Figure:
    worst = sorted(changes, key=lambda change: (change.minutes is not None, -(change.minutes or 0)))[
        :_MOST_BARS
    ]
    return ranking(
        [change.what for change in worst],
        [change.minutes or 0 for change in worst],
        list(map(_note, worst)),
        colours.VERMILION,
        x="Minutes lost",
    )


def pile_ups(peaks: Sequence[Peak], scenario: Scenario, room: int) -> go.Figure:
    labels = scenario.labels
    return ranking(
        [labels[peak.site] for peak in peaks],
        [peak.buses for peak in peaks],
        [f"{peak.buses} at minute {peak.minute}" for peak in peaks],
        [colours.VERMILION if peak.buses > room else colours.BLUE for peak in peaks],
        x="Most buses there at once",
    )


def knowledge(robust: Plan, informed: dict[str, Plan]) -> go.Figure:
    times = [robust.evacuation_min, *(plan.evacuation_min for plan in informed.values())]
    return ranking(
        ["One plan for all turnouts", *(f"{name}, if known" for name in informed)],
        times,
        [f"{minutes} min" for minutes in times],
        [colours.VERMILION, *[colours.BLUE] * len(informed)],
        x="Evacuation time in minutes",
    )


def _note(change: Change) -> str:
    if change.minutes is None:
        return "no plan possible" if change.proven else "no plan found"
    return f"{'' if change.proven else 'about '}{change.minutes} min"
