"""What the planner states. Immutable and validated, so an edit is a function to a new scenario."""

import hashlib
import math
from collections import Counter
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from busevac.errors import InputError
from busevac.model import limits

FORMAT_VERSION = 1
M2_PER_PERSON = 3.5  # in a shelter, unless the planner says otherwise
Position = tuple[float, float]  # latitude, longitude


def _plain_number(value: Any) -> Any:
    """Refuse what pydantic would misread: true as 1, and "1.000" as 1."""
    if isinstance(value, bool) or (isinstance(value, str) and not value.strip().isdecimal()):
        raise ValueError("should be a whole number, written without quotes or separators")
    return value


def _rounded_up(value: Any) -> Any:
    is_fraction = isinstance(value, float) and 0 < value < math.inf
    return math.ceil(value) if is_fraction else _plain_number(value)


def _roads_only(table: dict[str, dict[str, int | None]]) -> dict[str, dict[str, int]]:
    """Null, a missing leg and an empty row all mean no road; one spelling makes equal tables equal."""
    rows = {
        origin: {site: leg for site, leg in row.items() if leg is not None} for origin, row in table.items()
    }
    return {origin: row for origin, row in rows.items() if row}


Whole = Annotated[int, BeforeValidator(_plain_number)]
People = Annotated[Whole, Field(ge=0, le=limits.PEOPLE)]
Minutes = Annotated[int, BeforeValidator(_rounded_up), Field(ge=0, le=limits.MINUTES)]
Id = Annotated[str, Field(min_length=1, max_length=100)]
Name = Annotated[str, Field(max_length=300)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)


