"""Splits an address into a street of the map, a house number, a town, and what none of those explains."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from busevac.streets.addresses.spelling import COMPASS, LEADING_KINDS, STREET_WORDS, Word, spellings
from busevac.streets.addresses.street_names import Match
from busevac.streets.addresses.towns import Towns

_LONGEST_NAME = 12  # words
_PARTS = """apt apartment apto apartamento appt app flat unit suite ste room rm floor fl lot bldg building
    block house no ground basement rear upstairs downstairs piso planta puerta pta portal bloque
    blq escalera esc bajo atico local casa entresuelo izq izda izqda izquierda dcha drcha der
    derecha bis ter etage bat wohnung whg stock hinterhaus links rechts interno scala piano
    andar as asunto bst lgh krs kerros д дом кв
    ward वडा"""
_BUILDINGS = {"edificio", "edif", "residencia", "residence", "hotel", "batiment", "immeuble"}  # before a name
_IN_A_HOUSE = frozenset(_PARTS.split())


class Reading(NamedTuple):
    match: Match
    number: int | None
    letter: str
    town: str
    is_doubtful: bool  # some words may mean another street or town


def readings_of(
    words: Sequence[Word], match: Callable[[Sequence[Word]], Match | None], towns: Towns
) -> list[Reading]:
    """One for each street that the address names. “Calle Juan Carlos” does not name Calle Juan."""
    spans = {
        (start, end): found
        for start in range(len(words))
        for end in range(start + 1, min(start + _LONGEST_NAME, len(words)) + 1)
        if (words[start].part == words[end - 1].part or len(words[end - 1].text) > 1)
        and not all(word.is_number and not word.ordinal for word in words[start:end])
        and _may_begin(words, start, towns)
        and (found := match(words[start:end]))
        and _may_end(words, start, end, towns)
    }
    return [
        _reading(words, start, end, found, towns)
        for (start, end), found in spans.items()
        if not any(a <= start and end <= b and (a, b) != (start, end) for a, b in spans)
    ]


def likely_street(words: Sequence[Word]) -> Sequence[Word]:
    """The phrase that looks most like a street's name."""

    def merit(phrase: Sequence[Word]) -> tuple[bool, bool]:
        start = words.index(phrase[0])
        around = words[max(start - 1, 0) : start + len(phrase) + 1]
        return bool(spellings(phrase)[0].kind), any(word.is_number and len(word.text) < 4 for word in around)

    return max(
        (phrase for phrase in _phrases(words) if not all(map(_is_detail, phrase))), key=merit, default=()
    )


def _phrases(words: Sequence[Word]) -> Iterator[list[Word]]:
    """The runs of words between commas and numbers."""
    for (_, is_number), run in groupby(words, lambda word: (word.part, word.is_number and not word.ordinal)):
        if not is_number:
            yield list(run)


def _may_begin(words: Sequence[Word], start: int, towns: Towns) -> bool:
    before = [word for word in words[:start] if word.part == words[start].part]
    if not before or (before[-1].is_number and not before[-1].ordinal):
        return True
    if _is_letter(before[-1]) or before[-1].text in ("bis", "ter"):
        return len(before) > 1 and before[-2].is_number and before[-1].meant not in COMPASS
    phrase = [*_phrases(before)][-1]
    return bool(spellings(words[start : start + 2])[0].kind_leads) and towns.name_in(phrase)[1] == len(phrase)


def _may_end(words: Sequence[Word], start: int, end: int, towns: Towns) -> bool:
    after = [word for word in words[end:] if word.part == words[end - 1].part]
    if not after or after[0].is_number or after[0].text in _IN_A_HOUSE:
        return True
    name = spellings(words[start:end])[0]
    if after[0].meant in COMPASS | STREET_WORDS or not name.kind or name.kind_leads:
        count = towns.name_in(after)[1]
        is_numbered = any(word.is_number for word in words[:start])
        return is_numbered and count > (after[0].meant in COMPASS | STREET_WORDS)
    return True


