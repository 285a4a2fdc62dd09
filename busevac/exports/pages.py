"""Fills the templates of what is printed. Each is one HTML file that needs nothing else."""

import base64
import datetime
import re
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, NamedTuple

import fontpkg
import jinja2
import segno
from markupsafe import Markup

from busevac.exports.languages import ENGLISH, Language, Phrase
from busevac.exports.printing import Printing
from busevac.model.records import Position

_DEVANAGARI = re.compile("[\u0900-\u097f]")


class Heading(NamedTuple):
    """What stands at the top of every page."""

    title: str
    printing: Printing
    made_on: datetime.date
    mark: str = ""
    partial: bool = False
    exercise: bool = False


def render(template: str, heading: Heading, words: Language, **values: Any) -> str:
    """`template` is a path within the package."""
    saying = {"words": words, "english": ENGLISH, "_": words.say, "ngettext": words.count}
    page = _environment().get_template(template).render(heading=heading, **saying, **values)
    return page.replace("</head>", f"{font_for(page)}</head>", 1)


def font_for(text: str) -> str:
    """Many computers have no Devanagari, so a page that holds some brings the font Mukta, in a style tag."""
    return _font() if _DEVANAGARI.search(text) else ""


@cache
def _font() -> str:
    faces = (
        f"@font-face {{ font-family: Mukta; font-weight: {weight}; size-adjust: 112%; "
        "unicode-range: U+900-97F, U+200C-200D; src: url(data:font/ttf;base64,"
        f"{base64.b64encode(fontpkg.path('Mukta', weight=weight).read_bytes()).decode()}); }}"
        for weight in (400, 700)
    )
    credit = "Mukta, © 2014 Girish Dalvi, Ek Type. SIL Open Font License 1.1, openfontlicense.org"
    return f"<style>/* {credit} */\n{''.join(faces)}</style>\n"


@lru_cache(maxsize=4096)
def _qr_code(position: Position) -> Markup:
    """A geo: address (RFC 5870), which a phone's map opens with no internet."""
    code = segno.make_qr("geo:{:.5f},{:.5f}".format(*position), error="m")
    return Markup('<img class="qr" alt="QR code" src="{}">').format(code.png_data_uri(scale=8))


def _day_once(clock: Callable[[int], str | Phrase]) -> Callable[[int], str | Phrase]:
    """For the times of one table: each says its day only if the one before was on another."""
    last_day = ""

    def said(minute: int) -> str | Phrase:
        nonlocal last_day
        full = clock(minute)
        time, _, day = str(ENGLISH.verbatim(full).english).partition(" ")
        is_new, last_day = day != last_day, day
        return full if is_new else time

    return said


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("busevac", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": "{:,}".format, "qr_code": _qr_code, "bold": Markup("<b>{}</b>").format}
    environment.globals["day_once"] = _day_once
    return environment
