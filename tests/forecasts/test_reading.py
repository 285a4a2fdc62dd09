import datetime
import gzip
import io
import json
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from pyproj import CRS, Transformer

from busevac import InputError, load_scenario
from busevac.commands.cli import main
from busevac.forecasts import cells, outlines
from busevac.forecasts.forecast import Corrections
from busevac.forecasts.loading import files_at, read_forecast
from busevac.importing import Question, Upload
from busevac.model.hazard import NEVER
from tests.reference import shared

UTM, WEST, NORTH = "EPSG:32613", 490_000, 4_370_000
KNOWN = {"unit": "minutes", "crs": UTM}
FROM_MIDDLE = np.hypot(*np.mgrid[-10:11, -10:11])
FIRE = np.where(FROM_MIDDLE < 9, 10 * FROM_MIDDLE, -9999)


def asc(times, mark=-9999):
    head = (
        f"ncols {times.shape[1]}\nnrows {len(times)}\nxllcorner {WEST}\nyllcorner {NORTH - 30 * len(times)}\n"
    )
    rows = "\n".join(" ".join(f"{time:g}" for time in row) for row in times)
    return Upload("fire.asc", f"{head}cellsize 30\nNODATA_value {mark}\n{rows}\n".encode())


def tif(times, unit=None):
    about = {"crs": UTM, "transform": rasterio.Affine(30, 0, WEST, 0, -30, NORTH), "nodata": -9999}
    with rasterio.MemoryFile() as file:
        with file.open("GTiff", *times.shape[::-1], 1, dtype="float32", **about) as grid:
            grid.write(times, 1)
            grid.units = [unit]
        return Upload("fire.tif", file.read())


def geojson(*features):
    listed = [{"geometry": shape.__geo_interface__, "properties": fields} for shape, fields in features]
    return Upload("fire.json", json.dumps({"type": "FeatureCollection", "features": listed}).encode())


def read(*files, **given):
    return read_forecast(files, Corrections(**given))


def asked(*files, **given):
    with pytest.raises(Question) as question:
        read(*files, **given)
    return question.value.field


def in_cells(forecast, shape=FIRE.shape):
    rows, columns = np.indices(shape).reshape(2, -1) + 0.5
    places = Transformer.from_crs(UTM, 4326, always_xy=True).transform(WEST + 30 * columns, NORTH - 30 * rows)
    return forecast.hazard(0).reached_min(shapely.points(*places)).reshape(shape)


def whole(times):
    return np.where(times < 0, NEVER, np.floor(times))


def disc(size):
    return shapely.Point(85.3, 27.7).buffer(size / 100)


def outwards(forecast):
    places = shapely.points([(85.3 + far / 100, 27.7) for far in (0, 1.5, 2.5)])
    return forecast.hazard(0).reached_min(places).tolist()


def test_a_grid_is_asked_for_what_it_does_not_state():
    assert asked(asc(FIRE), unit="minutes") == "crs"
    assert asked(asc(FIRE), crs=UTM) == "unit"
    assert asked(tif(FIRE)) == "unit"
    assert asked(asc(np.maximum(FIRE, 0)), **KNOWN) == "zero"


def test_every_form_of_a_grid_gives_the_same_times():
    prj = Upload("fire.prj", CRS(UTM).to_wkt("WKT1_ESRI").encode())
    aux = Upload("fire.asc.aux.xml", b'<PAMRasterBand band="1"><UnitType>Minutes</UnitType></PAMRasterBand>')
    with zipfile.ZipFile(zipped := io.BytesIO(), "w") as archive:
        for file in (asc(FIRE), prj, aux):
            archive.writestr(f"run/{file.name}", file.data)
    european = asc(FIRE).data.replace(b".", b",").replace(b"\n", b"\r\n")
    for forecast in (
        read(asc(FIRE), prj, aux),
        read(Upload("run.zip", zipped.getvalue())),
        read(Upload("fire.asc.gz", gzip.compress(asc(FIRE).data)), **KNOWN),
        read(Upload("fire.txt", b"\xef\xbb\xbf" + european), **KNOWN),
        read(asc(np.where(FIRE < 0, -1, FIRE)), **KNOWN),
        read(asc(np.where(FIRE < 0, 9999, FIRE)), **KNOWN),
        read(tif(np.where(FIRE < 0, FIRE, FIRE / 60)), unit="hours"),
        read(tif(np.where(FIRE < 0, FIRE, FIRE * 60), "s")),
    ):
        assert (in_cells(forecast) == whole(FIRE)).all()


