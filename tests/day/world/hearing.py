"""What a driver makes of the words of a call."""

import re
from typing import NamedTuple

_SITE = r"(?:Broken-down bus [\w-]+(?: \([\w@-]+\))?|[SDHY]\d*)"
_MOVE = re.compile(rf"(?:go|passengers|then|then at \d\d:\d\d) to ({_SITE})[^;]*?(?: and take (\d+))?;")
_START = re.compile(rf"From {_SITE} at (\d\d):(\d\d),")


class Heard(NamedTuple):
    leaves: int | None  # for the first of the stops; None is from where he is
    stops: list  # each with the people to take
    then: str


def heard(words):
    """None if they name no stop to go to."""
    if not (moves := _MOVE.findall(words)):
        return None
    start = _START.search(words)
    stops = [(re.sub(r"Broken-down bus ([\w-]+).*", r"\1", site), int(take or 0)) for site, take in moves]
    then = re.search("then (wait for our call|stand by|go on as before)", words)[1]
    return Heard(start and (int(start[1]) - 8) * 60 + int(start[2]), stops, then)
