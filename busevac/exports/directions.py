"""Turns and distances, in as little room as a driver can still follow."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from html import escape

from markupsafe import Markup

from busevac.exports.paper_map import distance
from busevac.storage.routes import Direction
from busevac.streets.names import scripts

_WORTH_NAMING_M = 800  # going straight on along a shorter street needs no word


def directions(steps: Iterable[Direction], named: set[str]) -> Markup:
    """`named` gathers a sheet's streets: a name in two scripts is written in both only the first time."""
    told = []
    for action, street, metres in _turns(steps):
        name = _translated(street) if street in named else street
        named.add(street)
        told.append(f"<b>{escape(action)}</b> {escape(name)}{' ' * bool(name)}{distance(metres)}")
    return Markup(" › ".join(told))


def _turns(steps: Iterable[Direction]) -> Iterator[Direction]:
    last = None
    for step in steps:
        if last and step.action == "Straight" and step.metres < _WORTH_NAMING_M:
            last = last._replace(metres=last.metres + step.metres)
            continue
        if last:
            yield last
        last = step
    if last:
        yield last


@lru_cache(maxsize=4096)
def _translated(street: str) -> str:
    both = re.fullmatch(r"(.+) \((.+)\)", street)
    ours, theirs = map(scripts, both.groups()) if both else ((), ())
    return both[2] if both and ours and theirs and ours != theirs else street
