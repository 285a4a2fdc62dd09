"""Charts of one plan."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import plotly.graph_objects as go

from busevac.analysis.safety import safe_over_time
from busevac.model.clock import span, when
from busevac.model.legs import people_by_site
from busevac.model.plan import Leg, Trip
from busevac.model.scenario import Scenario
from busevac.model.words import listed
from busevac.solvers.search import Progress
from busevac.verdict.verdict import Verdict
from busevac.views import colours
from busevac.views.figures import MINUTES, by_the_clock, figure, literal, ranking

_LOADED = "Carrying people"
_EMPTY, _BOARDING, _ALIGHTING = "Driving empty", "Boarding", "Alighting"
_WAITING, _WAITING_LOADED = "Waiting empty", "Waiting with people"
_OTHER_ACTIVITIES = {
    _WAITING_LOADED: colours.VERMILION,
    _BOARDING: "#3C4854",
    _ALIGHTING: colours.GREY,
    _EMPTY: colours.PALE,
    _WAITING: "#F8EFC8",
}
_MOST_SHELTERS = 12
_MOST_LINES = 30
_BEYOND_THE_END = 1.5


class _Spell(NamedTuple):
    activity: str
    start: int
    end: int
    leg: Leg
    site: str | None = None  # where the bus stands


def timeline(routes: dict[str, list[Leg]], scenario: Scenario, chosen: str | None = None) -> go.Figure:
    """A row for each bus. Buses with one route stand together, so many rows read as a few blocks."""
    labels, palette = scenario.labels, colours.shelter_colours(scenario)
    by_shelter = len(set(palette.values())) > 1
    rows = {bus: row for row, bus in enumerate(routes)}
    series: dict[tuple[str, str], list[_Spell]] = defaultdict(list)
    for spell in _spells(routes.values()):
        if spell.activity == _LOADED:
            shelter = spell.leg.shelter
            series[f"To {labels[shelter]}" if by_shelter else _LOADED, palette[shelter]].append(spell)
        else:
            series[spell.activity, _OTHER_ACTIVITIES[spell.activity]].append(spell)

    def story(spell: _Spell) -> str:
        leg = spell.leg
        sites = [spell.site] if spell.site else [leg.origin, leg.destination]
        people = {_LOADED: leg.people, _BOARDING: leg.boarding, _ALIGHTING: leg.people}.get(spell.activity)
        what = spell.activity + (f" ({people:,})" if people else "")
        where = literal(" → ".join(map(labels.__getitem__, sites)))
        return f"{literal(leg.bus)}: {what}<br>{where}<br>{span(scenario.start, spell.start, spell.end)}"

    bars = [
        go.Bar(
            name=literal(name),
            base=[spell.start for spell in spells],
            x=[spell.end - spell.start for spell in spells],
            y=[rows[spell.leg.bus] for spell in spells],
            width=0.8,  # or a series of a few buses is drawn as thick as they lie apart
            hovertext=list(map(story, spells)),
            hoverinfo="text",
            orientation="h",
            marker={"color": colour, "line_width": 0},
        )
        for (name, colour), spells in sorted(series.items(), key=lambda item: _legend_place(item[0][0]))
    ]
    height = 120 + min(26 * len(rows), 560)
    chart = figure(bars, height=height, x=MINUTES, legend=True, barmode="overlay")
    ticks = list(rows)[:: 1 if len(rows) <= 30 else 5 if len(rows) <= 60 else 10]
    chart.update_yaxes(
        tickvals=[rows[bus] for bus in ticks], ticktext=list(map(literal, ticks)), showgrid=False
    )
    if chosen in rows:
        chart.add_hrect(rows[chosen] - 0.6, rows[chosen] + 0.6, line={"color": colours.INK, "width": 2})
    end_min = max((route[-1].done_min for route in routes.values() if route), default=0)
    _mark_deadlines(chart, scenario, end_min, len(rows))
    by_the_clock(chart, scenario.start, end_min)
    return chart.update_yaxes(range=[len(rows), -1]).update_xaxes(rangemode="tozero")


def _mark_deadlines(chart: go.Figure, scenario: Scenario, end_min: int, rows: int) -> None:
    """A mark above the rows names the pickups of each. One long after the end would squeeze the bars."""
    due, labels = defaultdict(list), scenario.labels
    for pickup, minute in scenario.deadlines.items():
        if minute <= _BEYOND_THE_END * end_min:
            due[minute].append(labels[pickup])
    if not due:
        return
    if len(due) <= _MOST_LINES:
        chart.add_scatter(
            x=[x for minute in due for x in (minute, minute, None)],
            y=[-0.7, rows, None] * len(due),
            mode="lines",
            line={"dash": "dot", "color": colours.VERMILION, "width": 1.5},
            hoverinfo="skip",
            showlegend=False,
        )
    chart.add_scatter(
        name="A pickup's deadline",
        x=list(due),
        y=[-0.7] * len(due),
        mode="markers",
        marker={"symbol": "triangle-down", "size": 11, "color": colours.VERMILION},
        hovertext=[
            f"Clear by {when(scenario.start, minute)}:<br>{literal(listed(names, most=4))}"
            for minute, names in due.items()
        ],
        hoverinfo="text",
        cliponaxis=False,
    )


def fleet_activity(routes: dict[str, list[Leg]], scenario: Scenario) -> go.Figure:
    """How many buses do what, minute by minute: the timeline of a fleet too large for rows."""
    steps: dict[str, Counter[int]] = defaultdict(Counter)
    for spell in _spells(routes.values()):
        steps[spell.activity][spell.start] += 1
        steps[spell.activity][spell.end] -= 1
    minutes = sorted(set().union(*steps.values()))
    areas = [
        go.Scatter(
            name=activity,
            x=minutes,
            y=list(itertools.accumulate(steps[activity][minute] for minute in minutes)),
            stackgroup="buses",
            mode="lines",
            fillcolor=colour,
            line={"shape": "hv", "width": 0, "color": colour},
        )
        for activity, colour in ({_LOADED: colours.BLUE} | _OTHER_ACTIVITIES).items()
        if activity in steps
    ]
    chart = figure(areas, height=480, x=MINUTES, y="Buses", legend=True, hovermode="x unified")
    return by_the_clock(chart, scenario.start, max(minutes, default=0))


def safety_curves(plans: Sequence[tuple[str, Iterable[Trip], Scenario]], *, height: int = 260) -> go.Figure:
    """People in shelters over time, for one plan or for two named ones."""
    lines, starts = [], {scenario.start for *_, scenario in plans}
    start = starts.pop() if len(starts) == 1 else None
    for (name, trips, scenario), (colour, dash) in zip(
        plans, [(colours.BLUE, "solid"), (colours.VERMILION, "dash")], strict=False
    ):
        safe = safe_over_time(trips, scenario)
        lines.append(
            go.Scatter(
                name=literal(name),
                x=list(safe),
                y=list(safe.values()),
                mode="lines",
                line={"shape": "hv", "color": colour, "dash": dash},
                fill="tozeroy" if len(plans) == 1 else None,
                customdata=[when(start, minute) for minute in safe],
                hovertemplate="%{y:,} safe by %{customdata}<extra></extra>",
            )
        )
    chart = figure(lines, height=height, x=MINUTES, y="People", legend=len(plans) > 1, yaxis_tickformat=",")
    return by_the_clock(chart, start, max((minute for line in lines for minute in line.x), default=0))


def safety(verdict: Verdict, turnout: str | None) -> go.Figure:
    """One plan's curve, with the minute at which 90 % are safe and those who never are."""
    plan, scenario = verdict.plan, verdict.scenario
    chart = safety_curves([("", plan.trips_in(turnout), scenario)])
    if minute := verdict.nine_in_ten_safe_min(turnout):
        safe = safe_over_time(plan.trips_in(turnout), scenario)[minute]
        chart.add_annotation(
            x=minute, y=safe, text=f"90 % by {when(scenario.start, minute)}", ax=-30, ay=0, xanchor="right"
        )
    if left := sum(plan.left_behind.values()):
        band = {"fillcolor": colours.VERMILION, "opacity": 0.2, "line_width": 0}
        label = {"annotation_text": f"{left:,} left behind", "annotation_position": "top left"}
        chart.add_hrect(plan.carried, plan.carried + left, **band, **label, annotation_yanchor="bottom")
        chart.update_layout(margin_t=24)
    return chart


