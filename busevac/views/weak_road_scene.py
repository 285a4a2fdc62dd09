"""The ranked roads on the plan's map, or one of them closed under its fallback."""

from collections.abc import Callable

from busevac.analysis.inquiry import Inquiry
from busevac.analysis.weak_roads import WeakRoad, WeakRoads
from busevac.model.scenario import Scenario
from busevac.streets.network.stretches import Streets
from busevac.streets.travel import Travel
from busevac.views import colours
from busevac.views.scene import Scene, extent, plan_scene


def weak_road_scene(
    answer: WeakRoads,
    inquiry: Inquiry,
    chosen: WeakRoad | None,
    travel_of: Callable[[Scenario, Streets | None], Travel],
) -> Scene:
    scenario, plan, travel = inquiry.scenario, inquiry.plan, inquiry.travel
    if chosen and chosen.fallback:  # a kept one has no routes, so they must be found round the closure
        scenario, plan = chosen.scenario_from(scenario), chosen.fallback
        travel = travel_of(scenario, travel.streets)
    ranks = [
        {
            "at": road.position,
            "number": number,
            "label": road.name,
            "detail": f"Without it: {road.loss}",
            "colour": colours.VERMILION if any(road.weight) else colours.INK,
        }
        for number, road in enumerate(answer.roads, 1)
        if not (chosen and chosen.fallback)
    ]
    scene = plan_scene(scenario, travel, plan, turnout=plan.turnouts[0])
    box = extent(scenario, travel.streets, plan)
    keys = [(colours.VERMILION, "Its loss hurts"), (colours.INK, "Another road that was tried")]
    return scene | {
        "ranks": ranks,
        "keys": keys * bool(ranks),
        "box": box,
        "frame": str(box),
        "tool": "select",
    }
