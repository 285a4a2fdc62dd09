import datetime

import pytest

from busevac.errors import InputError
from tests.importing.making import CLEAN, HEADER, ROWS, asked, read, rows_of, values, warned

SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
AS_SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "Windows code page": CLEAN.encode("cp1252"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "decomposed accents": CLEAN.replace("É", "E\u0301"),
    "padding": CLEAN.replace(",", " , ").replace("Park", "Park\0\xa0"),
    "semicolons and decimal commas": SEMICOLONS,
    "thousands points": SEMICOLONS.replace("12000", "12.000"),
    "thousands spaces": SEMICOLONS.replace("12000", "12\u202f000"),
    "titles that hold commas": "Shelters, all, 2024\nBy area, and name\n\n" + SEMICOLONS,
    "separator line": "sep=;\n" + SEMICOLONS,
    "empty rows and columns": ",,,,\n" + CLEAN.replace("\n", ",\n,,,,\n\n"),
    "totals": CLEAN + "Grand total,166554,,\n",
    "unnamed totals": CLEAN + ",166554,,\n",
    "totals of every column": CLEAN + "TOTAL,166554,83.1,255.9875\n",
    "units in headers": CLEAN.replace(",".join(HEADER), "SITE NAME,Capacity (persons),Latitude (°N),LONG_DD"),
    "row of units": CLEAN.replace("lon\n", "lon\n,persons,deg,deg\n"),
    "row of dashes": CLEAN.replace("lon\n", "lon\n,-,-,-\n"),
    "grouped digits": CLEAN.replace("12000", '"12,000"').replace("154104", '"1,54,104"'),
    "Devanagari digits": CLEAN.translate(str.maketrans("0123456789", "०१२३४५६७८९")),
    "Arabic digits": CLEAN.translate(str.maketrans("0123456789.", "٠١٢٣٤٥٦٧٨٩٫")),
    "units in cells": CLEAN.replace("450", "450 people").replace("12000", "1.2E4"),
}


@pytest.mark.parametrize("way", AS_SAVED)
def test_a_file_as_people_save_it_gives_the_same_sites(way):
    imported = read(AS_SAVED[way])
    assert (rows_of(imported), imported.bad_rows) == (ROWS, ())


@pytest.mark.parametrize(
    "header",
    [
        "Nom de l'établissement;Capacité d'accueil;Latitude;Longitude",
        "Bezeichnung;Anzahl Plätze;Breitengrad;Längengrad",
        "Nombre;Aforo;Latitud;Longitud",
        "Nazwa;Pojemność;Szerokość geograficzna;Długość geograficzna",
        "ADI;KAPASİTE;ENLEM;BOYLAM",
        "Tên;Sức chứa;Vĩ độ;Kinh độ",
        "Наименование;Вместимость, чел.;Широта;Долгота",
        "الاسم;السعة;خط العرض;خط الطول",
        "नाम;क्षमता;अक्षांश;देशान्तर",
        "名称;想定収容人数;緯度;経度",
        "场所名称;可容纳人数;纬度;经度",
        "시설명;최대수용인원;위도;경도",
        "ShelterName;MaxCapacity;POINT_Y;POINT_X",
    ],
)
def test_headers_of_many_languages(header):
    assert rows_of(read(header + SEMICOLONS[SEMICOLONS.index("\n") :])) == ROWS


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", "Средняя школа;Дворец культуры;Городской стадион"),
        ("cp1250", "Szkoła Podstawowa w Łodzi;Hala Śródmieście;Żłobek Miejski;Ośrodek Zdrowia Dąbrowa"),
        ("cp932", "市民体育館;中央公民館;みどり小学校"),
        ("gbk", "人民公园;第一中学;城市体育中心"),
        ("cp949", "서울초등학교;시민 체육관;중앙 공원"),
    ],
)
def test_a_code_page_is_recognised_and_announced(encoding, names):
    text = "name,capacity,lat,lon\n" + "".join(f"{name},5,27.7,85.3\n" for name in names.split(";"))
    imported = read(text.encode(encoding))
    assert [site.name for site in imported.sites] == names.split(";")
    assert warned(imported, "not UTF-8")


