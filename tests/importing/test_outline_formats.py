import gzip
import io
import json
import zipfile

import pytest
import shapely

from busevac.errors import InputError
from busevac.importing import (
    Options,
    Upload,
    file_limits,
    import_sites,
    read_outlines,
    read_points,
    read_population,
)
from tests.importing.making import geojson, square, upload

OUTER = [[85.3, 27.7], [85.3, 27.73], [85.33, 27.73], [85.33, 27.7], [85.3, 27.7]]
HOLE = [[85.31, 27.71], [85.32, 27.71], [85.32, 27.72], [85.31, 27.72], [85.31, 27.71]]
RING = shapely.Polygon(OUTER, [HOLE])
LINK = {"type": "link", "properties": {"href": "http://127.0.0.1:9/crs"}}


def arcgis(**more):
    feature = {"attributes": {"NAME": "Low"}, "geometry": {"rings": [OUTER, HOLE]}}
    return json.dumps({"spatialReference": {"wkid": 4326}, "features": [feature]} | more)


def topojson(arcs):
    area = {"type": "Polygon", "arcs": arcs, "properties": {"name": "Low"}}
    return json.dumps({"type": "Topology", "crs": LINK, "arcs": [OUTER, HOLE], "objects": {"a": area}})


def alert(area):
    info = f"<info><severity>Severe</severity><area><areaDesc>Low</areaDesc>{area}</area></info>"
    return f'<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">{info}{info}</alert>'


