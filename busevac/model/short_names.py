"""A site's name in a few words, for maps, tables and the telephone."""

import re
import unicodedata
from functools import lru_cache

SHORT = 32  # a name of at most so many letters stays as people know it
_MADE_UP = 20  # likewise, of a name that busevac made of streets
_GIST, _SHORT_ID = 22, 10
_TWO_SCRIPTS = re.compile(r"([^\x00-\u036f][^()]*?) \(([ -'*-\u036f\u1e00-\u1eff]{3,})\)")
_BY_A_STREET = re.compile(r"^(Near|Unnamed street .*? of) ")
_AFTERWORD = re.compile(r" at | [-–—] |[,;:(（，、]| / ")
_STREET = re.compile(r"(?<=.{5}) (marg|sadak|road|street|avenue)$", re.IGNORECASE)
_LINKS = frozenset({"of", "the", "and", "for", "de", "del", "la", "las", "los", "el", "y", "do", "da", "du"})
_COMMON = _LINKS | {
    *("shree", "shri", "higher", "lower", "primary", "secondary", "elementary", "public", "national"),
    *("avenida", "calle", "rua", "rue", "escuela", "primaria", "secundaria", "municipal", "federal"),
}


@lru_cache(maxsize=4096)
def shortened(id: str, name: str, *, is_made_up: bool = False) -> str:
    """“Z3 Khyakyaba” for “खयाकाबा मार्ग (Khyakyaba Marg) at Ashok Binayak Marg”. No other site bears on it."""
    if len(name := " ".join(name.split())) <= (_MADE_UP if is_made_up else SHORT) or name == id:
        return name
    name = _TWO_SCRIPTS.sub(r"\2", _BY_A_STREET.sub("", name))
    gist = next(filter(None, map(str.strip, _AFTERWORD.split(name))), name)
    words = _STREET.sub("", gist).split()
    if len(" ".join(words)) > _GIST:
        words = [word for word in words if word.casefold() not in _COMMON] or words
    if len(id) > _SHORT_ID or words[0] == id:  # a database's key cannot be said
        return _fitted(words, SHORT)
    return f"{id} {_fitted(words, _GIST)}"


def _fitted(words: list[str], most: int) -> str:
    while len(words) > 1 and (len(" ".join(words)) > most or words[-1].casefold() in _LINKS):
        words = words[:-1]
    if len(text := " ".join(words)) <= most:
        return text
    while most > 1 and unicodedata.category(text[most]).startswith("M"):  # a letter keeps its marks
        most -= 1
    return text[:most] + "…"
