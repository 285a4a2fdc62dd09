"""What a street is called, however an address spells it."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple


def _short_for(spellings: str) -> dict[str, str]:
    """In each group, the first spelling stands for all."""
    return {word: group.split("/")[0] for group in spellings.split() for word in group.split("/")}


_KINDS_BEFORE = _short_for(
    """calle/c/cl/cll/carrer avenida/av/avd/avda/avinguda plaza/pza/plz/pl/placa/praca/piazza/place
    paseo/po/ps/pso/passeig carretera/ctra/crta/carr camino/cno/cmno pasaje/pje/psje callejon/cjon
    travesia/trva/travessa lugar/lg rue rua via viale corso chemin impasse ulica/ul jalan/jl улица/ул"""
) | {"avenue": "avenida", "boulevard": "boulevard", "bd": "boulevard"}
_KINDS_AFTER = _short_for(
    """street/st road/rd lane/ln drive/dr court/ct square/sq terrace/ter crescent/cres highway/hwy
    boulevard/blvd avenida/avenue/ave/av plaza/place/pl marg/marga sadak galli/gali path"""
)
_WORDS = _short_for(
    """doctor/dr doctora/dra saint/st santa/sta santo/sto general/gral nuestra/ntra senora/sra
    profesor/prof ingeniero/ing francisco/fco presidente/pdte north/n south/s east/e west/w"""
)
_FILLERS = {"de", "del", "la", "las", "el", "los", "y", "the", "of", "du", "des", "le", "da", "do", "di"}
_NUMBER_SIGN = (
    r"\b(?:n\.? ?[oº°]|n|nr|num|numero)\.? ?(?=\d)|\bn\.?[o°]\.? *(?=,|$)|\bs ?/ ?n\b|\bsin numero\b"
)
_BREAK = r"[,;()#、]| [-–] "


class Spelling(NamedTuple):
    kind: str  # such as "calle" or "road"; empty if the name has none
    words: tuple[str, ...]

    @property
    def telling(self) -> list[str]:
        return [word for word in self.words if word not in _FILLERS] or list(self.words)

    @property
    def key(self) -> str:
        return "".join(self.telling)


def spellings_of(street: str) -> set[Spelling]:
    """A name in two scripts, as “कान्ति पथ (Kanti Path)”, goes by either."""
    names = [street, *re.split(r"[()]| / ", street)]
    return {_spelling(words) for name in names if (words := _words(_folded(name)))}


def readings_of(address: str) -> Iterator[Spelling]:
    """What the street in an address may be called, the longest reading first.

    A reading takes whole phrases, so that “Calle Juan Carlos” is not “Calle Juan”. It holds the phrase that
    looks most like a street, so that the town's name is not taken for one.
    """
    texts = re.split(_BREAK, re.sub(_NUMBER_SIGN, " ", _folded(address)))
    parts = list(filter(None, map(_phrases, texts)))
    phrases = [phrase for part in parts for phrase in part]
    is_numbered = [
        len(part) > 1 or _is_house_number(after) for part, after in pairwise([*parts, []]) for _ in part
    ]
    wordy = [k for k, phrase in enumerate(phrases) if not phrase[0].isdecimal()]
    if not wordy:
        return
    street = max(wordy, key=lambda k: (_names_a_kind(phrases[k], is_first=not k), is_numbered[k], -k))
    spans = [(a, b) for a in range(street + 1) for b in range(street + 1, len(phrases) + 1) if b - a < 6]
    for start, end in sorted(spans, key=lambda span: span[0] - span[1]):
        yield _spelling([word for phrase in phrases[start:end] for word in phrase])


def _is_house_number(part: Sequence[Sequence[str]]) -> bool:
    """Such as “12” or “12 b”, but no postcode."""
    return bool(re.fullmatch(r"\d{1,3}\D{0,3}", "".join(word for phrase in part for word in phrase)))


def _names_a_kind(phrase: Sequence[str], *, is_first: bool) -> bool:
    """A lone letter after the house number is a door, not a “C/”."""
    return bool(_spelling(phrase).kind) or (is_first and phrase[0] in _KINDS_BEFORE)


def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text[:300]).casefold().replace("ı", "i")
    return "".join(letter for letter in letters if not unicodedata.category(letter).startswith("M"))


def _words(text: str) -> list[str]:
    words = re.findall(r"[^\W\d_]+|\d+", re.sub("['’]", "", text))
    return [re.sub("str$", "strasse", word) for word in words]


def _phrases(part: str) -> list[list[str]]:
    """A number is a phrase of its own, and a word such as “Road” ends one."""
    words = _words(part)
    cuts = [
        k
        for k, (before, after) in enumerate(pairwise(words), 1)
        if before.isdecimal() or after.isdecimal() or (k > 1 and before in ("street", "road", "rd", "marg"))
    ]
    return [words[a:b] for a, b in pairwise([0, *cuts, len(words)]) if a < b]


def _spelling(words: Sequence[str]) -> Spelling:
    kind = ""
    if len(words) > 1 and words[-1] in _KINDS_AFTER and words[0] not in _KINDS_BEFORE:
        kind, words = _KINDS_AFTER[words[-1]], words[:-1]
    elif len(words) > 1 and words[0] in _KINDS_BEFORE:
        kind, words = _KINDS_BEFORE[words[0]], words[1:]
    return Spelling(kind, tuple(_WORDS.get(word, word) for word in words))
