"""The briefing's maps: one of the whole plan, and a small one for each driver."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from markupsafe import Markup

from busevac.exports.languages import ENGLISH, Language
from busevac.exports.paper_map import PaperMap
from busevac.issuing.issued import Issued
from busevac.issuing.issued_routes import Walk
from busevac.model.route import Route
from busevac.views import colours
from busevac.views.symbols import Symbol, site_symbols

_EMPTY = "#3D4852"
_FEW_SITES, _NAMED_STREETS = 30, 8


class Drawn(NamedTuple):
    letter: str
    origin: str
    destination: str
    loaded: bool
    route: Route
    walk: Walk | None


def overview(issued: Issued) -> Markup:
    """Frames the routes and those left behind, not the sites that the plan has no use for."""
    scenario, plan, turnout = issued.scenario, issued.plan, issued.plan.turnouts[0]
    legs = [leg for route in issued.legs[turnout].values() for leg in route]
    used = {site for leg in legs for site in (leg.origin, leg.destination)} | set(plan.left_behind)
    trips = Counter((leg.loaded, leg.shelter, leg.route) for leg in legs)
    lines = {way: way[2].points for way in trips if way[2]}
    symbols = site_symbols(scenario, plan, turnout)
    if not symbols:
        return Markup()
    framed = [site["at"] for site in symbols if site["id"] in used or not used & scenario.positions.keys()]
    sheet = PaperMap(
        [*framed, *(point for line in lines.values() for point in line)], ENGLISH, width=800, height=520
    )
    sheet.basemap(issued.basemap)

    palette, widest = colours.shelter_colours(scenario), 6 if len(used) < _FEW_SITES else 3
    most = max((count for (loaded, *_), count in trips.items() if loaded), default=1)
    for way in sorted(lines, key=lambda way: -trips[way]):
        if way[0]:
            sheet.lines([lines[way]], palette[way[1]], 1.5 + widest * trips[way] / most)
    empty = [line for (loaded, *_), line in lines.items() if not loaded]
    sheet.lines(empty, _EMPTY, 1.2 if len(used) < _FEW_SITES else 0.7, dashed=True)
    sheet.hazards(scenario, issued.start)
    for site in symbols:
        if site["id"] in issued.homes:  # with its id, a warning about its needs would point to the house
            site |= {"label": "", "size": 5}
        elif people := plan.left_behind.get(site["id"]):
            site["label"] += f": {people:,} left behind"
    shown = [site for site in symbols if sheet.box.holds(site["at"]) and not site["unused"]]
    sheet.sites(sorted(shown, key=lambda site: site["rank"]))
    return sheet.svg("Map of the routes")


def route_map(issued: Issued, words: Language) -> Callable[[tuple[Drawn, ...]], Markup]:
    labels = issued.labels_in(words)
    symbols: dict[str, Symbol] = {
        site["id"]: site | {"size": 12, "label": labels[site["id"]].own.unescape()}
        for site in site_symbols(issued.scenario)
    }
    pickups = set(issued.scenario.pickups_by_id)

    def draw(drives: tuple[Drawn, ...]) -> Markup:
        lines = [drive.route.points for drive in drives]
        walks = [(drive.walk.stop, drive.walk.door) for drive in drives if drive.walk]
        # From door to door the drives are short, and would be lost beside the long one to the shelter.
        hops = [drive.route.points for drive in drives if {drive.origin, drive.destination} <= pickups]
        ends_at = [drive.route.points[-1:] for drive in drives if drive.destination in pickups]
        framed = (*hops, *ends_at, *walks) if hops else (*lines, *walks)
        sheet = PaperMap([point for line in framed for point in line], words, width=340, height=340)
        driven = Counter[str]()
        for step in (step for drive in drives for step in drive.route.directions):
            driven[step.street] += step.metres
        ground = issued.basemap.around(lines, {name for name, _ in driven.most_common(_NAMED_STREETS)})
        sheet.basemap(issued.basemap.model_copy(update={"labels": ground.labels}) if hops else ground)
        sheet.lines([drive.route.points for drive in drives if drive.loaded], colours.SKY, 4.5)
        sheet.lines([drive.route.points for drive in drives if not drive.loaded], _EMPTY, 1.6, dashed=True)
        sheet.lines(walks, colours.VERMILION, 2)
        sheet.hazards(issued.scenario, issued.start)
        ends = dict.fromkeys(site for drive in drives for site in (drive.origin, drive.destination))
        sheet.sites(
            [symbols[site] for site in ends if site in symbols and sheet.box.holds(symbols[site]["at"])]
        )
        for drive in drives:
            sheet.badge(drive.route.points, drive.letter)
        return sheet.svg("Map of this bus's drives")

    return draw
