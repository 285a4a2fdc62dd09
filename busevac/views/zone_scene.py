"""Who walks where, as layers of a map."""

from functools import lru_cache
from typing import NamedTuple

from busevac.model.scenario import Pickup, Scenario
from busevac.model.words import counted
from busevac.model.zone import Part
from busevac.streets.network.stretches import Streets
from busevac.views import colours
from busevac.views.scene import Scene, layer, plan_scene, recoloured
from busevac.zones.catchments import Catchments, catchments_of, own_pickups
from busevac.zones.outline import parts_of

FAR_COLOUR = colours.INK


class Patch(NamedTuple):
    """A pickup, and the part of the zone whose people walk to it."""

    pickup: Pickup
    parts: tuple[Part, ...]
    colour: str
    longest_walk_m: float


def patches_of(scenario: Scenario, streets: Streets | None) -> tuple[list[Patch], tuple[Part, ...]]:
    """Also returns the parts from which the walk is too long."""
    if not (shares := catchments_of(scenario, streets)):
        return [], ()
    pickups = own_pickups(scenario)
    areas, far = _areas(shares)
    palette = colours.apart([pickup.position for pickup in pickups if pickup.position])
    return list(map(Patch, pickups, areas, palette, shares.longest_walk_m.tolist())), far


def zone_scene(scenario: Scenario, streets: Streets | None) -> Scene:
    patches, far = patches_of(scenario, streets)
    labels = scenario.labels
    layers = [layer(p.colour, areas=p.parts, label=_label(p, labels), site=p.pickup.id) for p in patches]
    keys = []
    if far and scenario.zone:
        keys = [(FAR_COLOUR, f"Walk of over {scenario.zone.walk_m:,.0f} m")]
        layers.append(layer(FAR_COLOUR, areas=far, label=keys[0][1]))
    scene = recoloured(plan_scene(scenario, None, None), {p.pickup.id: p.colour for p in patches})
    return scene | {"layers": layers, "keys": keys}


def _label(patch: Patch, labels: dict[str, str]) -> str:
    people = counted(patch.pickup.people, "person", "people")
    return f"Walk to {labels[patch.pickup.id]}\n{people}, up to {patch.longest_walk_m:,.0f} m"


@lru_cache(maxsize=4)
def _areas(shares: Catchments) -> tuple[list[tuple[Part, ...]], tuple[Part, ...]]:
    areas, far = shares.areas()
    return [parts_of(area) for area in areas], parts_of(far)
