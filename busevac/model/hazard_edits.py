"""Edits of a scenario's hazard, and of the times of its closures."""

from collections.abc import Sequence

import numpy as np
import shapely
from pydantic import ValidationError

from busevac.errors import InputError
from busevac.model.clock import Start
from busevac.model.closure import Closure
from busevac.model.hazard import Front, Hazard
from busevac.model.packed_areas import polygons_in
from busevac.model.records import Position
from busevac.model.scenario import Scenario
from busevac.model.start_edits import with_start
from busevac.model.validation import complaint, revised

_FAR_KM = 100


def with_hazard(scenario: Scenario, hazard: Hazard, start: Start = None) -> Scenario:
    """In place of any other, whose margins it keeps. `start` is the time of day of its minute 0."""
    require_nearby(scenario, hazard)
    if old := scenario.hazard:
        hazard = hazard.model_copy(update={"margin_m": old.margin_m, "margin_min": old.margin_min})
    timed = scenario if start is None else with_start(scenario, start)
    return revised(timed, hazard=hazard, prefer_streets=True)  # no table can know of a hazard


def require_nearby(scenario: Scenario, hazard: Hazard) -> None:
    """A forecast in a wrong coordinate system would threaten nobody."""
    if scenario.positions and not any(
        map(hazard.box.grown(_FAR_KM * 1000).holds, scenario.positions.values())
    ):
        lat, lon = hazard.box.centre
        raise InputError(
            f"{hazard.label} lies at latitude {lat:.2f}, longitude {lon:.2f}, more than {_FAR_KM} km from "
            "every site. Check its coordinate system, and that it is the right file for this scenario."
        )


def with_margins(scenario: Scenario, **margins: float | None) -> Scenario:
    """`margin_m` and `margin_min`; None leaves one as it is."""
    return _changed(scenario, **{name: value for name, value in margins.items() if value is not None})


def with_outline(scenario: Scenario, corners: Sequence[Position], minute: int) -> Scenario:
    """Adds ground that is reached by this minute."""
    area = polygons_in(shapely.Polygon(np.fliplr(corners)) if len(corners) >= 3 else [])
    if not area.size:
        raise InputError("This outline encloses nothing. Give it three corners or more, not in one line.")
    front = Front.of(minute, area)
    if not scenario.hazard:
        return with_hazard(scenario, Hazard(fronts=(front,)))
    return _changed(scenario, fronts=(*scenario.hazard.fronts, front))


def with_fronts_of(scenario: Scenario, other: Hazard) -> Scenario:
    """Beside those of its own hazard."""
    assert scenario.hazard
    name = f"{scenario.hazard.label} and {other.label}"[-300:]
    return _changed(scenario, name=name, fronts=(*scenario.hazard.fronts, *other.fronts))


def with_front_at(scenario: Scenario, front: Front, minute: int | None) -> Scenario:
    """None removes it, and with the last one the hazard."""
    if not scenario.hazard or front not in scenario.hazard.fronts:
        return scenario
    fronts = [other for other in scenario.hazard.fronts if other != front]
    fronts += [] if minute is None else [Front(minute=minute, area=front.area)]
    return _changed(scenario, fronts=fronts) if fronts else revised(scenario, hazard=None)


def closed_from(scenario: Scenario, closure: Closure, minute: int | None) -> Scenario:
    """None, like minute 0, closes it from the start."""
    timed = dict(closure) | {"from_min": minute or None}
    return revised(scenario, closures=[timed if other == closure else other for other in scenario.closures])


def _changed(scenario: Scenario, **changes: object) -> Scenario:
    if not scenario.hazard:
        return scenario
    try:
        return revised(scenario, hazard=Hazard.model_validate(dict(scenario.hazard) | changes))
    except ValidationError as error:
        raise InputError(f"The hazard's {complaint(error.errors()[0])}") from None
