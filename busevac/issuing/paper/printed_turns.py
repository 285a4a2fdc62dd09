"""Directions on paper: a line for each turn, with its arrow, its street and how far to follow that."""

from collections.abc import Iterable
from functools import lru_cache

from markupsafe import Markup

from busevac.exports.languages import ENGLISH, N_, Language
from busevac.exports.lettering import in_one_script
from busevac.model.route import Direction

_ARROWS = {
    N_("Straight"): "↑",
    N_("Left"): "←",
    N_("Right"): "→",
    N_("Bear left"): "↖",
    N_("Bear right"): "↗",
    N_("Keep left"): "↖",
    N_("Keep right"): "↗",
    N_("Sharp left"): "↙",
    N_("Sharp right"): "↘",
    N_("Turn round"): "↓",
}
_HEAD, _ROUNDABOUT = "Head ", "Roundabout, exit "  # as issued plans store them
_NO_EMOJI = "\N{VARIATION SELECTOR-15}"


def directions(steps: Iterable[Direction], named: set[str], words: Language) -> Markup:
    """`named` gathers a sheet's streets: a name in two scripts is written in both only the first time."""
    joined: list[Direction] = []  # a map may spell one street in several ways
    for step in steps:
        names = {in_one_script(each.street, ENGLISH.scripts) for each in (step, *joined[-1:])}
        if joined and step.action == "Straight" and len(names) == 1:
            joined[-1] = joined[-1]._replace(metres=joined[-1].metres + step.metres)
        else:
            joined.append(step)
    lines = []
    for action, street, metres in joined:
        lines.append(
            _line(action, in_one_script(street, words.scripts) if street in named else street, metres, words)
        )
        named.add(street)
    return Markup(f"<ol>{''.join(lines)}</ol>" if lines else "")


@lru_cache(maxsize=4096)
def _line(action: str, street: str, metres: int, words: Language) -> Markup:
    if action.startswith(_HEAD):
        arrow, said = "●", words.say(N_("Head {direction}"), direction=words.say(action.removeprefix(_HEAD)))
    elif action.startswith(_ROUNDABOUT):
        arrow, said = "○", words.say(N_("Roundabout, exit {n}"), n=action.removeprefix(_ROUNDABOUT))
    else:
        arrow, said = _ARROWS.get(action, "") + _NO_EMOJI, words.say(action)
    look = Markup("<li><em>{}</em><span><b>{}</b> {}</span>{}</li>")
    return look.format(arrow, said, street, words.distance(metres))
