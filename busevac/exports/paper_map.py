"""A scene projected onto a page, for the briefing's SVG."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from busevac.model.arrays import Floats
from busevac.model.geo import Box
from busevac.streets.network import Streets
from busevac.views.scene import Scene

WIDTH, HEIGHT, _MARGIN = 900, 680, 30
_NAMED_SITES = 25  # with more, the map shows ids and the tables give the names
_LETTER_WIDTH, _LINE_HEIGHT = 7.5, 15


def paper_map(scene: Scene, streets: Streets | None) -> dict[str, Any]:
    drawn = [site["at"] for site in scene["sites"]] + [
        p for route in scene["routes"] for p in route["points"]
    ]
    box = Box.around(drawn).grown(200)
    scale = min((np.array([HEIGHT, WIDTH]) - 2 * _MARGIN) / box.size_m)

    def project(positions: ArrayLike) -> Floats:
        north, east = ((np.asarray(positions) - box.centre) * box.metres_per_degree * scale).T
        return np.stack([WIDTH / 2 + east, HEIGHT / 2 - north], axis=-1)

    def path(*lines: ArrayLike) -> str:
        return "".join(_path(project(line)) for line in lines)

    sites = [{**site, "xy": project(site["at"]).round(1).tolist()} for site in scene["sites"]]
    bar_m = 10 ** np.floor(np.log10(WIDTH / 3 / scale))
    return {
        "width": WIDTH,
        "height": HEIGHT,
        "streets": _street_paths(streets, project(streets.points)) if streets else {},
        "routes": [{**route, "path": path(route["points"])} for route in scene["routes"]],
        "closed_lines": path(*scene["closures"]["lines"]),
        "closed_areas": [path(area) + "Z" for area in scene["closures"]["areas"]],
        "sites": sites,
        "names": _placed_names(sites),
        "bar": {"length": round(bar_m * scale), "text": f"{bar_m:,.0f} m"},
    }


def _street_paths(streets: Streets, points: Floats) -> dict[str, str]:
    on_page = ((points >= 0) & (points <= [WIDTH, HEIGHT])).all(axis=1)
    visible = np.logical_or.reduceat(on_page, streets.starts[:-1])
    lines = shapely.simplify(shapely.set_coordinates(streets.lines.copy(), points), 0.5)
    return {
        kind: "".join(_path(shapely.get_coordinates(line)) for line in lines[visible & chosen])
        for kind, chosen in (("minor", ~streets.main), ("main", streets.main))
    }


def _path(points: Floats) -> str:
    return "M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in points.tolist())


def _placed_names(sites: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Each name goes to the side of its symbol where it covers least."""
    taken = [shapely.Point(site["xy"]).buffer(site["size"] / 2) for site in sites]
    off_page = shapely.box(-WIDTH, -HEIGHT, 2 * WIDTH, 2 * HEIGHT) - shapely.box(0, 0, WIDTH, HEIGHT)
    names = []
    for site in sites:
        text = site["label"] if len(sites) <= _NAMED_SITES else site["id"]
        (x, y), gap, width = site["xy"], site["size"] / 2 + 4, len(text) * _LETTER_WIDTH
        sides = [
            ("start", x + gap, x + gap, y),
            ("end", x - gap, x - gap - width, y),
            ("middle", x, x - width / 2, y - gap - _LINE_HEIGHT / 2),
            ("middle", x, x - width / 2, y + gap + _LINE_HEIGHT / 2),
        ]
        boxes = [
            shapely.box(left, mid - _LINE_HEIGHT / 2, left + width, mid + _LINE_HEIGHT / 2)
            for *_, left, mid in sides
        ]
        near = [
            shape
            for shape, hit in zip(taken, shapely.dwithin(taken, shapely.Point(x, y), width + 50), strict=True)
            if hit
        ]
        best = int(
            np.argmin([shapely.area(shapely.intersection(box, [off_page, *near])).sum() for box in boxes])
        )
        taken.append(boxes[best])
        names.append({"text": text, "anchor": sides[best][0], "x": sides[best][1], "y": sides[best][3] + 4})
    return names
