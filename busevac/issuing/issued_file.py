"""An issued plan as one file: a zip of JSON files, sealed with their digest. The mark is its beginning."""

import datetime
import hashlib
import io
import json
import lzma
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import IO

from pydantic import AwareDatetime, BaseModel, ValidationError

from busevac.errors import InputError
from busevac.files.plan_file import plan_from_dict
from busevac.files.scenario_file import require_no_pack, scenario_from_bytes, scenario_json
from busevac.issuing.issued import About, Issued
from busevac.issuing.issued_routes import IssuedRoutes
from busevac.issuing.personal_details import IN_PLAN_FILE
from busevac.model.check import faults_by_own_times
from busevac.model.legs import with_legs
from busevac.model.plan import Plan
from busevac.model.privacy import personal_pickups
from busevac.model.scenario import Scenario
from busevac.views.basemap import Basemap

SUFFIX = ".busevac"
_FORMAT, _VERSION = "busevac-issued-plan", 2
_SEALED = ("about.json", "scenario.json", "plan.json", "routes.json", "map.json")
_MARK_LENGTH = 6
_UNPACKED_BYTES = 200 * 2**20
_BAD_ZIP = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, KeyError)


class Seal(BaseModel):
    format: str = _FORMAT
    version: int = _VERSION
    digest: str
    issued_at: AwareDatetime
    short_names: bool = False  # earlier releases printed every name in full

    @property
    def mark(self) -> str:
        return self.digest[:_MARK_LENGTH]


def sealed(about: About, scenario: Scenario, plan: Plan, routes: IssuedRoutes, basemap: Basemap) -> Issued:
    """Read back from its own file, so that the first print is the same as every later one."""
    texts = [about.model_dump_json(), scenario_json(scenario), json.dumps(plan.to_dict())]
    texts += [routes.model_dump_json(), basemap.model_dump_json()]
    members = dict(zip(_SEALED, map(str.encode, texts), strict=True))
    seal = Seal(digest=_digest(members), issued_at=datetime.datetime.now().astimezone(), short_names=True)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in {"seal.json": seal.model_dump_json().encode(), **members}.items():
            archive.writestr(name, content)
        if personal_pickups(scenario):
            archive.writestr("PERSONAL-DETAILS.txt", IN_PLAN_FILE)
    return _issued(seal, members, file.getvalue())


def heading(file: IO[bytes], name: str) -> tuple[Seal, About]:
    """Quick, as it reads and checks nothing else."""
    with _archive(file, name) as (archive, seal):
        return seal, About.model_validate_json(archive.read("about.json"))


def unsealed(file: bytes, name: str) -> Issued:
    require_no_pack(file, name)
    with _archive(io.BytesIO(file), name) as (archive, seal):
        members = {member: archive.read(member) for member in _SEALED}
        if _digest(members) != seal.digest:
            raise _damaged(name, "it was changed after it was issued")
        issued = _issued(seal, members, file)
    if fault := next(_faults(issued.plan, issued.scenario), None):
        raise _damaged(name, fault)
    return issued


@contextmanager
def _archive(file: IO[bytes], name: str) -> Iterator[tuple[zipfile.ZipFile, Seal]]:
    try:
        with zipfile.ZipFile(file) as archive:
            if sum(member.file_size for member in archive.infolist()) > _UNPACKED_BYTES:
                raise InputError(f"{name} holds more than {_UNPACKED_BYTES >> 20} MB. Choose an issued plan.")
            seal = Seal.model_validate_json(archive.read("seal.json"))
            if seal.format != _FORMAT or seal.version > _VERSION:
                raise InputError(f"{name} was issued by a newer busevac. Update busevac to open it.")
            yield archive, seal
    except (*_BAD_ZIP, ValidationError, ValueError, IndexError):
        raise InputError(
            f"{name} is damaged, or is no issued plan. It was left untouched. "
            f"Use another copy of the {SUFFIX} file that Hand out gives."
        ) from None


def _issued(seal: Seal, members: Mapping[str, bytes], file: bytes) -> Issued:
    scenario = scenario_from_bytes(members["scenario.json"], "scenario.json")
    if not seal.short_names:
        scenario = scenario.called(_full_names(scenario))
    plan = plan_from_dict(json.loads(members["plan.json"]), "plan.json")
    routes = IssuedRoutes.model_validate_json(members["routes.json"])
    if not plan.legs and {trip.fleet for trip in plan.trips} <= scenario.groups.keys():
        plan = plan.with_legs(routes.given_to(with_legs(plan, scenario, lambda _: {}).legs))
    return Issued(
        seal.mark,
        seal.issued_at.date(),
        About.model_validate_json(members["about.json"]),
        scenario,
        plan,
        routes,
        Basemap.model_validate_json(members["map.json"]),
        file,
    )


def _full_names(scenario: Scenario) -> dict[str, str]:
    names = {id: site.name or id for id, site in scenario.sites.items()}
    uses = Counter(names.values())
    return {id: name if uses[name] == 1 else f"{name} ({id})" for id, name in names.items()}


def _faults(plan: Plan, scenario: Scenario) -> Iterator[str]:
    sites, groups = scenario.sites, scenario.groups
    named = {site for trip in plan.trips for site in (trip.pickup, trip.shelter)} | set(plan.left_behind)
    for unknown in sorted((named - sites.keys()) | ({trip.fleet for trip in plan.trips} - groups.keys())):
        yield f"its scenario has no “{unknown}”"
    # The past of a re-plan may break its scenario: people may be in a shelter that has since been shut.
    if plan.trips and not plan.revision:
        # Earlier releases sent people to shelters in the zone. Such a plan is a record, and says so.
        yield from (str(f) for f in faults_by_own_times(plan, scenario) if f.rule not in ("zone", "closure"))


def _digest(members: Mapping[str, bytes]) -> str:
    return hashlib.sha256(b"\0".join(members[name] for name in _SEALED)).hexdigest()


def _damaged(name: str, why: str) -> InputError:
    return InputError(f"{name} is damaged: {why}. It was left untouched. Use another copy of it.")
