"""What a street file holds, whatever its format."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from busevac.model.records import Position
from busevac.streets.osm_rules.tags import Tags

_LIMITS = ("maxheight", "maxwidth", "maxweight", "maxweightrating")
NODE_KEYS = (
    *("barrier", "highway", "ford", "tidal", "flood_prone", "bridge"),
    *(f"{limit}{form}" for limit in _LIMITS for form in ("", ":physical", ":conditional")),
)
NUMBER, NUMBER_LINE = "addr:housenumber", "addr:interpolation"


class Way(NamedTuple):
    nodes: Sequence[Hashable]
    tags: Tags


class Member(NamedTuple):
    kind: str  # "n" for a node, "w" for a way
    id: int
    role: str


class Relation(NamedTuple):
    members: Sequence[Member]
    tags: Tags

    def ids(self, kind: str, *roles: str) -> list[int]:
        return [member.id for member in self.members if member.kind == kind and member.role in roles]


@dataclass
class Extract:
    positions: dict[Any, Position] = field(default_factory=dict)  # a clipped file lacks some
    obstacles: dict[Any, Tags] = field(default_factory=dict)  # the nodes with one of NODE_KEYS
    ways: dict[int, Way] = field(default_factory=dict)
    relations: list[Relation] = field(default_factory=list)
    # Houses, lines of house numbers and named places, by the kind and id that a Member has.
    addressed: dict[tuple[str, Hashable], Way] = field(default_factory=dict)
