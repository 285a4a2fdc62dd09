"""Notices swapped coordinates, also where both are in range.

People live in towns. So sites far from any town are suspect if the other reading puts them in one.
"""

from busevac.importing.model import Choice, Question
from busevac.importing.report import Report
from busevac.importing.towns import centre, is_on_earth, km_between, whereabouts
from busevac.model.records import Position

NEAR_SCENARIO_KM = 100
_NEAR_TOWN_KM = 12
_POLAR = 79  # no town lies nearer to a pole


def is_swapped(
    file: str, stated: list[Position], turned: list[Position], near: Position | None, report: Report
) -> bool:
    here, there = centre(stated), centre(turned)
    if not is_on_earth(there) or abs(there[0]) > _POLAR or _is_by(near, here):
        return False
    as_stated, as_turned = whereabouts(stated), whereabouts(turned)
    turned_fits = _is_by(near, there) or as_turned.km < 3 * _NEAR_TOWN_KM
    if turned_fits and not is_on_earth(here):
        report.notes.append(
            f"Latitude and longitude are swapped in {file}. Put right, the sites lie {as_turned}."
        )
        return True
    is_remote = as_stated.km > max(_NEAR_TOWN_KM, 4 * as_turned.km)
    if _is_by(near, there) or (is_remote and turned_fits) or not is_on_earth(here):
        raise Question(
            f"Latitude and longitude may be swapped in {file}. As written, the sites lie {as_stated}; "
            f"swapped, they lie {as_turned}. Which is right?",
            "swap",
            [Choice(True, f"Swap them: {as_turned}"), Choice(False, f"Keep them: {as_stated}")],
        )
    if as_stated.km > 10 * _NEAR_TOWN_KM:
        report.notes.append(f"The sites lie {as_stated}. Check their signs and their coordinate system.")
    return False


def _is_by(scenario: Position | None, position: Position) -> bool:
    return scenario is not None and km_between(scenario, position) < NEAR_SCENARIO_KM
