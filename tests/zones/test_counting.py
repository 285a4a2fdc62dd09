import zipfile

import numpy as np
import pytest
import rasterio
import shapely
from pyproj import Transformer

from busevac.errors import InputError
from busevac.importing import Question
from busevac.zones import kept_populations
from busevac.zones.counting import count_people
from busevac.zones.homes import Homes
from busevac.zones.loading import load_population, load_zone
from busevac.zones.outline import adjusted, drawn_zone, shape_of, zone_of
from tests.reference import shared
from tests.streets.maps import at
from tests.zones.making import listing, living, square, street, town, write_grid, zone

CELL = at(1, 0)[0]  # 100 m, in degrees


def grid(folder, cells, **profile):
    """Of 100 m cells, whose south-western corner is the origin."""
    corner = at(np.shape(cells)[-2], 0)[::-1]
    return write_grid(folder / "grid.tif", cells, corner, CELL, **profile)


def count(area, population):
    found = count_people(area, population, None)
    assert Homes.from_text(found.homes).people.sum() == found.people
    return found


@pytest.mark.parametrize(
    ("file", "people"), [("valley_wards_census2021.geojson", 69_515), ("kathmandu_ghsl.tif", 73_032)]
)
def test_the_old_city(file, people):
    area = load_zone(shared("population/old_city_zone.geojson"))
    found = count(area, load_population(shared(f"population/{file}")))
    assert found.people == pytest.approx(people, rel=0.0005)
    assert found.source == file


def test_wards_joined_to_a_table_hold_its_sum():
    wards, table = (
        shared(f"planner-files/kmc_{name}") for name in ("32_wards.geojson", "ward_population_2021.csv")
    )
    population = load_population(wards, join=table)
    assert count(load_zone(wards), population).people == pytest.approx(
        population.source.counts.people.sum(), abs=2
    )


def test_areas_are_cut_by_their_share_around_holes_and_parts():
    area = zone_of([square(0, 0, 4, 5) - square(1, 1, 2, 3), square(0, 15, 10, 20)])
    found = count(area, living({square(0, 0, 10, 10): 1000, square(0, 10, 10, 20): 4000}))
    assert (found.people, found.warnings) == (180 + 2000, ())
    homes = Homes.from_text(found.homes)
    assert shapely.dwithin(shape_of(area), shapely.points(homes.positions[:, ::-1]), 1e-5).all()


def test_points_keep_their_fractions():
    homes = {(1, k / 10): 0.4 for k in range(1, 21)} | {(9, 9): 500}
    assert count(zone(0, 0, 3, 3), living(homes)).people == 8


@pytest.mark.parametrize("crs", ["EPSG:32634", "ESRI:54009", "EPSG:3857"])
def test_a_grid_in_any_projection_is_cut_by_the_share_of_each_cell(tmp_path, crs):
    to_map = Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    x, y = to_map.transform(*at(20, -5)[::-1])
    path = write_grid(tmp_path / "grid.tif", np.full((8, 8), 900), (x, y), 300, crs)
    area = zone(0.3, 0.7, 4.4, 5.2)
    on_map = shapely.transform(shape_of(area), to_map.transform, interleaved=False)
    found = count(area, load_population(path))
    assert (found.people, found.warnings) == (pytest.approx(on_map.area / 100, abs=1), ())


@pytest.mark.parametrize(
    ("gap", "nodata"), [(-200, -200), (-99999, None), (np.nan, None), (3e38, None), (255, 255)]
)
def test_cells_without_a_figure_hold_nobody_and_are_reported(tmp_path, gap, nodata):
    found = count(zone(0, 0, 2, 2), load_population(grid(tmp_path, [[10, 20], [gap, 0]], nodata=nodata)))
    assert found.people == 30
    assert found.covered_percent == 75


def test_only_the_window_of_a_huge_grid_is_read(tmp_path):
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(CELL, 0, 20, 0, -CELL, 2 * CELL)}
    size = {
        "width": 200_000,
        "height": 90_000,
        "count": 1,
        "dtype": "float32",
        "tiled": True,
        "sparse_ok": True,
    }
    with rasterio.open(tmp_path / "world.tif", "w", driver="GTiff", **size, **place) as file:
        file.write(np.full((1, 2, 2), 7, "float32"), window=((0, 2), (0, 2)))
    assert count(zone(0, 0, 2, 2), load_population(tmp_path / "world.tif")).people == 28


@pytest.mark.parametrize(
    ("people", "warning"),
    [
        ({square(0, 0, 10, 10): 600, square(0, 0, 5, 10): 300}, "overlap on 50% of the zone"),
        ({square(0, 0, 10, 10): 900_000}, "denser than any city"),
    ],
)
def test_a_doubtful_count_says_why(people, warning):
    [said] = count(zone(0, 0, 10, 10), living(people)).warnings
    assert warning in said


@pytest.mark.parametrize(
    ("people", "percent"),
    [({square(0, 0, 10, 6): 600}, 60), ({(north, east): 5 for north in range(11) for east in (0, 1)}, 40)],
)
def test_a_count_knows_how_much_of_the_zone_it_covers(people, percent):
    assert count(zone(0, 0, 10, 10), living(people)).covered_percent == percent


