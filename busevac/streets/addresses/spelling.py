"""The words of an address or a street's name, in a form that does not depend on who spelt them."""

import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import regex
from atlus.resources import direction_expand, name_expand, street_expand
from unicode_rbnf import FormatPurpose, RbnfEngine


def _short_for(spellings: str) -> dict[str, str]:
    """In each group, the first spelling stands for all."""
    return {word: group.split("/")[0] for group in spellings.split() for word in group.split("/")}


def _lowered(table: dict[str, str]) -> dict[str, str]:
    return {short.lower(): long.lower() for short, long in table.items()}


_KINDS_BEFORE = _short_for(
    """calle/c/cl/cll/carrer avenida/av/ave/avd/avda/avinguda/avenue
    plaza/plza/pza/plz/pl/placa/praca/piazza/place
    paseo/po/ps/pso/passeig carretera/ctra/crta/carr carrera/cra/kr camino/cno/cmno pasaje/pje/psje
    callejon/cjon travesia/trva/travessa/tv lugar/lg rue/rua/r via viale/vle corso/cso chemin/ch impasse/imp
    boulevard/bd/bld/blvd allee route/rte ulica/ul aleja strada/str jalan/jl/jln улица/ул вулиця/вул"""
)
_KINDS_AFTER = _short_for(
    """street road lane drive court square terrace crescent highway boulevard avenue place plaza parkway
    circle trail way close/cl marg/marga sadak galli/gali path मार्ग सडक गल्ली पथ улица/ул вулиця/вул"""
)
LEADING_KINDS = frozenset(_KINDS_BEFORE.values())  # people often leave them out
PLAIN_KINDS = {
    "calle",
    "rue",
    "via",
    "ulica",
    "strada",
    "jalan",
    "улица",
    "вулиця",
}  # maps may leave them out
_ENDINGS = {  # of names that are written as one word
    "strasse": "str", "straat": "str", "platz": "pl", "gasse": "g", "weg": "w", "laan": "ln",
    "katu": "k", "tie": "t", "kuja": "kj", "polku": "p", "gatan": "g", "vagen": "v",
    "gata": "gt", "gate": "gt", "veien": "vn", "vegen": "vn", "gade": "g", "vej": "v",
}  # fmt: skip
_COMPASS = _lowered(direction_expand)
COMPASS = frozenset(_COMPASS.values())
_POSTAL = _lowered(street_expand)  # the list of the US Postal Service
STREET_WORDS = frozenset({*_POSTAL.values(), *_KINDS_AFTER, "row", "mews", "park", "rise", "parade"})
_WORDS = (
    {short: long for short, long in _POSTAL.items() if short not in ("via", "un", "is", "est", "for")}
    | _lowered(name_expand)
    | _COMPASS
    # “St” and “Dr” each stand for two words, which therefore count as one.
    | _short_for(
        """street/st/saint drive/dr/doctor doctora/dra santa/sta santo/sto general/gral nuestra/ntra
        senora/sra profesor/prof ingeniero/ing francisco/fco presidente/pdte center/centre"""
    )
)
_FILLERS = {"de", "del", "la", "las", "el", "los", "y", "the", "of", "du", "des", "le", "da", "do", "di"}
_LANGUAGES = {"calle": "es", "avenida": "es", "plaza": "es", "paseo": "es", "via": "it", "rue": "fr"}
_PLAIN_LETTERS = str.maketrans(dict(zip("ıøłđð", "ioldd", strict=True)) | {"æ": "ae", "œ": "oe", "°": "º"})
_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})
# Accents, and the points of Hebrew and Arabic. In other scripts, as in Devanagari, a mark makes another word.
_OPTIONAL = regex.compile(r"[\u0300-\u036f\u0591-\u05bd\u064b-\u0652\p{Cf}'’´`]")
_NUMBER_SIGN = regex.compile(
    r"\b(?:n\.? ?o|nr|nro|num|numero|number|(?<=\p{L}[ ,.]+)n(?=\.? ?\d+\b))\.? ?(?=\d)|\bn\.?o\.? *(?=,|$)"
    r"|\bs ?/ ?n\b|\bsin numero\b"
)
_WORD = regex.compile(
    r"(?P<gap>[^\w]*)(?:(?P<digits>\d+)(?P<ordinal>(?:st|nd|rd|th|er|e?me)\b|\.?º)?|(?P<letters>[\p{L}\p{M}]+))"
    r"(?=(?P<dot>\.)?)"
)
_BREAK = regex.compile(r"[,;()#、،\n]| [-–] ")


