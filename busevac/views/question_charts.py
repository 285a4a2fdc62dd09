"""Charts that answer the planner's questions."""

from collections.abc import Sequence

import plotly.graph_objects as go

from busevac.analysis.inquiry import Bars
from busevac.analysis.queues import Peak, bays_by_site
from busevac.model.clock import when
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.views import colours
from busevac.views.figures import MOST_BARS, ranking


def answer_chart(bars: Bars) -> go.Figure:
    rows = bars.rows[:MOST_BARS]
    return ranking(
        [row.label for row in rows],
        [row.value or 0 for row in rows],
        [bars.note(row) for row in rows],
        [colours.VERMILION if row.marked else colours.BLUE for row in rows],
        x=bars.title,
    )


def pile_ups(peaks: Sequence[Peak], scenario: Scenario, room: int) -> go.Figure:
    labels, bays = scenario.labels, bays_by_site(scenario)
    shown = peaks
    if len(peaks) > 2 * MOST_BARS:  # a lone bus at each of hundreds of homes is no news
        shown = [peak for peak in peaks[: 2 * MOST_BARS] if peak.buses > 1] or peaks[:MOST_BARS]
    limits = [f", bays for {bays[peak.site]:,}" if peak.site in bays else "" for peak in shown]
    return ranking(
        [labels[peak.site] for peak in shown],
        [peak.buses for peak in shown],
        [
            f"{peak.buses} at {when(scenario.start, peak.minute)}{limit}"
            for peak, limit in zip(shown, limits, strict=True)
        ],
        [colours.VERMILION if peak.buses > bays.get(peak.site, room) else colours.BLUE for peak in shown],
        x="Most buses stopping at once",
    )


def knowledge(robust: Plan, informed: dict[str, Plan]) -> go.Figure:
    times = [robust.evacuation_min, *(plan.evacuation_min for plan in informed.values())]
    return ranking(
        ["One plan for all head counts", *(f"{name}, if known" for name in informed)],
        times,
        [f"{minutes} min" for minutes in times],
        [colours.VERMILION, *[colours.BLUE] * len(informed)],
        x="Evacuation time in minutes",
    )
