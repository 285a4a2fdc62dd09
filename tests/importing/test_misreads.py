"""Files that would give wrong numbers without a word, if read at face value."""

import pytest

from busevac.importing import Options, read_population
from tests.importing.making import CLEAN, ROWS, asked, geojson, kml, read, rows_of, square, upload, warned
from tests.reference import shared


@pytest.mark.parametrize(
    ("name", "kind", "options", "amounts", "left_out"),
    [
        ("west_in_unit_row.csv", "shelters", {}, [200, 100, 150], []),
        ("subtotals.csv", "pickups", {"keep_unplaced": True}, [50, 30, 220], []),
        ("one_district_in_parts.geojson", "pickups", {}, [500, 900], []),
        ("data_without_value.kml", "shelters", {"default_amount": 100}, [100, 100], []),
        ("address_beats_name.csv", "shelters", {}, [200, 100, 150, 150], []),
        ("ordinal_as_degree.csv", "shelters", {}, [200, 100, 150], []),
        ("trailing_comma.csv", "shelters", {}, [80, 80, 90], []),
        ("zero_longitude.csv", "shelters", {}, [100, 200, 150], [5]),
        ("capacity_in_description.geojson", "shelters", {}, [150, 200], []),
        ("capacity_ko.csv", "shelters", {}, [36, 100], []),
    ],
)
def test_reported_files(name, kind, options, amounts, left_out):
    imported = read(shared(f"failing/import/{name}").read_bytes(), kind, **options)
    assert [site.people if kind == "pickups" else site.capacity for site in imported.sites] == amounts
    assert [bad.row for bad in imported.bad_rows] == left_out
    assert all(site.name and not site.name.startswith("CALLE") for site in imported.sites)


@pytest.mark.parametrize(
    "head",
    [
        "lat,lon\n,personas,S,W",
        "lat,lon\n,cupos,(°S),(°O)",
        "Latitud,Longitud\n,,Sur,Oeste",
        "Latitude Sul,Longitude Oeste",
        "LAT_S,LONG_W",
        "南緯,西経",
        "lat,lon\n\n,-,S,W",
        "lat,lon\ntext,no. of people,deg S,deg W",
        "Coordenadas,\n,,Latitud (S),Longitud (O)",
    ],
)
def test_the_header_names_the_hemisphere(head):
    imported = read(f"name,capacity,{head}\nLiceo,5,33.05,71.61\n")
    assert (rows_of(imported), imported.bad_rows) == ([("Liceo", 5, -33.05, -71.61)], ())


@pytest.mark.parametrize("head", ["Breite (N),Länge (O)", "Lat (N/S),Lon (E/W)", "Lat D.M.S,Lon WGS84"])
def test_a_header_that_names_no_south_or_west(head):
    assert read(f"name,capacity,{head}\nHalle,5,52.52,13.4\n").sites[0].position == (52.52, 13.4)


def test_the_hemisphere_in_a_column_of_its_own():
    text = "name,capacity,lat,ns,lon,ew\nLiceo,5,33.05,S,71.61,W\n"
    assert read(text).sites[0].position == (-33.05, -71.61)


def test_a_missing_minus_sign_is_asked_about():
    tepic, valparaiso = (f"name,capacity,lat,lon\nA,5,{at}\n" for at in ("21.51,104.89", "33.05,-71.61"))
    assert asked(tepic, near=(21.5, -104.9)).field == "west"
    assert read(tepic, west=True).sites[0].position == (21.51, -104.89)
    assert read(tepic, near=(21.5, -104.9), west=False).sites[0].position == (21.51, 104.89)
    assert asked(valparaiso).field == "south"
    assert read(valparaiso, south=True).sites[0].position == (-33.05, -71.61)


def unplaced(rows):
    return read(
        "area,population\n" + rows.replace(" / ", "\n"), "pickups", keep_unplaced=True, name_column="area"
    )


@pytest.mark.parametrize(
    "rows",
    [
        "A,50 / B,30 / North total,80 / C,220 / Total,300",
        "A,50 / B,30 / Subtotal,80 / C,220 / Subtotal,220",
        "A,50 / B,30 / Sous-total Nord,80 / C,220 / Sous-total Sud,220",
        "総数,300 / 北地区計,80 / A,50 / B,30 / C,220",
        "A,50 / B,30 / ,80 / C,220 / ,300",
        "A,50 / B,30 / Bezirk Nord,80 / C,220 / Stadt insgesamt,300",
        "A,50 / B,30 / C,220 / All wards,300",
        "North,80 / A,50 / B,30 / C,220 / Total,300",
        "A,50 / B,30 / Nord,80 / C,220 / Insgesamt,300 / Quelle: Zensus,",
    ],
)
def test_subtotals_are_no_pickups(rows):
    imported = unplaced(rows)
    assert [site.people for site in imported.sites] == [50, 30, 220]
    assert [warning.partition(":")[0] for warning in imported.warnings] == ["Skipped as a row of totals"]


def test_a_total_that_does_not_fit_is_announced():
    assert warned(unplaced("A,50 / B,30 / C,220 / Total,250"), "Row 5", "total of 250", "add up to 300")
    assert warned(unplaced("A,50 / B,30 / Subtotal,90 / C,220 / Total,300"), "not the sum", "row 4")
    assert warned(read(CLEAN + "Total,170000,,\n"), "170,000", "166,554")


