"""Reads the areas of an alert in the Common Alerting Protocol (CAP). Links in it are never followed."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from busevac.errors import InputError
from busevac.importing import file_limits
from busevac.importing.model import Choice, Question
from busevac.importing.positions.towns import EARTH
from busevac.importing.readers.kml import ended_elements
from busevac.importing.table import Source, Table, table_from
from busevac.model.words import listed

_CIRCLE_CORNERS = 72
_NO_OUTLINE = "The alert gives this area by name or code, without an outline. Draw it, or load its boundary."
_NOT_IN_FORCE = {  # by a field and its value
    ("status", "test"): "is only a test",
    ("status", "exercise"): "is an exercise",
    ("status", "draft"): "is a draft",
    ("status", "system"): "is a message of the alerting system",
    ("msgType", "cancel"): "cancels an earlier one",
    ("msgType", "error"): "rejects an earlier one",
    ("urgency", "past"): "is about a danger that has passed, like an all-clear",
}
_STAY = {"shelter", "allclear"}
_ADVICE = {
    "shelter": "staying indoors",
    "monitor": "following the news",
    "allclear": "that all is clear",
    "prepare": "getting ready",
    "avoid": "avoiding the hazard",
}


class _Area(NamedTuple):
    cells: dict[str, str | None]
    drawn: list[Element]
    lapse: str  # why its alert is not in force
    advice: str  # what its people are told, if not to leave
    is_ordered: bool  # in so many words to evacuate


def is_alert(text: str) -> bool:
    return bool(re.search(r"<(\w+:)?alert\b|emergency:cap:", text[:10_000]))


def read_alert(source: Source, text: str) -> Table:
    """Areas that are not to be evacuated become bad rows, each with its reason."""
    areas = _areas(source, text)
    if not any(area.drawn for area in areas):
        raise InputError(
            f"{source.name} is an alert without an outline: it gives its area by name or code, if at all. "
            "Draw the area, or load its boundary."
        )
    _require_order_to_leave(source, areas)
    areas = _with_silent_areas_settled(source, areas)
    distinct: dict[tuple[str, ...], _Area] = {}  # an alert repeats its areas for each language
    for area in sorted(areas, key=lambda area: bool(_fault(source, area))):
        distinct.setdefault((str(area.cells["severity"]), *_outline(area)), area)
    table = table_from(source.name, [(a.cells, _shape(a.drawn)) for a in distinct.values()], "EPSG:4326")
    faults = (_fault(source, area) for area in distinct.values())
    return replace(table, rows=[replace(r, fault=f) for r, f in zip(table.rows, faults, strict=True)])


def _areas(source: Source, text: str) -> list[_Area]:
    """A feed has them in its entries."""
    found, cancelled, corners = list[tuple[list[Element], list[Element]]](), set[str](), 0
    for element, above in ended_elements(source, text, "CAP"):
        if _field([element], "msgType").lower() == "cancel":
            cancelled.update(re.split(r"[\s,]+", _field([element], "references")))
        if element.find("areaDesc") is None:
            continue
        drawn = [part for part in element if part.tag in ("polygon", "circle") and (part.text or "").strip()]
        corners += sum(_CIRCLE_CORNERS if p.tag == "circle" else str(p.text).count(",") for p in drawn)
        file_limits.require_within(corners, file_limits.CORNERS, "corners", source.name)
        file_limits.require_within(len(found), file_limits.ROWS, "rows", source.name)
        found.append(([element, *above[:-3:-1]] if element.tag == "area" else [element], drawn))
    if cancelled and not any(drawn for _, drawn in found):
        raise InputError(f"{source.name} cancels an alert, and has no outline. Choose the alert in force.")
    return [_area(within, drawn, cancelled - {""}) for within, drawn in found]


def _area(within: list[Element], drawn: list[Element], cancelled: set[str]) -> _Area:
    """`within` is an area with its info and its alert."""
    cells = {"name": within[0].findtext("areaDesc")}
    cells |= {tag: _field(within, tag) or None for tag in ("event", "severity", "responseType")}
    told = {(each.text or "").strip().lower() for part in within for each in part.findall("responseType")}
    advice = listed([words for response, words in _ADVICE.items() if response in told]) or "no action"
    is_ordered = "evacuate" in told
    may_leave = not told - {""} or ("execute" in told and not told & _STAY)  # its plan may be this one
    return _Area(
        cells, drawn, _lapse(within, cancelled), "" if is_ordered or may_leave else advice, is_ordered
    )


def _field(within: list[Element], tag: str) -> str:
    return next(filter(None, (element.findtext(tag) for element in within)), "").strip()


def _lapse(within: list[Element], cancelled: set[str]) -> str:
    for (tag, value), lapse in _NOT_IN_FORCE.items():
        if _field(within, tag).lower() == value:
            return lapse
    with suppress(ValueError):
        written, is_midnight = re.subn("T24:00", "T00:00", _field(within, "expires"))
        expires = datetime.fromisoformat(written) + timedelta(days=is_midnight)
        if expires.replace(tzinfo=expires.tzinfo or UTC) < datetime.now(UTC):
            return f"expired on {expires:%Y-%m-%d at %H:%M %Z}".strip()
    return "has been cancelled" if _field(within, "identifier") in cancelled else ""


def _require_order_to_leave(source: Source, areas: list[_Area]) -> None:
    in_force = [area for area in areas if source.options.any_alert or not area.lapse]
    if not in_force or (len(in_force) < len(areas) and source.options.any_alert is None):
        lapses = listed(list(dict.fromkeys(area.lapse for area in areas if area.lapse)), most=3)
        choices = [Choice(True, "Use it all the same, as for a drill")]
        choices += [Choice(False, "Use only what is in force")] * bool(in_force)
        subject = "Part of the alert" if in_force else "The alert"
        message = f"{subject} in {source.name} {lapses}, so it is not in force. Should it be used?"
        raise Question(message, "any_alert", choices)
    if all(area.advice for area in in_force) and not source.options.every_area:
        advice = listed(list(dict.fromkeys(area.advice for area in in_force)))
        message = f"{source.name} tells nobody to leave: it advises {advice}. Should its areas be evacuated?"
        raise Question(message, "every_area", [Choice(True, "Evacuate them all the same")])


def _with_silent_areas_settled(source: Source, areas: list[_Area]) -> list[_Area]:
    """Beside an order to evacuate, an area without one may be told in words to stay indoors."""
    in_force = [area for area in areas if source.options.any_alert or not area.lapse]
    ordered = {_outline(area) for area in in_force if area.is_ordered}
    silent = [area for area in in_force if ordered and not area.advice and _outline(area) not in ordered]
    if silent and source.options.every_area is None:
        names = listed(list(dict.fromkeys(f"“{area.cells['name']}”" for area in silent)), most=3)
        message = f"{source.name} orders some areas to evacuate, but not {names}. Which should be evacuated?"
        choices = [Choice(False, "Only those that are ordered to"), Choice(True, "All its areas")]
        raise Question(message, "every_area", choices)
    return [area._replace(advice="no evacuation") if area in silent else area for area in areas]


def _outline(area: _Area) -> tuple[str, ...]:
    return tuple(str(part.text) for part in area.drawn) or (str(area.cells["name"]),)


def _fault(source: Source, area: _Area) -> str:
    if area.lapse and not source.options.any_alert:
        return f"Its alert {area.lapse}."
    if area.advice and not source.options.every_area:
        return f"The alert does not tell its people to leave: it advises {area.advice}."
    return "" if area.drawn else _NO_OUTLINE


def _shape(drawn: list[Element]) -> shapely.Geometry | None:
    try:
        return shapely.MultiPolygon(list(map(_polygon, drawn))) if drawn else None
    except (ValueError, shapely.errors.ShapelyError):
        return shapely.Polygon()  # reported as broken


def _polygon(part: Element) -> shapely.Polygon:
    """Latitude comes first, and a circle's radius is in km."""
    numbers = np.array(str(part.text).replace(",", " ").split(), float)
    if part.tag == "polygon":
        return shapely.Polygon(np.fliplr(numbers.reshape(-1, 2)))
    lat, lon, km = np.repeat(numbers[:, None], _CIRCLE_CORNERS, axis=1)
    east, north, _ = EARTH.fwd(lon, lat, np.linspace(0, 360, _CIRCLE_CORNERS, endpoint=False), 1000 * km)
    return shapely.Polygon(np.column_stack([east, north]))