class Word(NamedTuple):
    text: str
    part: int = 0  # counts the commas before it
    dotted: bool = False
    ordinal: bool = False  # “9th” or “3º”, which is no house number
    hyphened: bool = False  # to the word before it

    @property
    def meant(self) -> str:
        return _WORDS.get(self.text, self.text)

    @property
    def is_number(self) -> bool:
        return self.text.isdecimal()


class Spelling(NamedTuple):
    kind: str  # such as "calle" or "road"; empty if the name has none
    kind_leads: bool
    words: tuple[Word, ...]  # those that tell it from other streets

    @property
    def core(self) -> str:
        """Without spaces, as people join and part words freely. Numbers stay apart."""
        return "".join(f" {word.text} " if word.is_number else word.meant for word in self.words)

    @property
    def without_compass(self) -> str:
        return self._replace(words=tuple(word for word in self.words if word.meant not in COMPASS)).whole

    @property
    def whole(self) -> str:
        return self.kind + self.core if self.kind_leads else self.core + self.kind

    @property
    def shortened(self) -> list[str]:
        """“Hauptstr” for “Hauptstraße”."""
        whole = self.whole
        return [whole.removesuffix(end) + short for end, short in _ENDINGS.items() if whole[3:].endswith(end)]


def words_of(text: str) -> list[Word]:
    ordinals_kept = regex.sub(
        r"(?<=\d\.?)[ºª°]", "°", regex.sub(r"(?:[^\S\n]|½|\b1/2\b(?<=\d 1/2))+", " ", text[:300])
    )
    letters = unicodedata.normalize("NFKD", ordinals_kept.replace("´", "")).casefold()
    plain = regex.sub(
        r"(?<!\d\.?)º|(?<=\b[pn])\.o\b", "o", _OPTIONAL.sub("", letters).translate(_PLAIN_LETTERS)
    )
    words, part = [], 0
    for found in _WORD.finditer(_NUMBER_SIGN.sub(" ", plain).replace("_", " ")):
        part += bool(_BREAK.search(found["gap"]))
        word = found["letters"] or "".join(str(int(digit)) for digit in found["digits"])
        words.append(Word(word, part, bool(found["dot"]), bool(found["ordinal"]), found["gap"] == "-"))
    return words


def spellings_of(name: str) -> Iterator[Spelling]:
    """The plain one first. A name in two scripts, as “कान्ति पथ (Kanti Path)”, goes by either."""
    names = [name, *regex.split(r"[()]| / ", name), name.lower().translate(_SPELT_OUT)]
    for words in dict.fromkeys(tuple(words_of(each)) for each in dict.fromkeys(names)):
        if words:
            yield from spellings(words)


def spellings(words: Sequence[Word]) -> list[Spelling]:
    """As written, and with “Ninth” or “Veintinueve” in digits."""
    kind, leads, rest = _without_kind(words)
    plain = Spelling(kind, leads, tuple(word for word in rest if word.text not in _FILLERS) or tuple(rest))
    numbers = _numbers(_LANGUAGES.get(kind, "es") if leads else "en")
    counted, k = [], 0
    while k < len(plain.words):
        pair = "".join(word.text for word in plain.words[k : k + 2])
        number = numbers.get(pair) or numbers.get(plain.words[k].text)
        counted.append(Word(number) if number else plain.words[k])
        k += 2 if pair in numbers else 1
    return list(dict.fromkeys([plain, plain._replace(words=tuple(counted))]))


def is_short_for(typed: Word, word: Word) -> bool:
    """“Fdo.” or “F” for “Fernando”."""
    if typed.meant == word.meant or typed.is_number or not (typed.dotted or len(typed.text) == 1):
        return typed.meant == word.meant
    letters = iter(word.text)
    return typed.text[0] == word.text[0] and all(letter in letters for letter in typed.text)


def _without_kind(words: Sequence[Word]) -> tuple[str, bool, Sequence[Word]]:
    last = max((k for k, word in enumerate(words) if word.meant not in COMPASS), default=0)
    if last and (kind := _KINDS_AFTER.get(words[last].meant)):
        return kind, False, [*words[:last], *words[last + 1 :]]
    if len(words) > 1 and (kind := _KINDS_BEFORE.get(words[0].text)):
        return kind, True, words[1:]
    return "", False, words


@cache
def _numbers(language: str) -> dict[str, str]:
    engine = RbnfEngine.for_language(language)
    purposes = [FormatPurpose.CARDINAL, *[FormatPurpose.ORDINAL] * (language == "en")]
    return {
        "".join(word.text for word in words_of(text) if word.text not in _FILLERS): str(number)
        for number in range(1, 100)
        for purpose in purposes
        for text in engine.format_number(number, purpose).text_by_ruleset.values()
    }
