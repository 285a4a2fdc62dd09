"""Gathers a brief: what the dashboard has found, and the rest within a time limit."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from busevac.analysis.inquiry import Answer, Inquiry
from busevac.analysis.shelter_choice import ShelterChoice
from busevac.council.brief import Brief
from busevac.council.kept_answers import KeptAnswers
from busevac.council.people import people_of
from busevac.council.questions import FOR_THE_COUNCIL
from busevac.day.routes import with_routes
from busevac.errors import InputError
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.planning import require_sound_options, solve
from busevac.storage.kept_plans import place_for, recall
from busevac.streets.travel import Travel, travel_times
from busevac.verdict.judging import verdict_of
from busevac.verdict.verdict import Verdict
from busevac.zones.outline import shape_of
from busevac.zones.population import Population
from busevac.zones.wards import people_by_ward

DEFAULT_SECONDS = 150.0
_PLANNING_SHARE = 0.12


def council_brief(
    scenario: Scenario,
    travel: Travel | None = None,
    plan: Plan | None = None,
    *,
    wards: Population | None = None,
    time_limit: float = DEFAULT_SECONDS,
    progress: Callable[[str], None] = lambda _: None,
) -> Brief:
    """Takes the plan and the answers that the dashboard shows, and finds those that it lacks.

    `wards` is a census, for a zone that was counted without one. `time_limit` is for all the searches.
    """
    require_sound_options("auto", False, False, time_limit, 0)
    began = time.monotonic()
    travel, by_ward = travel or travel_times(scenario), _by_ward(scenario, wards) if wards else ()
    is_given = bool(plan := plan or _on_screen(scenario, travel))
    if not plan:
        progress("Planning")
        plan = solve(scenario, travel, partial=True, time_limit=_PLANNING_SHARE * time_limit)
    if plan.revision:
        raise InputError("A brief is about a whole evacuation, not a re-plan. Give the first plan.")
    if not plan.trips:
        raise InputError("The plan moves nobody, so there is nothing to decide on. `busevac solve` says why.")
    (verdict := verdict_of(plan, scenario, travel)).require_no_stop()
    kept, ends_at = KeptAnswers(Inquiry(scenario, travel, plan)), began + time_limit
    answers = {question: last.answer for question in FOR_THE_COUNCIL if (last := kept.recall(question))}
    may_improve = not (is_given or answers)
    while open_ones := [question for question in FOR_THE_COUNCIL if question not in answers]:
        share = open_ones[0].seconds / sum(question.seconds for question in open_ones)
        seconds = share * max(0, ends_at - time.monotonic())
        answer = open_ones[0].asked(Inquiry(scenario, travel, verdict.plan, seconds, progress))
        answers[open_ones[0]] = answer
        if may_improve and isinstance(answer, ShelterChoice) and (quicker := _quicker(answer, verdict)):
            (
                verdict := verdict_of(with_routes(quicker, scenario, travel), scenario, travel)
            ).require_no_stop()
    return brief_of(verdict, travel, [answers[question] for question in FOR_THE_COUNCIL], by_ward)


def brief_of(
    verdict: Verdict, travel: Travel, answers: Sequence[Answer], wards: Sequence[tuple[str, int]] = ()
) -> Brief:
    in_order: Sequence[Any] = answers
    return Brief(verdict, travel, people_of(verdict.scenario, wards), *in_order)


def _quicker(answer: ShelterChoice, verdict: Verdict) -> Plan | None:
    """The plan with the shelters to stock, if it beats the first one: the pages then tell of one plan."""
    first, most = verdict.plan, verdict.scenario.max_shelters or answer.count
    plan = next((choice.plan for choice in answer.choices if choice.most == answer.count <= most), None)
    if plan and not (plan.partial or first.partial) and plan.evacuation_min < first.evacuation_min:
        return replace(plan, lower_bound_min=first.lower_bound_min)
    return None


def _on_screen(scenario: Scenario, travel: Travel) -> Plan | None:
    with suppress(InputError):
        kept = recall(place_for(scenario, travel, robust=False), scenario, travel, robust=False)
        return kept.plan if kept and kept.finished else None
    return None


def _by_ward(scenario: Scenario, census: Population) -> tuple[tuple[str, int], ...]:
    if not (scenario.zone and scenario.zone.count):
        raise InputError("Wards share out the people of a zone, and this scenario has none. Leave them out.")
    outline = shape_of(scenario.zone)
    if wards := people_by_ward(census, census.near(outline).inside(outline), scenario.zone.people):
        return wards
    raise InputError(f"{census.name} names no ward in the zone. Give areas, each with a name and a count.")
