"""Notices for residents: the whole zone, then one to post around each pickup. No home is ever on them."""

import datetime
import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from markupsafe import Markup

from busevac.errors import InputError
from busevac.exports.languages import ENGLISH, Language, Phrase
from busevac.exports.pages import Heading, render
from busevac.exports.paper_map import PaperMap
from busevac.exports.printing import printing_with
from busevac.model.assumptions import WALK_M_PER_MIN
from busevac.model.geo import Box
from busevac.model.records import Position
from busevac.model.scenario import Pickup, Scenario
from busevac.model.zone_findings import is_short
from busevac.streets.network.stretches import Streets
from busevac.views import colours
from busevac.views.basemap import Basemap, basemap_of
from busevac.views.scene import Scene
from busevac.views.zone_scene import Patch, patches_of

_AROUND_M = 200  # shown of a pickup that has no area of its own
_ON_LAND = {colours.BLUE: "#8C510A", colours.SKY: "#999933", colours.INDIGO: "#AA4499"}  # blue reads as water


class Notice(NamedTuple):
    pickup: Pickup
    walk_m: float | None  # the longest, from its area
    walk_min: int
    map: Markup
    service: Sequence[Phrase] | None


def residents_map(scenario: Scenario, streets: Streets) -> str:
    """One HTML file, to print. It is made before there is a plan, so it gives no times."""
    patches, _ = patches_of(scenario, streets)
    if not patches:
        raise InputError("This scenario has no zone with pickups. Draw a zone first.")
    return notices_html(
        scenario,
        patches,
        {site: ENGLISH.verbatim(label) for site, label in scenario.labels.items()},
        {patch.pickup.id: () for patch in patches if patch.parts},
        lambda box: basemap_of(streets, box, scenario.closures),
        Heading(scenario.name, printing_with(), datetime.date.today()),
        ENGLISH,
        for_everyone=not is_short(scenario),
    )


def notices_html(
    scenario: Scenario,
    patches: Sequence[Patch],
    labels: Mapping[str, Phrase],
    services: Mapping[str, Sequence[Phrase] | None],
    ground: Callable[[Box], Basemap],
    heading: Heading,
    words: Language,
    *,
    last_time: Callable[[str], Sequence[Phrase]] = lambda _: (),
    for_everyone: bool = True,
    whole_zone: bool = True,
    print_button: bool = True,
) -> str:
    """A notice for each pickup of `services`, which say when its buses run, or are None if none do."""
    patches = [patch._replace(colour=_ON_LAND.get(patch.colour, patch.colour)) for patch in patches]
    by_pickup, pickups = {p.pickup.id: p for p in patches}, scenario.pickups_by_id

    def drawn(shown: Sequence[Patch], symbols: list[Scene], height: int) -> Markup:
        corners = [corner for patch in shown for outline, *_ in patch.parts for corner in outline]
        framed = Box.around([*corners, *map(_place, shown)]).grown(0 if corners else _AROUND_M)
        sheet = PaperMap([framed[:2], framed[2:]], words, width=720, height=height)
        sheet.basemap(basemap := ground(sheet.box))
        if not (corners or basemap.from_streets):  # a dot in an empty box tells nobody the way
            return Markup()
        for patch in shown:
            sheet.areas(patch.parts, patch.colour, opacity=0.25)
        sheet.hazards(scenario)
        sheet.sites([symbol for symbol in symbols if sheet.box.holds(symbol["at"])])
        return sheet.svg("Map of who walks where")

    def notice(site: str) -> Notice:
        patch = by_pickup.get(site) or Patch(pickups[site], (), colours.VERMILION, 0)
        around = Markup()
        if patch.parts or patch.pickup.position:
            others = [_symbol(other, other.pickup.id, 10) for other in patches if other is not patch]
            height = 380 if words.with_english else 500
            around = drawn([patch], [_symbol(patch, labels[site].own.unescape(), 26), *others], height)
        walk_min = math.ceil(patch.longest_walk_m / WALK_M_PER_MIN)
        return Notice(
            patch.pickup, patch.longest_walk_m if patch.parts else None, walk_min, around, services[site]
        )

    dots = [_symbol(patch, patch.pickup.id, 16 if len(patches) < 60 else 7) for patch in patches]
    return render(
        "exports/assets/residents.html",
        heading,
        words,
        print_button=print_button,
        scenario=scenario,
        labels=labels,
        last_time=last_time,
        for_everyone=for_everyone,
        unserved={site for site, service in services.items() if service is None},
        patches=patches,
        whole=drawn(patches, dots, 600) if patches and whole_zone else None,
        notices=map(notice, services),
    )


def _place(patch: Patch) -> Position:
    return patch.pickup.position or patch.parts[0][0][0]


def _symbol(patch: Patch, label: str, size: int) -> Scene:
    look = {"kind": "pickup", "colour": patch.colour, "size": size}
    return {"id": patch.pickup.id, "label": label, "at": _place(patch), **look}
