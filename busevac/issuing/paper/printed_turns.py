"""Turns and distances, in as little room as a driver can still follow."""

from collections.abc import Iterable
from html import escape

from markupsafe import Markup

from busevac.exports.lettering import in_one_script
from busevac.exports.paper_map import distance
from busevac.issuing.issued_routes import Direction



def directions(steps: Iterable[Direction], named: set[str]) -> Markup:
    """`named` gathers a sheet's streets: a name in two scripts is written in both only the first time."""
    told = []
    for action, street, metres in steps:
        name = in_one_script(street) if street in named else street
        named.add(street)
        told.append(f"<b>{escape(action)}</b> {escape(name)}{' ' * bool(name)}{distance(metres)}")
    return Markup(" › ".join(told))
