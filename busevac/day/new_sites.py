"""Gives a new address or a new shelter its id and its position."""

import itertools
import re
from collections.abc import Collection

from busevac.day.kinds import Report
from busevac.errors import InputError
from busevac.model.records import Position
from busevac.model.scenario import Scenario
from busevac.model.words import listed
from busevac.streets.addresses.placing import find_address
from busevac.streets.network.stretches import Streets

_COORDINATES = re.compile(r"\s*(-?\d{1,2}\.\d+)[,;\s]+(-?\d{1,3}\.\d+)\s*")


class UnplacedError(InputError):
    """A click on the map would help."""


def placed(report: Report, scenario: Scenario, streets: Streets | None) -> Report:
    """By `report.text`, unless the site has a position."""
    if not (site := report.pickup or report.shelter) or site.position:
        return report
    where = (report.text or "").strip()
    names = {id: (id, label, scenario.sites[id].label) for id, label in scenario.labels.items()}
    known = [s for s in scenario.sites.values() if where.casefold() in map(str.casefold, names[s.id])]
    if (
        (typed := _COORDINATES.fullmatch(where))
        and abs(float(typed[1])) <= 90
        and abs(float(typed[2])) <= 180
    ):
        return put_at(report, (float(typed[1]), float(typed[2])))
    if len(known) == 1 and known[0].position:
        return put_at(report, known[0].position, approximate=True)
    spot, doubt, offered = find_address(where, streets)
    if spot:
        return put_at(report, spot.position, approximate=spot.approximate)
    alike = listed([f"{each.street} ({each.whereabouts})" for each in offered], most=3)
    raise UnplacedError(f"{doubt}{f'; there is {alike}' if alike else ''}. Click its place on the map.")


def put_at(report: Report, position: Position, *, approximate: bool = False) -> Report:
    place = {"lat": position[0], "lon": position[1]}
    if home := report.pickup:
        door = home.door and home.door.model_copy(update={"approximate": approximate})
        return report.but(pickup=home.model_copy(update={**place, "door": door}))
    return report.but(shelter=report.shelter and report.shelter.model_copy(update=place))


def named(report: Report, taken: Collection[str | None]) -> Report:
    """A correction keeps the id that it has."""
    if not (site := report.pickup or report.shelter):
        return report
    ids = (f"{'H' if report.pickup else 'D'}{number}" for number in itertools.count(1))
    id = report.site or next(id for id in ids if id not in taken)
    return report.but(site=id, **{site.kind: site.model_copy(update={"id": id})})