def test_a_sum_alone_makes_no_total():
    assert warned(unplaced("A,100 / B,200 / C,300"), "Kept", "“C”")
    assert unplaced("A,100 / B,200 / C,300 / Total,600").sites[-1].people == 300
    names = ("Gesamtschule", "상계1동", "時計台")
    for name in names:
        text = f"name,capacity,lat,lon\nA,1,27.7,85.3\nB,2,27.71,85.3\n{name},3,27.72,85.3\n"
        assert len(read(text).sites) == 3


def districts(*about):
    return geojson(*((properties, square(27.7 + k / 100, 85.3)) for k, properties in enumerate(about)))


def test_a_district_in_parts_is_counted_once():
    port, hill = {"name": "Port", "population": 900}, {"name": "Hill", "population": 900}
    assert [site.name for site in read(districts(port, hill, port), "pickups").sites] == ["Port", "Hill"]
    numbered = districts(*({"FID": k, **about} for k, about in enumerate((port, hill, port))))
    assert asked(numbered, "pickups").field == "merge_parts"
    assert len(read(numbered, "pickups", merge_parts=False).sites) == 3
    whole, _ = read_population(upload(numbered), Options(merge_parts=True)).features
    assert (whole.people, len(whole.shape.geoms)) == (900, 2)


def test_blocks_with_equal_numbers_are_no_parts():
    assert len(read(districts(*[{"type": "housing", "population": 40}] * 3), "pickups").sites) == 3


def test_parts_join_one_row_of_figures_but_namesakes_in_other_towns_do_not():
    census = "ward,population\n1,10\n2,20\n"
    parts = districts({"ward": 1, "part": 7}, {"ward": 2, "part": 8}, {"ward": 2, "part": 9})
    assert [site.people for site in read(parts, "pickups", join=census).sites] == [10, 20]
    towns = districts({"ward": 1, "town": "A"}, {"ward": 2, "town": "A"}, {"ward": 2, "town": "B"})
    assert "matches 2 rows" in read(towns, "pickups", join=census).bad_rows[0].reason


@pytest.mark.parametrize(
    "data",
    [
        '<Data name="name"/><Data name="capacity">80</Data>',
        '<SchemaData><SimpleData name="Name"/><SimpleData name="capacity">80</SimpleData></SchemaData>',
    ],
)
def test_an_empty_attribute_wipes_out_no_name(data):
    point = "<Point><coordinates>85.3,27.7</coordinates></Point>"
    text = kml(f"<Placemark><name>Hall</name><ExtendedData>{data}</ExtendedData>{point}</Placemark>")
    assert rows_of(read(text)) == [("Hall", 80, 27.7, 85.3)]


@pytest.mark.parametrize("head", ["Shelter,Street name", "Albergue,Domicilio", "Gebouw,Adres", "避難所,住所"])
def test_a_name_beats_an_address(head):
    names = ["Hall", "Hall", "School"]
    rows = "".join(f"{name},High Street {k},5,27.7{k},85.3\n" for k, name in enumerate(names))
    assert [site.name for site in read(f"{head},capacity,lat,lon\n{rows}").sites] == names


@pytest.mark.parametrize(
    "cell",
    ["27ª42'", "27˚42´", "27⁰42’00”", "27o42`", "27*42'", "27.7,", "27.700,", ", 27.7", "(27.7", "27,7;"],
)
def test_stand_ins_for_signs_and_stray_marks(cell):
    assert read(f'name,capacity,lat,lon\nHall,"80,","{cell}",85.3\n').sites[0].position == (27.7, 85.3)


def test_one_zero_is_no_position_except_by_greenwich():
    assert [bad.name for bad in read(CLEAN + "Hall,5,0.0,85.3\n").bad_rows] == ["Hall"]
    assert len(read("name,capacity,lat,lon\nA,5,51.48,0\nB,5,51.49,-0.02\n").sites) == 2


@pytest.mark.parametrize(
    "text",
    [
        "Owner: Town\nCapacity: 1,200\nFamily capacity: 300",
        "<b>Capacity:</b> 1200 people<br/>Toilets: 4",
        "<table><tr>\n<td>Capacity</td>\n<td>\n1200</td></tr></table>",
        "Beside the park. Capacity: 1200, Toilets: 4",
        "Capacidad para 1200 personas",
        "住所：北町、収容人数：1200人",
        "'amenity'=>'shelter','capacity'=>'1200'",
    ],
)
def test_a_capacity_within_a_description(text):
    for content in (
        geojson(({"name": "Hall", "notes": text}, square(27.7, 85.3))),
        f'name,notes,lat,lon\nHall,"{text}",27.7,85.3\n',
    ):
        assert [(site.name, site.capacity) for site in read(content).sites] == [("Hall", 1200)]


@pytest.mark.parametrize("header", ["수용가능 인원(명)", "최대수용능력", "収容者数", "可容納人數", "Lotação"])
def test_more_words_for_capacity(header):
    assert rows_of(read(CLEAN.replace("capacity", header))) == ROWS


@pytest.mark.parametrize("text", ["Holds 150 people", "Address: 1 High St Capacity: 150 Phone: 555"])
def test_a_number_within_prose_is_offered(text):
    content = f"name,notes,lat,lon\nHall,{text},27.7,85.3\n"
    assert read(content, amount_column=asked(content).choices[0].value).sites[0].capacity == 150


def test_west_in_a_cell_and_over_a_column_of_both_coordinates():
    for text in ("Latitud,Longitud\nA,5,21.5 N,104.9 O", 'Position (N / W)\nA,5,"21.5, 104.9"'):
        assert read(f"name,capacity,{text}").sites[0].position == (21.5, -104.9)
