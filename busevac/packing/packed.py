"""Makes a pack."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from busevac.errors import InputError
from busevac.files.atomic import write_atomically
from busevac.files.plan_file import plan_from_dict
from busevac.files.scenario_file import scenario_json
from busevac.issuing import archive
from busevac.issuing.issued_file import unsealed
from busevac.model.scenario import Scenario
from busevac.model.words import listed
from busevac.packing.belonging import Belongings, belongings_of
from busevac.packing.pack_file import SCENARIO, is_member, parsed_log, zipped
from busevac.simulation.kept_tests import tests_path
from busevac.storage import kept_plans, store
from busevac.storage.example_map import offered_to
from busevac.streets.network.stretches import Streets
from busevac.streets.sources import library
from busevac.streets.travel import travel_times, wants_table


class Packed(NamedTuple):
    file: bytes
    notes: list[str]  # what it holds, and what it does not


def pack(scenario: Scenario, path: str | os.PathLike[str], streets: Streets | None = None) -> list[str]:
    """Writes the pack, and says what it holds. Without `streets`, it takes the scenario's kept map."""
    if streets and scenario.positions and not library.covered(library.places_of(scenario), streets):
        raise InputError(
            f"{streets.label} covers none of this scenario's sites. Give the streets of its town."
        )
    streets = streets or library.streets_for(scenario, offered_to(scenario, library.kept_streets()))
    if scenario.street_map and not streets:
        raise InputError(
            f"This scenario is planned on the street map “{scenario.street_map.label}”, which is not on "
            "this computer. Give its street file too (--streets)."
        )
    made = packed(scenario, streets)
    write_atomically(Path(path), made.file)
    return made.notes


def packed(scenario: Scenario, streets: Streets | None) -> Packed:
    own = belongings_of(scenario)
    own.require_room()
    is_measured = scenario.travel_min is None or scenario.off_table or not wants_table(scenario)
    if streets and is_measured and not (scenario.street_map and scenario.street_map.key == streets.key):
        scenario = scenario.model_copy(update={"street_map": library.name_of(streets)})
    members = {SCENARIO: scenario_json(scenario).encode()}
    for used in filter(None, [streets, *map(library.kept_map, sorted(own.map_keys))]):
        name, data = library.as_file(used)
        members[f"streets/{name}"] = data
    own.require_room(sum(map(len, members.values())), len(members))
    members |= _kept_plans(scenario, streets)
    own.require_room(sum(map(len, members.values())), len(members))
    notes = [f"Street map: {streets.label if streets else 'none'}.", *described(own)]
    for path in own.files:
        try:
            members[_name_of(path)] = path.read_bytes()
        except (InputError, ValueError, OSError):  # it would have the whole pack refused
            notes.append(f"{path} is damaged, and is not in it.")
    members |= _traffic_tests(members, scenario)
    return Packed(zipped(members, own.caution), notes)


def described(own: Belongings) -> list[str]:
    notes = [f"Issued plans, with their logs: {listed(own.marks)}." if own.marks else "", own.caution]
    if own.left_out:
        notes.append(f"Not in it, as their sites or residents are others: plans {listed(own.left_out)}.")
    return list(filter(None, notes))


def _kept_plans(scenario: Scenario, streets: Streets | None) -> dict[str, bytes]:
    if store.newest_first("plans"):
        with suppress(InputError):  # a scenario without times has no plan
            travel = travel_times(scenario, streets, keep_table=wants_table(scenario))
            places = [kept_plans.place_for(scenario, travel, robust=robust) for robust in (False, True)]
            return {f"plans/{p.name}": file.read_bytes() for p in places if (file := kept_plans.file_at(p))}
    return {}


def _traffic_tests(members: dict[str, bytes], scenario: Scenario) -> dict[str, bytes]:
    """A plan that ran late must not look sound on another computer."""
    tests = {}
    for name, data in members.items():
        if name.startswith("plans/"):
            path = tests_path(plan_from_dict(json.loads(data)["plan"], name), scenario)
        elif name.startswith("issued/"):
            issued = unsealed(data, name)
            path = tests_path(issued.plan, issued.scenario)
        else:
            continue
        with suppress(OSError, ValueError):  # it has failed none
            if isinstance(json.loads(content := path.read_bytes()), dict):
                tests[f"traffic/{path.name}"] = content
    return tests


def _name_of(path: Path) -> str:
    """In the pack. Raises InputError or ValueError if the file is damaged."""
    name = f"{path.parent.name}/{path.name}"
    if path.parent.name == "issued":
        mark = archive.open_issued(path).mark
        return name if is_member(name) else f"issued/{mark}{path.suffix}"
    if path.name.endswith(".log.json"):
        parsed_log(path.read_bytes())
    return name
