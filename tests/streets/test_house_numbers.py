import math
from dataclasses import replace

import pytest

from busevac.model.geo import metres_between
from busevac.model.home_edits import with_homes
from busevac.streets.addresses.placing import find_address, with_homes_placed
from busevac.streets.sources.download import download_streets
from busevac.streets.sources.map_file import streets_bytes, streets_from_bytes
from busevac.streets.sources.read import streets_from_file
from tests.overpass import as_answer, overpass
from tests.streets.maps import at, errand, osm


def house(number, street="Mill Lane", **more):
    return {"addr:housenumber": number, "addr:street": street} | more


NODES = {
    (0.1, 1): house("1"),
    (4, 5.1): house("41"),
    (-0.1, 1): house("2"),
    (-0.1, 1.2): house("2 B"),
    (-0.1, 3): house("14-20"),
    (10.1, 1): house("101", "Bank Street"),
    (10.1, 5): house("121", "Bank Street"),
    (12, 12): {"addr:housenumber": "7", "addr:place": "Farside"},
    (9.9, 1): {"addr:housenumber": "100"},
    (30.1, 1): house("3", "Church Road"),
    (2, 2): {"place": "village", "name": "Hometown"},
    (31, 2): {"place": "village", "name": "Othertown", "name:sv": "Andrastad"},
}
RING = [(-0.1, 4), (-0.1, 4.2), (-0.3, 4.2), (-0.3, 4), (-0.1, 4)]
WAYS = [
    ([(0, 0), (0, 5), (5, 5)], {"name": "Mill Lane", "alt_name": "Millers Walk", "name:cy": "Lôn y Felin"}),
    ([(10, 0), (10, 6)], {"name": "Bank Street", "old_name": "Mill Lane"}),
    ([(6, 0), (6, 2)], {"name": "Church Road"}),
    ([(30, 0), (30, 2)], {"name": "Church Road"}),
    (RING, {"highway": "", "building": "yes"} | house("30")),
    ([(10.1, 1), (10.1, 5)], {"highway": "", "addr:interpolation": "odd"}),
    (list(NODES), {"highway": ""}),
    ([(north - 1, east) for north, east in RING], {"highway": ""}),
]
RELATIONS = [
    ([("house", (9.9, 1))], {"type": "associatedStreet", "name": "Bank Street"}),
    ([("outer", len(WAYS))], {"type": "multipolygon"} | house("32")),
]
TOWN = osm(*WAYS, node_tags=NODES, relations=RELATIONS)


def read(data, folder):
    (path := folder / "town.osm").write_bytes(data)
    return streets_from_bytes(streets_bytes(streets_from_file(path, "town")))


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return read(TOWN, tmp_path_factory.mktemp("map"))


DOORS = [
    ("1 Mill Lane", (0.1, 1), "number"),
    ("2b MILL LN, Hometown", (-0.1, 1.2), "number"),
    ("Flat 41, 2 Mill Lane", (-0.1, 1), "number"),
    ("Mill Lane 16, Apt 41", (-0.1, 3), "number"),
    ("Heron Court, 30 Mill Lane", (-0.2, 4.1), "number"),
    ("Mill Lane 30, Edificio Sol", (-0.2, 4.1), "number"),
    ("1 Millers Walk", (0.1, 1), "number"),
    ("Lon y Felin, nº 1", (0.1, 1), "number"),
    ("Farside 7", (12, 12), "number"),
    ("100 Bank St", (9.9, 1), "number"),
    ("106 Bank St", (10.1, 2), "neighbours"),
    ("111 Bank St", (10.1, 3), "neighbours"),
    ("8 Mill Lane", (-0.1, 2), "neighbours"),
    ("900 Bank St", (10, 3), "street"),
    ("Bank Street", (10, 3), "street"),
    ("3 Church Rd Othertown", (30.1, 1), "number"),
    ("3 Church Rd, 12345 Andrastad", (30.1, 1), "number"),
    ("3 Church Rd, Hometown", (6, 1), "street"),
]


@pytest.mark.parametrize(("address", "where", "by"), [*DOORS, ("32 Mill Lane", (-1.2, 4.1), "number")])
def test_an_address_is_put_at_its_number(town, address, where, by):
    spot = find_address(address, town).spot
    assert (spot.by, spot.approximate) == (by, by != "number")
    assert metres_between(spot.position, at(*where)) < 12


def test_numbers_are_counted_along_a_street_that_bends(tmp_path):
    nodes = {(0.1, 1): house("1"), (4, 5.1): house("41")}
    streets = read(osm(WAYS[0], (list(nodes), {"highway": ""}), node_tags=nodes), tmp_path)
    assert metres_between(find_address("21 Mill Lane", streets).spot.position, at(0, 5)) < 5


@pytest.mark.parametrize(
    "address",
    [
        "Mill Lane, Othertown",
        "1 Mill Lane Othertown",
        "Othertown, Mill Lane 1",
        "1 Mill Lane, Nowhereton",
        "1 Mill Lane NW",
        "1 Mill Lane, NW",
        "1 N Mill Lane",
        "1 Old Mill Lane",
        "1 Mill Lane Close",
        "1 Mill Road",
        "Mill Lane, 12 Esplanade",
        "Mill-14, Hometown",
        "4 Lost Road, Mill Lane",
        "3 Church Road",
    ],
)
def test_what_may_mean_another_street_is_asked_about(town, address):
    found = find_address(address, town)
    assert (found.spot, bool(found.doubt)) == (None, True)