def shelter_fill(trips: Iterable[Trip], scenario: Scenario) -> go.Figure:
    """Of those in use. Of many, those that take the most people, and the rest as one."""
    housed, labels, palette = people_by_site(trips), scenario.labels, colours.shelter_colours(scenario)
    rows = [
        (labels[s.id], housed[s.id], s.capacity, palette[s.id])
        for s in scenario.usable_shelters
        if housed[s.id]
    ]
    if len(rows) > _MOST_SHELTERS:
        rows.sort(key=lambda row: -row[1])
        rest = rows[_MOST_SHELTERS - 1 :]
        together = (
            f"{len(rest)} others",
            sum(row[1] for row in rest),
            sum(row[2] for row in rest),
            colours.GREY,
        )
        rows = [*rows[: _MOST_SHELTERS - 1], together]
    chart = ranking(
        [name for name, *_ in rows],
        [100 * used / places for _, used, places, _ in rows],
        [f"{used:,} of {places:,}" for _, used, places, _ in rows],
        [colour for *_, colour in rows],
        x="",
    )
    return chart.update_xaxes(range=[0, 101], tickvals=[0, 50, 100], ticksuffix=" %", tickangle=0)


def convergence(history: Sequence[Progress], seconds: float) -> go.Figure:
    steps = [*history, history[-1]._replace(seconds=seconds)]
    times = [step.seconds for step in steps]
    lines = [
        go.Scatter(
            name=name, x=times, y=values, mode="lines", line={"shape": "hv", "color": colour, "dash": dash}
        )
        for name, values, colour, dash in (
            ("Best plan", [step.evacuation_min for step in steps], colours.BLUE, "solid"),
            ("Cannot be under", [step.lower_bound_min or None for step in steps], colours.VERMILION, "dash"),
        )
    ]
    chart = figure(lines, height=220, x="Seconds of search", y="Minutes", legend=True)
    # The first plans and bounds are far off, and would flatten the part worth watching.
    return chart.update_yaxes(range=[0.9 * steps[-1].lower_bound_min, 1.2 * (steps[-1].evacuation_min or 1)])


def _legend_place(name: str) -> tuple[int, str]:
    """The loaded drives come first."""
    return (list(_OTHER_ACTIVITIES).index(name) if name in _OTHER_ACTIVITIES else -1), name


def _spells(routes: Iterable[list[Leg]]) -> Iterator[_Spell]:
    for route in routes:
        clock = 0
        for leg in route:
            waiting, driving = (_WAITING_LOADED, _LOADED) if leg.people else (_WAITING, _EMPTY)
            for activity, end, site in (
                (waiting, leg.leaves_min, leg.origin),
                (driving, leg.arrives_min, None),
                (waiting, leg.bay_min, leg.destination),
                (_ALIGHTING if leg.to_shelter else _BOARDING, leg.done_min, leg.destination),
            ):
                if end > clock:
                    yield _Spell(activity, clock, end, leg, site)
                    clock = end
