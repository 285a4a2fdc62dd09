"""What a driver makes of the words of a call."""

import re
from typing import NamedTuple

_SITE = r"(?:Broken-down bus [\w-]+(?: \([\w@-]+\))?|[SDHY]\d*)"
_MOVE = re.compile(rf"(?:go|passengers|then|then at \d\d:\d\d) to ({_SITE})([^;]*?)(?: and take (\d+))?;")
_START = re.compile(rf"(?:From {_SITE} at|After {_SITE} at) (\d\d):(\d\d),")
_ENDS = "o more trips|Stay with those on board|top in a safe place|stand by"


class Move(NamedTuple):
    site: str  # a broken bus goes by its id
    take: int
    streets: set


class Heard(NamedTuple):
    minute: int | None  # of setting off, or of the last stop that he still makes; None is from where he is
    moves: list
    then: str | None  # None if the words leave that open


def heard(words):
    start = _START.search(words)
    moves = [
        Move(re.sub(r"Broken-down bus ([\w-]+).*", r"\1", site), int(take or 0), _streets(way))
        for site, way, take in _MOVE.findall(words)
    ]
    goes_on = re.search("then (wait for our call|go on as before)", words)
    then = goes_on[1] if goes_on else "stop" if re.search(_ENDS, words) else None
    return Heard(start and (int(start[1]) - 8) * 60 + int(start[2]), moves, then)


def _streets(words):
    return set(map(int, re.findall(r"Street (\d+)", words)))
