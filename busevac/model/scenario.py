"""What the planner states. Immutable and validated, so an edit is a function to a new scenario."""

import datetime
import hashlib
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import compress
from typing import Annotated, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from busevac.errors import InputError
from busevac.model import limits
from busevac.model.arrivals import Arrivals, Curve
from busevac.model.closure import Closure
from busevac.model.danger import within
from busevac.model.drive_times import TrafficCurve, TravelLater
from busevac.model.hazard import Hazard
from busevac.model.lost_sites import lost_sites
from busevac.model.records import (
    UNLESS_NONE,
    Bays,
    Id,
    Kerb,
    Latitude,
    Longitude,
    Minutes,
    Name,
    Note,
    People,
    PickupsPerTrip,
    Position,
    Record,
    Whole,
    Words,
)
from busevac.model.short_names import shortened
from busevac.model.spread import Spread
from busevac.model.zone import Zone

FORMAT_VERSION = 1
M2_PER_PERSON = 3.5  # in a shelter, unless the planner says otherwise


def _roads_only(table: dict[str, dict[str, int | None]]) -> dict[str, dict[str, int]]:
    """Null, a missing leg and an empty row all mean no road; one spelling makes equal tables equal."""
    rows = {
        origin: {site: leg for site, leg in row.items() if leg is not None} for origin, row in table.items()
    }
    return {origin: row for origin, row in rows.items() if row}


def _whole_minute(time: datetime.time) -> datetime.time:
    if time.second or time.microsecond or time.tzinfo:
        raise ValueError('should be a local time of day, such as "08:00"')
    return time


_UNLESS_EMPTY = Field(exclude_if=lambda value: not value)  # so that scenarios without them keep their digests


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
        """In full. What is shown and said is in `Scenario.labels`."""
        return self.name.strip() or self.id

    @property
    def position(self) -> Position | None:
        return None if self.lat is None or self.lon is None else (self.lat, self.lon)


class Depot(Site):
    """Where buses start."""

    kind: ClassVar[str] = "depot"


class Door(Record):
    """A home's personal details: for its driver's sheet and the dispatcher's list, and nowhere else."""

    resident: Name = ""
    address: Name = ""
    phone: Name = ""
    note: Note = ""
    approximate: bool = False  # placed by its street's name alone
    uncounted: bool = False  # its list gave no number of people that could be read
    # Its list's needs held words that were not understood, which are in the note.
    unclear_need: Annotated[bool, Field(exclude_if=lambda value: not value)] = False


class Pickup(Site):
    kind: ClassVar[str] = "pickup"
    people: People
    bays: Bays | None = None  # how many buses can board at once; None is no limit
    arrivals: Arrivals | None = None  # replaces the scenario's
    clear_by_min: Minutes | None = None  # the last bus leaves by then
    needs: Words = ()
    first: bool = False  # served before the others
    kerb: Kerb = False
    board_min: Annotated[Minutes | None, UNLESS_NONE] = None  # a stop here takes at least so long
    door: Annotated[Door | None, UNLESS_NONE] = None  # of a home, whose people cannot walk to a stop
    note: Note = ""  # as personal as a door's, where there is no door
    broken_bus: Annotated[Id | None, UNLESS_NONE] = None  # on the day: these are its passengers
    phone: Annotated[Name, _UNLESS_EMPTY] = ""  # of its marshal

    @property
    def label(self) -> str:
        """A home's name may be its resident's."""
        return self.id if self.door else super().label


class Shelter(Site):
    kind: ClassVar[str] = "shelter"
    capacity: People
    area_m2: Annotated[float, Field(ge=0)] | None = None
    open: bool = True
    bays: Bays | None = None
    offers: Words = ()
    kerb: Kerb = False
    safe_in_zone: bool = False  # the planner vouches for it, as for a tsunami tower
    phone: Annotated[Name, _UNLESS_EMPTY] = ""  # of its marshal


def capacity_from_area(area_m2: float, m2_per_person: float) -> int:
    return math.floor(area_m2 / m2_per_person + 1e-9)