def test_the_planner_overrules_the_encoding():
    data = CLEAN.replace("École", "Школа").encode("cp1251")
    assert read(data, encoding="cp1252").sites[1].name == "Øêîëà"
    assert read(data, encoding="cp1251").sites[1].name == "Школа"
    assert "utf-16-be" in values(asked(unmarked := CLEAN.encode("utf-16-be")))
    assert rows_of(read(unmarked, encoding="utf-16-be")) == ROWS
    assert asked(data, encoding="no such thing").field == "encoding"


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [(CLEAN.replace("12000", "1.200"), 1, 1200), (SEMICOLONS.replace("12000", "1,200"), 1200, 1)],
)
def test_a_number_with_two_readings_is_asked(text, point, comma):
    question = asked(text)
    assert (question.field, question.columns, question.guesses["amount"]) == ("decimal", HEADER, "capacity")
    assert "row 2" in str(question)
    assert [rows_of(read(text, decimal=mark))[0] for mark in ".,"] == [
        ("Stadium", capacity, 27.7, 85.3125) for capacity in (point, comma)
    ]


def test_other_cells_of_the_column_settle_a_number():
    assert read(CLEAN.replace("12000", "1.200").replace("450", "1.000.000")).sites[0].capacity == 1200
    assert read(CLEAN.replace("12000", "1.200").replace("450", "450.25")).sites[0].capacity == 1
    assert asked(CLEAN.replace("12000", "1.200").replace("450", "450.0")).field == "decimal"


def test_brackets_around_one_coordinate_are_a_minus():
    assert read("name,capacity,lat,lon\nA,5,39.11,(95.01)").sites[0].lon == -95.01


def test_degrees_show_the_decimal_mark():
    assert rows_of(read("name;capacity;lat;lon\nA;1.200;27,701;85,301")) == [("A", 1200, 27.701, 85.301)]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("Hall,about 50,27.7,85.3", "“about 50” is not a number"),
        ("Hall,50 families,27.7,85.3", "is not a number"),
        ("Hall,-5,27.7,85.3", "cannot be -5"),
        ("Hall,,27.7,85.3", "capacity is missing"),
        ("Hall,99000000,27.7,85.3", "capacity is 99000000"),
        ("Hall,5,,85.3", "“lat” is missing"),
        ("Hall,5,0,0", "0, 0"),
        ("Hall,5,here,85.3", "“here” is not a coordinate"),
        ("Hall,5,127.7,85.3", "may be swapped"),
        ("Hall,12,000,27.7,85.3", "more cells than the header"),
    ],
)
def test_a_bad_row_is_reported_with_its_number(row, reason):
    imported = read(f"Title\n\n{CLEAN}{row}\n")
    [bad] = imported.bad_rows
    assert (bad.row, bad.name, rows_of(imported)) == (7, "Hall", ROWS)
    assert reason in bad.reason


def test_totals_are_announced_and_a_site_called_total_stays():
    assert warned(read(AS_SAVED["totals"]), "totals", "row 5")
    assert read(CLEAN + "Total,30,27.71,85.31\n").sites[-1].name == "Total"


def test_rival_columns_are_asked_but_parts_of_the_population_are_no_rivals():
    text = "name,pop_2011,pop_2021,male population,lat,lon\nA,10,20,9,27.7,85.3\n"
    assert values(asked(text, "pickups")) == ["pop_2011", "pop_2021"]
    assert read(text, "pickups", amount_column="POP_2021").sites[0].people == 20
    with pytest.raises(InputError, match=r"no column “x”.*pop_2011"):
        read(text, "pickups", amount_column="x")


