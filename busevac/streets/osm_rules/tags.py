"""What OpenStreetMap's tags allow a bus, or someone on foot, to do."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import product

from busevac.streets.osm_rules.conditions import Clause, Comparison, clauses

Tags = Mapping[str, str]

_CLASSES = ("motorway", "trunk", "primary", "secondary", "tertiary")
MAIN_ROADS = frozenset({*_CLASSES, *(f"{name}_link" for name in _CLASSES), "busway"})
ROADS = MAIN_ROADS | {"unclassified", "residential", "living_street", "road", "service"}
ROADS_IF_SIGNED = frozenset({"pedestrian", "track"})  # only where a tag lets buses in
PATHS = frozenset({"footway", "path", "steps", "cycleway", "bridleway", "corridor"})
HIGHWAYS = ROADS | ROADS_IF_SIGNED | PATHS

BUS_MODES = ("bus", "psv")
MODES = (*BUS_MODES, "motor_vehicle", "vehicle")  # the most specific one decides
SIDES = ("forward", "backward")

_INVITED = {"yes", "designated", "permissive", "official"}
_ALLOWED = _INVITED | {"destination", "customers", "delivery", "public", *BUS_MODES}
_BARRED = {"no", "private", "agricultural", "forestry", "military", "emergency", "permit", "restricted"}
_TOO_NARROW = {"parking_aisle", "driveway", "drive-through", "alley", "emergency_access"}
_GATES = {"gate", "lift_gate", "swing_gate", "sliding_gate"}
_NO_OBSTACLE = {"no", "entrance", "toll_booth", "border_control", "checkpoint", "cattle_grid", "sally_port"}
_OPEN_BARRIERS = _GATES | _NO_OBSTACLE | {"height_restrictor", "arch", "sump_buster"}
_FAST = re.compile(r"[7-9]\d|1\d\d|none|(4[5-9]|[5-8]\d) ?mph")  # 70 km/h and more
_ONEWAYS = {
    **dict.fromkeys(("yes", "true", "1"), (True, False)),
    **dict.fromkeys(("-1", "reverse"), (False, True)),
    "reversible": (False, False),  # its direction depends on the hour
}


def directions(tags: Tags) -> tuple[bool, bool]:
    """Whether a bus may drive with the way's order of nodes, and against it."""
    if not _is_road(tags):
        return False, False
    forward, backward = flow(tags, *MODES)
    return _may_drive(tags, "forward", forward), _may_drive(tags, "backward", backward)


def flow(tags: Tags, *modes: str) -> tuple[bool, bool]:
    """The directions that one-way rules leave at all hours."""
    keys = [*(f"oneway:{mode}" for mode in modes), "oneway"]
    implied = is_roundabout(tags) or tags.get("highway") == "motorway"
    rules = [first(tags, *keys) or ("yes" if implied else "no"), *(c.value for c in timed(tags, *keys))]
    forward, backward = zip(*(_ONEWAYS.get(rule, (True, True)) for rule in rules), strict=True)
    return all(forward), all(backward)


def timed(tags: Tags, *keys: str) -> Iterator[Clause]:
    """The conditional rules of these keys, up to the first that has a plain rule: it overrules the rest."""
    for key in keys:
        if text := tags.get(f"{key}:conditional"):
            yield from clauses(text)
        if key in tags:
            return


def is_barred_at_times(tags: Tags) -> bool:
    """Whether a way or a node would let buses by, or in one more direction, but for a conditional rule."""
    plain = {key: value for key, value in tags.items() if not key.endswith(":conditional")}
    return len(plain) < len(tags) and any(rule(plain) != rule(tags) for rule in (directions, blocks_buses))


def barred_sizes(tags: Tags, side: str) -> list[Comparison]:
    """Such as the `weight>7.5` of `no @ (weight>7.5)`."""
    rules = timed(tags, *_access_keys(side))
    return [each for rule in rules if rule.value in _BARRED for each in rule.comparisons]


def blocks_buses(node_tags: Tags) -> bool:
    """A ford blocks. So does a barrier, unless its access tags let buses through or its kind is known to."""
    if _is_ford(node_tags) or is_flood_prone(node_tags):  # on a node, that marks a floodway
        return True
    kinds = values(node_tags.get("barrier", "no"))
    if "barrier" not in node_tags or _signed_for_buses(node_tags):
        return False
    if node_tags.get("locked") == "yes":
        return True
    if kinds == {"bus_trap"}:  # made to stop everything else
        return _verdict(node_tags, *BUS_MODES) is False
    if (access := _access(node_tags)) is not None:
        return not access
    rises = node_tags.get("bollard") == "rising"
    is_flat = node_tags.get("kerb") in ("lowered", "flush") or node_tags.get("highway") == "crossing"
    return not (kinds <= _OPEN_BARRIERS or rises or (kinds == {"kerb"} and is_flat))


def is_walkable(tags: Tags) -> bool:
    if tags.get("highway") not in HIGHWAYS:
        return False
    if "foot" in tags:
        return not values(tags["foot"]) <= _BARRED
    return not is_motorway(tags) and not values(tags.get("access", "yes")) <= _BARRED


