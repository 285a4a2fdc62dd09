import pytest

from tests.importing.making import CLEAN, asked, geojson, read, square, values, workbook

# FID matches the ward numbers just as well, and wrongly.
WARDS = geojson(*(({"FID": k, "WARD": 4 - k}, square(27 + (4 - k) / 100, 85.3)) for k in (1, 2, 3)))


def people_by_ward(imported):
    return {round((site.lat - 27) * 100): site.people for site in imported.sites}


@pytest.mark.parametrize("keys", [("1", "2", "3"), ("01", "2.0", "३"), ("Ward 1", "WARD 2", "ward 03")])
def test_either_file_may_hold_the_shapes(keys):
    table = "ward no,population\n{},10\n{},20\n{},30\nTotal,60\n".format(*keys)
    for imported in (read(WARDS, "pickups", join=table), read(table, "pickups", join=WARDS)):
        assert (people_by_ward(imported), imported.bad_rows) == ({1: 10, 2: 20, 3: 30}, ())


def test_keys_that_match_in_two_ways_are_asked():
    table = "nr,population\n1,10\n2,20\n3,30\n"
    question = asked(table, "pickups", join=WARDS)
    assert (question.field, values(question)) == ("join_key", ["FID", "WARD"])
    assert people_by_ward(read(table, "pickups", join=WARDS, join_key="ward")) == {1: 10, 2: 20, 3: 30}


def test_rows_without_a_partner_are_reported_from_both_files():
    imported = read("ward,population\n1,10\n2,20\n9,90\n", "pickups", join=WARDS)
    assert people_by_ward(imported) == {1: 10, 2: 20}
    assert [(bad.file, bad.row) for bad in imported.bad_rows] == [("sites.csv", 4), ("other", 1)]


def test_a_table_of_positions_serves_as_shapes():
    imported = read(CLEAN.replace("capacity", "height"), join="Site,Capacity\npark,7\nSTADIUM,8\nÉcole,9\n")
    assert [(site.name, site.capacity, site.lat) for site in imported.sites] == [
        ("Park", 7, 27.725),
        ("Stadium", 8, 27.7),
        ("École", 9, 27.675),
    ]


def test_a_question_about_the_joined_file_names_its_own_option():
    book = workbook(Old=[["ward", "people"], [1, 5]], New=[["ward", "people"], [1, 6]])
    assert asked(WARDS, "pickups", join=book).field == "join_sheet"
    assert people_by_ward(read(WARDS, "pickups", join=book, join_sheet="New")) == {1: 6}