def zipped(**files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(f"feed/{name}.txt", text)
    return Upload("feed.zip", data.getvalue())


@pytest.mark.parametrize("content", [arcgis(), topojson([[0], [-2]]), gzip.compress(arcgis().encode())])
def test_an_outline_keeps_its_name_and_its_hole(content):
    [area] = read_outlines(upload(content)).features
    assert area.name == "Low"
    assert area.shape.equals(RING)


def test_arcgis_points_in_web_mercator_become_shelters():
    feature = {"attributes": {"name": "Hall", "capacity": 50}, "geometry": {"x": 9495553, "y": 3211203}}
    content = arcgis(spatialReference={"wkid": 102100}, features=[feature])
    [hall] = import_sites(upload(content), "shelters").sites
    assert (hall.lat, hall.lon, hall.capacity) == pytest.approx((27.7, 85.3, 50), abs=0.01)


def test_an_alert_gives_each_area_once_and_its_circles_in_km():
    corners = " ".join(f"{lat},{lon}" for lon, lat in OUTER)
    [area] = read_outlines(upload(alert(f"<polygon>{corners}</polygon>"))).features
    assert area.shape.equals(shapely.Polygon(OUTER))
    [circle] = read_outlines(upload(alert("<circle>27.7,85.3 2</circle>"))).features
    assert circle.shape.bounds[3] == pytest.approx(27.718, abs=1e-4)


def test_gtfs_gives_the_places_to_board_however_large_its_timetable(monkeypatch):
    monkeypatch.setattr(file_limits, "UNPACKED_MB", 1)
    stops = "stop_id,stop_name,stop_lat,stop_lon,location_type\n1,Gate,27.7,85.3,\n2,Station,27.7,85.31,1\n"
    feed = zipped(stops=stops, stop_times="0" * 2**21)
    [gate] = import_sites(feed, "pickups", Options(default_amount=5)).sites
    assert (gate.name, gate.lat, gate.lon) == ("Gate", 27.7, 85.3)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (arcgis(exceededTransferLimit=True), "incomplete"),
        ('{"error": {"code": 499, "message": "Token Required"}}', "Token Required"),
        (alert("<geocode><value>1</value></geocode>"), "without an outline"),
        (gzip.compress(b"0" * 2**20) * 500, "50 MB when unpacked"),
        (gzip.compress(gzip.compress(b"a,b")), "another packed file"),
        (gzip.compress(arcgis().encode())[:-20], "as a gzip file"),
        (topojson([[0] * 500_000]), "2,000,000 corners"),
        (alert("<circle>1,1 1</circle>" * 30_000), "2,000,000 corners"),
        (arcgis().replace("85.31", "null"), "not a number"),
        (b"II*\0" + bytes(20), "TIFF"),
        ("<gpx></gpx>", "GPX"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_refusal_names_the_true_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read_outlines(upload(content))


def test_longitudes_to_360_are_west_but_one_stray_is_a_slip():
    head = "name,lat,lon,people\n"
    [site] = import_sites(upload(f"{head}A,28.12,344.57,5\n"), "pickups").sites
    assert site.lon == -15.43
    assert import_sites(upload(f"{head}A,27.7,85.3,5\nB,27.7,85.31,5\nC,27.7,185.3,5\n"), "pickups").bad_rows


@pytest.mark.parametrize(
    ("header", "code", "corner"),
    [
        ("KEY_CODE", "53394611", (139.7625, 35.675)),
        ("mesh", "5339461142", (139.771875, 35.679167)),
        ("GRD_ID", "CRS3035RES1000mN3210000E4321000", (10, 52)),
        ("cell", "1kmE4321N3210", (10, 52)),
        ("Gitter_ID_100m", "100mN32100E43210", (10, 52)),
    ],
)
def test_a_cell_is_placed_by_its_code(header, code, corner):
    [cell] = read_population(upload(f"{header},population\n{code},7\n")).features
    assert cell.shape.bounds[:2] == pytest.approx(corner, abs=1e-5)


def test_us_census_keys_join_without_their_prefix():
    tracts = upload(geojson(*(({"GEOID": f"0100102010{k}"}, square(27.7 + k / 100, 85.3)) for k in (1, 2))))
    table = "GEO_ID,NAME,P1_001N\nGeography,Geographic Area Name,Total population\n"
    table += "1400000US01001020101,Tract 1,5\n1400000US01001020102,Tract 2,6\n"
    layer = read_population(tracts, Options(amount_column="P1_001N"), join=upload(table))
    assert [tract.people for tract in layer.features] == [5, 6]
    assert not layer.bad_rows


def test_gtfs_leaves_out_the_stops_of_trains_or_says_that_it_cannot(monkeypatch):
    feed = zipped(
        stops="stop_id,stop_name,stop_lat,stop_lon\n1,Gate,27.7,85.3\n2,Both,27.7,85.31\n3,Metro,27.7,85.32\n",
        routes="route_id,route_type\nb,3\nm,1\n",
        trips="route_id,trip_id\nb,t1\nm,t2\n",
        stop_times="trip_id,stop_id\nt1,1\nt1,2\nt2,2\nt2,3\n",
    )
    assert [stop.name for stop in read_points(feed).features] == ["Gate", "Both"]
    monkeypatch.setattr(file_limits, "TIMETABLE_ROWS", 2)
    assert len(read_points(feed).features) == 3
    assert "trains" in read_points(feed).warnings[0]


def test_columns_that_a_planner_added_to_gtfs_stops_are_read():
    stops = "stop_id,stop_name,stop_lat,stop_lon,zone_id,heads,bays\n1,Gate,27.7,85.3,7,40,2\n"
    [gate] = import_sites(upload(stops), "pickups", Options(amount_column="heads")).sites
    assert (gate.people, gate.bays) == (40, 2)


def test_coded_cells_become_pickups():
    [cell] = import_sites(upload("mesh,population\n53394611,40\n"), "pickups").sites
    assert (cell.lat, cell.lon, cell.people) == pytest.approx((35.6792, 139.7688, 40), abs=1e-4)


def page(**about):
    feature = {"properties": {"name": "Low"}, "geometry": {"type": "Polygon", "coordinates": [OUTER]}}
    return upload(json.dumps({"type": "FeatureCollection", "features": [feature]} | about))


@pytest.mark.parametrize(
    "about",
    [
        {"numberMatched": 40, "numberReturned": 1},
        {"totalFeatures": 2},
        {"totalFeatures": "unknown", "links": [{"rel": "next", "href": "x"}]},
        {"links": [{"rel": "prev", "href": "x"}]},
        {"properties": {"exceededTransferLimit": True}},
        {"count": 9, "next": None, "previous": "x"},
        {"meta": {"pagination": {"page": 1, "total": 7}}},
        {"@odata.nextLink": "x"},
    ],
    ids=str,
)
def test_one_page_of_a_reply_is_refused(about):
    with pytest.raises(InputError, match="one page"):
        read_outlines(page(**about))


def test_a_whole_reply_is_read_whatever_it_links_to():
    for about in (
        {"numberMatched": 1, "links": [{"rel": "next", "href": "x"}]},
        {"count": 1, "next": None, "links": [{"rel": "self"}]},
        {"total": 1200},
    ):
        assert len(read_outlines(page(**about)).features) == 1


def test_arcgis_coordinates_in_pixels_are_refused():
    with pytest.raises(InputError, match="transform"):
        read_outlines(upload(arcgis(transform={"scale": [0.1, 0.1], "translate": [85, 27]})))


def test_a_nested_collection_counts_its_people_once():
    def collection(*members, **cells):
        return {"type": "GeometryCollection", "geometries": members, "properties": cells}

    def people(layer):
        arcs = [OUTER, [[x + 1, y] for x, y in OUTER], [[x + 2, y] for x, y in OUTER]]
        text = json.dumps({"type": "Topology", "arcs": arcs, "objects": {"a": layer}})
        return [(f.people, round(f.shape.area / 0.03**2)) for f in read_population(upload(text)).features]

    a, b, c = ({"type": "Polygon", "arcs": [[k]]} for k in range(3))
    c["properties"] = {"population": 7}
    assert people(collection(collection(a, collection(b), population=100), c)) == [(100, 2), (7, 1)]
    assert people(collection(a, b, population=100)) == [(100, 2)]
    with pytest.raises(InputError, match="nests shapes"):
        people(collection(collection(a, c, population=100)))
