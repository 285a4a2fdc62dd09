"""Counts the people in a zone, and says where the count should not be trusted."""

import numpy as np
import shapely

from busevac.errors import InputError
from busevac.model.limits import PEOPLE
from busevac.model.zone import Count, Zone
from busevac.streets.network.stretches import Streets
from busevac.zones import zone_limits
from busevac.zones.counts import Counts, Shapes
from busevac.zones.grid import Grid
from busevac.zones.homes import Lattice
from busevac.zones.outline import area_m2, box_of, require_plannable, shape_of
from busevac.zones.population import Listing, Population
from busevac.zones.wards import people_by_ward

_NOTABLE = 0.01  # of the zone's area
_SETTLED_M = 150  # a typed total lives this near a street, and not in the sea
_POINT_REACH_M = 300  # a table of points speaks for this much around its outermost points
_DENSEST_PER_KM2 = 200_000  # above any city's densest district


def count_people(zone: Zone, population: Population | None, streets: Streets) -> Count:
    """With `zone.total`, the population only says where people live. With neither, nobody can be counted."""
    outline = shape_of(zone)
    require_plannable(outline)
    lattice = Lattice(outline)
    if population:
        counts, source = population.near(outline).inside(outline), population.name
    elif zone.total:
        counts, source = _along(streets, lattice), "a typed total, spread evenly along the streets"
    else:
        raise InputError("Who lives in the zone? Choose a population file, or type the number of people.")
    found = float(np.nansum(counts.people))
    if found < (1e-9 if zone.total else 0.5):
        raise InputError(
            f"By {source}, nobody lives in this zone. Choose a file that covers it, "
            "or type the number of people."
        )
    people = zone.total or found
    zone_limits.require_within(people, PEOPLE, "The zone holds", "people", "Check the population's file.")
    if population and zone.total:
        source += f", scaled from {found:,.0f} to the typed total"
    homes = lattice.homes(counts._replace(people=counts.people * people / found))
    covered, warnings = _doubts(population, counts, lattice) if population else (100, [])
    if people > _DENSEST_PER_KM2 * max(1, area_m2(outline) / 1e6):
        warnings.append(
            "That is denser than any city. Check that the figures count people, and not people per km²."
        )
    return Count(
        source=source[:300],
        people=int(homes.people.sum()),
        homes=homes.text,
        warnings=tuple(warnings),
        covered_percent=covered,
        wards=people_by_ward(population, counts, int(homes.people.sum())) if population else (),
    )


def _along(streets: Streets, lattice: Lattice) -> Counts:
    blocks = lattice.blocks
    counts = Counts(blocks, np.ones(len(blocks))).inside(lattice.outline)
    centres = shapely.get_coordinates(shapely.centroid(counts.shapes))[:, ::-1]
    spots = shapely.points(streets.walks.flatten(centres))
    settled = streets.walks.index.query_nearest(spots, _SETTLED_M, all_matches=False)[0]
    return counts.only(settled) if len(settled) else counts


def _doubts(population: Population, counts: Counts, lattice: Lattice) -> tuple[int, list[str]]:
    """The percent of the zone that is covered, and warnings.

    Looks at one spot of each block: does the source speak for it once, never or twice?
    """
    blocks = lattice.blocks
    spots = Counts(blocks, np.ones(len(blocks))).inside(lattice.outline)

    def share_of_zone(shapes: Shapes, times: int) -> float:
        points = shapely.point_on_surface(spots.shapes)
        hits = np.bincount(shapely.STRtree(points).query(shapes, "contains")[1], minlength=len(points))
        return float(np.average(hits >= times, weights=spots.people))

    areas = counts.shapes[~counts.is_point & ~np.isnan(counts.people)]
    known = np.append(areas, _around_points(population))
    doubts = [rows for file in population.listings for rows in file.left_out]
    source = population.source
    doubts += source.doubts(lattice.outline) if isinstance(source, Grid) else []
    may_overlap = population.census or not (isinstance(source, Listing) and source.is_grid)
    covered = round(100 * share) if (share := share_of_zone(known, 1)) <= 1 - _NOTABLE else 100
    if may_overlap and (twice := share_of_zone(areas, 2)) >= _NOTABLE:
        doubts.append(
            f"Areas of {(population.census or population.source).name} overlap on {twice:.0%} of the zone, "
            "so people there may be counted twice. Keep one kind of area in the file."
        )
    if population.census and (scaled := share_of_zone(population.census.counts.shapes, 1)) <= 1 - _NOTABLE:
        doubts.append(
            f"{population.census.name} covers only {scaled:.0%} of the zone. The rest is not scaled."
        )
    return covered, doubts


def _around_points(population: Population) -> Shapes:
    source = population.source
    if isinstance(source, Listing) and source.is_grid:
        return np.array([shapely.multipoints(shapely.get_coordinates(source.counts.shapes)).convex_hull])
    if not isinstance(source, Listing) or not source.counts.is_point.any():
        return np.empty(0, object)
    hull = shapely.multipoints(
        shapely.get_coordinates(source.counts.shapes[source.counts.is_point])
    ).convex_hull
    return np.array([hull.buffer(_POINT_REACH_M / box_of(hull).metres_per_degree[0])])
