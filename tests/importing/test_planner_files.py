import json

import shapely

from tests.importing.making import asked, read, rows_of, warned
from tests.reference import shared, shared_rows


def published(name):
    return shared(f"planner-files/{name}").read_bytes()


def test_open_spaces():
    imported = read(published("iom_83_open_spaces.csv"))
    assert rows_of(imported) == [
        (row["name"], float(row["capacity"]), float(row["latitude"]), float(row["longitude"]))
        for row in shared_rows("planner-files/iom_83_open_spaces.csv")
    ]
    assert imported.guesses["area"] == "usable_area_m2"
    assert warned(imported, "same position", "Airport Golf Club")
    assert warned(imported, "capacity of 0", "Social Welfare Council")


def test_wards_joined_to_their_populations():
    wards, census = published("kmc_32_wards.geojson"), published("kmc_ward_population_2021.csv")
    assert asked(wards, "pickups").field == "amount_column"
    assert "no coordinates" in str(asked(census, "pickups"))
    sites = {site.name: site for site in read(wards, "pickups", join=census, share_percent=25).sites}
    assert (len(sites), sites["Ward 1"].people, sites["Ward 32"].people) == (32, 1557, 20848)
    for feature in json.loads(wards)["features"]:
        site = sites[f"Ward {feature['properties']['NEW_WARD_N']}"]
        assert shapely.geometry.shape(feature["geometry"]).contains(shapely.Point(site.lon, site.lat))


def test_sweden_is_swapped_and_long():
    data = published("sweden_shelters.csv")
    assert "Sweden" in str(asked(data))
    imported = read(data, swap=True)
    assert (len(imported.sites), rows_of(imported)[0]) == (
        8000,
        ("Jonstorpsvägen 26-32", 190, 59.35296, 17.9796),
    )
    assert warned(imported, "1,000 at most")


def test_toyohashi_is_shift_jis_without_capacities():
    data = published("toyohashi.csv")
    assert asked(data).field == "default_amount"
    assert rows_of(read(data, default_amount=300))[0] == ("高師台中学校", 300, 34.7234, 137.40765)


def test_tuscaloosa_has_no_capacities():
    data = published("tuscaloosa.kml")
    assert asked(data).field == "default_amount"
    rows = rows_of(read(data, default_amount=80))
    assert (len(rows), rows[0]) == (
        data.count(b"<Placemark>"),
        ("Central Church of Christ", 80, 33.19067, -87.54001),
    )
