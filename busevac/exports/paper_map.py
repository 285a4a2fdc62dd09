"""A map for paper, as SVG. Things are drawn in the order in which they are added; names come last."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from markupsafe import Markup
from numpy.typing import ArrayLike

from busevac.exports.languages import N_, Language, Phrase
from busevac.exports.lettering import Lettering, in_one_script
from busevac.model.arrays import Floats
from busevac.model.clock import Start, clock
from busevac.model.geo import Box
from busevac.model.hazard import Hazard
from busevac.model.records import Position
from busevac.model.scenario import Scenario
from busevac.views.basemap import Basemap
from busevac.views.colours import INK
from busevac.views.hazard_scene import bands

CREDIT = "© OpenStreetMap contributors, Open Database License (ODbL)"
CREDIT_URL = "https://www.openstreetmap.org/copyright"
_MARGIN = 28
_FINEST = 0.7  # of a unit of the page; finer shapes are smoothed away
_LANES_SCALE = 0.04  # units to the metre; further out, minor streets would be a grey blur
_BADGE_SPOTS = np.array(sorted(np.arange(0.05, 1, 0.05), key=lambda share: abs(share - 0.36)))  # along a line
_BADGE_SHIFTS = np.array([(far * x, far * y) for far in (14, 24) for x in (0, -1, 1) for y in (0, -1, 1)])
_SYMBOLS = {
    "pickup": Markup('<circle r="10"/>'),
    "depot": Markup('<polygon points="-13,0 0,13 13,0 0,-13"/>'),
    "shelter": Markup(
        '<rect x="-10" y="-10" width="20" height="20" fill="#fff" stroke="{colour}" stroke-width="2.5"/>'
        '<rect x="-9" y="{top:.1f}" width="18" height="{filled:.1f}" stroke="none"/>'
    ),
}


class PaperMap:
    """Frames `positions`. `box` is all that it shows."""

    def __init__(
        self, positions: Iterable[Position] | Floats, words: Language, *, width: int, height: int
    ) -> None:
        framed = Box.around(positions).grown(100)
        self.width, self.height, self._words = width, height, words
        self._scale = min((np.array([height, width]) - 2 * _MARGIN) / framed.size_m)
        self._centre, self._per_degree = np.array(framed.centre), framed.metres_per_degree * self._scale
        half = np.array([height, width]) / 2 / self._per_degree
        self.box = Box(*(self._centre - half).tolist(), *(self._centre + half).tolist())
        self._drawn: list[Markup] = []
        self._letters = Lettering(width, height)
        for x in range(20, width // 5 + 20, 20):  # the scale bar
            self._letters.reserve(x, height - 18, 12)
        self._basemap, self._ground = Basemap(), Markup()
        self._key: list[Phrase | Markup] = [words.say(N_("North is up."))]

    def basemap(self, basemap: Basemap) -> None:
        self._basemap = basemap
        shapes = {"lakes": basemap.lakes, "rivers": basemap.rivers, "minor": basemap.minor}
        if self._scale < _LANES_SCALE:
            del shapes["minor"]
        for kind, shape in (shapes | {"main": basemap.main}).items():
            if path := self._shape(shape):
                self._ground += Markup('<path class="{}" d="{}"/>').format(kind, path)

    def hazards(self, scenario: Scenario, start: Start = None) -> None:
        """The hazard, the danger zone and all that is closed. `start` is the issued plan's."""
        closures, start = scenario.closures, start or scenario.start
        if scenario.hazard:
            self._spread(scenario.hazard, start)
        if scenario.zone:
            rings = [[*ring, ring[0]] for part in scenario.zone.parts for ring in part]
            path = self._shape(shapely.MultiLineString(rings))
            self._drawn.append(Markup('<path class="zone" d="{}"/>').format(path))
            if path:
                self._key.append(self._words.say(N_("The dashed red line bounds the danger zone.")))
            elif any(
                shapely.Polygon(part[0], part[1:]).contains(shapely.Point(self._centre))
                for part in scenario.zone.parts
            ):
                self._key.append(self._words.say(N_("All of this map lies in the danger zone.")))
        if closures:
            self._key.append(self._words.say(N_("No-entry signs, barred streets and grey areas are closed.")))
        self.areas(([area.points, *area.holes] for area in closures if area.kind == "area"), INK)
        if path := self._shape(self._basemap.closed):
            self._drawn.append(
                Markup('<path class="closed" d="{0}"/><path class="barred" d="{0}"/>').format(path)
            )
        sign = Markup(
            '<g class="no-entry" transform="translate({:.0f} {:.0f})"><circle r="7"/><path d="M-3 0h6"/></g>'
        )
        for x, y in (self._project(street.points[0]) for street in closures if street.kind == "street"):
            self._drawn.append(sign.format(x, y))
            self._letters.reserve(x, y, 7)
        for closure in closures:
            if closure.from_min and start and self.box.holds(closure.points[0]):
                x, y = self._project(closure.points[0]).tolist()
                self._letters.beside(x, y, 7, [f"{clock(start, closure.from_min)} →"])

    def _spread(self, hazard: Hazard, start: Start) -> None:
        """Beneath the streets."""
        look = Markup('<path d="{0}" stroke="{1}" stroke-width="2" style="fill:{1};fill-rule:evenodd"/>')
        swatch, times = Markup('<span style="color:{}">■</span>&nbsp;{}'), []
        detail_m = 2 ** max(0, round(math.log2(2 * _FINEST / self._scale)))  # few values, for the cache
        for minute, colour, area in bands(hazard, detail_m):
            seen = shapely.get_parts(shapely.clip_by_rect(area, *self.box.grown(5 / self._scale)))
            points, ring = shapely.get_coordinates(shapely.get_rings(seen), return_index=True)
            if path := _path(self._project(points), np.diff(ring, prepend=-1) != 0):
                self._ground = look.format(path, colour) + self._ground
                times.append(swatch.format(colour, clock(start, minute) if start else f"+{minute} min"))
        if times:
            key = self._words.say(N_("Shades of red show where the hazard will be by these times:"))
            self._key.append(Markup("{} {}.").format(key, Markup(", ").join(times)))

    def areas(self, areas: Iterable[Sequence[ArrayLike]], colour: str, opacity: float = 0.2) -> None:
        """Each area is an outline, then its holes."""
        look = Markup('<path d="{}" stroke="{}" style="fill:{};fill-opacity:{};fill-rule:evenodd"/>')
        for rings in areas:
            path = "".join(_path(self._project(ring)) + "z" for ring in rings)
            self._drawn.append(look.format(path, colour, colour, opacity))

    def lines(self, lines: Iterable[ArrayLike], colour: str, width: float = 2, dashed: bool = False) -> None:
        on_page = [shapely.LineString(self._project(line)) for line in lines]
        smooth = shapely.simplify(on_page, _FINEST, preserve_topology=False)
        path = "".join(_path(shapely.get_coordinates(line)) for line in smooth)
        look = Markup('<path d="{}" stroke="{}" stroke-width="{:.1f}"{}/>')
        self._drawn.append(look.format(path, colour, width, Markup(' class="dashed"') if dashed else ""))

    def sites(self, symbols: Sequence[Mapping[str, Any]]) -> None:
        """Names go to the first symbols first. One with no room for its name gets its id."""
        look = Markup('<g transform="translate({:.0f} {:.0f})scale({:.2f})" fill="{}" stroke="#fff">{}</g>')
        spots = [self._project(site["at"]).tolist() for site in symbols]
        for site, (x, y) in reversed(list(zip(symbols, spots, strict=True))):
            filled = 18 * min(1, site.get("fill", 0))
            shape = _SYMBOLS[site["kind"]].format(colour=site["colour"], top=9 - filled, filled=filled)
            self._drawn.append(look.format(x, y, site["size"] / 20, site["colour"], shape))
            self._letters.reserve(x, y, _radius(site))
        for site, (x, y) in zip(symbols, spots, strict=True):
            if site["label"]:
                self._letters.beside(x, y, _radius(site), [site["label"], site["id"]])

    def pin(self, position: Position, letter: str) -> None:
        x, y = self._project(position).tolist()
        self._letters.pin(x, y, letter)

    def badge(self, line: ArrayLike, text: str) -> None:
        """A letter on a line, with an arrow that shows which way it runs."""
        whole = shapely.LineString(self._project(line))
        seen = shapely.get_parts(shapely.clip_by_rect(whole, 0, 0, self.width, self.height))
        along = max(seen, key=shapely.length, default=whole)
        reach = _BADGE_SPOTS[:, None] * along.length + [0, 6]
        spots = shapely.get_coordinates(shapely.line_interpolate_point(along, reach.ravel()))
        on_it = spots.reshape(-1, 2, 2)
        beside = on_it[0] + _BADGE_SHIFTS[:, None]  # for a drive too short to hold it
        self._letters.badge([*on_it.tolist(), *beside.tolist()], text)

    def svg(self, description: str) -> Markup:
        bar_m = max(
            step * 10**power for power in range(7) for step in (1, 2, 5) if self._fits(step * 10**power)
        )
        street_names = self._letters.along(self._street_names())  # beneath the routes, which matter more
        credit = Markup('{}, <a href="{}">{}</a>').format(
            CREDIT, CREDIT_URL, CREDIT_URL.removeprefix("https://www.")
        )
        return Markup(
            '<figure><svg viewBox="0 0 {} {}" role="img" aria-label="{}">{}{}'
            '<path class="bar" d="M12 {}h{:.0f}"/><text x="12" y="{}">{}</text></svg>'
            "<figcaption>{} {}</figcaption></figure>"
        ).format(
            *(
                self.width,
                self.height,
                description,
                Markup().join([self._ground, street_names, *self._drawn]),
                self._letters.svg(),
            ),
            *(self.height - 10, bar_m * self._scale, self.height - 16, self._words.distance(bar_m)),
            Markup(" ").join(self._key),
            credit if self._basemap.from_streets else "",
        )

    def _fits(self, bar_m: int) -> bool:
        return bar_m == 1 or bar_m * self._scale < self.width / 5

    def _street_names(self) -> Iterable[tuple[str, str, float, float, float, float]]:
        for name, kind, metres, start, end in self._basemap.labels:
            if metres * self._scale > 40 and self.box.holds(start) and self.box.holds(end):
                (x, y), (to_x, to_y) = self._project([start, end]).tolist()
                angle = math.atan2(to_y - y, to_x - x)
                name = in_one_script(name, self._words.scripts)
                yield name, kind, metres * self._scale, (x + to_x) / 2, (y + to_y) / 2, angle

    def _project(self, positions: ArrayLike) -> Floats:
        north_east = (np.asarray(positions) - self._centre) * self._per_degree
        return north_east[..., ::-1] * [1, -1] + [self.width / 2, self.height / 2]

    def _shape(self, shape: shapely.Geometry) -> str:
        if shape.geom_type != "MultiPolygon":
            shape = shapely.clip_by_rect(shape, *self.box)
        on_page = shapely.simplify(shapely.transform(shape, self._project), _FINEST, preserve_topology=False)
        parts = shapely.get_parts(on_page)
        lines = shapely.get_rings(parts) if shape.geom_type == "MultiPolygon" else parts
        points, line = shapely.get_coordinates(lines, return_index=True)
        return _path(points, np.diff(line, prepend=-1) != 0)


def _radius(site: Mapping[str, Any]) -> float:
    return float(site["size"] * (0.65 if site["kind"] == "depot" else 0.5))


def _path(points: Floats, begins: ArrayLike | None = None) -> str:
    """In whole steps from point to point, which keeps a briefing with a thousand maps small."""
    begins = np.arange(len(points)) == 0 if begins is None else np.asarray(begins)
    steps = np.diff(points.round().astype(int), axis=0, prepend=[[0, 0]])
    moves = zip(begins.tolist(), steps.tolist(), strict=True)
    path = "".join(f"{'m' if begin else ' '}{x} {y}" for begin, (x, y) in moves).replace(" -", "-")
    return f"M0 0{path}" if path else ""
