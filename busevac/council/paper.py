"""The brief on two pages."""

import datetime
from collections import Counter
from functools import partial
from typing import TYPE_CHECKING

from markupsafe import Markup

from busevac.analysis.inquiry import Bars
from busevac.council.grounds import assumptions, sources, warnings
from busevac.council.questions import FOR_THE_COUNCIL
from busevac.day.routes import with_routes
from busevac.exports.languages import ENGLISH
from busevac.exports.pages import Heading, render
from busevac.exports.paper_map import PaperMap
from busevac.exports.printing import Printing
from busevac.model.words import counted, site_names
from busevac.views import colours
from busevac.views.basemap import basemap_of
from busevac.views.symbols import site_symbols

if TYPE_CHECKING:
    from busevac.council.brief import Brief

_MOST_BARS = 6
_NAMED_STOPS = 12  # the names of more would hide the map
_WIDTH, _FULL_HEIGHT, _LEAST_HEIGHT, _LINE = 703, 690, 260, 19  # of the map and of a line of text, in pixels
_LETTERS_A_LINE = 100


def brief_html(brief: "Brief") -> str:
    verdict, rows = brief.verdict, brief.people.rows
    plan, scenario = verdict.plan, verdict.scenario
    alarms, cautions = [finding.fact for finding in verdict.caveats], warnings(verdict)
    columns = 1 if len(rows) < 4 else 2 if len(rows) <= 16 else 3
    column_rows = -(-len(rows) // columns)
    lines = column_rows + sum(1.5 + len(fact) // _LETTERS_A_LINE for fact in alarms + cautions)
    return render(
        "council/brief.html",
        Heading(scenario.name, Printing(), datetime.date.today(), partial=plan.partial),
        ENGLISH,
        print_button=True,
        brief=brief,
        claim=verdict.claim(f"after {counted(plan.evacuation_min, 'minute')}"),
        alarms=alarms,
        cautions=cautions,
        map=_map(brief, max(_LEAST_HEIGHT, round(_FULL_HEIGHT - _LINE * lines))),
        columns=[rows[start : start + column_rows] for start in range(0, len(rows), column_rows or 1)],
        other_plan=_other_plan(brief),
        advice_of=partial(
            _advice_of, names=[*scenario.labels.values(), *(r.name for r in brief.roads.roads)]
        ),
        questions=FOR_THE_COUNCIL,
        shortened=_shortened,
        assumptions=[*assumptions(plan, scenario), *brief.certainty.assumptions_said],
        sources=list(sources(scenario, brief.travel)),
    )


def _other_plan(brief: "Brief") -> str:
    """So that nobody takes the shelters of one plan with the buses of another."""
    used = {trip.shelter for trip in brief.verdict.plan.trips}
    if used == {shelter.id for shelter in brief.to_stock}:
        return ""
    shelters = site_names(brief.verdict.scenario, used, most=4)
    return f"The other answers are for the present plan, which uses {shelters}."


def _advice_of(recommendation: str, names: list[str]) -> tuple[str, str]:
    """Its first sentence, and the rest. The stop in “St. Mary's” ends none."""
    masked = f"{recommendation} "
    for name in (name for name in names if ". " in name):
        masked = masked.replace(name, "_" * len(name))
    end = masked.find(". ") + 1
    return recommendation[:end], recommendation[end:]


def _shortened(bars: Bars) -> Bars:
    """The first rows, and the marked one."""
    kept = sorted(bars.rows, key=lambda row: not row.marked)[:_MOST_BARS]
    return bars._replace(rows=tuple(row for row in bars.rows if row in kept))


def _map(brief: "Brief", height: int) -> Markup:
    """Without homes, and without the drives that would point to them."""
    scenario, travel = brief.verdict.scenario, brief.travel
    plan, homes = with_routes(brief.verdict.plan, scenario, travel), {home.id for home in scenario.homes}
    to_stock = {shelter.id for shelter in brief.to_stock}
    sites = [
        site
        for site in site_symbols(scenario, plan, plan.turnouts[0])
        if site["id"] not in homes and (site["id"] in to_stock or not site["unused"])
    ]
    if not sites:
        return Markup()
    drives = Counter(
        leg.route
        for leg in plan.legs
        if leg.loaded and leg.turnout == plan.turnouts[0] and not homes & {leg.origin, leg.destination}
    )
    lines = {route.points: trips for route, trips in drives.items() if route}
    corners = [corner for outline, *_ in scenario.zone.parts for corner in outline] if scenario.zone else []
    framed = [*(site["at"] for site in sites), *corners, *(point for line in lines for point in line)]
    sheet = PaperMap(framed, ENGLISH, width=_WIDTH, height=height)
    sheet.basemap(basemap_of(travel.streets, sheet.box, scenario.closures))
    if scenario.zone:
        sheet.areas(scenario.zone.parts, colours.VERMILION, 0.08)
    for line, trips in lines.items():
        sheet.lines([line], colours.SKY, 1.5 + 3 * trips / max(lines.values()))
    sheet.hazards(scenario)
    for site in sites:
        if site["kind"] == "shelter":
            chosen = site["id"] in to_stock
            site |= {
                "colour": colours.GREEN if chosen else colours.BLUE,
                "size": 17 if chosen else 10,
                "fill": 1,
            }
        elif site["kind"] == "pickup":
            site |= {"size": 0.65 * site["size"]} | (
                {"label": ""} if len(scenario.pickups) > _NAMED_STOPS else {}
            )
    sheet.sites(sorted(sites, key=lambda site: (site["id"] not in to_stock, site["rank"])))
    for letter, road in zip("ABC", brief.weakest_roads, strict=False):
        sheet.pin(road.position, letter)
    return sheet.svg("Map of the plan")
