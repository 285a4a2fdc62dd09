"""Builds scenarios from plain data, turning pydantic's complaints into ones that name site and field."""

import difflib
from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from busevac.errors import InputError
from busevac.model.closure import Closure
from busevac.model.scenario import FORMAT_VERSION, Depot, FleetGroup, Pickup, Scenario, Shelter, Turnout

_LISTS = {
    "depots": ("Depot", Depot),
    "fleet": ("Fleet group", FleetGroup),
    "pickups": ("Pickup", Pickup),
    "shelters": ("Shelter", Shelter),
    "turnouts": ("Turnout", Turnout),
    "closures": ("Closure", Closure),
}
_SHAPES = {
    "tuple_type": "should be a list in [ ]",
    "dict_type": "should be names and values in { }",
    "model_type": "should be names and values in { }",
    "int_from_float": "should be a whole number",
    "int_type": "should be a whole number",
    "float_parsing": "should be a number, with a point as its decimal mark",
    "bool_parsing": "should be true or false",
    "string_type": "should be text",
}
_ERRORS_SHOWN = 5


def scenario_from_dict(data: Any) -> Scenario:
    if not isinstance(data, dict) or data.get("format", "busevac-scenario") != "busevac-scenario":
        raise InputError('This is not a scenario: one is a JSON object with "format": "busevac-scenario".')
    version = data.get("version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"This scenario was saved by a newer busevac (format version {version}; this one reads up to "
            f"{FORMAT_VERSION}). Update busevac to open it."
        )
    try:
        return Scenario.model_validate(data)
    except ValidationError as error:
        lines = [_explain(data, fault) for fault in error.errors()[:_ERRORS_SHOWN]]
        if error.error_count() > _ERRORS_SHOWN:
            lines.append(f"… and {error.error_count() - _ERRORS_SHOWN:,} more.")
        raise InputError("\n".join(lines)) from None


def revised(scenario: Scenario, **changes: Any) -> Scenario:
    """The scenario with some fields replaced, checked again as a whole."""
    fields = {**dict(scenario), **changes}
    if (table := scenario.travel_min) and fields["travel_min"] is table:
        # It may hold a million drives, so the steps of the undo history share it.
        edited = scenario_from_dict(fields | {"travel_min": None})
        if edited.sites.keys() >= scenario.sites.keys():
            return edited.model_copy(update={"travel_min": table})
    return scenario_from_dict(fields)


def complaint(fault: Mapping[str, Any]) -> str:
    """One of pydantic's errors as a clause that starts with the field."""
    rule = _SHAPES.get(fault["type"]) or fault["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if fault["type"] == "literal_error" and rule.endswith(f" {fault['input']}"):
        rule += ", without quotes"
    if not fault["loc"]:
        return f"{rule}."
    found = "empty" if fault["input"] is None else repr(fault["input"])[:60]
    return f"{' → '.join(map(str, fault['loc']))} is {found}, but {rule[0].lower()}{rule[1:]}."


def _explain(data: dict[str, Any], fault: Mapping[str, Any]) -> str:
    path, owner, fields = fault["loc"], "Scenario", Scenario.model_fields
    if len(path) > 1 and path[0] in _LISTS and isinstance(path[1], int):
        noun, model = _LISTS[path[0]]
        owner = f"{noun} {_identity(data[path[0]][path[1]], path[1])}"
        path, fields = path[2:], model.model_fields  # type: ignore[attr-defined]
    field = " → ".join(map(str, path))
    if fault["type"] == "missing":
        return f"{owner}: {field} is missing. Add it."
    if fault["type"] == "extra_forbidden":
        similar = difflib.get_close_matches(field.lower(), fields, n=1)
        fix = (
            f"Did you mean “{similar[0]}”?" if similar else f"Remove it; the fields are {', '.join(fields)}."
        )
        return f"{owner}: there is no field “{field}”. {fix}"
    return f"{owner}: {complaint({**fault, 'loc': path})}"


def _identity(item: Any, index: int) -> str:
    known = [str(item[key])[:100] for key in ("name", "id") if isinstance(item, dict) and item.get(key)]
    if not known:
        return f"number {index + 1}"
    return f"“{known[0]}”" + "".join(f" ({site_id})" for site_id in known[1:])
