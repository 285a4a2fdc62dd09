import json
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from busevac.errors import InputError
from busevac.exports.site_lists import sites_csv, template_csv
from busevac.model.scenario import Pickup, Shelter
from tests.importing.making import CLEAN, FORMATS, frame, geojson, read, shapefile_parts, square, zipped
from tests.importing.mutation import mutants, with_odd_values

TEXT = (
    st.text(st.characters(categories=["L", "N", "P", "S", "Zs"]) | st.sampled_from("=+-@',;\""), max_size=20)
    | st.sampled_from(["Total", "007", "1.200", "NA", "name", "'=1+1"])
).map(lambda text: " ".join(unicodedata.normalize("NFC", text).split()))
COMMON = {"id": TEXT.filter(bool), "name": TEXT, "lat": st.floats(27, 28), "lon": st.floats(85, 86)}
AREAS = st.none() | st.floats(0, 1e7) | st.sampled_from([726.545, 1e-05])
BAYS = st.none() | st.integers(1, 2000)
WORDS = st.lists(
    TEXT.filter(bool) | st.sampled_from(["wheelchair", "Wheelchair", "medical care"]), max_size=3
)
CURVES = st.none() | st.sampled_from([((0, 100),), ((0, 0), (30, 100)), ((5, 10), (5, 40), (1200, 100))])
STOPS = {
    "arrivals": CURVES,
    "clear_by_min": st.none() | st.integers(0, 2000),
    "first": st.booleans(),
    "kerb": st.booleans(),
}
SITES = {
    "pickups": st.builds(Pickup, **COMMON, **STOPS, people=st.integers(0, 10**6), bays=BAYS, needs=WORDS),
    "shelters": st.builds(
        Shelter,
        **COMMON,
        capacity=st.integers(0, 10**6),
        area_m2=AREAS,
        open=st.booleans(),
        bays=BAYS,
        offers=WORDS,
    ),
}


@pytest.mark.parametrize("kind", SITES)
@given(data=st.data())
def test_export_then_import_gives_the_same_sites(kind, data):
    sites = data.draw(st.lists(SITES[kind], min_size=1, max_size=6, unique_by=lambda site: site.id))
    own = tuple(word for site in sites for word in (site.needs if kind == "pickups" else site.offers))
    assert list(read(sites_csv(sites), kind, own_needs=own).sites) == sites
    assert list(read(json.dumps([site.model_dump() for site in sites]), kind, own_needs=own).sites) == sites


@pytest.mark.parametrize("kind", SITES)
def test_a_template_imports_without_a_remark(kind):
    imported = read(template_csv(kind), kind)
    assert (len(imported.sites), imported.warnings, imported.bad_rows) == (2, (), ())


def test_the_map_of_a_plan_gives_back_the_kind_asked_for(town):
    features = [
        (
            {"kind": type(site).__name__.lower(), **site.model_dump(exclude={"lat", "lon"})},
            {"type": "Point", "coordinates": [site.lon, site.lat]},
        )
        for site in town.sites.values()
    ]
    route = ({"kind": "route", "people": 50}, {"type": "LineString", "coordinates": [[20, 10], [20, 11]]})
    assert read(geojson(*features, route), "pickups").sites == town.pickups
    assert read(geojson(*features, route), "shelters").sites == town.shelters


def accounts_for_itself(content, **options):
    """Whether a file ends in sites, in reasons or in a message. Any other error fails the test."""
    try:
        imported = read(content, **options)
    except InputError as error:
        return bool(str(error))
    return bool(imported.sites or imported.bad_rows or imported.warnings)


@pytest.mark.parametrize("form", FORMATS)
def test_no_damaged_file_gives_a_traceback(form):
    assert all(accounts_for_itself(mutant) for mutant in mutants(FORMATS[form](), 60))


def test_no_damaged_part_of_a_shapefile_gives_a_traceback():
    parts = shapefile_parts(frame().to_crs(32645))
    for name, data in parts.items():
        assert all(accounts_for_itself(zipped(parts | {name: mutant})) for mutant in mutants(data, 12))


def test_no_odd_value_in_geojson_gives_a_traceback():
    content = json.loads(geojson(({"name": "A", "capacity": 5}, square(27.7, 85.3))))
    for odd in with_odd_values(content):
        assert accounts_for_itself(json.dumps(odd))
        assert accounts_for_itself(CLEAN, join=json.dumps(odd))
