"""Files as planners' programs save them."""

import io
import json
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

import geopandas
import openpyxl
import pytest

from busevac.importing import Options, Question, Upload, import_sites

HEADER = ("name", "capacity", "lat", "lon")
ROWS = [("Stadium", 12000, 27.7, 85.3125), ("École", 450, 27.675, 85.35), ("Park", 154104, 27.725, 85.325)]
CLEAN = "name,capacity,lat,lon\n" + "".join(",".join(map(str, row)) + "\n" for row in ROWS)


def upload(content, name="sites.csv"):
    return Upload(name, content.encode() if isinstance(content, str) else content)


def read(content, kind="shelters", *, join=None, **options):
    return import_sites(upload(content), kind, Options(**options), join=join and upload(join, "other"))


def asked(content, kind="shelters", **options):
    with pytest.raises(Question) as caught:
        read(content, kind, **options)
    assert "--" not in str(caught.value)
    assert hasattr(Options(), caught.value.field)
    return caught.value


def values(question):
    return [choice.value for choice in question.choices]


def rows_of(imported):
    return [(site.name, site.capacity, round(site.lat, 6), round(site.lon, 6)) for site in imported.sites]


def warned(imported, *words):
    return any(all(word in warning for word in words) for warning in imported.warnings)


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def open_document(**sheets):
    def cell(value):
        kind = 'string"' if isinstance(value, str) else f'float" office:value="{value}"'
        kind += ' office:string-value=""' * str(value).startswith("#")  # as LibreOffice saves an error
        return f'<table:table-cell office:value-type="{kind}><text:p>{value}</text:p></table:table-cell>'

    def table(name, rows):
        lines = (f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        return f'<table:table table:name="{name}">{"".join(lines)}</table:table>'

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = f"<office:spreadsheet>{''.join(map(table, sheets, sheets.values()))}</office:spreadsheet>"
    content = f"<office:document-content {spaces}><office:body>{body}</office:body></office:document-content>"
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def zipped(files, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return file.getvalue()


def frame(rows=ROWS):
    names, capacities, lats, lons = zip(*rows, strict=True)
    points = geopandas.points_from_xy(lons, lats)
    return geopandas.GeoDataFrame({"name": names, "capacity": capacities}, geometry=points, crs=4326)


def shapefile_parts(shapes, **how):
    with TemporaryDirectory() as folder:
        shapes.to_file(Path(folder, "sites.shp"), **how)
        return {path.name: path.read_bytes() for path in sorted(Path(folder).iterdir())}


def geopackage(**layers):
    with TemporaryDirectory() as folder:
        for name, shapes in layers.items():
            shapes.to_file(Path(folder, "sites.gpkg"), layer=name)
        return Path(folder, "sites.gpkg").read_bytes()


def geojson(*features):
    features = [{"type": "Feature", "properties": about, "geometry": shape} for about, shape in features]
    return json.dumps({"type": "FeatureCollection", "features": features})


def square(lat, lon, side=0.001):
    corners = [[lon, lat], [lon + side, lat], [lon + side, lat + side], [lon, lat + side], [lon, lat]]
    return {"type": "Polygon", "coordinates": [corners]}


def placemarks(rows=ROWS):
    return "".join(
        f'<Placemark><name>{name}</name><ExtendedData><Data name="capacity"><value>{capacity}</value></Data>'
        f"</ExtendedData><Point><coordinates>{lon}, {lat},0</coordinates></Point></Placemark>"
        for name, capacity, lat, lon in rows
    )


def kml(body):
    return (
        f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'
    )


FORMATS = {
    "csv": CLEAN.encode,
    "xlsx": lambda: workbook(Sites=[HEADER, *ROWS]),
    "ods": lambda: open_document(Sites=[HEADER, *ROWS]),
    "geojson": lambda: frame().to_json().encode(),
    "projected geojson": lambda: frame().to_crs(32645).to_json().encode(),
    "geopackage": lambda: geopackage(sites=frame().to_crs(3857)),
    "shapefile": lambda: zipped(shapefile_parts(frame().to_crs(32645)), zipfile.ZIP_STORED),
    "kml": lambda: kml(placemarks()).encode(),
    "kmz": lambda: zipped({"doc.kml": kml(placemarks()), "files/icon.png": b"\x89PNG"}),
    "zipped csv": lambda: zipped({"a/sites.csv": CLEAN, "__MACOSX/._sites.csv": "x", "readme.txt": "Hello"}),
}
