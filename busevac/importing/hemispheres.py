"""South and west, which many lists write without a minus sign."""

import re
from functools import lru_cache

from busevac.importing.vocabulary import is_one_of, mentions, tokens

_WORDS = {
    "W": "w west western oeste ouest ovest occidental zachodnia запад западная зд bb 西経 西经 西經 서경",
    "S": "s south southern sur sud sul austral юг южная юш ls selatan 南緯 南纬 남위",
    "N": "n north norte nord сш lu 北緯 北纬 북위",
    "E": "e east este est leste ost вд bt 東経 东经 東經 동경",
}
_O_IS_WEST = "longitud longitude longitudine lon long"  # oeste, ouest; under a German Länge it is Ost


@lru_cache
def hemisphere_of(header: str) -> str:
    """N, S, E or W, if the header of a coordinate names one, as "Longitud (°O)" does."""
    words = re.sub(r"(?i)wgs.*?84|d\W{0,2}m\W{0,2}s\b|g\W{0,2}m\W{0,2}s\b|'s\b|\.", "", header)
    named = [letter for letter, names in _WORDS.items() if mentions(words, names)]
    if tokens(words)[-1:] == ("o",) and mentions(words, _O_IS_WEST):
        named.append("W")
    return named[0] if len(named) == 1 else ""  # "E/W" only says that signs are used


def is_hemisphere(text: str) -> bool:
    return any(is_one_of(text.strip("()[]°º"), f"{names} o") for names in _WORDS.values())