def has_room_to_wait(tags: Tags) -> bool:
    """Whether a crowd can stand beside it."""
    is_slip_road = tags.get("highway", "").endswith("_link")
    is_pier = tags.get("man_made") in ("pier", "breakwater", "groyne", "quay")
    is_yard = tags.get("highway") == "service" and "name" not in tags  # or a dock, or a car park
    is_fast = tags.get("expressway") == "yes" or (
        tags.get("highway") == "trunk" and bool(_FAST.fullmatch(tags.get("maxspeed", "")))
    )
    pavements = {value for key, value in tags.items() if key.startswith("sidewalk")} - {"no", "none"}
    return is_walkable(tags) and not (is_slip_road or is_pier or is_yard or (is_fast and not pavements))


def looks_like_a_road(tags: Tags) -> bool:
    """To a driver who counts a roundabout's exits, whoever may use it."""
    return tags.get("highway") in ROADS | {"track"} and tags.get("area") != "yes"


def is_motorway(tags: Tags) -> bool:
    return tags.get("highway") in ("motorway", "motorway_link") or tags.get("motorroad") == "yes"


def is_roundabout(tags: Tags) -> bool:
    return tags.get("junction") in ("roundabout", "circular")


def is_bridge(tags: Tags) -> bool:
    return tags.get("bridge", "no") != "no"


def is_flood_prone(tags: Tags) -> bool:
    return values(tags.get("flood_prone", "no")) != {"no"}


def is_tunnel(tags: Tags) -> bool:
    # Layer -1 alone is often an open street that dips under a bridge.
    deep = tags.get("layer", "0").startswith("-") and tags["layer"] != "-1"
    return tags.get("tunnel", "no") != "no" or tags.get("location") == "underground" or deep


def first(tags: Tags, *keys: str) -> str | None:
    return next((tags[key] for key in keys if key in tags), None)


def values(text: str) -> set[str]:
    """A tag may list several, with semicolons."""
    return {value.strip().lower() for value in text.split(";")}


def _is_road(tags: Tags) -> bool:
    kind = tags.get("highway")
    if tags.get("area") == "yes" or _is_impassable(tags):
        return False
    if kind in ROADS_IF_SIGNED or (kind == "service" and tags.get("service") in _TOO_NARROW):
        return _signed_for_buses(tags)
    return kind in ROADS


def _is_impassable(tags: Tags) -> bool:
    too_rough = tags.get("smoothness") in ("impassable", "very_horrible", "horrible")
    marked = "yes" in (tags.get("impassable"), tags.get("disused"), tags.get("construction"))
    is_off_road = any(tags.get(key, "no") != "no" for key in ("4wd_only", "ice_road", "winter_road"))
    is_on_water = _is_ford(tags) or tags.get("surface") == "ice"
    return too_rough or marked or is_off_road or is_on_water or tags.get("status") == "impassable"


def _is_ford(tags: Tags) -> bool:
    """Also a low-water crossing or a tidal road, but not a whole street that rare floods reach."""
    is_low = any("low_water_crossing" in values(tags.get(key, "")) for key in ("bridge", "bridge:structure"))
    is_floodway = is_flood_prone(tags) and (is_bridge(tags) or tags.get("tunnel") == "culvert")
    is_wet = any(values(tags.get(key, "no")) != {"no"} for key in ("ford", "tidal"))
    return is_wet or is_low or is_floodway or tags.get("highway") == "ford"


def _may_drive(tags: Tags, side: str, with_the_flow: bool) -> bool:
    if (signed := _verdict(tags, f"bus:{side}", f"psv:{side}")) is not None:
        return signed and _verdict(tags, f"bus:{side}", "bus") is not False
    if _has_bus_lane(tags, side, with_the_flow) or (with_the_flow and tags["highway"] == "busway"):
        return _verdict(tags, *BUS_MODES) is not False
    return with_the_flow and _access(tags, side) is not False


def _has_bus_lane(tags: Tags, side: str, with_the_flow: bool) -> bool:
    if any(tags.get(f"lanes:{mode}:{side}", "0") != "0" for mode in BUS_MODES):
        return True
    if any("designated" in tags.get(f"{mode}:lanes:{side}", "") for mode in BUS_MODES):
        return True
    if with_the_flow:
        return False
    lanes = (tags.get(key, "") for key in ("busway", "busway:left", "busway:right", "busway:both", "psv"))
    on_both_sides = tags.get("busway:left") == tags.get("busway:right") == "lane"
    is_shared = "opposite_share_busway" in tags.values()  # said of a cycle lane
    return on_both_sides or is_shared or any(lane.startswith("opposite") for lane in lanes)


def _signed_for_buses(tags: Tags) -> bool:
    signs = (first(tags, f"bus:{side}", "bus", f"psv:{side}", "psv") for side in SIDES)
    return any(values(sign) & (_INVITED | {"destination"}) for sign in signs if sign)


def _access(tags: Tags, side: str | None = None) -> bool | None:
    return _verdict(tags, *_access_keys(side))


@cache
def _access_keys(side: str | None) -> tuple[str, ...]:
    endings = (f":{side}", "") if side else ("",)
    return tuple(map("".join, product((*MODES, "access"), endings)))


def _verdict(tags: Tags, *keys: str) -> bool | None:
    """That of the first tag which gives one. In a list, one value that admits buses is enough."""
    is_exempt = False  # hours for buses are taken to be those in which other traffic is barred
    for key in keys:
        rules = {rule.value for rule in timed(tags, key) if not rule.comparisons}
        if rules & _BARRED and not is_exempt:
            return False
        is_exempt |= key.startswith(BUS_MODES) and bool(rules & _INVITED)
        if key in tags and (known := values(tags[key]) & (_ALLOWED | _BARRED)):
            return bool(known & _ALLOWED)
    return None
