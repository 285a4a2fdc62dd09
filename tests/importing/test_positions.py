import pytest
import shapely

from busevac.importing.cells.coordinates import coordinate, shape_in
from busevac.importing.model import Unreadable
from tests.importing.making import CLEAN, asked, geojson, read, square, warned


def at(lat, lon, header="lat,lon"):
    return f"name,capacity,{header}\nHall,5,{lat},{lon}\n"


@pytest.mark.parametrize(
    "text",
    ["-27.510", "−27,510", "27.51°S", "S 27.51", "27°30'36\"S", "27º 30′ 36″ S", "-27° 30.6'", "-27 30 36",
     "27 30 36 S", "-27:30:36", "-27d30m36s", "-27度30分36秒", "27°30’36’’S"],
)  # fmt: skip
def test_ways_to_write_a_coordinate(text):
    assert coordinate(text).value == pytest.approx(-27.51)


@pytest.mark.parametrize("text", ["27°75'", "27.5°30'", "N27S", "27.5 O", "27.667.6.1"])
def test_what_is_no_coordinate(text):
    with pytest.raises(Unreadable):
        coordinate(text)


@pytest.mark.parametrize(
    "text",
    ["27.5, -85.25", "27.5,-85.25", "(27.5 -85.25)", "27,5; -85,25", "27,5, -85,25", "27,5,-85,25",
     "27°30'N 85°15'W", "85.25W, 27.5N", "N 27° 30.0' W 85° 15.0'", "POINT (-85.25 27.5)"],
)  # fmt: skip
def test_both_coordinates_in_one_cell(text):
    assert shape_in(text) == shapely.Point(-85.25, 27.5)


@pytest.mark.parametrize(
    ("header", "cell"), [("Where", "27.7, 85.3"), ("Longitude (E)/Latitude (N)", "85.3, 27.7")]
)
def test_a_column_of_positions_is_found(header, cell):
    assert read(f'name,capacity,{header}\nHall,5,"{cell}"\n').sites[0].position == (27.7, 85.3)


def test_a_header_can_give_the_hemisphere():
    assert read(at(33.2, 97.5, "Lat (N),Lon (W)")).sites[0].position == (33.2, -97.5)


@pytest.mark.parametrize(
    ("lat", "lon"),
    [(60.17, 24.94), (52.52, 13.40), (40.42, -3.70), (-33.05, -71.62), (19.08, 72.88), (40.71, -74.01)],
)
def test_swapped_coordinates_are_asked_and_right_ones_are_not(lat, lon):
    assert read(at(lat, lon)).warnings == ()
    assert asked(at(lon, lat)).field == "swap"
    assert read(at(lon, lat), swap=True).sites[0].position == (lat, lon)
    assert read(at(lon, lat), swap=False).sites[0].position == (lon, lat)


def test_an_impossible_latitude_settles_the_swap():
    imported = read(at(137.4, 34.72))
    assert imported.sites[0].position == (34.72, 137.4)
    assert warned(imported, "swapped", "Japan")


def test_the_scenario_shows_a_swap_that_lands_in_another_town():
    cairo = (30.04, 31.24)
    assert asked(at(*cairo[::-1]), near=cairo).field == "swap"
    assert warned(read(CLEAN, near=cairo), "km from those of the scenario")


def test_metres_need_a_coordinate_system():
    text = at(6672000, 385700, "N,E")
    assert (asked(text).field, asked(text).choices) == ("crs", ())
    assert "not a known" in str(asked(text, crs="+proj=utm +zone=35"))
    assert read(text, crs="epsg:3067").sites[0].position == pytest.approx((60.169, 24.94), abs=0.001)
    assert asked(at(6672000, 385700, "X,Y"), crs="3067").field == "swap"
    assert "look like degrees" in str(asked(CLEAN, crs="3067"))


def test_a_polygon_becomes_a_point_inside_it():
    horseshoe = shapely.box(85.3, 27.7, 85.31, 27.71) - shapely.box(85.301, 27.701, 85.309, 27.71)
    [site] = read(geojson(({"capacity": 5}, horseshoe.__geo_interface__))).sites
    assert horseshoe.contains(shapely.Point(site.lon, site.lat))
    assert not horseshoe.contains(horseshoe.centroid)


def test_capacity_from_the_area_of_a_polygon():
    [site] = read(geojson(({}, square(27.7, 85.3))), from_area=True).sites
    assert site.capacity == pytest.approx(110.8 * 98.6 / 3.5, rel=0.005)


def test_a_list_is_cut_to_an_area():
    imported = read(CLEAN, bbox=(85.3, 27.69, 85.33, 27.73))
    assert [site.name for site in imported.sites] == ["Stadium", "Park"]
    assert warned(imported, "beyond the chosen area", "École")


def test_sites_without_positions_are_kept_only_on_request():
    assert asked("name,capacity\nHall,5\n").field == "keep_unplaced"
    assert read("name,capacity\nHall,5\n", keep_unplaced=True).sites[0].position is None


@pytest.mark.parametrize("hint", [{"near": (27.7, 85.32)}, {"town": "kathmandu"}])
def test_coordinate_systems_are_proposed_near_the_scenario_or_a_town(hint):
    question = asked(at(3065000, 333600, "N,E"), **hint)
    assert question.choices[0].value == "EPSG:32645"
    assert "Nepal" in question.choices[0].label


def test_a_national_grid_is_proposed_also_with_its_axes_the_other_way_round():
    text = at(25496750, 6673000, "Y,X")
    crs = asked(text, town="Helsinki").choices[0].value
    assert read(text, crs=crs, town="Helsinki").sites[0].position == pytest.approx((60.17, 24.94), abs=0.002)
    assert "No town is known as “Xyzzy”" in str(asked(text, town="Xyzzy"))
