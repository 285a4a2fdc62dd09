"""Charts and tables of the case study."""

from collections.abc import Mapping, Sequence
from statistics import mean

import plotly.graph_objects as go

from busevac.case_study.cases import CASES, LEVELS, Case, study_tables
from busevac.case_study.findings import times_at
from busevac.case_study.runs import CaseResult
from busevac.views import colours
from busevac.views.figures import figure

FACTORS = {
    "percent": ("Who evacuates", "{} %"),
    "speed_kmh": ("Speed", "{} km/h"),
    "seats": ("Seats", "{} seats"),
    "buses": ("Buses", "{} buses"),
    "pickups": ("Pickups", "{} pickups"),
    "shelters": ("Shelters", "{} shelters"),
}
MODES = {"nominal": "Head count known", "robust": "Head count unknown"}


def level_label(factor: str, level: int) -> str:
    return FACTORS[factor][1].format(level)


def case_label(case: Case) -> str:
    return ", ".join(level_label(factor, level) for factor, level in case._asdict().items())


def table_9(runs: Mapping[str, Sequence[CaseResult]]) -> list[dict[str, str]]:
    """Least, mean and greatest time for each level, as published and as we find."""
    table = []
    for factor, levels in LEVELS.items():
        for level in levels:
            line = {"Cases with": level_label(factor, level)}
            for mode, title in MODES.items():
                times = times_at(runs[mode], factor, level)
                line[f"{title}: study"] = " / ".join(
                    map(str, study_tables()["published"][factor][str(level)][mode])
                )
                line[f"{title}: ours"] = (
                    f"{min(times)} / {mean(times):.1f} / {max(times)}" if times else "not run"
                )
            table.append(line)
    return table


def factor_effect(rows: Sequence[CaseResult], factor: str) -> go.Figure:
    """Pairs of cases that differ in this factor alone, side by side. A point carries its case."""
    first = LEVELS[factor][0]
    twins = {row.case: row.case._replace(**{factor: first}) for row in rows}
    order = list(
        dict.fromkeys(
            twins[row.case] for row in sorted(rows, key=lambda r: (r.case != twins[r.case], r.evacuation_min))
        )
    )
    series = []
    for level, colour, symbol in zip(
        LEVELS[factor], (colours.BLUE, colours.VERMILION), ("circle", "diamond-open"), strict=True
    ):
        chosen = [row for row in rows if getattr(row.case, factor) == level]
        series.append(
            go.Scatter(
                name=level_label(factor, level),
                x=[order.index(twins[row.case]) + 1 for row in chosen],
                y=[row.evacuation_min for row in chosen],
                customdata=[CASES.index(row.case) for row in chosen],
                hovertext=[f"{case_label(row.case)}: {row.evacuation_min} min" for row in chosen],
                hoverinfo="text",
                mode="markers",
                marker={"color": colour, "symbol": symbol, "size": 11, "line_width": 2 * (level != first)},
            )
        )
    return figure(
        series,
        height=340,
        x="Pairs of cases that are otherwise alike",
        y="Evacuation time in minutes",
        legend=True,
    )


def ward_populations() -> go.Figure:
    wards = study_tables()["wards"]
    series = {
        "Residents": ([ward["population"] for ward in wards.values()], colours.PALE),
        "In the evacuated area": ([ward["affected"] for ward in wards.values()], colours.SKY),
        "60 % of those": ([ward["evacuees"]["60"] for ward in wards.values()], colours.BLUE),
        "50 % of those": ([ward["evacuees"]["50"] for ward in wards.values()], colours.INDIGO),
    }
    names = [f"Ward {number}" for number in wards]
    bars = [
        go.Bar(name=name, x=names, y=people, marker_color=colour) for name, (people, colour) in series.items()
    ]
    return figure(bars, height=320, y="People", legend=True, yaxis_tickformat=",")
