"""Brings a plan and its scenario up to date with what was reported, before anything is planned."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from numbers import Real
from typing import TypedDict

from busevac.errors import InputError
from busevac.model import limits
from busevac.model.legs import people_by_site
from busevac.model.plan import Plan
from busevac.model.revision import Revision
from busevac.model.scenario import Scenario
from busevac.replanning.aboard import with_stranded_trips
from busevac.replanning.breakdowns import with_breakdowns, with_pickup_at
from busevac.replanning.delays import delayed
from busevac.replanning.handed_out import (
    as_driven,
    require_buses,
    require_possible_past,
    roster,
    with_turnout,
)
from busevac.replanning.onward import Driven, RoadsAhead, likely_routes
from busevac.replanning.rest import Rest
from busevac.replanning.situation import buses_at
from busevac.streets.travel import Travel, travel_times


class Reports(TypedDict, total=False):
    """As `replan` takes them."""

    without_buses: Collection[str]
    late: int | Mapping[str, int]
    to_fetch: Mapping[str, int] | None
    broken_down: Collection[str]
    turnout: str | None
    driven: Driven | None


@dataclass(frozen=True)
class Now:
    """How things stand at the minute of a re-plan."""

    timetable: Plan  # that the drivers hold
    plan: Plan  # as they will drive it
    roads: RoadsAhead
    rest: Rest
    late: Mapping[str, int]
    to_fetch: Mapping[str, int]
    broken_down: Collection[str]
    has_reports: bool


def now_at(
    scenario: Scenario,
    plan: Plan,
    at_min: int,
    travel: Travel | None = None,
    *,
    without_buses: Collection[str] = (),
    late: int | Mapping[str, int] = 0,
    to_fetch: Mapping[str, int] | None = None,
    broken_down: Collection[str] = (),
    turnout: str | None = None,
    driven: Driven | None = None,
) -> Now:
    at_min = whole_number(at_min, "The minute", limits.MINUTES)
    if plan.revision and at_min < plan.revision.at_min:
        raise InputError(
            f"This plan was itself made at minute {plan.revision.at_min:,}, after minute {at_min:,}. "
            "Give a later minute, or start from the plan that it replaced."
        )
    without, broken = ([buses] if isinstance(buses, str) else buses for buses in (without_buses, broken_down))
    if turnout is not None or plan.robust:
        plan, scenario = with_turnout(plan, scenario, turnout)
    today, travel = as_it_stands(plan, scenario, travel or travel_times(scenario))
    timetable = as_driven(with_stranded_trips(plan, today, at_min), today, travel, at_min)
    buses = roster(timetable, today)
    late = late if isinstance(late, Mapping) else dict.fromkeys(buses, late)
    require_buses([*without, *broken, *late], buses)
    standing = plan.revision.stranded if plan.revision else {}
    late = {
        bus: whole_number(n, "The delay", limits.MINUTES)
        for bus, n in late.items()
        if n and bus not in standing
    }

    plan = delayed(timetable, today, at_min, late)
    counted = _counted(plan, today, at_min, to_fetch or {})
    require_possible_past(plan, counted, at_min)
    driven = driven or likely_routes(plan, today, travel)
    plan = with_breakdowns(plan, RoadsAhead(counted, travel, at_min, driven), broken)
    today, travel = _with_roadside_pickups(plan, counted, travel)
    if to_fetch or plan.revision:
        revision = plan.revision or Revision(0)
        stated = reduce(with_pickup_at, revision.breakdowns, scenario)
        pairs = zip(stated.pickups, today.pickups, strict=True)
        recounts = {a.id: (a.people, b.people) for a, b in pairs if a.people != b.people}
        plan = replace(plan, revision=replace(revision, recounts=recounts))

    roads = RoadsAhead(today, travel, at_min, driven)
    rest = Rest(today, travel, at_min, buses_at(plan, roads, {*without, *broken}))
    has_reports = any([without, broken, late, to_fetch, turnout])
    return Now(timetable, plan, roads, rest, late, to_fetch or {}, broken, has_reports)


def as_it_stands(plan: Plan, scenario: Scenario, travel: Travel) -> tuple[Scenario, Travel]:
    """With a re-plan's breakdowns and head counts. A count lapses once the scenario states another figure."""
    scenario, travel = _with_roadside_pickups(plan, scenario, travel)
    recounts, pickups = plan.revision.recounts if plan.revision else {}, scenario.pickups_by_id
    people = {p: now for p, (was, now) in recounts.items() if p in pickups and pickups[p].people == was}
    return _with_people(scenario, people), travel


def whole_number(value: float, what: str, most: int) -> int:
    if not isinstance(value, Real) or not 0 <= value <= most or value != int(value):
        raise InputError(f"{what} is {value}; give a whole number from 0 to {most:,}.")
    return int(value)


def _with_roadside_pickups(plan: Plan, scenario: Scenario, travel: Travel) -> tuple[Scenario, Travel]:
    today = reduce(with_pickup_at, plan.revision.breakdowns if plan.revision else (), scenario)
    if today is scenario:
        return scenario, travel
    return today, travel_times(today, travel.streets, keep_table=travel.source == "table")


def _counted(plan: Plan, scenario: Scenario, at_min: int, to_fetch: Mapping[str, int]) -> Scenario:
    if unknown := to_fetch.keys() - scenario.pickups_by_id.keys():
        example = f", such as {scenario.pickups[0].id}" if scenario.pickups else ""
        raise InputError(f"There is no pickup “{min(unknown)}”. Name it by its id{example}.")
    gone = people_by_site(row for row in plan.trips if row.at_pickup_min < at_min)
    people = {
        p: gone[p] + whole_number(n, f"The head count at {p}", limits.PEOPLE) for p, n in to_fetch.items()
    }
    scenario = _with_people(scenario, people)
    limits.require_within(scenario.people, limits.PEOPLE, "people", "Check the head counts.")
    return scenario


def _with_people(scenario: Scenario, people: Mapping[str, int]) -> Scenario:
    pickups = (p.model_copy(update={"people": people.get(p.id, p.people)}) for p in scenario.pickups)
    return scenario.model_copy(update={"pickups": tuple(pickups)}) if people else scenario
