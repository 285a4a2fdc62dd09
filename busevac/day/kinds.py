"""A report, and the kinds that there are. One table drives the form, the typed line and the log's words."""

import datetime
from collections.abc import Mapping
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from busevac.day.clock_times import on_the_clock
from busevac.model import limits
from busevac.model.closure import Closure
from busevac.model.hazard import Hazard
from busevac.model.records import UNLESS_NONE, Record
from busevac.model.scenario import Pickup, Shelter

Sites = Literal["any", "stop", "pickup", "door", "shelter"]


class Kind(NamedTuple):
    title: str
    sentence: str  # what stands in [ ] is left out if its field is empty
    words: str = ""  # by which a typed line names it, with commas between them
    fields: str = ""  # one with ? may stay empty
    sites: Sites = "any"
    amount: str = ""  # what the number is
    signed: bool = False

    @property
    def asks(self) -> list[str]:
        return self.fields.replace("?", "").split()

    @property
    def needs(self) -> list[str]:
        return [field for field in self.fields.split() if not field.endswith("?")]


KINDS = {
    "left": Kind(
        "A bus has left a site",
        "{bus} left[ {site}][, where {amount} boarded][ (trip {trip})]",
        "left, leaves, departed",
        "bus site? amount? trip?",
        amount="People who boarded there",
    ),
    "arrived": Kind(
        "A bus has arrived",
        "{bus} arrived[ at {site}][ with {amount}][ (trip {trip})]",
        "arrived, arrives, arr",
        "bus site? amount? trip?",
        amount="People set down",
    ),
    "all_arrived": Kind("Every bus has set its people down", "All buses have arrived", "all arrived"),
    "late": Kind(
        "A bus is late, a group, or all",
        "{bus}: {amount} min late",
        "late",
        "bus? group? amount",
        amount="Minutes late",
    ),
    "waiting": Kind(
        "So many still wait at a pickup",
        "{site}: {amount} still to be fetched",
        "waiting, wait, waits",
        "site amount",
        "pickup",
        "People still to be fetched, with those yet to come",
    ),
    "clear": Kind("A pickup is clear", "{site} is clear", "clear, empty", "site", "pickup"),
    "collected": Kind(
        "Door: collected", "{site}: collected[ by {bus}]", "collected, ok", "site bus?", "door"
    ),
    "not_home": Kind(
        "Door: not at home", "{site}: not at home", "not at home, not home, away", "site bus?", "door"
    ),
    "refused": Kind("Door: refused", "{site}: refused to leave", "refused, refuses", "site bus?", "door"),
    "new_address": Kind("A new address has rung in", "New address {site}, for {amount}", "", "pickup"),
    "no_driver": Kind("A driver has not come", "The driver of {bus} has not come", "no driver", "bus"),
    "broken_down": Kind(
        "A bus has broken down",
        "{bus} has broken down[, with {amount} on board]",
        "broken down, broke down, broken, broke",
        "bus amount?",
        amount="People on board",
    ),
    "out": Kind("A bus is out after this trip", "{bus} is out, once it is empty", "out", "bus"),
    "back": Kind("A bus is back in service", "{bus} is back in service", "back", "bus"),
    "started": Kind("We started at another time", "We started at {time}", "started, start"),
    "deadline": Kind(
        "A pickup has a new deadline", "{site} must be clear by {by_min}", "deadline", "site by_min", "pickup"
    ),
    "more_people": Kind(
        "More or fewer people came",
        "{site}: {amount} people",
        "more people, more",
        "site amount",
        "pickup",
        "More people (a minus for fewer)",
        signed=True,
    ),
    "bays": Kind(
        "A site has more or fewer bays",
        "{site}: bays for {amount}",
        "bays, bay",
        "site amount",
        "stop",
        "Buses at once",
    ),
    "boarding": Kind(
        "Boarding takes longer",
        "{site}: boarding takes {amount} min",
        "boarding takes, boarding",
        "site amount",
        "pickup",
        "Minutes for a bus",
    ),
    "more_buses": Kind(
        "More buses came", "Group {group}: {amount} buses", "buses", "group amount", "any", "More buses", True
    ),
    "shut": Kind("A shelter is shut", "{site} is shut", "shut, closed, full", "site", "shelter"),
    "opened": Kind("A shut shelter has opened", "{site} is open", "opened, open", "site", "shelter"),
    "more_places": Kind(
        "A shelter has more or fewer places",
        "{site}: {amount} places",
        "places",
        "site amount",
        "shelter",
        "More places (a minus for fewer)",
        signed=True,
    ),
    "new_shelter": Kind("A new shelter has opened", "New shelter {site}, for {amount}", "", "shelter"),
    "cut": Kind("The road between two sites is cut", "No road from {site} to {other}", "cut", "site other"),
    "closed": Kind("A road is closed", "Closed: {closure}", "", "closure"),
    "reopened": Kind("A closed road is open again", "Open again: {closure}", "", "closure"),
    "forecast": Kind("A newer forecast has come", "Forecast: {hazard}", "", "hazard"),
    "turnout": Kind("Which head count applies", "The head count is {text}", "", "text"),
    "note": Kind("A note", "Note: {text}", "", "text"),
}
MOVES = ("left", "arrived")
AT_THE_DOOR = ("collected", "not_home", "refused")
COUNTS = ("waiting", "clear", *AT_THE_DOOR)  # each says how many are still to be fetched
OUT_OF_SERVICE = ("no_driver", "broken_down", "out")