def _reading(words: Sequence[Word], start: int, end: int, match: Match, towns: Towns) -> Reading:
    at = _house_number(words, start, end, towns)
    before, after = words[:start], words[end:]
    town, is_plain = "", match.in_full or all(name.kind in LEADING_KINDS for name in match.names)
    is_doubtful = bool(after) and after[0].meant in COMPASS and not towns.name_in(after)[0]
    for phrase in _phrases(after):
        town, unknown = _town_in(phrase, towns)
        is_numbered = _is_numbered(phrase, words) and len(unknown) == 1 and at is not None
        # Where the map names no town, one that no list knows can only be taken on trust.
        is_trusted = at is not None and is_plain and not towns.are_mapped
        if unknown and not is_numbered and (spellings(unknown)[0].kind or not is_trusted):
            is_doubtful = True
        if town:
            break  # the rest is its region and country
    for phrase in _phrases(before):
        named, unknown = _town_in(phrase, towns)
        town = named if named and not unknown else town
        is_building = len(phrase) > 1 and match.in_full and (at is not None or not spellings(phrase)[0].kind)
        if unknown and (
            not is_building or _is_numbered(phrase, words, at) or phrase[0].part == words[start].part
        ):
            is_doubtful = True
    if not match.in_full and (at is None or words[at].hyphened):
        # “Baneshwor-10” is a ward, and a lone “Triana” a quarter.
        is_doubtful |= at is not None or start > 0 or towns.name_in(words[start:end])[1] == end - start
    letter = words[at + 1].text if at is not None and at + 1 < len(words) and at + 1 != start else ""
    return Reading(
        match,
        None if at is None else int(words[at].text),
        letter if letter == "bis" or (len(letter) == 1 and letter.isalpha()) else "",
        town,
        is_doubtful,
    )


def _house_number(words: Sequence[Word], start: int, end: int, towns: Towns) -> int | None:
    """Its index: before the name, or else after it. In “Heron Court, 12 Esplanade” the 12 is Esplanade's."""

    def is_one(k: int) -> bool:
        return 0 <= k < len(words) and words[k].is_number and not words[k].ordinal and len(words[k].text) < 7

    before = start - 1 if is_one(start - 1) or start < 2 or not _is_detail(words[start - 1]) else start - 2
    after = end + (end < len(words) and words[end].text in ("д", "дом", "house", "casa"))
    is_after = is_one(after) and (len(words[after].text) < 5)
    if is_one(before):
        part = [word for word in words if word.part == words[before].part]
        is_flat = before > 0 and words[before - 1].text in _IN_A_HOUSE - {"house", "no"}
        is_postcode = len(words[before].text) > 3 and is_after and words[before].part != words[start].part
        is_ours = words[before].part == words[start].part or (
            part[0].is_number and len(part) < 3 and not is_after
        )
        if is_ours and not is_flat and not is_postcode:
            return before
    if is_after and words[after].part != words[end - 1].part:
        rest = [word for word in words[after + 1 :] if word.part == words[after].part]
        if rest and not rest[0].is_number and not _is_detail(rest[0]):
            is_after = len(words[after].text) < 4 and towns.name_in(rest)[1] > 0
    return after if is_after else None


def _town_in(phrase: Sequence[Word], towns: Towns) -> tuple[str, list[Word]]:
    """The town in a phrase, and the unknown words before it or in its stead."""
    for k, word in enumerate(phrase):
        town, count = towns.name_in(phrase[k:])
        if town and (count > 1 or word.text not in _IN_A_HOUSE):
            rest = phrase[k + count :]
            return ("", list(phrase)) if rest and rest[0].meant in STREET_WORDS else (town, [])
        is_lettered = k > 0 and word.hyphened and _is_letter(phrase[k - 1])  # “B-wing”
        if word.text in _BUILDINGS:
            break
        if not (is_lettered or _is_detail(word)):
            return "", list(phrase[k:])
    return "", []


def _is_numbered(phrase: Sequence[Word], words: Sequence[Word], but: int | None = None) -> bool:
    """As “Wohnung 5” is, or “Calle Perdida 3”."""
    k = words.index(phrase[-1]) + 1
    is_short = k < len(words) and words[k].is_number and len(words[k].text) < 4
    return is_short and k != but and words[k].part == phrase[-1].part and not words[k].hyphened


def _is_letter(word: Word) -> bool:
    return len(word.text) == 1 and not word.is_number


def _is_detail(word: Word) -> bool:
    """Of a flat, a postcode or a state."""
    is_code = len(word.text) < 3 and word.text.isascii()
    return word.is_number or is_code or _is_letter(word) or word.text in _IN_A_HOUSE
