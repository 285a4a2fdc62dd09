import datetime
import io
import re
from pathlib import Path

import pytest
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po

import busevac
from busevac import InputError
from busevac.exports import catalogues
from busevac.exports.languages import Language
from busevac.exports.printing import Printing
from busevac.issuing.handing_out import printed
from busevac.model import edits
from busevac.model.geo import compass
from busevac.model.validation import revised
from tests.issuing.reading import planned, sheets, words


def test_our_catalogues_hold_every_text_with_its_placeholders():
    methods = [("**.py", "python"), ("**.html", "jinja2.ext:babel_extract")]
    folders = [Path(busevac.__file__).with_name(name) for name in ("exports", "issuing")]
    found = [
        each for folder in folders for each in extract_from_dir(folder, methods, {"**": {"silent": "no"}})
    ]
    used = {message if isinstance(message, str) else message[0] for _, _, message, *_ in found}
    assert used > {"Driver of bus {bus}", "Left", *map(compass, range(0, 360, 45))}
    assert catalogues.codes() == ["en", "es", "ne"]
    for code in ("es", "ne"):
        assert catalogues.translations(code).keys() == used  # which refuses a wrong placeholder


def test_times_bus_ids_and_the_planners_text_are_the_same_in_every_language(town):
    name = "<i>{place}{{7*7}}%s&amp;"
    plan = planned(revised(edits.change_site(town, "S1", name=name), name=name))
    seen = []
    for language in catalogues.codes():
        printing = Printing(language, phone="<i>112")
        page = (printed(plan, "html", "all", printing) + printed(plan, "html", "notices", printing)).decode()
        assert "<i>{" not in page and "<i>112" not in page
        assert ("@font-face" in page) == (language == "ne")
        found = [words(text) for text in re.findall("<section.*?</section>", page, re.DOTALL)]
        assert all(plan.mark in text and "<i>112" in text for text in found)
        seen.append([(re.findall(r"\d\d:\d\d|F1-\d+", text), text.count(name)) for text in found])
        assert name in printed(plan, "txt", "all", printing).decode()
    assert seen[0] == seen[1] == seen[2]


def test_a_notice_and_a_short_text_say_when_buses_run_where_to_and_whom_to_ring(town):
    plan, how = planned(town), {"phone": "112", "date": datetime.date(2027, 3, 9)}
    notice = sheets(plan, "notice:S1", **how)["Pickup: Market"]
    for said in (
        "9 March 2027",
        "Be there by 08:02. The last bus comes at 08:12",
        "taken to School",
        "ring 112",
    ):
        assert said in notice
    assert printed(plan, "txt", "notice:S1", Printing("es", True, **how)).decode().splitlines() == [
        "EVACUACIÓN el 9 de marzo de 2027. Esté en Market a las 08:02. "
        "Hay autobuses a School hasta las 08:12. "
        f"Si necesita ayuda, llame al 112. plan {plan.mark}",
        "EVACUATION on 9 March 2027. Be at Market by 08:02. Buses go to School until 08:12. "
        f"For help ring 112. plan {plan.mark}",
    ]
    both = sheets(plan, "driver:F1-001", language="ne", with_english=True)["बस F1-001 को चालक"]
    assert "Driver of bus F1-001" in both


def test_the_names_that_a_zone_gives_are_translated_around_their_streets():
    names = ["Mill Lane at {corner}", "Unnamed street 120 m north-east of Mill Lane (2)", "Mill Lane"]
    assert [Language("es").place(name).own for name in names] == [
        "Mill Lane con {corner}",
        "Calle sin nombre 120 m al noreste de Mill Lane (2)",
        "Mill Lane",
    ]


def test_nobody_is_sent_to_a_pickup_that_no_bus_calls_at(town):
    plan = planned(revised(town, travel_min=town.travel_min | {"S1": {}}), partial=True)
    notice = sheets(plan, "notices")["Pickup: Market"]
    assert "No bus will call at Market" in notice
    assert "Your bus" not in notice


def test_a_planner_corrects_a_catalogue_and_adds_a_language(town):
    plan = planned(town)
    catalogues.add("es (1).po", 'msgid "Set off"\r\nmsgstr "<u>Partida"\r\n'.encode("utf-16"))
    assert "<u>Partida Destino" in sheets(plan, language="es")["Conductor del autobús F1-001"]
    again = read_po(io.BytesIO(catalogues.to_edit("es")))
    assert (again["Set off"].string, again["Drive to"].string) == ("<u>Partida", "Destino")

    blank, entry = catalogues.to_edit("en"), b'msgid "Driver of bus {bus}"\nmsgstr "'
    assert catalogues.add("new.po", blank.replace(entry, entry + b"Chalak {bus}")) == "new"
    assert "Set off" in sheets(plan, language="new")["Chalak F1-001"]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("es.po", b'\nmsgid "plan {mark}"\nmsgstr "plan {marca}"', "line 2.*{mark}"),
        ("es.po", b'msgid "plan {mark}"\nmsgstr "plan"', "words in braces"),
        ("es.po", b'msgid "Left"\nmsgstr "Izquierda', "line 2"),
        ("es.po", b'msgid "Left"\nmsgstr "S\xed"', "UTF-8"),
        ("es.po", b'msgid "Left"\nmsgstr ""', "no translation"),
        ("es.po", b'msgid "{n} bay."\nmsgid_plural "{m}"\nmsgstr[0] "{m}"\nmsgstr[1] "{m}"', "braces"),
        ("es.po", b'msgid ""\nmsgstr "Plural-Forms: nplurals=2; plural=1/n;"', "Plural-Forms"),
        ("es.po", b'msgid ""\nmsgstr "Plural-Forms: nplurals=2; plural=n-9;"', "Plural-Forms"),
        ("xx.po", b'msgid "Left"\nmsgstr "Gauche"', "fr.po"),
    ],
)
def test_a_faulty_catalogue_is_explained_and_not_kept(name, content, message):
    with pytest.raises(InputError, match=message):
        catalogues.add(name, content)
    assert not catalogues.own_folder().exists()
