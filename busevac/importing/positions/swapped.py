"""Notices coordinates that are swapped or lack their minus sign, also where both are in range.

People live in towns. So sites far from any town are suspect if the other reading puts them in one.
"""

from busevac.importing.model import Choice, Options, Question
from busevac.importing.positions.towns import centre, is_on_earth, km_between, whereabouts
from busevac.importing.report import Report
from busevac.model.records import Position

Points = list[Position]
Signs = tuple[int, int]
NEAR_SCENARIO_KM = 100
_NEAR_TOWN_KM = 12
_POLAR = 79  # no town lies nearer to a pole


def is_swapped(file: str, stated: Points, turned: Points, near: Position | None, report: Report) -> bool:
    here, there = centre(stated), centre(turned)
    if not is_on_earth(there) or abs(there[0]) > _POLAR or _is_by(near, here):
        return False
    as_stated, as_turned = whereabouts(stated), whereabouts(turned)
    turned_fits = _is_by(near, there) or as_turned.km < 3 * _NEAR_TOWN_KM
    if turned_fits and not is_on_earth(here):
        report.notes.append(f"Latitude and longitude are swapped in {file}. Put right, they lie {as_turned}.")
        return True
    is_remote = as_stated.km > max(_NEAR_TOWN_KM, 4 * as_turned.km)
    if _is_by(near, there) or (is_remote and turned_fits) or not is_on_earth(here):
        doubt = f"Latitude and longitude may be swapped in {file}"
        raise _which(doubt, "swap", "Swap them", as_stated, as_turned)
    if as_stated.km > 10 * _NEAR_TOWN_KM:
        report.notes.append(f"The sites lie {as_stated}. Check their signs and their coordinate system.")
    return False


def hemisphere_signs(file: str, positions: Points, near: Position | None, options: Options) -> Signs:
    """The signs of latitude and longitude: -1 where the planner says that the sites lie south or west."""
    here = centre(positions)
    if options.south is None and options.west is None and is_on_earth(here) and not _is_by(near, here):
        _ask_about_signs(file, positions, near)
    if options.west and options.south is None and here[0] > 0:
        _ask_about_signs(file, [(lat, -abs(lon)) for lat, lon in positions], near)
    return -1 if options.south else 1, -1 if options.west else 1


def _ask_about_signs(file: str, positions: list[Position], near: Position | None) -> None:
    (lat, lon), as_stated = centre(positions), whereabouts(positions)
    for field, up, right in (("west", 1, -1), ("south", -1, 1), ("west", -1, -1)):
        if (up < 0 and lat <= 0) or (right < 0 and lon <= 0) or _is_by(near, (lat, lon)):
            continue
        mirrored = whereabouts([(lat * up, lon * right) for lat, lon in positions])
        is_likelier = mirrored.km < _NEAR_TOWN_KM and as_stated.km > 5 * _NEAR_TOWN_KM
        if is_likelier or _is_by(near, (lat * up, lon * right)):
            doubt = f"The coordinates in {file} may lack a minus sign"
            raise _which(doubt, field, f"They lie {field}", as_stated, mirrored)


def _which(doubt: str, field: str, fix: str, written: object, other: object) -> Question:
    message = f"{doubt}. As written, the sites lie {written}; otherwise they lie {other}. Which is right?"
    return Question(message, field, [Choice(True, f"{fix}: {other}"), Choice(False, f"Keep them: {written}")])


def _is_by(scenario: Position | None, position: Position) -> bool:
    return scenario is not None and km_between(scenario, position) < NEAR_SCENARIO_KM