def test_a_table_without_a_header_is_settled_question_by_question():
    text, answers = CLEAN.partition("\n")[2], {}
    for field, column in (("lat_column", 3), ("lon_column", 4), ("amount_column", 2)):
        question = asked(text, **answers)
        assert question.field == field
        assert f"Column {column}" in values(question)
        answers[field] = f"Column {column}"
    assert rows_of(read(text, **answers)) == ROWS


def test_the_header_row_can_be_chosen():
    assert rows_of(read("name,capacity,lat,lon\n" + CLEAN, header_row=2)) == ROWS


def test_missing_capacities_come_from_area_or_a_default():
    text = "name,area (ha),lat,lon\nA,0.35,27.7,85.3\nB,,27.71,85.3\n"
    assert asked(text).field == "from_area"
    assert asked(text, from_area=False).field == "default_amount"
    assert [bad.name for bad in read(text, from_area=True).bad_rows] == ["B"]
    imported = read(text, from_area=True, m2_per_person=2, default_amount=40)
    assert [(site.capacity, site.area_m2) for site in imported.sites] == [(1750, 3500), (40, None)]
    assert warned(imported, "default", "“B”")


def test_a_share_of_the_people_is_rounded_up():
    text = "name,population (thousands),lat,lon\nA,0.1,27.7,85.3\nB,0.101,27.71,85.3\n"
    assert [site.people for site in read(text, "pickups", share_percent=7).sites] == [7, 8]
    with pytest.raises(InputError, match="share to evacuate"):
        read(text, "pickups", share_percent=150)


def test_repeats_and_far_sites_are_flagged_and_kept():
    imported = read(CLEAN + "PARK,0,27.7,85.3125\nFar,5,28.7,85.3\nTurned,5,85.3,27.7\n")
    assert len(imported.sites) == 6
    assert warned(imported, "same name", "row 4", "row 5")
    assert warned(imported, "same position", "row 2", "row 5")
    assert warned(imported, "capacity of 0", "row 5")
    assert warned(imported, "Far from the rest:", "“Far”")
    assert warned(imported, "swapped", "“Turned”")


def test_two_sites_far_apart_and_whole_degrees_are_flagged():
    imported = read("name,capacity,lat,lon\nA,5,27.7,85.3\nB,5,29,84\n")
    assert warned(imported, "Far from the rest")
    assert warned(imported, "whole degrees", "“B”")


def test_repeated_ids_are_made_unique():
    imported = read("id,people,lat,lon\n07,1,27.7,85.3\n07,2,27.71,85.3\n", "pickups")
    assert [site.id for site in imported.sites] == ["07", "07-2"]
    assert warned(imported, "new id", "row 3")


def test_stops_needs_and_deadlines_as_a_planner_writes_them():
    head = "name,people,lat,lon,Bus bays,Arrivals,Clear by (min),Needs,Serve first\n"
    rows = (
        'A,5,27.7,85.3,2,within 30 minutes,40 min,"Wheelchair; oxygen",x\nB,5,27.71,85.3,,10:60 30:100,,-,\n'
    )
    imported = read(f"{head}{rows}C,5,27.72,85.3,1,,soon,,no\n", "pickups")
    assert [(s.bays, s.arrivals, s.clear_by_min, s.needs, s.first) for s in imported.sites] == [
        (2, ((0, 0), (30, 100)), 40, ("wheelchair", "oxygen"), True),
        (None, ((10, 60), (30, 100)), None, (), False),
    ]
    assert "“soon” is not a whole number of minutes" in imported.bad_rows[0].reason
    timed = read("people,lat,lon,deadline\n5,27.7,85.3,08:30\n", "pickups", start=datetime.time(7))
    assert timed.sites[0].clear_by_min == 90
    assert read("people,lat,lon,deadline (h)\n5,27.7,85.3,1.5\n", "pickups").sites[0].clear_by_min == 90
    assert warned(read("people,lat,lon,deadline\n5,27.7,85.3,noon\n", "pickups"), "“deadline” was not used")