class Places(dict[str, int]):
    """By need: so many people who have it may be on board at once. Hashable, as fleet groups are."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


_Places = Annotated[
    dict[Id, Annotated[Whole, Field(ge=0, le=limits.SEATS)]],
    Field(max_length=20),
    AfterValidator(lambda places: Places(sorted((need.strip(), most) for need, most in places.items()))),
]


class FleetGroup(Record):
    id: Id
    depot: Id
    count: Annotated[Whole, Field(ge=0, le=limits.BUSES)]
    seats: Annotated[Whole, Field(ge=1, le=limits.SEATS)]
    ready_min: Minutes = 0
    board_min: Minutes | None = None  # these two replace the scenario's
    alight_min: Minutes | None = None
    offers: Words = ()
    height_m: Annotated[float, Field(gt=0, le=10)] = 3.2
    width_m: Annotated[float, Field(gt=0, le=10)] = 2.5
    weight_t: Annotated[float, Field(gt=0, le=200)] = 15.0
    main_roads_only: bool | None = None  # replaces the scenario's choice
    pickups_per_trip: Annotated[PickupsPerTrip | None, UNLESS_NONE] = None  # replaces the scenario's
    places: Annotated[_Places, _UNLESS_EMPTY] = Places()  # they limit an offer, and make none
    operator: Annotated[Name, _UNLESS_EMPTY] = ""
    phone: Annotated[Name, _UNLESS_EMPTY] = ""

    def seats_for(self, pickup: Pickup) -> int:
        """How many of its people fit on an empty bus."""
        return min([self.seats, *(self.places.get(need, self.seats) for need in pickup.needs)])


def suits(server: FleetGroup | Shelter, pickup: Pickup) -> bool:
    """No places for a need is as good as no offer."""
    has_places = isinstance(server, Shelter) or not server.places or server.seats_for(pickup) > 0
    return has_places and set(pickup.needs) <= set(server.offers)


class Turnout(Record):
    """One estimate of how many people come. A pickup that it does not list has nobody."""

    name: Id
    people: dict[str, People]


class StreetMap(Record):
    """Names one of the kept street maps."""

    key: Id
    label: Name = ""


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
    travel_later: Annotated[TravelLater, _UNLESS_EMPTY] = Field(default_factory=dict)  # changes to it
    traffic: Annotated[TrafficCurve, _UNLESS_EMPTY] = ()
    travel_source: Name = ""  # where travel_min comes from, shown with every plan
    off_table: tuple[str, ...] = ()  # sites added or moved since travel_min was written
    prefer_streets: bool = False  # over travel_min, when streets are at hand
    main_roads_only: bool = False
    closures: tuple[Closure, ...] = ()
    centre: tuple[Latitude, Longitude] | None = None  # where the map opens while there is no site
    minor_speed_kmh: Annotated[float, Field(ge=1, le=200)] | None = None  # off main roads; None is speed_kmh
    arrivals: Arrivals | None = None
    zone: Zone | None = None
    cut: tuple[tuple[str, str], ...] = ()  # pairs of sites with no road between them, by any times
    max_shelters: Annotated[Annotated[Whole, Field(ge=1, le=limits.SHELTERS)] | None, UNLESS_NONE] = None
    pickups_per_trip: Annotated[PickupsPerTrip | None, UNLESS_NONE] = None  # before a shelter; None is 1
    shelter_margin_m: Annotated[float, Field(ge=0, le=100_000)] = 0  # this near the zone counts as in it
    own_needs: tuple[Id, ...] = ()  # the planner's own words, which may be printed like the known needs
    street_map: StreetMap | None = None  # that it is planned on; it does not fall back to straight lines
    start: Annotated[Annotated[datetime.time, AfterValidator(_whole_minute)] | None, UNLESS_NONE] = (
        None  # minute 0
    )
    # By site, in place of those that busevac would make.
    short_names: Annotated[
        dict[str, Annotated[str, Field(min_length=1, max_length=410)]] | None, UNLESS_NONE
    ] = None
    hazard: Annotated[Hazard | None, UNLESS_NONE] = None
    spread: Annotated[Spread, Field(exclude_if=lambda spread: spread == Spread())] = Spread()

    def board_min_of(self, group: FleetGroup, pickup: Pickup | None = None) -> int:
        own = self.board_min if group.board_min is None else group.board_min
        return max(own, pickup.board_min or 0) if pickup else own

    def pickups_per_trip_of(self, group: FleetGroup) -> int:
        return group.pickups_per_trip or self.pickups_per_trip or 1

    @property
    def shares_trips(self) -> bool:
        """Whether some bus may call at several pickups before it drives to a shelter."""
        return any(self.pickups_per_trip_of(group) > 1 for group in self.fleet)

    def alight_min_of(self, group: FleetGroup) -> int:
        return self.alight_min if group.alight_min is None else group.alight_min

    def stay_min_of(self, group: FleetGroup, pickup: Pickup | None) -> int:
        """At this pickup, or else at a shelter."""
        return self.board_min_of(group, pickup) if pickup else self.alight_min_of(group)

    def arrivals_at(self, pickup: Pickup) -> Curve:
        return pickup.arrivals or self.arrivals or ()

    @property
    def groups(self) -> dict[str, FleetGroup]:
        return {group.id: group for group in self.fleet}

    @property
    def pickups_by_id(self) -> dict[str, Pickup]:
        return {pickup.id: pickup for pickup in self.pickups}

    @property
    def homes(self) -> list[Pickup]:
        return [pickup for pickup in self.pickups if pickup.door]

    @property
    def meeting_points(self) -> list[Pickup]:
        """The pickups to which people walk."""
        return [pickup for pickup in self.pickups if not pickup.door]

    @property
    def sites(self) -> dict[str, Site]:
        return {site.id: site for site in (*self.depots, *self.pickups, *self.shelters)}

    @property
    def labels(self) -> dict[str, str]:
        """Each site's short name, for screen, paper and telephone. The id tells sites of one name apart."""
        own, made_up = self.short_names or {}, set(self.zone.pickups if self.zone else ())
        names = {
            id: own.get(id) or shortened(id, site.label, is_made_up=id in made_up)
            for id, site in self.sites.items()
        }
        uses = Counter(map(str.casefold, names.values()))
        return {
            id: name if id in own or uses[name.casefold()] == 1 else f"{name} ({id})"
            for id, name in names.items()
        }

    def called(self, labels: Mapping[str, str]) -> Self:
        """With these sites called so, whatever other sites it has gained."""
        now = self.labels
        kept = {id: label for id, label in labels.items() if now.get(id, label) != label}
        return self.model_copy(update={"short_names": (self.short_names or {}) | kept}) if kept else self

    @property
    def positions(self) -> dict[str, Position]:
        return {site.id: site.position for site in self.sites.values() if site.position}

    def in_the_zone(self, sites: Iterable[Site], margin_m: float = 0) -> set[str]:
        placed = {site.id: site.position for site in sites if site.position} if self.zone else {}
        if not (self.zone and placed):
            return set()
        return set(compress(placed, within(self.zone.parts, margin_m, tuple(placed.values()))))

    @property
    def in_zone(self) -> set[str]:
        """The shelters in the zone or its margin, whether or not the planner vouches for them."""
        return self.in_the_zone(self.shelters, self.shelter_margin_m)

    @property
    def passed_over(self) -> list[Shelter]:
        """Open, but in the zone: nobody is sent there."""
        in_zone = self.in_zone
        return [s for s in self.shelters if s.id in in_zone and s.open and not s.safe_in_zone]

    @property
    def loses_ground(self) -> bool:
        """To a hazard, or to a closure that starts at a minute."""
        return bool(self.hazard) or any(closure.from_min for closure in self.closures)

    @property
    def lost_min(self) -> Mapping[str, int]:
        """For the sites that are ever lost. It is below 0 for one that is lost before the start."""
        return (
            lost_sites(tuple(self.positions.items()), self.hazard, self.closures) if self.loses_ground else {}
        )

    @property
    def deadlines(self) -> dict[str, int]:
        """By when the last bus leaves each pickup: as stated, or sooner if it is lost."""
        stated, lost = (
            {p.id: p.clear_by_min for p in self.pickups if p.clear_by_min is not None},
            self.lost_min,
        )
        return stated | {
            p.id: max(0, min(lost[p.id], stated.get(p.id, lost[p.id]))) for p in self.pickups if p.id in lost
        }

    @property
    def places(self) -> dict[str, int]:
        """What a plan may use of each shelter: nothing if it is switched off, passed over or ever lost."""
        lost = self.lost_min
        return {s.id: s.capacity * (s.open and s.id not in lost) for s in self.shelters} | {
            s.id: 0 for s in self.passed_over
        }

    @property
    def usable_shelters(self) -> list[Shelter]:
        return list(compress(self.shelters, self.places.values()))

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
        onward = (*self.shelters, *self.pickups) if self.shares_trips else self.shelters
        return to_pickups + [(a.id, b.id) for a in self.pickups for b in onward if a is not b]

    @property
    def cut_legs(self) -> set[tuple[str, str]]:
        return {leg for a, b in self.cut for leg in ((a, b), (b, a))}

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()[:20]

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        for amount, limit, what in (
            (sum(not pickup.broken_bus for pickup in self.pickups), limits.PICKUPS, "pickups"),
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
            ("sites have the short name", list((self.short_names or {}).values())),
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
        for name, table in ("travel_min", self.travel_min or {}), ("travel_later", self.travel_later):
            _require_known(set(table).union(*table.values()), set(self.sites), name, "site")
        _require_known(set(self.short_names or ()), set(self.sites), "short_names", "site")
        _require_known(set(self.off_table), set(self.sites), "off_table", "site")
        _require_known(set().union(*self.cut), set(self.sites), "cut", "site")
        return self


def _require_known(named: set[str], known: set[str], where: str, kind: str) -> None:
    if unknown := named - known:
        raise InputError(
            f"{where} names the {kind} “{min(unknown)}”, but no {kind} has that id. "
            f"Correct the id or add the {kind}."
        )
