"""What goes into an import and what comes out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, make_dataclass
from typing import Any, Literal, NamedTuple

from busevac.errors import InputError
from busevac.importing.columns.roles import ROLES
from busevac.model.clock import Start
from busevac.model.records import Position
from busevac.model.scenario import M2_PER_PERSON, Pickup, Shelter

Cell = str | int | float  # an empty cell is ""
Ticks = Mapping[str, Sequence[str]]  # some values of some columns
_CHOICES = [(f"{role}_column", str | Sequence[str] | None, None) for role in ROLES]
_Chosen: Any = make_dataclass("Chosen", _CHOICES, frozen=True, kw_only=True)


class Repeated(int):
    """The number of a merged cell, in its later rows. As a count, it must not be added up again."""


class Upload(NamedTuple):
    name: str
    data: bytes


@dataclass(frozen=True, kw_only=True)
class Options(_Chosen):
    """All that the planner can correct. None leaves a matter to the importer.

    Each of `ROLES` has a field like the first: a header, several, or "" for no column.
    """

    amount_column: str | Sequence[str] | None = None
    keep: Ticks | None = None  # only the rows with these values; {} keeps all
    yes: Ticks | None = None  # the values that mean yes
    depot: str | None = None  # of the buses whose row neither names nor places one
    merge_flats: bool = True  # homes at one address and with the same needs are one stop

    sheet: str | None = None  # or layer, or KML folder
    encoding: str | None = None
    header_row: int | None = None  # 0 for a table without a header
    decimal: str | None = None  # "." or ",", for numbers that can be read both ways
    any_alert: bool | None = None  # also one that is not in force, such as an exercise
    every_area: bool | None = None  # of an alert, also where it tells people to stay
    start: Start = None  # of the evacuation, for deadlines that are times of day
    own_needs: tuple[str, ...] = ()  # the planner's words that count as needs, beside the known ones

    crs: str | None = None  # such as "EPSG:32645"
    swap: bool | None = None
    west: bool | None = None  # longitudes without a sign are west
    south: bool | None = None
    near: Position | None = None  # where the scenario is: a hint for noticing misread coordinates
    town: str | None = None  # the same hint by name, for finding the coordinate system
    bbox: tuple[float, float, float, float] | None = None  # west, south, east, north
    keep_unplaced: bool = False  # sites without a position, for scenarios with a table of travel times

    key: str | None = None  # the column of the upload that matches `join_key` of the joined file
    join_key: str | None = None
    join_sheet: str | None = None
    join_encoding: str | None = None

    merge_parts: bool | None = None  # areas that repeat one name and amount are one
    people_per: str | None = None  # a population's figures are a "count", or per "km2", "ha" or "mi2"
    share_percent: float = 100  # of each pickup's people
    default_amount: int | None = None  # where a site states none
    from_area: bool | None = None  # work out missing capacities from areas
    m2_per_person: float = M2_PER_PERSON

    def __post_init__(self) -> None:
        west, south, east, north = self.bbox or (0, 0, 0, 0)
        for is_right, rule in (
            (0 < self.share_percent <= 100, "The share to evacuate must be above 0 and at most 100 %."),
            (0.1 <= self.m2_per_person <= 1000, "The area for each person must be from 0.1 to 1,000 m²."),
            (0 <= (self.default_amount or 0) < 1e15, "The default number of people must be 0 or more."),
            ((self.header_row or 0) >= 0, "The header's row number must be 1 or more, or 0 for none."),
            (self.people_per in (None, "count", "km2", "ha", "mi2"), "People are per km2, ha, mi2 or count."),
            (self.decimal in (None, ".", ","), "The decimal mark must be a point or a comma."),
            (south <= north and west <= east, "The area to keep must be given as west, south, east, north."),
        ):
            if not is_right:
                raise InputError(rule)

    def columns(self, role: str) -> list[str] | None:
        chosen = getattr(self, f"{role}_column")
        return None if chosen is None else list(filter(None, [chosen] if isinstance(chosen, str) else chosen))


class Columns(dict[str, str | None]):
    """The column that is used for each role; the first, where `parts` has several."""

    def __init__(self) -> None:
        super().__init__(dict.fromkeys(ROLES))
        self.parts: dict[str, list[str]] = {role: [] for role in ROLES}
        self.rivals: dict[str, list[list[str]]] = {}  # where the headers leave a choice

    def use(self, role: str, names: list[str]) -> None:
        self[role], self.parts[role] = next(iter(names), None), names

    def unused(self, names: Iterable[str]) -> list[str]:
        used = {name for part in self.parts.values() for name in part}
        return [name for name in names if name not in used]


class Split(NamedTuple):
    """A column of a few values, of which the planner ticks those to keep, or those that mean yes."""

    field: Literal["keep", "yes"]
    column: str
    rows: Mapping[str, int]  # by value
    ticked: tuple[str, ...]  # as answered, or else as proposed


class Choice(NamedTuple):
    value: Any
    label: str


class Question(InputError):
    """The file alone does not settle something. Set `field` of the options to the answer and import again.

    Without choices the answer is free, and of `answer_type`. The columns and guesses are as in `Imported`,
    and empty while the file cannot be read that far. `other_ways` names the other options that settle it.
    `keep` and `yes` are answered with some values of the `splits`.
    """

    def __init__(
        self,
        message: str,
        field: str = "",
        choices: Iterable[Choice] = (),
        *,
        answer_type: type = str,
        other_ways: Iterable[str] = (),
    ) -> None:
        super().__init__(message)
        self.field, self.choices, self.answer_type = field, tuple(choices), answer_type
        self.other_ways, self.guesses, self.splits = tuple(other_ways), Columns(), list[Split]()
        self.columns: tuple[str, ...] = ()


class Unreadable(ValueError):
    """Why one cell or row cannot be used. The rest of the file goes on."""


class BadRow(NamedTuple):
    file: str
    row: int  # as a spreadsheet numbers it; in a file of shapes, the count from 1
    name: str
    reason: str

    def __str__(self) -> str:
        name = f" (“{self.name}”)" if self.name else ""
        return f"Row {self.row} of {self.file}{name}: {self.reason}"


@dataclass(frozen=True, kw_only=True)
class Reading:
    columns: tuple[str, ...]
    guesses: Columns
    preview: tuple[Mapping[str, str], ...]  # the first rows, as the file has them
    splits: Sequence[Split]
    bad_rows: tuple[BadRow, ...]
    warnings: tuple[str, ...]
    other_words: tuple[str, ...]  # in the column of needs or offers; `own_needs` would make them count


@dataclass(frozen=True)
class Imported(Reading):
    sites: tuple[Pickup | Shelter, ...]  # may be none, or more than a scenario allows
    origins: tuple[Mapping[str, Cell], ...]  # each site's row
