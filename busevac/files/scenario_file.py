"""Reads and writes scenario files."""

import json
import os
from functools import partial
from pathlib import Path

from busevac.errors import InputError
from busevac.files.bep import scenario_from_bep
from busevac.files.decoding import parse_json, read_bytes, unicode_text, within_size
from busevac.model.scenario import Scenario
from busevac.model.validation import scenario_from_dict


def load_scenario(path: str | os.PathLike[str]) -> Scenario:
    """Reads a scenario (JSON) or a BEP benchmark file."""
    return scenario_from_bytes(read_bytes(Path(path)), Path(path).name)


def scenario_from_bytes(data: bytes, name: str) -> Scenario:
    require_no_pack(data, name)
    text = unicode_text(within_size(data, name))
    if text is None:
        raise InputError(f"{name} is not Unicode text. If it is a scenario, save it again as UTF-8.")
    if not (text := text.rstrip("\x1a \t\r\n")):
        raise InputError(f"{name} is empty. Choose a scenario file.")
    if text.lstrip()[0].isdecimal():
        return scenario_from_bep(text, Path(name).stem)
    content = parse_json(text, name)
    if isinstance(content, dict) and not content.keys() & {"format", "pickups"}:
        raise InputError(f"{name} is not a scenario: it has no pickups. Choose a scenario file.")
    return scenario_from_dict(content)


def require_no_pack(start: bytes, name: str) -> None:
    """A pack is a zip whose first member is its list."""
    if start.startswith(b"PK") and start[30:39] == b"pack.json":
        raise InputError(f"{name} is a pack. Take it in with `busevac unpack`, or open it under Scenarios.")


def scenario_json(scenario: Scenario) -> str:
    content = scenario.model_dump(mode="json", exclude_defaults=True, exclude={"travel_min"})
    required = {"format": scenario.format, "version": scenario.version, "name": scenario.name}
    required |= {"speed_kmh": scenario.speed_kmh, "depots": [], "fleet": [], "pickups": [], "shelters": []}
    if scenario.turnouts:
        content["wait_min"] = scenario.wait_min
    text = json.dumps(required | content, ensure_ascii=False, indent=1)
    if scenario.travel_min is None:
        return f"{text}\n"
    # A line for each row: the table may hold a million drives.
    compact = partial(json.dumps, ensure_ascii=False, separators=(",", ":"))
    rows = ",\n".join(
        f"  {compact(site)}: {compact(scenario.travel_min.get(site, {}))}" for site in scenario.sites
    )
    return text.removesuffix("\n}") + f',\n "travel_min": {{\n{rows}\n }}\n}}\n'