class Site(Record):
    kind: ClassVar[str]
    id: Id
    name: Name = ""
    lat: Latitude | None = None
    lon: Longitude | None = None

    @model_validator(mode="after")
    def _whole_position(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            raise ValueError("give both latitude and longitude (lat and lon), or neither")
        return self

    @property
    def label(self) -> str:
        return self.name or self.id

    @property
    def position(self) -> Position | None:
        return None if self.lat is None or self.lon is None else (self.lat, self.lon)


class Depot(Site):
    """Where buses start."""

    kind: ClassVar[str] = "depot"


class Pickup(Site):
    kind: ClassVar[str] = "pickup"
    people: People


class Shelter(Site):
    kind: ClassVar[str] = "shelter"
    capacity: People
    area_m2: Annotated[float, Field(ge=0)] | None = None
    open: bool = True

    @property
    def places(self) -> int:
        """What the plan may use: nothing while the shelter is switched off."""
        return self.capacity if self.open else 0


def capacity_from_area(area_m2: float, m2_per_person: float) -> int:
    return math.floor(area_m2 / m2_per_person + 1e-9)


class FleetGroup(Record):
    id: Id
    depot: Id
    count: Annotated[Whole, Field(ge=0, le=limits.BUSES)]
    seats: Annotated[Whole, Field(ge=1, le=limits.SEATS)]
    ready_min: Minutes = 0


class Turnout(Record):
    """One estimate of how many people come. A pickup that it does not list has nobody."""

    name: Id
    people: dict[str, People]


class Closure(Record):
    """A closed street (one point on it) or area (its corners), kept by position to outlive any street map."""

    kind: Literal["street", "area"]
    points: Annotated[tuple[tuple[Latitude, Longitude], ...], Field(min_length=1, max_length=1000)]
    name: Name = ""

    @model_validator(mode="after")
    def _has_a_shape(self) -> Self:
        if self.kind == "area" and len(set(self.points)) < 3:
            raise ValueError("a closed area needs at least three different corners")
        return self


class Scenario(Record):
    format: Literal["busevac-scenario"] = "busevac-scenario"
    version: Literal[1] = 1
    name: Name = "Untitled"
    speed_kmh: Annotated[float, Field(ge=1, le=200)] = 15.0
    board_min: Minutes = 0
    alight_min: Minutes = 0
    depots: tuple[Depot, ...] = ()
    fleet: tuple[FleetGroup, ...] = ()
    pickups: tuple[Pickup, ...] = ()
    shelters: tuple[Shelter, ...] = ()
    wait_min: Minutes = 0
    turnouts: tuple[Turnout, ...] = ()
    travel_min: Annotated[dict[str, dict[str, Minutes | None]], AfterValidator(_roads_only)] | None = None
    travel_source: Name = ""  # where travel_min comes from, shown with every plan
    off_table: tuple[str, ...] = ()  # sites added or moved since travel_min was written
    prefer_streets: bool = False  # over travel_min, when streets are at hand
    main_roads_only: bool = False
    closures: tuple[Closure, ...] = ()
    centre: tuple[Latitude, Longitude] | None = None  # where the map opens while there is no site

    @property
    def sites(self) -> dict[str, Site]:
        return {site.id: site for site in (*self.depots, *self.pickups, *self.shelters)}

    @property
    def labels(self) -> dict[str, str]:
        """What to call each site; the id tells sites of one name apart."""
        sites = self.sites.values()
        uses = Counter(site.label for site in sites)
        return {s.id: s.label if uses[s.label] == 1 else f"{s.label} ({s.id})" for s in sites}

    @property
    def positions(self) -> dict[str, Position]:
        return {site.id: site.position for site in self.sites.values() if site.position}

    @property
    def people(self) -> int:
        return sum(pickup.people for pickup in self.pickups)

    @property
    def most_people(self) -> int:
        """As stated, or in the largest turnout."""
        return max([self.people, *(sum(turnout.people.values()) for turnout in self.turnouts)])

    @property
    def buses(self) -> int:
        return sum(group.count for group in self.fleet)

    @property
    def legs(self) -> list[tuple[str, str]]:
        """Every drive that a bus could be asked to make."""
        to_pickups = [(a.id, b.id) for a in (*self.depots, *self.shelters) for b in self.pickups]
        return to_pickups + [(a.id, b.id) for a in self.pickups for b in self.shelters]

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()[:20]

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        for amount, limit, what in (
            (len(self.pickups), limits.PICKUPS, "pickups"),
            (len(self.shelters), limits.SHELTERS, "shelters"),
            (len(self.depots), limits.DEPOTS, "depots"),
            (len(self.fleet), limits.FLEET_GROUPS, "fleet groups"),
            (len(self.turnouts), limits.TURNOUTS, "turnouts"),
            (len(self.closures), limits.CLOSURES, "closures"),
            (self.buses, limits.BUSES, "buses"),
            (self.most_people, limits.PEOPLE, "people"),
        ):
            limits.require_within(amount, limit, what, "Use fewer, or plan one district at a time.")
        return self

    @model_validator(mode="after")
    def _ids_are_unique(self) -> Self:
        for what, ids in (
            ("sites have the id", [site.id for site in (*self.depots, *self.pickups, *self.shelters)]),
            ("fleet groups have the id", [group.id for group in self.fleet]),
            ("turnouts have the name", [turnout.name for turnout in self.turnouts]),
        ):
            for repeated, count in Counter(ids).items():
                if count > 1:
                    raise InputError(f"{count} {what} “{repeated}”. Give each its own.")
        return self

    @model_validator(mode="after")
    def _references_exist(self) -> Self:
        depots, pickups = {depot.id for depot in self.depots}, {pickup.id for pickup in self.pickups}
        for group in self.fleet:
            _require_known({group.depot}, depots, f"Fleet group “{group.id}”", "depot")
        for turnout in self.turnouts:
            _require_known(set(turnout.people), pickups, f"Turnout “{turnout.name}”", "pickup")
        table = self.travel_min or {}
        _require_known(set(table).union(*table.values()), set(self.sites), "travel_min", "site")
        _require_known(set(self.off_table), set(self.sites), "off_table", "site")
        return self


def _require_known(named: set[str], known: set[str], where: str, kind: str) -> None:
    if unknown := named - known:
        raise InputError(
            f"{where} names the {kind} “{min(unknown)}”, but no {kind} has that id. "
            f"Correct the id or add the {kind}."
        )