def test_the_hole_at_an_ignition_is_burnt_but_a_lake_is_not():
    times = np.where((FROM_MIDDLE < 2) | (FIRE < 0), -1, FIRE)
    times[10, 15:17] = -1
    found = in_cells(read(asc(times, mark=-1), **KNOWN))
    assert (found[10, 10], found[10, 15]) == (20, NEVER)


def test_land_between_rivers_stays_dry():
    flood = np.where(FROM_MIDDLE < 4, -9999, np.maximum(0, 10 * (8 - FROM_MIDDLE)) + 1)
    assert in_cells(read(asc(flood), **KNOWN))[10, 10] == NEVER


def test_a_fine_grid_is_coarsened_towards_danger(monkeypatch):
    monkeypatch.setattr(cells, "CORNERS", 300)
    forecast = read(asc(FIRE), **KNOWN)
    assert "squares of" in forecast.notes[-1]
    assert (in_cells(forecast) <= whole(FIRE)).all()
    assert in_cells(forecast)[10, 17] >= 40


def test_fine_outlines_are_coarsened_towards_danger(monkeypatch):
    monkeypatch.setattr(outlines, "CORNERS", 10)
    monkeypatch.setattr(outlines, "_SQUARES", 100)
    forecast = read(geojson((disc(1), {"minutes": 5}), (disc(2), {"minutes": 30})))
    assert outwards(forecast) == [5, 30, NEVER]
    assert (forecast.hazard(0).reached_min(shapely.points(disc(1).exterior.coords)) == 5).all()


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (Upload("big.asc", b"ncols 9000\nnrows 9000\nxllcorner 0\nyllcorner 0\ncellsize 1\n1"), "the limit"),
        (Upload("cut.asc", asc(FIRE).data[:-40]), "a number for each cell"),
        (asc(FIRE * 0 - 9999), "No cell"),
        (asc(np.where(FIRE < 0, FIRE, FIRE * 1e5)), "days"),
        (Upload("fire.prj", b""), "only describes"),
    ],
)
def test_refusals_name_their_cause(file, cause):
    with pytest.raises(InputError, match=cause):
        read(file, **KNOWN)


def test_closed_lines_and_rings_count_with_their_inside():
    lines = geojson((disc(2).exterior, {"HOURS": 1.5}), (disc(1).exterior, {"HOURS": 0.5}))
    assert outwards(read(lines)) == [30, 90, NEVER]
    rings = geojson(
        (disc(1) - disc(0.5), {"elapsed_minutes": 30}), (disc(2) - disc(1), {"elapsed_minutes": 90})
    )
    assert outwards(read(rings)) == [30, 90, NEVER]


def test_cells_may_be_a_table_of_their_centres():
    rows = [f"{27.7 + y / 100},{85.3 + x / 100},{600 * (x + 1)}" for x in range(3) for y in (-1, 0, 1)]
    forecast = read(Upload("wave.csv", "\n".join(["lat,lon,arrival_s", *rows]).encode()))
    assert forecast.hazard(0).reached_min(shapely.points([(85.304, 27.7), (85.316, 27.7)])).tolist() == [
        10,
        30,
    ]


def test_shapes_are_asked_for_what_they_do_not_state():
    assert asked(geojson((disc(1), {"min_depth": 2}))) == "field"
    assert asked(geojson((disc(1), {"time": 2}))) == "unit"
    assert asked(geojson((disc(1), {"at": "01/02/2024 10:00"})), field="at") == "dates"
    timed = (disc(1), {"minutes": 2})
    assert asked(geojson(timed, (disc(2), {"minutes": None}))) == "leave_out"
    assert asked(geojson(timed, (shapely.LineString([(85, 27), (85.1, 27)]), {"minutes": 9}))) == "leave_out"


