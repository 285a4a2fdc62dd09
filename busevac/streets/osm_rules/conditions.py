"""Rules that hold only sometimes, such as `no @ (Mo-Fr 07:00-09:00); no @ (weight>7.5)`.

One for certain hours or weather counts always: an evacuation may come at any time.
"""

import re
from typing import NamedTuple

from busevac.streets.osm_rules.past_dates import is_over

# A value, its condition, and any further times that follow outside brackets.
_CLAUSE = re.compile(r"([^;@]+)@((?:\([^)]*\)?|[^;(])*)((?:;[^;@]*+(?!@))*)")
_COMMA_FOR_SEMICOLON = re.compile(r"\)\s*,(?=[^()@]*@)")
_COMPARISON = re.compile(r"([a-z_:]+)\s*([<>]=?|=)\s*(.+)")
_BUSES = {"bus", "psv"}
_OTHERS = {
    *("hgv", "goods", "hazmat", "trailer", "caravan", "agricultural", "delivery"),
    *("motorcar", "motorcycle", "moped", "taxi", "bicycle", "foot"),
}


class Comparison(NamedTuple):
    measure: str
    sign: str
    amount: str


class Clause(NamedTuple):
    value: str
    comparisons: tuple[Comparison, ...]  # of the vehicle; without any it holds for every bus


def clauses(text: str) -> list[Clause]:
    """Those that can bind a bus. One that is for buses alone overrules those before it."""
    found: list[Clause] = []
    for value, condition, further in _CLAUSE.findall(_COMMA_FOR_SEMICOLON.sub(");", text.lower())):
        terms = {term.strip() for term in re.split(r"\band\b", re.sub("[()]", " ", condition))}
        if terms <= _BUSES:
            found.clear()
        if not (terms & _OTHERS or is_over(condition + further)):
            matches = filter(None, map(_COMPARISON.fullmatch, sorted(terms)))
            found.append(Clause(value.strip(), tuple(Comparison(*match.groups()) for match in matches)))
    return found


def exempts_buses(text: str) -> bool:
    return bool(re.search(r"none\s*@\s*\(?\s*(bus|psv)\s*\)?\s*(;|$)", text))
