"""Limits of height, width and weight, in the units that OpenStreetMap's mappers write."""

import math
import re
from typing import NamedTuple

from busevac.streets.osm_rules.conditions import exempts_buses
from busevac.streets.osm_rules.tags import BUS_MODES, Tags, barred_sizes, first, flow, timed

_METRES = {"": 1, "m": 1, "meter": 1, "metre": 1, "cm": 0.01, "mm": 0.001}
_METRES |= dict.fromkeys(("ft", "feet", "foot", "'"), 0.3048) | dict.fromkeys(("in", "inch", '"'), 0.0254)
_TONNES = {"": 1, "t": 1, "ton": 1, "tonne": 1, "kg": 0.001, "lb": 0.00045359237}
_TONNES |= {"st": 0.90718474, "lt": 1.0160469}
_AMOUNT = re.compile(r"""(\d*\.?\d+)\s*([a-z]+|['"]|)""")
_MARKS = str.maketrans({"′": "'", "’": "'", "″": '"', "”": '"'})
_THOUSANDS = re.compile(r"(?<=\d)[, ](?=\d{3}\s*(kg|lb))")
_SIZE_KEYS = re.compile("max(height|width|weight)|width|conditional|barrier")
_LOW_M = 3.0  # taken for what is mapped as low, with no figure
MIRRORS_M = 0.5  # that two vehicles side by side need beyond their widths
TWO_BUSES_M = 5 + MIRRORS_M


class Size(NamedTuple):
    height_m: float
    width_m: float
    weight_t: float


ANY_SIZE = Size(math.inf, math.inf, math.inf)
NO_SIZE = Size(0, 0, 0)


def largest_vehicle(tags: Tags, side: str = "forward") -> Size:
    """That may pass along a way in one direction, or through a node."""
    if not _SIZE_KEYS.search(" ".join(tags)):  # as for most, which saves a tenth of the time to read a map
        return ANY_SIZE
    barred = barred_sizes(tags, side)

    def signed(measure: str, units: dict[str, float]) -> float:
        key = f"max{measure}"
        limits = [
            _amount(amount, units) - (0.001 if sign == ">=" else 0)
            for barred_measure, sign, amount in barred
            if barred_measure in (measure, key) and sign.startswith(">")
        ]
        if not exempts_buses(tags.get(f"{key}:conditional", "")):
            keys = [*(f"{key}:{mode}" for mode in BUS_MODES), f"{key}:{side}", key]
            limits += [_amount(first(tags, *keys), units)]
            limits += [_amount(rule.value, units) for rule in timed(tags, *keys)]
        return min(limits, default=math.inf)

    def physical(*keys: str) -> float:
        return _amount(first(tags, *keys), _METRES)

    height = min(signed("height", _METRES), physical("maxheight:physical"))
    is_low = tags.get("barrier") == "height_restrictor" and "maxheight" not in tags
    if math.isinf(height) and (is_low or tags.get("maxheight") == "below_default"):
        height = _LOW_M
    return Size(
        height,
        min(signed("width", _METRES), physical("maxwidth:physical", "width", "est_width")),
        min(signed("weight", _TONNES), signed("weightrating", _TONNES)),
    )


def is_narrow(tags: Tags) -> bool:
    """Whether traffic in both directions shares a road on which two buses cannot pass. A width decides."""
    if not all(flow(tags)):
        return False
    if math.isfinite(width := _amount(first(tags, "width:carriageway", "width", "est_width"), _METRES)):
        return width < TWO_BUSES_M
    takes_turns = tags.get("oneway") == "alternating" or tags.get("priority") in ("forward", "backward")
    is_marked = "yes" in (tags.get("narrow"), tags.get("passing_places"))
    return takes_turns or is_marked or _amount(tags.get("lanes"), {"": 1}) < 2


def _amount(text: str | None, units: dict[str, float]) -> float:
    """The least of a list. A word such as `none` or `default`, or an unknown unit, is no limit."""
    if text is None:
        return math.inf
    text = _THOUSANDS.sub("", text.lower().translate(_MARKS)).replace("''", '"').replace(",", ".")
    return min(_one_amount(part, units) for part in text.split(";"))


def _one_amount(text: str, units: dict[str, float]) -> float:
    terms = [(float(number), unit.removesuffix("s")) for number, unit in _AMOUNT.findall(text)]
    if not terms or any(unit not in units for _, unit in terms):
        return math.inf
    (number, unit), *rest = terms
    amount = number * units[unit]
    if rest and units[unit] == _METRES["ft"]:
        amount += rest[0][0] * _METRES["in"]
    return round(amount, 3) or math.inf