class Report(Record):
    kind: str
    clock_min: int  # when it happened, in minutes since the midnight before the plan's start
    bus: str | None = None
    site: str | None = None
    other: str | None = None
    group: str | None = None
    trip: Annotated[int, Field(ge=1)] | None = None  # of the bus, counted over the whole day
    amount: Annotated[int, Field(ge=-limits.PEOPLE, le=limits.PEOPLE)] | None = None
    by_min: int | None = None  # a deadline, on the clock
    text: Annotated[str, Field(max_length=1000)] | None = None
    closure: Closure | None = None
    hazard: Annotated[Hazard | None, UNLESS_NONE] = None  # its minutes are on the clock
    pickup: Pickup | None = None
    shelter: Shelter | None = None
    safe_in_zone: bool = False  # the dispatcher vouches for the shelter that opens
    # The log fills in the rest.
    number: int = 0
    plan: str = ""  # the mark of the plan that was chosen
    typed_at: datetime.datetime | None = None
    replaces: tuple[int, ...] = ()
    struck: bool = False

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.kind not in KINDS:
            raise ValueError(f"there is no report of the kind “{self.kind}”")
        if missing := [field for field in KINDS[self.kind].needs if getattr(self, field) is None]:
            raise ValueError(f"the report lacks its {missing[0]}")
        return self

    @property
    def order(self) -> tuple[int, int]:
        return self.clock_min, self.number

    def but(self, **changes: object) -> "Report":
        return self.model_copy(update=changes)

    def sentence(self, labels: Mapping[str, str]) -> str:
        kind, new, hazard = KINDS[self.kind], self.pickup or self.shelter, self.hazard
        amount = self.pickup.people if self.pickup else self.shelter.capacity if self.shelter else self.amount
        name = new and (new.label if self.site or new.name else self.text)  # a home gets its id in the log
        values = {
            "bus": self.bus
            or (f"All buses{f' of {self.group}' * bool(self.group)}" if self.kind == "late" else None),
            "site": name or labels.get(self.site or "", self.site),
            "other": labels.get(self.other or "", self.other),
            "group": self.group,
            "trip": self.trip,
            "amount": None if amount is None else f"{amount:+,}" if kind.signed else f"{amount:,}",
            "by_min": None if self.by_min is None else on_the_clock(self.by_min),
            "time": on_the_clock(self.clock_min),
            "text": self.text,
            "closure": self.closure and self.closure.label,
            "hazard": hazard
            and f"{hazard.label}, with margins of {hazard.margin_m:,.0f} m and {hazard.margin_min:,} min",
        }
        parts = kind.sentence.replace("]", "[").split("[")
        empty = [f"{{{field}}}" for field, value in values.items() if value is None]
        return "".join(part.format(**values) for part in parts if not any(field in part for field in empty))