@pytest.mark.parametrize(
    ("first", "second", "now"),
    [
        ("2024-02-13 23:30", "2024-02-14 00:30", "2024-02-13 23:50"),
        ("2024/02/13 23:30:00", "2024/02/14 00:30:00", "13.02.2024 23:50"),
        ("2/13/2024 11:30 PM", "2/14/2024 12:30 AM", "2024-02-13T23:50"),
        ("2024-02-14T07:30:00Z", "2024-02-14T08:30:00.000Z", "2024-02-13 23:50-08:00"),
        ("13 Feb 2024 23:30", "February 14, 2024, 00:30", "2024-02-13 23:50"),
        ("2024-02-13T23:30", "2024-02-14T00:30", "2024-02-13 23:50"),
        (1707895800000, 1707899400000, "2024-02-13 23:50 -0800"),
    ],
)
def test_dates_count_from_the_start(first, second, now):
    forecast = read(geojson((disc(1), {"seen": first}), (disc(2), {"seen": second})))
    start_min, time = forecast.start_at(now)
    assert [front.minute for front in forecast.hazard(start_min).fronts] == [-20, 40]
    assert time == datetime.time(23, 50)
    for unclear in (None, "50", "23:50", "2024-02-13", "soon"):
        with pytest.raises(Question):
            forecast.start_at(unclear)


def test_days_and_figures_with_units_are_times():
    days = geojson((disc(1), {"date": "2024-02-13"}), (disc(2), {"date": "2024-02-14"}))
    assert outwards(read(days)) == [0, 1440, NEVER]
    named = geojson((disc(1), {"name": "45 min"}), (disc(2), {"name": "1,5 h"}))
    assert outwards(read(named, field="name")) == [45, 90, NEVER]


def test_a_geopackage_keeps_its_time_zone(tmp_path):
    times = pd.to_datetime(["2024-02-14T07:30Z", "2024-02-14T08:30Z"])
    gpd.GeoDataFrame({"at": times}, geometry=[disc(1), disc(2)], crs=4326).to_file(tmp_path / "fire.gpkg")
    assert read(*files_at(tmp_path / "fire.gpkg")).start_at("2024-02-13 23:50-08:00")[0] == 20


def test_a_local_start_is_not_taken_for_utc():
    forecast = read(geojson((disc(1), {"at": "2024-02-14T07:30Z"})), field="at")
    with pytest.raises(Question, match="offset"):
        forecast.start_at("2024-02-14 07:00")


def test_phoenix_lines_tell_their_minutes_and_their_clock():
    forecast = read(*files_at(shared("hazards/maldon_isochrones.json")))
    assert [front.minute for front in forecast.fronts] == list(range(0, 661, 60))
    assert forecast.start_at("90") == (90, None)
    assert forecast.start_at("13:30") == (90, datetime.time(13, 30))
    for like_a_clock in ("13.30", "7,15", "0715"):
        with pytest.raises(Question, match="such as 2012-02-16 12:30"):
            forecast.start_at(like_a_clock)


def test_the_command_asks_and_then_saves(tmp_path, capsys):
    (fire := tmp_path / "fire.asc").write_bytes(asc(FIRE).data)
    (town := tmp_path / "town.json").write_text(
        '{"pickups": [{"id": "A", "people": 1, "lat": 39.476, "lon": -105.112}]}'
    )
    command = ["hazard", str(fire), "--scenario", str(town), "--save", str(out := tmp_path / "out.json")]
    for answer in (["--crs", UTM], ["--unit", "minutes"], ["--now", "30"]):
        assert main(command) == 2
        assert answer[0] in capsys.readouterr().err
        command += answer
    assert main([*command, "--crs", "EPSG:32614"]) == main([*command, "--margin-m", "-1"]) == 2
    assert not out.exists()
    assert main([*command, "--margin-min", "0"]) == 0
    hazard = load_scenario(out).hazard
    assert (hazard.fronts[0].minute, hazard.margin_m, hazard.margin_min) == (-30, 100, 0)
