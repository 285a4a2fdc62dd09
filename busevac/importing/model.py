"""What goes into an import and what comes out."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from busevac.errors import InputError
from busevac.model.records import Position
from busevac.model.scenario import M2_PER_PERSON, Pickup, Shelter

Kind = Literal["pickups", "shelters"]
Cell = str | int | float  # an empty cell is ""
_PLACE = ("name", "amount", "lat", "lon", "position", "id")
ROLES_OF: dict[Kind, tuple[str, ...]] = {  # each has Options.<role>_column
    "pickups": (*_PLACE, "bays", "arrivals", "clear_by", "needs", "first", "kerb", "board"),
    "shelters": (*_PLACE, "area", "open", "bays", "offers", "kerb"),
}
ROLES = tuple(dict.fromkeys((*ROLES_OF["shelters"], *ROLES_OF["pickups"])))
FLEET_ROLES = (
    *("count", "seats", "depot", "lat", "lon", "position", "id", "offers"),
    *("ready", "board", "alight", "height", "width", "weight", "main_roads", "per_trip"),
)


class Upload(NamedTuple):
    name: str
    data: bytes


@dataclass(frozen=True, kw_only=True)
class Options:
    """All that the planner can correct. None leaves a matter to the importer; the column "" is no column."""

    name_column: str | None = None
    amount_column: str | None = None  # people or capacity
    lat_column: str | None = None  # or northing
    lon_column: str | None = None  # or easting
    position_column: str | None = None  # both coordinates in one cell, or a shape as WKT
    area_column: str | None = None
    id_column: str | None = None
    open_column: str | None = None
    bays_column: str | None = None
    arrivals_column: str | None = None
    clear_by_column: str | None = None
    needs_column: str | None = None
    offers_column: str | None = None
    first_column: str | None = None
    kerb_column: str | None = None
    board_column: str | None = None  # of pickups, or of a fleet

    address_column: str | None = None  # of a list of homes, as are the next; its names are the residents'
    phone_column: str | None = None
    note_column: str | None = None

    count_column: str | None = None  # of a fleet list, as are the next
    seats_column: str | None = None
    depot_column: str | None = None
    ready_column: str | None = None
    alight_column: str | None = None
    height_column: str | None = None
    width_column: str | None = None
    weight_column: str | None = None
    main_roads_column: str | None = None
    per_trip_column: str | None = None
    depot: str | None = None  # of the rows that neither name nor place one

    sheet: str | None = None  # or layer, or KML folder
    encoding: str | None = None
    header_row: int | None = None  # 0 for a table without a header
    decimal: str | None = None  # "." or ",", for numbers that can be read both ways
    any_alert: bool | None = None  # also one that is not in force, such as an exercise
    every_area: bool | None = None  # of an alert, also where it tells people to stay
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

    def column(self, role: str) -> str | None:
        return getattr(self, f"{role}_column")


class Choice(NamedTuple):
    value: Any
    label: str


class Question(InputError):
    """The file alone does not settle something. Set `field` of the options to the answer and import again.

    Without choices the answer is free, and of `answer_type`. The columns and guesses are as in `Imported`,
    and empty while the file cannot be read that far. `other_ways` names the other options that settle it.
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
        self.field = field
        self.choices = tuple(choices)
        self.answer_type = answer_type
        self.other_ways = tuple(other_ways)
        self.columns: tuple[str, ...] = ()
        self.guesses: Mapping[str, str | None] = {}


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


@dataclass(frozen=True)
class Imported:
    sites: tuple[Pickup | Shelter, ...]  # may be none, or more than a scenario allows
    columns: tuple[str, ...]
    guesses: Mapping[str, str | None]  # the column used for each of ROLES
    preview: tuple[Mapping[str, str], ...]  # the first rows, as the file has them
    origins: tuple[Mapping[str, Cell], ...]  # each site's row
    bad_rows: tuple[BadRow, ...]
    warnings: tuple[str, ...]
    other_words: tuple[str, ...] = ()  # in the column of needs or offers; `own_needs` would make them count
