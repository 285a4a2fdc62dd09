"""Two planned scenarios, side by side."""

import threading
from contextlib import suppress
from typing import NamedTuple

from busevac.analysis.queues import bays_by_site
from busevac.errors import InputError, NoPlanError
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.model.words import counted
from busevac.model.zone_findings import left_out
from busevac.planning import solve
from busevac.storage.kept_plans import place_for, recall
from busevac.streets.travel import Travel
from busevac.verdict.judging import verdict_of
from busevac.verdict.verdict import Verdict


class Planned(NamedTuple):
    title: str
    verdict: Verdict

    @property
    def plan(self) -> Plan:
        return self.verdict.plan

    @property
    def scenario(self) -> Scenario:
        return self.verdict.scenario

    def figures(self) -> dict[str, str]:
        verdict, scenario, plan = self.verdict, self.scenario, self.plan
        most_safe, bays = verdict.nine_in_ten_safe_min(), bays_by_site(scenario)
        trips = [trip for route in plan.whole_trips().values() for trip in route]
        unproven = "no" if plan.partial or plan.status == "optimal" else f"within {plan.gap_min:,} min"
        without_a_pickup = left_out(scenario) if verdict.of_kind("unserved") else 0
        left = f"{sum(plan.left_behind.values()) + without_a_pickup:,}"
        if verdict.of_kind("part_counted"):
            left = "not known" if left == "0" else f"at least {left}"
        never = "never" if verdict.caveats == verdict.of_kind("left_behind") else "not known"
        return {
            "Planned time": f"{plan.evacuation_min:,} min",
            "90 % safe after": never if most_safe is None else f"{most_safe:,} min",
            "Proven best": "yes" if verdict.is_proven_best else unproven,
            "People": f"{scenario.people:,}",
            "Left behind": left,
            "Pickups": f"{len(scenario.pickups):,}",
            "Open shelters": f"{len(scenario.usable_shelters):,}",
            "Shelters used": f"{len({trip.shelter for trip in plan.trips}):,}",
            "Places in shelters": f"{sum(scenario.places.values()):,}",
            "Bays": f"{sum(bays.values()):,} at {counted(len(bays), 'site')}" if bays else "no limit",
            "Buses used": f"{plan.buses:,} of {scenario.buses:,}",
            "Trips": f"{len(trips):,}",
            "Most pickups on a trip": f"{max(map(len, trips), default=0):,}",
            "Road closures": f"{len(scenario.closures):,}",
            "Travel times": plan.times,
        }


def planned(
    title: str, scenario: Scenario, travel: Travel, time_limit: float, stop: threading.Event
) -> Planned:
    """With the plan that the Plan page shows for it, if there is one."""
    with suppress(InputError):
        kept = recall(place_for(scenario, travel, robust=False), scenario, travel, robust=False)
        if kept and kept.finished:
            return Planned(title, verdict_of(kept.plan, scenario, travel))
    try:
        plan = solve(scenario, travel, partial=True, time_limit=time_limit, stop=stop)
    except NoPlanError as error:
        raise NoPlanError(f"“{title}” has no plan. {error}") from None
    return Planned(title, verdict_of(plan, scenario, travel))


def comparison_table(first: Planned, second: Planned) -> list[dict[str, str]]:
    ours, theirs = first.figures(), second.figures()
    return [{"": name, first.title: ours[name], second.title: theirs[name]} for name in ours]


def comparison_caveats(first: Planned, second: Planned) -> list[str]:
    """To be read first, as leaving people out is no way to be quick."""
    ours, theirs = (
        [finding.fact for finding in side.verdict.caveats + side.verdict.of_kind("estimate")]
        for side in (first, second)
    )
    both = [fact for fact in ours if fact in theirs]
    return [
        f"{who}: {' '.join(facts)}"
        for who, facts in (
            (f"“{first.title}”", [fact for fact in ours if fact not in both]),
            (f"“{second.title}”", [fact for fact in theirs if fact not in both]),
            ("Both", both),
        )
        if facts
    ]


def comparison_sentence(first: Planned, second: Planned) -> str:
    quick, slow = sorted([first, second], key=lambda side: side.plan.evacuation_min)
    lead, extra = slow.plan.evacuation_min - quick.plan.evacuation_min, slow.plan.carried - quick.plan.carried
    is_sure = not comparison_caveats(first, second)
    if extra > 0 and lead:
        sentence = (
            f"The times do not compare: “{quick.title}” moves {quick.plan.carried:,} people, "
            f"and “{slow.title}” {slow.plan.carried:,}."
        )
    else:
        finishes = "finishes" if is_sure else "is planned to finish"
        take = "take" if is_sure else "are planned to take"
        sentence = f"Both {take} {counted(quick.plan.evacuation_min, 'minute')}."
        if lead:
            sentence = f"“{quick.title}” {finishes} {counted(lead, 'minute')} sooner than “{slow.title}”."
        if extra:
            sentence += f" “{slow.title}” moves {abs(extra):,} {'more' if extra > 0 else 'fewer'} people."
    if first.plan.times != second.plan.times:
        sentence += " They use different travel times."
    return sentence
