import pytest
import shapely

from busevac.errors import InputError
from busevac.importing import Options, Question, read_outlines, read_points, read_population
from tests.importing.making import CLEAN, frame, geojson, geopackage, square, upload
from tests.reference import shared

RING = shapely.box(85.3, 27.7, 85.33, 27.73) - shapely.box(85.31, 27.71, 85.32, 27.72)
FLOOD = shapely.MultiPolygon([RING, shapely.box(85.34, 27.7, 85.35, 27.71)])


def test_an_outline_keeps_its_holes_and_parts_and_comes_in_degrees():
    projected = frame([("Flood", 0, 0, 0)]).set_geometry([FLOOD], crs=4326).to_crs(32645)
    for content in (geopackage(flood=projected), f'name,wkt\nFlood,"{FLOOD.wkt}"'):
        [flood] = read_outlines(upload(content)).features
        assert flood.name == "Flood"
        assert (flood.shape ^ FLOOD).area < 1e-10


def test_parts_that_overlap_leave_no_hole():
    parts = [shapely.box(85.3, 27.7, 85.32, 27.72), shapely.box(85.31, 27.71, 85.33, 27.73)]
    [flood] = read_outlines(upload(geojson(({}, shapely.MultiPolygon(parts).__geo_interface__)))).features
    assert flood.shape.equals(shapely.union_all(parts))


def test_a_closed_line_is_an_outline_and_a_point_is_not():
    shapes = (RING.exterior, shapely.Point(85.3, 27.7))
    layer = read_outlines(upload(geojson(*(({}, shape.__geo_interface__) for shape in shapes))))
    assert layer.features[0].shape.equals(shapely.Polygon(RING.exterior))
    assert "Row 2" in layer.remarks[0]
    with pytest.raises(InputError, match=r"holds no outline.*not an area"):
        read_outlines(upload(CLEAN))


def test_areas_take_their_people_from_a_joined_table():
    wards = upload(geojson(*(({"ward": k}, square(27.7 + k / 100, 85.3)) for k in (1, 2))))
    census = upload("ward,pop 2011,pop 2021\n1,5,10.5\n2,6,20\nTotal,11,30.5\n")
    with pytest.raises(Question, match="Several columns"):
        read_population(wards, join=census)
    layer = read_population(wards, Options(amount_column="pop 2021"), join=census)
    assert [(ward.name, ward.shape.geom_type, ward.people) for ward in layer.features] == [
        ("Ward 1", "Polygon", 10.5),
        ("Ward 2", "Polygon", 20),
    ]


def test_a_population_without_numbers_is_asked_about_homes_not_pickups():
    with pytest.raises(Question, match="How many live in each") as caught:
        read_population(upload("name,lat,lon\nTole,27.7,85.3\n"))
    assert "pickup" not in str(caught.value)


def test_people_without_positions_are_refused_not_asked_about():
    with pytest.raises(InputError, match="no coordinates") as caught:
        read_population(upload("ward,people\n1,5\n"))
    assert not isinstance(caught.value, Question)


def test_published_wards_cells_and_stops():
    def published(read, name):
        return read(upload(shared(f"population/{name}").read_bytes())).features

    wards = published(read_population, "valley_wards_census2021.geojson")
    assert (len(wards), sum(ward.people for ward in wards)) == (229, 2_936_462)
    cell = published(read_population, "las_palmas_ghsl.csv")[0]
    assert (cell.position, cell.people) == ((28.162704, -15.41109), 28.018)
    stop = published(read_points, "kathmandu_bus_stops.geojson")[0]
    assert (stop.name, stop.position) == ("Hyatt Regency", (27.7194001, 85.3541091))
