"""What a column can hold. This table drives the guess, the options, the flags and the form."""

from typing import Literal, NamedTuple

from busevac.model.assumptions import NEEDS

Kind = Literal["pickups", "shelters"]
Listed = Kind | Literal["homes", "fleet"]


class Role(NamedTuple):
    label: str
    lists: str  # the kinds of list that have it
    holds: str  # a key of `fields.READERS`, or "own" where a step of its own reads it
    words: str = ""  # its headers, unless `vocabulary.WORDS` has them
    field: str = ""  # of the record, if that is not the role's key
    several: bool = False  # texts are joined, and people added up


_PEOPLE, _SITES, _ALL = "pickups homes", "pickups homes shelters", "pickups homes shelters fleet"
_WALKING = "ambulatory ambulant walking walk mobile gehfähig"
NEED_ROLES = {need.replace(" ", "_"): need for need in NEEDS}
ROLES = {  # in the order in which they take their columns
    "lat": Role("Latitude", _ALL, "own"),
    "lon": Role("Longitude", _ALL, "own"),
    "position": Role("Both coordinates in one cell", _ALL, "own"),
    "phone": Role("Phone", "homes fleet", "text", several=True),
    **{key: Role(need.capitalize(), _ALL, "need", several=True) for key, need in NEED_ROLES.items()},
    "walking": Role("People who can walk", _PEOPLE, "own", _WALKING),
    "note": Role("Note", "homes", "text", several=True),
    "address": Role("Address", "homes", "text", several=True),
    "amount": Role("People or capacity", _SITES, "own", several=True),
    "area": Role("Area", "shelters", "own"),
    "id": Role("Id", _ALL, "own"),
    "open": Role("In use", "shelters", "truth", "open inuse status abierto estado ouvert geöffnet"),
    "safe_in_zone": Role("Safe though in the zone", "shelters", "truth", "safeinzone"),
    "bays": Role("Bays", _SITES, "bays", "bays berths busbays"),
    "arrivals": Role("When people come", _PEOPLE, "arrivals", "arrivals arrivalcurve"),
    "clear_by": Role(
        "Empty by (time, or min)", _PEOPLE, "minutes", "clearby deadline emptyby", "clear_by_min"
    ),
    "needs": Role(
        "Needs", _PEOPLE, "words", "needs need specialneeds necesidades besoins bedarf", several=True
    ),
    "offers": Role("Offers", "shelters fleet", "words", "offers offer", several=True),
    "first": Role("Serve first", _PEOPLE, "truth", "first servefirst servedfirst"),
    "kerb": Role("At the kerb", _SITES, "truth", "kerb curb atthekerb kerbside curbside"),
    "board": Role("Boarding (min)", f"{_PEOPLE} fleet", "minutes", "board boarding embarque", "board_min"),
    "approximate": Role("Position is approximate", "homes", "truth", "approximate"),
    "places": Role("Places by need", "fleet", "places", "places"),
    "ready": Role("Ready after (min)", "fleet", "minutes", "ready readyafter readyin", "ready_min"),
    "alight": Role("Getting off (min)", "fleet", "minutes", "alight alighting gettingoff", "alight_min"),
    "height": Role("Height (m)", "fleet", "size", "height", "height_m"),
    "width": Role("Width (m)", "fleet", "size", "width", "width_m"),
    "weight": Role("Weight (t)", "fleet", "size", "weight", "weight_t"),
    "main_roads": Role("Main roads only", "fleet", "truth", "mainroadsonly", "main_roads_only"),
    "per_trip": Role("Pickups a trip", "fleet", "whole", "pickupspertrip stopspertrip", "pickups_per_trip"),
    "depot": Role("Depot", "fleet", "own"),
    "operator": Role("Operator", "fleet", "text", "operator company agency operador empresa betreiber"),
    "seats": Role("Seats in each", "fleet", "whole"),
    "count": Role("Number of buses", "fleet", "whole"),
    "name": Role("Name", _SITES, "text", several=True),
}


def roles_of(kind: Listed) -> dict[str, Role]:
    return {key: role for key, role in ROLES.items() if kind in role.lists}
