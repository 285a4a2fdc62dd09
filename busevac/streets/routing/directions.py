"""Turn-by-turn directions: a step wherever a driver has to act, or the street changes its name."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from busevac.model.geo import compass, turn_between
from busevac.model.records import Position
from busevac.streets.network.stretches import Streets
from busevac.streets.osm_rules.names import sound_alike

_TINY_M = 30  # two turns closer than this are one manoeuvre
_BRIEF_M = 150  # a name that lasts less, with no turn at either end, is left out
_MOST_ELSEWHERE = 1 / 3  # of a named step may lie under another name, or under none
_STRAIGHT, _SLIGHT, _SHARP, _BACK = 25, 50, 135, 165  # degrees
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")


class Piece(NamedTuple):
    """The part of one stretch that a bus drives, from one share of its length to another."""

    stretch: int
    start: float
    end: float
    metres: float
    kmh: float

    @property
    def forward(self) -> bool:
        return self.start <= self.end

    @property
    def arc(self) -> int:
        return 2 * self.stretch + (not self.forward)

    @property
    def minutes(self) -> float:
        return self.metres / self.kmh * 0.06


class Step(NamedTuple):
    """Make the turn at the position, then drive so many metres along the street."""

    turn: str
    street: str
    metres: float
    position: Position
    heading: float = 0  # after the turn
    exit: int = 0  # from a roundabout

    @property
    def text(self) -> str:
        if self.turn == "start":
            action, link = f"Head {compass(self.heading)}", "on"
        elif self.turn == "roundabout":
            which = f"the {_ORDINALS[self.exit - 1]} exit" if self.exit <= 6 else f"exit {self.exit}"
            action, link = f"At the roundabout take {which}", "into"
        elif self.turn == "straight":
            action, link = "Go straight on", "along"
        elif self.turn.startswith(("keep", "turn")):
            action, link = self.turn.capitalize(), "along"
        else:
            action, link = f"Turn {self.turn}".replace("Turn slight", "Bear"), "into"
        return f"{action} {link} {self.street}" if self.street else action


@dataclass
class _Section:
    turn: str
    street: str
    metres: float
    first: Piece
    angle: float = 0
    exit: int = 0
    elsewhere_m: float = 0


@lru_cache(maxsize=2048)
def steps_along(streets: Streets, pieces: tuple[Piece, ...]) -> tuple[Step, ...]:
    steps = []
    for section in _without_flicker(_without_tiny(list(_sections(streets, pieces)))):
        stretch, share = section.first.stretch, section.first.start
        lat, lon = streets.position(stretch, share).tolist()
        heading = float(streets.heading(stretch, share) + 180 * (not section.first.forward)) % 360
        steps.append(Step(section.turn, section.street, section.metres, (lat, lon), heading, section.exit))
    return tuple(steps)


def _sections(streets: Streets, pieces: Sequence[Piece]) -> Iterator[_Section]:
    section = _Section("start", str(streets.names[pieces[0].stretch]), pieces[0].metres, pieces[0])
    for last, piece in itertools.pairwise(pieces):
        name = str(streets.names[piece.stretch])
        exits = [arc for arc in streets.arcs_from(streets.tails[piece.arc]).tolist() if streets.legal[arc]]
        if streets.roundabout[last.stretch] and section.turn == "roundabout":
            is_mapped = streets.exits is not None and bool(streets.exits[streets.tails[piece.arc]])
            section.exit += is_mapped or any(not streets.roundabout[arc // 2] for arc in exits)
            section.street = name
        elif streets.roundabout[piece.stretch] and not streets.roundabout[last.stretch]:
            yield section
            section = _Section("roundabout", name, 0, piece)
        else:
            turn, angle = _turn(streets, last.arc, piece.arc, exits)
            if turn or name != section.street:
                yield section
                section = _Section(turn or "straight", name, 0, piece, angle if turn else 0)
        section.metres += piece.metres
    if section.turn == "roundabout" and streets.roundabout[pieces[-1].stretch]:
        section.turn, section.exit = "straight", 0  # the drive ends on it
    yield section


def _turn(streets: Streets, last: int, arc: int, exits: list[int]) -> tuple[str, float]:
    """No word where a driver would go that way unasked."""
    if arc == last ^ 1:
        return "turn round", 180
    others = [other for other in exits if other not in (arc, last ^ 1)]
    angle, *angles = turn_between(streets.heading_in(last), streets.headings_out[[arc, *others]]).tolist()
    name, before = streets.names[arc // 2], streets.names[last // 2]
    if abs(angle) > _SLIGHT:
        is_a_bend = len(streets.arcs_from(streets.tails[arc])) == 2 and name in (before, "")
        return "" if is_a_bend else _word(angle), angle

    def is_lesser(other: int) -> bool:
        leaves_the_street = name and name == before != streets.names[other // 2]
        return bool(leaves_the_street or (streets.main[arc // 2] and not streets.main[other // 2]))

    rivals = [
        theirs
        for other, theirs in zip(others, angles, strict=True)
        if abs(theirs) < abs(angle) + _STRAIGHT and not is_lesser(other)
    ]
    if not rivals:
        return "", angle
    return "keep left" if angle < min(rivals, key=abs) else "keep right", angle


def _word(angle: float) -> str:
    side, size = "right" if angle > 0 else "left", abs(angle)
    words = {_STRAIGHT: "straight", _SLIGHT: f"slight {side}", _SHARP: side, _BACK: f"sharp {side}"}
    return next((word for limit, word in words.items() if size <= limit), "turn round")


def _without_tiny(sections: list[_Section]) -> list[_Section]:
    """Joins a turn to the next one if that follows at once, as across a central reservation."""
    kept = sections[:1]
    for section in sections[1:]:
        last = kept[-1]
        if last.metres >= _TINY_M or "roundabout" in (last.turn, section.turn):
            kept.append(section)
        elif section.turn == "straight":
            if section.street or section.metres > last.metres:
                last.street = section.street
            last.metres += section.metres
        elif last.turn == "start" or _is_a_dogleg(last, section):
            kept.append(section)
        else:
            angle = last.angle + section.angle
            turn = section.turn if last.turn == "straight" else _word(angle)
            kept[-1] = _Section(turn, section.street, last.metres + section.metres, last.first, angle)
    return kept


def _is_a_dogleg(first: _Section, second: _Section) -> bool:
    """Left and at once right: “straight on” would mislead, unless the offset is within a street's width."""
    opposed = first.angle * second.angle < 0 and min(abs(first.angle), abs(second.angle)) > _SLIGHT
    return opposed and first.metres > _TINY_M / 2


def _without_flicker(sections: list[_Section]) -> list[_Section]:
    """Leaves out “straight on” where it tells nothing new, as long as the step before keeps a true name."""
    kept = sections[:1]
    for section, following in itertools.zip_longest(sections[1:], sections[2:]):
        last, goes_on = kept[-1], following is not None and following.turn == "straight"
        is_brief = section.metres < (_BRIEF_M if goes_on else _TINY_M)
        is_a_gap = not section.street and (
            section.metres < _BRIEF_M or (goes_on and sound_alike(last.street, following.street))
        )
        elsewhere_m = last.elsewhere_m + section.metres
        stays_true = not last.street or elsewhere_m <= _MOST_ELSEWHERE * (last.metres + section.metres)
        if section.turn != "straight":
            kept.append(section)
        elif sound_alike(last.street, section.street):
            last.metres += section.metres
        elif (is_brief or is_a_gap) and stays_true:
            last.metres, last.elsewhere_m = last.metres + section.metres, elsewhere_m
        else:
            kept.append(section)
    return kept
