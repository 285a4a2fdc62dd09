"""Tells needs, which are printed for everyone, from the private text that lists hold beside them."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress

from busevac.importing.cells.numbers import is_blank
from busevac.importing.columns.vocabulary import folded, has_word, is_one_of, mentions, tokens
from busevac.importing.model import Cell

_WORDS = {  # for each need: the words that mean it within a sentence too, and those that do only alone
    "wheelchair": (
        """wheelchair wheelchairs wheelchairuser powerchair silladeruedas sillasderuedas sillaruedas rollstuhl
        rollstuhlfahrer rollstuhlfahrerin fauteuilroulant cadeiraderodas cadeirante sediaarotelle rolstoel
        rullstol rullestol kørestol pyörätuoli wózekinwalidzki 車椅子 車いす 車イス 轮椅 輪椅 휠체어
        ह्वीलचेयर व्हीलचेयर""",
        "carrozzina",
    ),
    "stretcher": (
        """stretcher stretchers gurney bedridden bedbound encamado encamada bettlägerig brancard barella
        担架 ストレッチャー 寝たきり स्ट्रेचर""",
        "camilla trage maca",
    ),
    "medical care": ("medicalcare atenciónmédica asistenciamédica soinsmédicaux 医療的ケア", "medical"),
    "oxygen": ("oxygen oxígeno sauerstoff oxygène oxigénio ossigeno zuurstof 酸素 氧气 अक्सिजन", "o2"),
    "pets": ("", "pets pet mascota mascotas haustier haustiere animaux ペット"),
}
_SURE = {word: need for need, (sure, _) in _WORDS.items() for word in folded(sure)}
_ANY = _SURE | {word: need for need, (_, alone) in _WORDS.items() for word in folded(alone)}
_IMPLIED = {  # these say more than their need does, so the driver's note keeps them
    word: need
    for need, implying in {
        "wheelchair": """wchair whchair mobilityscooter nonambulatory notambulatory nonambulant paraplegic
            quadriplegic tetraplegic""",
        "stretcher": "ambulance ambulancia bedfast confinedtobed",
        "medical care": "ventilator ventilated ventdependent respirator lifesupport tracheostomy beatmung",
        "oxygen": "o2 concentrator",
    }.items()
    for word in folded(implying)
}
_WC = re.compile(r"\bw/c\b|\bwc[ -]?(user|bound)\b|^\W*(uses )?wc(?=\W*$|\s*[:=])", re.I)  # else a toilet
_ANSWERED_NO = re.compile(
    r"\s*[:=–-]\s*(n/a|no?|false|0|none|nein|non)\b(?=\s*($|[/.]|\w+( \w+)?\s*[:=]))", re.I
)
_FILLERS = folded(
    """needs need needed uses use user using requires require required has have is in on a an any does do
    t yes ok bound dependent friendly allowed accepted accessible access longer and or y o ni und oder et
    ou e necesita usa tiene en con si de un una braucht benötigt ja oui besoin sim あり 有 使用 利用 必要"""
)
_NOT = folded("no not non never without nor doesn don sin kein keine keinen ohne nein nicht pas sans não sem")
_NOT_UNSPACED = re.compile("なし|ない|不|無|无|없|छैन")
_UNABLE = folded("cannot can unable puede kann peut")  # as in "cannot walk without a wheelchair"
_CLAUSES = re.compile(r"\. | [-–] |\b(?:but|pero|aber|mais)\b|。", re.IGNORECASE)
_LONGEST = 3  # words, as in "silla de ruedas"
NO_NEED = "no none nothing nil ninguna ninguno nada keine aucun aucune nenhuma nessuna なし 無 0"
_NO_COUNT = "name address width weight litres liters lpm min flow supplier non not without sin ohne sans"


def need_named(header: str) -> str | None:
    """The need that a column of yes and no, or of counts, is about."""
    named = set(_whole_needs(re.sub(r"(?i)\(.*|y(es)? ?/ ?no?|\?", "", header)))
    named |= {need for need, (sure, _) in _WORDS.items() if mentions(header, sure)}
    return named.pop() if len(named) == 1 and not has_word(header, _NO_COUNT) else None


def words(cell: Cell) -> tuple[str, ...]:
    """A need is met only by the very same word, so the known ones get their one spelling."""
    with suppress(ValueError, RecursionError):
        if isinstance(listed := json.loads(str(cell)), list):
            return tuple(map(str, listed))
    parts = (part.strip() for part in re.split(r"[,;|、，]", str(cell)))
    return tuple(word for part in parts if not is_blank(part) for word in _whole_needs(part) or [part])


def sorted_words(cell: Cell, own: Sequence[str], *, in_sentences: bool) -> tuple[list[str], list[str]]:
    """The needs, and the parts that say more. An offer is not sought `in_sentences`, lest it be made up."""
    needs, rest = list[str](), list[str]()
    known = {word.casefold(): word for word in (*own, *_WORDS)} | {word: word for word in own}
    for part in words(cell):
        if need := known.get(part) or known.get(part.casefold()):
            needs.append(need)
        elif "(" in part or not is_one_of(part, NO_NEED):
            rest.append(part)
            needs += [need for clause in _clauses(part) for need in _affirmed(clause) if in_sentences]
    return needs, rest


def is_understood(part: str) -> bool:
    """Whether each of its clauses gives a need or denies one. Other text may hide a need."""
    return all(
        _affirmed(clause) or {*_SURE.values()} & {*_marked(clause, _SURE | _IMPLIED)}
        for clause in _clauses(part)
    )


def _clauses(part: str) -> list[str]:
    """A form's answer stays with its question, as in “Oxygen - no”."""
    clauses = _CLAUSES.split(_ANSWERED_NO.sub(" no. ", part))
    return [_WC.sub("wheelchair", clause) for clause in clauses if tokens(clause)]


def _whole_needs(text: str) -> list[str]:
    named = [word for word in _marked(text, _ANY) if word not in _FILLERS]
    return named if set(named) <= _WORDS.keys() and "?" not in text else []


def _marked(text: str, known: dict[str, str]) -> list[str]:
    """The text's words, with each spelling of a need replaced by that need."""
    words, marked = tokens(text), []
    while words:
        length = next((n for n in range(_LONGEST, 0, -1) if "".join(words[:n]) in known), 1)
        marked.append(known.get("".join(words[:length]), words[0]))
        words = words[length:]
    return marked


def _affirmed(clause: str) -> list[str]:
    """The needs that it names, unless a denial stands right before them or is all that follows."""
    words = [word for word in _marked(clause, _SURE | _IMPLIED) if word not in _FILLERS]
    if alone := _ANY.get("".join(tokens(clause.partition("(")[0]))):
        words[0] = alone  # as in "pets (two cats)"
    needs = []
    for k, word in enumerate(words):
        before, after = ([w for w in side if w not in _WORDS] for side in (words[:k], words[k + 1 :]))
        is_denied = bool(before) and before[-1] in _NOT and not (_NOT | _UNABLE).intersection(before[:-1])
        ends_in_no = bool(after) and _NOT.issuperset(after) and words[-1] in _NOT
        if word in {*_SURE.values(), alone} and not (is_denied or ends_in_no):
            needs.append(word)
    if not _NOT_UNSPACED.search(clause):
        needs += [need for word, need in _SURE.items() if word >= "\u3000" and word in "".join(words)]
    return needs