FORMS = {
    "West Ninth Avenue": ["410 W 9TH AVE", "410 west 9 ave apt 3"],
    "West 21st Street": ["12 W Twenty-First St"],
    "121st Street": ["7 121ST ST #4"],
    "1st Street": ["12 First St"],
    "Lake Parkway Southeast": ["5 Lake Pkwy SE Exampleton KS 66000"],
    "Broadway": ["12 Broadway Apt 3"],
    "Calle Veintinueve de Abril": ["C/ 29 de Abril, 68"],
    "Calle Fernando Guanarteme": ["Fdo. Guanarteme n. 3, 2º izq"],
    "Müllerstraße": ["Muellerstr 4", "Müller Str. 4"],
    "Myllärintie": ["Myllärint. 12 B 4"],
    "Rue Saint-Denis": ["12 bis rue St Denis"],
    "улица Ленина": ["ул. Ленина, д. 5, кв. 3", "Ленина ул. 5"],
    "Quarry Street Northwest": ["12 Quarry St, NW", "12 1/2 Quarry St NW"],
    "शान्ति पथ (Shanti Path)": ["शान्ति पथ (Shanti Path), Ward 3"],
    "Kanti Path": ["Kantipath"],
    "काली मार्ग": ["काली मार्ग १२"],
    "केली मार्ग": ["केलीमार्ग"],
    "中山路": ["中山路12号"],
}


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    ways = [([(k, 0), (k, 2)], {"name": name}) for k, name in enumerate(FORMS)]
    return read(osm(*ways), tmp_path_factory.mktemp("map"))


@pytest.mark.parametrize(("street", "address"), [(s, a) for s, addresses in FORMS.items() for a in addresses])
def test_ordinary_forms_are_found(world, street, address):
    assert find_address(address, world).spot.street == street


@pytest.mark.parametrize(
    "address",
    [
        "कुली मार्ग",
        "12 Broadway Court",
        "Broadway, Othertown",
        "410 9th Ave",
        "410 E 9th Ave",
        "Kanti-14, Naya Tole",
    ],
)
def test_a_name_that_is_only_alike_is_not_taken(world, address):
    assert find_address(address, world).spot is None


def test_a_number_that_only_the_west_of_a_street_has_is_asked_about(tmp_path):
    ways = [([(0, 0), (0, 5)], {"name": "Elm Street"}), ([(0, -5), (0, 0)], {"name": "West Elm Street"})]
    streets = read(osm(*ways, node_tags={(0, -5): house("410", "West Elm Street")}), tmp_path)
    found = find_address("410 Elm St", streets)
    assert (found.spot, [spot.street for spot in found.offered]) == (None, ["West Elm Street", "Elm Street"])
    assert find_address("12 Elm St", streets).spot.street == "Elm Street"


@pytest.mark.parametrize(
    ("address", "is_placed"),
    [
        ("Calle Francisco Vilar Reina 7", True),
        ("C/ Villar Reina 7", True),
        ("Calle Francisco Vilar Reina 9", False),
        ("Calle Francisca Villar Reina 7", False),
        ("Calle Reina 7", False),
    ],
)
def test_a_nearly_right_name_needs_its_house(tmp_path, address, is_placed):
    name = "Calle Francisco Villar Reina"
    streets = read(osm(([(0, 0), (0, 5)], {"name": name}), node_tags={(0, 0): house("7", name)}), tmp_path)
    assert bool(find_address(address, streets).spot) == is_placed


def test_a_download_has_the_numbers_too(town, monkeypatch):
    with overpass(as_answer(TOWN)) as (url, _):
        monkeypatch.setenv("BUSEVAC_OVERPASS_URL", url)
        streets = download_streets(errand())
    for address, _, _ in DOORS:
        assert math.dist(*(find_address(address, each).spot.position for each in (streets, town))) < 1e-5


def test_a_saved_overpass_answer_has_them(tmp_path):
    streets = read(as_answer(TOWN), tmp_path)
    assert metres_between(find_address("30 Mill Lane", streets).spot.position, at(-0.2, 4.1)) < 1


def test_addresses_do_not_change_the_key(town, tmp_path):
    assert read(osm(*WAYS[:4]), tmp_path).key == town.key


def test_an_older_map_finds_the_street_and_says_what_it_lacks(town):
    older = streets_from_bytes(streets_bytes(replace(town, addresses=None, stripped=True)))
    assert find_address("1 Mill Lane", older).spot.by == "street"
    assert "no house numbers" in older.note
    assert "house numbers" not in replace(town, stripped=True).note


def test_only_a_home_at_its_number_is_exact(town):
    rows = [
        {"address": address, "people": 1} for address in ("1 Mill Lane", "8 Mill Lane", "Bank St", "Lost Rd")
    ]
    homes = with_homes_placed(with_homes(errand(), rows), town).homes
    marks = [(bool(home.position), home.door.approximate) for home in homes]
    assert marks == [(True, False), (True, True), (True, True), (False, False)]
