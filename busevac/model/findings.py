"""What must be said about a plan. A finding stops it from being issued, qualifies it, or is a note."""

import re
from collections.abc import Iterable
from typing import Literal, NamedTuple, Self

Level = Literal["stops", "qualifies", "note"]

# The worst first.
_STOPS = ("pending", "fails_check", "closures_ignored")
IN_HEADLINE = ("shelter_in_zone", "left_behind", "unserved", "part_counted", "ran_late")
_QUALIFIES = (
    *(
        *IN_HEADLINE,
        "why_left_behind",
        "mending",
        "in_the_hazard",
        "roads_unchecked",
        "closest_call",
        "lost_sites",
    ),
    *("unclear_needs", "unplaced_shelter", "gone_too_soon", "long_walk"),
    *("vouched", "estimate", "out_of_reach", "beyond_the_map", "far_from_road"),
    *("closure", "overfull", "count", "no_drives_between", "street_map"),
    *("narrow_street", "crowding", "hopeful_stops", "warning"),
)
_NOTES = (
    "margins",
    "latest_start",
    "passed_over",
    "half_empty",
    "one_pickup",
    "parking",
    "slow_boarding",
    "unused_stops",
    "note",
)
_KINDS = (*_STOPS, *_QUALIFIES, *_NOTES)

_EDITS = "add|allow|check|close (it|the place)|download|load|move|reopen|set|use"
_ADVICE = re.compile(rf"(?:\. (?=[A-Z])|: (?=[a-z]))((If [^.]*, )?(?i:{_EDITS}) [^.]*)(?=\.( |$))")


class Finding(NamedTuple):
    kind: str
    fact: str
    remedy: str = ""  # what the planner can do about it; paper leaves it out
    sites: tuple[str, ...] = ()  # that the remedy acts on

    @classmethod
    def of_message(cls, kind: str, message: str) -> Self:
        """For one that is stored as running text, with its advice."""
        advice = (found[1][0].upper() + found[1][1:] + "." for found in _ADVICE.finditer(message))
        return cls(kind, _ADVICE.sub("", message), " ".join(advice))

    @property
    def level(self) -> Level:
        return "stops" if self.kind in _STOPS else "note" if self.kind in _NOTES else "qualifies"

    def __str__(self) -> str:
        return f"{self.fact} {self.remedy}".rstrip()


def worst_first(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    rank = {kind: place for place, kind in enumerate(_KINDS)}
    return tuple(sorted(dict.fromkeys(findings), key=lambda found: rank.get(found.kind, rank["warning"])))
