"""Gettext catalogues: ours, and the planner's under BUSEVAC_HOME/languages, whose entries come first.

They are read as text, so a correction needs no compiling.
"""

import gettext
import io
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from babel.messages import Catalog, pofile

from busevac import settings
from busevac.errors import InputError
from busevac.files.atomic import make_folder, write_atomically
from busevac.files.decoding import read_bytes, unicode_text

OURS = Path(__file__).with_name("locales")
PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
_CODE, _NO_CODE = re.compile("[a-z]{2,3}([_-][A-Za-z]{2,4})?(?![A-Za-z])"), "xx"
_LINE = re.compile(r'\s*(#.*|(msg\w+(\[\d+\])?\s+)?"([^"\\]|\\.)*")?\s*')


class Translation(NamedTuple):
    forms: tuple[str, ...]
    form_for: Callable[[int], int]  # the catalogue's rule for plurals


def codes() -> list[str]:
    found = {path.stem for folder in (OURS, own_folder()) for path in folder.glob("*.po")}
    return ["en", *sorted(filter(_CODE.fullmatch, found - {"en"}))]


def own_folder() -> Path:
    return settings.home() / "languages"


def translations(code: str) -> dict[str, Translation]:
    """By the English text."""
    if code not in codes():
        raise InputError(
            f"There is no language “{code}”. Choose from {', '.join(codes())}, "
            f"or put its catalogue, such as fr.po, in {own_folder()}."
        )
    return {key: each for path in _files(code) for key, each in _entries(read_bytes(path), str(path)).items()}


def is_ours(code: str) -> bool:
    return (OURS / f"{code}.po").exists()


def name_to_edit(code: str) -> str:
    return f"{_NO_CODE if code == 'en' else code}.po"


def to_edit(code: str) -> bytes:
    """Every text, with its translation so far. For English, with none."""
    known, catalog = translations(code) if code != "en" else {}, _catalog(read_bytes(OURS / "es.po"), "es.po")
    files = [_catalog(read_bytes(path), path.name) for path in _files(code) if code != "en"]
    edited = files[-1] if files else Catalog(project="busevac", header_comment="", fuzzy=False)
    for message in filter(lambda message: message.id, catalog):
        key = message.id[0] if message.pluralizable else message.id
        forms = known[key].forms if key in known else ("", "")
        if not (theirs := edited.get(message.id)) or not any(theirs.string or ""):
            edited.delete(message.id)
            string = forms if message.pluralizable else forms[0]
            edited.add(message.id, string, auto_comments=message.auto_comments)
    file = io.BytesIO()
    pofile.write_po(file, edited, width=0)
    return file.getvalue()


def add(name: str, data: bytes) -> str:
    """Keeps a planner's catalogue, and returns its language's code. The one before it becomes a .bak file."""
    if not (found := _CODE.match(name)) or found[0] == _NO_CODE:
        raise InputError(f"{name} does not say its language. Name it by the language's code, such as fr.po.")
    if not _entries(data, name):
        raise InputError(f"{name} holds no translation. Write each between the quotes after msgstr.")
    path = make_folder(own_folder()) / f"{found[0]}.po"
    if path.exists():
        write_atomically(path.with_suffix(".bak"), read_bytes(path))
    write_atomically(path, data)
    return found[0]


def _files(code: str) -> list[Path]:
    return [path for folder in (OURS, own_folder()) if (path := folder / f"{code}.po").exists()]


@lru_cache(maxsize=8)
def _entries(data: bytes, name: str) -> dict[str, Translation]:
    catalog = _catalog(data, name)
    try:
        form_for = gettext.c2py(catalog.plural_expr)
        is_sound = min(map(form_for, range(200))) >= 0
    except (ValueError, ZeroDivisionError):
        is_sound = False
    if not is_sound:
        raise InputError(f"The Plural-Forms line of {name} cannot be read. Correct or remove it.")
    return {english: Translation(forms, form_for) for english, forms in _translated(catalog, name)}


def _translated(catalog: Catalog, name: str) -> Iterator[tuple[str, tuple[str, ...]]]:
    for message in catalog:
        ids, forms = ((x,) if isinstance(x, str) else tuple(x or "") for x in (message.id, message.string))
        forms = tuple(takewhile(str.strip, forms))  # a language may have more plurals than the file fills
        if not message.id or message.fuzzy or len(forms) < min(len(ids), catalog.num_plurals):
            continue
        wanted, optional = set(PLACEHOLDER.findall(ids[0])), {"n"} if message.pluralizable else set()
        if any(not wanted - optional <= set(PLACEHOLDER.findall(form)) <= wanted for form in forms):
            marks = ", ".join(f"{{{each}}}" for each in sorted(wanted)) or "none"
            raise InputError(
                f"{name}, line {message.lineno}: the translation of “{ids[0]}” has other words in braces "
                f"than the English, which has {marks}. Keep them as they are."
            )
        yield ids[0], forms


def _catalog(data: bytes, name: str) -> Catalog:
    if (text := unicode_text(data)) is None:
        raise InputError(f"{name} is not in UTF-8. Save it again with that encoding.")
    lines = re.split("\r\n|\r|\n", text.rstrip("\x1a"))
    for number, line in enumerate(lines, 1):
        if not _LINE.fullmatch(line):
            raise InputError(
                f'{name} is no catalogue at line {number}. Put each text between straight quotes ("), '
                'on one line, and write a quote within it as \\".'
            )
    try:
        catalog = pofile.read_po(lines, abort_invalid=True)
    except (pofile.PoFileError, ValueError, LookupError) as error:
        raise InputError(f"{name} cannot be read as a catalogue: {error}. Correct it.") from None
    catalog.charset = "utf-8"
    return catalog
