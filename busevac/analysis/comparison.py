"""Two planned scenarios, side by side."""

import threading
from typing import NamedTuple

from busevac.analysis.queues import bays_by_site
from busevac.analysis.safety import nine_in_ten_safe_min
from busevac.errors import NoPlanError
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.model.words import counted
from busevac.planning import solve
from busevac.streets.travel import Travel


class Planned(NamedTuple):
    title: str
    scenario: Scenario
    plan: Plan

    @property
    def left(self) -> int:
        return sum(self.plan.left_behind.values())

    def figures(self) -> dict[str, str]:
        scenario, plan = self.scenario, self.plan
        most_safe, bays = nine_in_ten_safe_min(plan, scenario), bays_by_site(scenario)
        trips = [trip for route in plan.whole_trips().values() for trip in route]
        unproven = "no" if plan.partial else f"within {plan.gap_min:,} min"
        return {
            "Evacuation time": f"{plan.evacuation_min:,} min",
            "90 % safe after": "never" if most_safe is None else f"{most_safe:,} min",
            "Proven best": "yes" if plan.status == "optimal" else unproven,
            "People": f"{scenario.people:,}",
            "Left behind": f"{self.left:,}",
            "Pickups": f"{len(scenario.pickups):,}",
            "Open shelters": f"{len(scenario.usable_shelters):,}",
            "Places in shelters": f"{sum(scenario.places.values()):,}",
            "Bays": f"{sum(bays.values()):,} at {counted(len(bays), 'site')}" if bays else "no limit",
            "Buses used": f"{len(plan.routes()):,} of {scenario.buses:,}",
            "Trips": f"{len(trips):,}",
            "Most pickups on a trip": f"{max(map(len, trips), default=0):,}",
            "Road closures": f"{len(scenario.closures):,}",
            "Travel times": plan.times,
        }


def planned(
    title: str, scenario: Scenario, travel: Travel, time_limit: float, stop: threading.Event
) -> Planned:
    try:
        return Planned(
            title, scenario, solve(scenario, travel, partial=True, time_limit=time_limit, stop=stop)
        )
    except NoPlanError as error:
        raise NoPlanError(f"“{title}” has no plan. {error}") from None


def comparison_table(first: Planned, second: Planned) -> list[dict[str, str]]:
    ours, theirs = first.figures(), second.figures()
    return [{"": name, first.title: ours[name], second.title: theirs[name]} for name in ours]


def comparison_sentence(first: Planned, second: Planned) -> str:
    quick, slow = sorted([first, second], key=lambda side: side.plan.evacuation_min)
    lead = slow.plan.evacuation_min - quick.plan.evacuation_min
    sentence = f"Both take {counted(quick.plan.evacuation_min, 'minute')}."
    if lead:
        sentence = f"“{quick.title}” finishes {counted(lead, 'minute')} sooner than “{slow.title}”."
    if extra := slow.plan.carried - quick.plan.carried:
        sentence += f" “{slow.title}” moves {abs(extra):,} {'more' if extra > 0 else 'fewer'} people."
    for side in (slow, quick):  # said first, as leaving people behind is no way to be quick
        if side.left:
            sentence = f"“{side.title}” leaves {counted(side.left, 'person', 'people')} behind. {sentence}"
    if first.plan.times != second.plan.times:
        sentence += " They use different travel times."
    return sentence
