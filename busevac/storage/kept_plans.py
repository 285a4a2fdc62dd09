"""The plan that was last shown for each scenario, under BUSEVAC_HOME/plans, so that a reload finds it."""

import hashlib
import itertools
import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from busevac import settings
from busevac.day.routes import with_routes
from busevac.errors import InputError
from busevac.files.atomic import make_folder, write_atomically
from busevac.files.plan_file import plan_from_dict
from busevac.model.check import faults
from busevac.model.legs import with_legs
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.storage.store import newest_first
from busevac.streets.travel import Travel

_FORMAT = {"format": "busevac-kept-plan", "version": 1}
_MOST_FILES = 500
_NO_BEARING: dict[str, Any] = {
    "name": True,
    "start": True,
    "short_names": True,
    "own_needs": True,
    "spread": True,
    "street_map": True,
} | {
    kind: {"__all__": {"name", "kerb", "door", "note", "operator", "phone"}}
    for kind in ("depots", "fleet", "pickups", "shelters")
}


class KeptPlan(NamedTuple):
    plan: Plan
    options: dict[str, Any]  # of the search that found it
    finished: bool  # else it is the best of a search that was cut short
    lapsed: bool = False  # its proof was for other travel times


def place_for(scenario: Scenario, travel: Travel, *, robust: bool) -> Path:
    """Named after all that can outdate a plan: not names or kerbs, nor unused turnouts and streets."""
    unused = {} if robust else {"turnouts": True, "wait_min": True}
    if table := scenario.travel_min:  # in the order that a reload gives its rows
        rows = {site: table[site] for site in scenario.sites if site in table}
        scenario = scenario.model_copy(update={"travel_min": rows})
    stated = scenario.model_dump_json(exclude=_NO_BEARING | unused, exclude_defaults=True)
    measured = travel.source != "table" or scenario.off_table
    streets = travel.streets.key if travel.streets and measured else None
    digest = hashlib.sha256(repr((stated, robust, travel.label, streets)).encode()).hexdigest()
    return settings.home() / "plans" / f"{digest[:24]}.json"


def keep(place: Path, kept: KeptPlan, travel: Travel) -> None:
    content = _FORMAT | {
        "plan": kept.plan.to_dict(with_routes=False),
        "options": kept.options,
        "finished": kept.finished,
        "times": digest_of_times(travel),
    }
    make_folder(place.parent)
    path = next(path for path in _files(place) if not path.exists() or _whole(path))
    write_atomically(path, json.dumps(content | {"digest": _digest(content)}).encode())
    with suppress(OSError):  # another tab may be tidying too
        for old in filter(_whole, newest_first("plans")[_MOST_FILES:]):
            old.unlink()


def recall(place: Path, scenario: Scenario, travel: Travel, *, robust: bool) -> KeptPlan | None:
    """Raises InputError if the plan is damaged or fails its check. A proof holds only for its times."""
    files = list(itertools.takewhile(Path.exists, _files(place)))
    if not files:
        return None
    content = next(filter(None, map(_whole, files)), None)
    if content is None:
        raise InputError(
            f"The plan stored with this work is damaged, so it is planned again. {files[-1]} was left "
            "untouched. Plans that you issued are kept apart, under Hand out."
        )
    plan = plan_from_dict(content["plan"], place.name)
    if "times" in content:
        lapsed = content["times"] != digest_of_times(travel)
    else:  # only a table is known to be the same, as it is part of the file's name
        lapsed = travel.source != "table" or bool(scenario.off_table)
    plan = _unproven(plan, scenario) if lapsed else plan
    if fault := next(faults(plan, scenario, travel.minutes_for, robust=robust), None):
        raise InputError(f"The plan stored with this work no longer holds ({fault}), so it is planned again.")
    plan = (
        with_routes(plan, scenario, travel)
        if travel.streets
        else with_legs(plan, scenario, travel.minutes_for)
    )
    return KeptPlan(plan, content["options"], content["finished"], lapsed)


def file_at(place: Path) -> Path | None:
    """The one that `recall` reads."""
    return next(filter(_whole, itertools.takewhile(Path.exists, _files(place))), None)


def is_whole(data: bytes) -> bool:
    return _content(data) is not None


def keep_file(name: str, data: bytes) -> None:
    """One from another computer, unless this one has a plan of its own there."""
    if not file_at(place := make_folder(settings.home() / "plans") / name):
        write_atomically(next(path for path in _files(place) if not path.exists()), data)


def _unproven(plan: Plan, scenario: Scenario) -> Plan:
    """The same timetable, without its drives and its bounds."""
    most_people = scenario.people if plan.partial else None
    return replace(plan, lower_bound_min=0, most_people=most_people, drive_min={}, legs=())


def digest_of_times(travel: Travel) -> str:
    return _digest({"minutes": travel.minutes, "by_group": travel.by_group})


def _files(place: Path) -> Iterator[Path]:
    """A damaged file stays as it is, and the next name is taken."""
    yield place
    yield from (place.with_stem(f"{place.stem}-{number}") for number in itertools.count(2))


def _whole(path: Path) -> dict[str, Any] | None:
    with suppress(OSError):
        return _content(path.read_bytes())
    return None


def _content(data: bytes) -> dict[str, Any] | None:
    with suppress(ValueError, RecursionError):
        content = json.loads(data)
        if isinstance(content, dict) and content.pop("digest", None) == _digest(content):
            return content if _FORMAT.items() <= content.items() else None
    return None


def _digest(content: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
