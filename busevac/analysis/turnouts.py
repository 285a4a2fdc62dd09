"""Uncertain turnouts: making them, and what they cost."""

import random
from collections.abc import Callable

from busevac.model.plan import Plan
from busevac.model.scenario import Scenario, Turnout

Planner = Callable[[Scenario], Plan]


def random_turnouts(scenario: Scenario, *, count: int, percent: float, seed: int) -> list[Turnout]:
    """Each pickup's people, drawn evenly and independently from within ± `percent`."""
    draw = random.Random(seed).uniform
    return [
        Turnout(
            name=f"Head count {number}",
            people={p.id: round(p.people * (1 + draw(-percent, percent) / 100)) for p in scenario.pickups},
        )
        for number in range(1, count + 1)
    ]


def knowing(scenario: Scenario, turnout: Turnout) -> Scenario:
    """The scenario as it would be stated if this turnout were certain."""
    pickups = [p.model_copy(update={"people": turnout.people.get(p.id, 0)}) for p in scenario.pickups]
    return scenario.model_copy(update={"pickups": tuple(pickups), "turnouts": ()})


def plans_with_knowledge(scenario: Scenario, planner: Planner) -> dict[str, Plan]:
    return {turnout.name: planner(knowing(scenario, turnout)) for turnout in scenario.turnouts}


def cost_of_uncertainty(robust: Plan, informed: dict[str, Plan]) -> str:
    name, worst = max(informed.items(), key=lambda item: item[1].evacuation_min)
    known = min(worst.evacuation_min, robust.evacuation_min)  # the robust plan serves each turnout too
    exact = robust.status == "optimal" and max(plan.lower_bound_min for plan in informed.values()) == known
    shared = any(plan.shares_trips for plan in informed.values())
    return (
        f"Not knowing the head count costs {'' if exact else 'about '}{robust.evacuation_min - known} min: "
        f"this plan takes {robust.evacuation_min} min, and the worst head count ({name}) would take "
        f"{known} min if it were known from the start."
    ) + " That includes the gain from several pickups a trip, which needs a known head count." * shared


def roles(plan: Plan) -> tuple[list[str], list[str]]:
    """The buses that leave at once, and those that wait."""
    waiting = {trip.bus for trip in plan.trips if trip.waits}
    return sorted({trip.bus for trip in plan.trips} - waiting), sorted(waiting)