def test_a_grid_is_scaled_to_each_area_of_a_census(tmp_path):
    census = listing("census", {square(0, 0, 1, 2): 400, square(0, 2, 1, 4): 60})
    population = load_population(grid(tmp_path, [[10, 30, 0, 0, 7]])).scaled_to(census)
    assert count(zone(0, 1, 1, 2), population).people == 300
    assert count(zone(0, 2, 1, 3), population).people == 30  # evenly, where the grid sees nobody
    found = count(zone(0, 1, 1, 5), population)
    assert (found.people, found.source) == (367, "grid.tif, scaled to census")
    assert found.warnings == ("census covers only 75% of the zone. The rest is not scaled.",)


def test_an_area_that_the_grid_only_touches_is_not_crowded_into_it(tmp_path):
    population = load_population(grid(tmp_path, [[10]])).scaled_to(
        listing("census", {square(0, 0, 1, 10): 1000})
    )
    assert count(zone(0, 0, 1, 1), population).people == 100


def test_a_total_scales_the_population_or_lives_along_the_streets(tmp_path):
    area = adjusted(zone(0, 0, 10, 10), total=1000)
    scaled = count(area, living({(1, 1): 10, (9, 9): 30}))
    assert sorted(Homes.from_text(scaled.homes).people) == [250, 750]
    homes = Homes.from_text(count_people(area, None, town(tmp_path, street((0, 0), (0, 10)))).homes)
    assert homes.people.sum() == 1000
    assert homes.positions[:, 0].max() < at(1.6, 0)[0]


def test_an_outline_that_crosses_itself_keeps_both_loops():
    bow = drawn_zone([at(0, 0), at(2, 2), at(2, 0), at(0, 2)])
    assert count(bow, living({square(0, 0, 2, 2): 400})).people == 200


@pytest.mark.parametrize(
    ("corners", "message"),
    [
        ([(0, 0), (1, 1), (2, 2)], "encloses nothing"),
        ([(0, 0), (1, 1)], "encloses nothing"),
        ([(0, 0), (0, 300), (300, 300), (300, 0)], "900 km²; the limit is 500"),
        ([(0, 0), (0, 1500), (1, 0)], "150 km; the limit is 100"),
    ],
)
def test_an_outline_past_a_limit_is_refused(corners, message):
    with pytest.raises(InputError, match=message):
        drawn_zone([at(*corner) for corner in corners])


def test_grids_that_cannot_be_used_say_why(tmp_path):
    def refused(path, message, kind=InputError):
        with pytest.raises(kind, match=message):
            count(zone(0, 0, 2, 2), load_population(path))

    cells = np.ones((2, 2))
    refused(write_grid(tmp_path / "far.tif", cells, (50, 50), CELL), "nobody lives in this zone")
    refused(
        write_grid(tmp_path / "fine.tif", np.ones((1100, 1100)), at(2, 0)[::-1], CELL / 550),
        "the limit is 1,000,000",
    )
    refused(grid(tmp_path, [cells] * 3, dtype="uint8"), "is a picture")
    refused(path := grid(tmp_path, cells, crs=None), "coordinate system", Question)
    assert count(zone(0, 0, 2, 2), load_population(path, crs="EPSG:4326")).people == 4
    refused(path := grid(tmp_path, [cells, 2 * cells]), "several bands", Question)
    assert count(zone(0, 0, 2, 2), load_population(path, sheet="2")).people == 8
    with zipfile.ZipFile(tmp_path / "grid.zip", "w") as archive:
        archive.write(path, "grid.tif")
    refused(tmp_path / "grid.zip", "Unpack it, and choose grid.tif")
    path.write_bytes(path.read_bytes()[:60])
    refused(path, "damaged")
    refused(tmp_path / "absent.tif", "Cannot read")


def test_a_kept_population_counts_the_same_without_its_files(tmp_path, home):
    path, census = grid(tmp_path, [[10, 30]]), listing("census", {square(0, 0, 1, 2): 400})
    plain = kept_populations.keep(load_population(path))
    kept_populations.keep(plain.open().scaled_to(census))
    path.unlink()
    plain.forget()
    (home / "population" / "broken.population.json").write_text("{")
    [scaled] = kept_populations.kept_populations()
    assert count(zone(0, 1, 1, 2), scaled.open()).people == 300
    scaled.forget()
    assert [path.name for path in (home / "population").iterdir()] == ["broken.population.json"]


def test_a_row_that_cannot_be_read_stays_a_warning_of_the_count(tmp_path):
    rows = [f"{at(k, 1)[0]:.6f},{at(k, 1)[1]:.6f},{people}" for k, people in enumerate([40, "many", 2, 8], 1)]
    (tmp_path / "homes.csv").write_text("\n".join(["lat,lon,population", *rows]))
    found = count(zone(0, 0, 5, 2), kept_populations.keep(load_population(tmp_path / "homes.csv")).open())
    assert found.people == 50
    assert found.warnings[0].startswith("Not counted: Row 3 of homes.csv")
