"""Which of the kept maps a scenario gets."""

import pytest

from busevac.model.scenario import StreetMap
from busevac.streets.sources import library
from tests.streets.maps import block, errand, osm

FAR = [([(0, 11), (0, 90)], {}), ([(0, 90), (60, 90)], {})]


@pytest.fixture
def keep(tmp_path):
    def keep(name, *ways):
        (tmp_path / name).write_bytes(osm(*ways))
        return library.load_streets(tmp_path / name)

    return keep


def chosen(**fields):
    streets = library.streets_for(errand(**fields), library.kept_streets())
    return streets and streets.label


def make_old():
    for path in library.folder().glob("*.npz"):
        path.rename(path.with_name(f"{path.name[:20]}.v3.npz"))


def test_a_smaller_file_does_not_displace_a_better_map(keep):
    keep("city.osm", *block(), *FAR)
    keep("centre.osm", *block())
    keep("one street.osm", ([(0, -1), (0, 11)], {}))
    assert chosen() == "city.osm"


def test_a_newer_format_takes_over_only_if_it_shows_as_much_around_the_sites(keep):
    keep("old.osm", *block(), ([(5, 0), (8, 0)], {}), *FAR)
    make_old()
    keep("one street.osm", ([(0, -1), (0, 11)], {}))
    assert chosen() == "old.osm"
    keep("fresh.osm", *block(), *FAR)
    assert chosen() == "fresh.osm"


def test_a_named_map_stands_and_a_missing_one_gives_way_only_to_one_that_covers_the_pickups(keep):
    small = keep("one street.osm", ([(0, 5), (0, 11)], {}))
    assert chosen(street_map=StreetMap(key="gone")) is None
    keep("city.osm", *block())
    assert chosen(street_map=library.name_of(small)) == "one street.osm"
    assert chosen(street_map=StreetMap(key="gone")) == "city.osm"
    assert (library.kept_map(small.key).label, library.kept_map("gone")) == ("one street.osm", None)
