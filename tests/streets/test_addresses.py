import pytest

from busevac.streets.addresses.placing import find_address
from busevac.streets.sources.map_file import streets_bytes, streets_from_bytes
from busevac.streets.sources.read import streets_from_file
from tests.streets.maps import at, osm

NAMES = [
    *(
        "Calle de León y Castillo",
        "Calle Juan",
        "Calle Las Palmas",
        "Calle 1 de Mayo",
        "Plaza Sol",
        "Calle Sol",
    ),
    *(
        "St Mary's Road",
        "Hauptstraße",
        "कान्ति पथ (Kanti Path)",
        "Calle Doctor Chil",
        "Calle Dos",
        "Calle Dos",
        "Calle Norte",
        "Carretera del Norte",
    ),
]


@pytest.fixture(scope="module")
def streets(tmp_path_factory):
    ways = [([(3 * k, 0), (3 * k, 2), (3 * k, 4)], {"name": name}) for k, name in enumerate(NAMES)]
    ways.append(([(-3, 0), (-3, 4)], {"name": "Calle Triana", "highway": "pedestrian"}))
    (path := tmp_path_factory.mktemp("map") / "town.osm").write_bytes(osm(*ways))
    return streets_from_bytes(streets_bytes(streets_from_file(path, "town")))


@pytest.mark.parametrize(
    ("address", "street"),
    [
        ("C/ LEON Y CASTILLO nº 12, 2º C", 0),
        ("león y castillo 12, 35003 Las Palmas", 0),
        ("Edificio Sol, c/Juan s/n", 1),
        ("Calle 1 de Mayo 5", 3),
        ("Pza. del Sol, 3", 4),
        ("Flat 2, 14 Saint Marys Rd, Leeds", 6),
        ("14 St. Mary’s Road Leeds", 6),
        ("Hauptstr. 7a", 7),
        ("कान्ति पथ १२", 8),
        ("12 Kanti Path, Kathmandu", 8),
        ("Cl. Dr. Chil 4", 9),
        ("Triana 20", -1),
        ("Triana, 20, 3º izq", -1),
        ("Triana, nº 20b, 3º B, Las Palmas", -1),
        ("Ctra. del Norte 7", 13),
    ],
)
def test_an_address_is_put_at_the_middle_of_its_street(streets, address, street):
    assert find_address(address, streets).spot.position == pytest.approx(at(3 * street, 2), abs=1e-6)


@pytest.mark.parametrize(
    ("address", "offered"),
    [
        ("Calle Dos 4", ["Calle Dos", "Calle Dos"]),
        ("Sol 4", ["Calle Sol", "Plaza Sol"]),
        ("Plaza Juan 1", ["Calle Juan"]),
        ("Calle Doctor Chill 4", ["Calle Doctor Chil"]),
        ("Calle Juan Carlos 3", []),
        ("Calle Perdida 3, Las Palmas", []),
        ("Perdida, Las Palmas, 35003", []),
        ("C/ Norte 7", ["Calle Norte", "Carretera del Norte"]),
        ("12", []),
    ],
)
def test_a_doubtful_address_is_never_placed(streets, address, offered):
    found = find_address(address, streets)
    assert (found.spot, sorted(spot.street for spot in found.offered)) == (None, offered)
