"""What OpenStreetMap's tags allow a bus to do."""

from collections.abc import Mapping

Tags = Mapping[str, str]

_CLASSES = ("motorway", "trunk", "primary", "secondary", "tertiary")
MAIN_ROADS = frozenset({*_CLASSES, *(f"{name}_link" for name in _CLASSES), "busway"})
ROADS = MAIN_ROADS | {"unclassified", "residential", "living_street", "road", "service"}
ROADS_IF_SIGNED = frozenset({"pedestrian", "track"})  # only where a tag lets buses in

_ACCESS_KEYS = ("bus", "psv", "motor_vehicle", "vehicle", "access")  # the most specific one decides
_BARRED = {"no", "private", "agricultural", "forestry", "military"}
_TOO_NARROW = {"parking_aisle", "driveway", "drive-through", "alley"}
_SOLID_BARRIERS = {"bollard", "block", "jersey_barrier", "cycle_barrier", "stile", "turnstile", "debris"}


def directions(tags: Tags) -> tuple[bool, bool]:
    """Whether a bus may drive with the way's order of nodes, and against it."""
    if not _is_road(tags) or _access(tags) in _BARRED:
        return False, False
    implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    oneway = _first(tags, "oneway:bus", "oneway:psv", "oneway") or ("yes" if implied else "no")
    if oneway == "reversible":  # its direction depends on the hour
        return False, False
    if tags.get("busway") == "opposite_lane":
        return True, True
    return oneway not in ("-1", "reverse"), oneway not in ("yes", "true", "1")


def blocks_buses(node_tags: Tags) -> bool:
    if "barrier" not in node_tags or _signed_for_buses(node_tags):
        return False
    return node_tags["barrier"] in _SOLID_BARRIERS or _access(node_tags) in _BARRED


def street_name(tags: Tags) -> str:
    return _first(tags, "name", "name:en", "ref") or ""


def _is_road(tags: Tags) -> bool:
    kind = tags.get("highway")
    if tags.get("area") == "yes":
        return False
    if kind in ROADS_IF_SIGNED or (kind == "service" and tags.get("service") in _TOO_NARROW):
        return _signed_for_buses(tags)
    return kind in ROADS


def _signed_for_buses(tags: Tags) -> bool:
    return _first(tags, "bus", "psv") in ("yes", "designated", "permissive")


def _access(tags: Tags) -> str | None:
    return _first(tags, *_ACCESS_KEYS)


def _first(tags: Tags, *keys: str) -> str | None:
    return next((tags[key] for key in keys if key in tags), None)
