"""Freezes a plan with its routes and its map, and finds the sheets that a re-plan changes."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import replace

from busevac.analysis.inquiry import Inquiry
from busevac.analysis.replay import likely
from busevac.day.flags import as_it_stands
from busevac.day.handed_out import with_turnout
from busevac.day.routes import with_routes
from busevac.errors import InputError
from busevac.issuing.call_list import calls_between
from busevac.issuing.issued import About, Call, Exercise, Issued, Replacement, plan_key, scenario_key
from busevac.issuing.issued_file import sealed
from busevac.issuing.issued_routes import Catchment, IssuedRoutes, Walk
from busevac.issuing.last_minutes import last_starts
from busevac.issuing.order_changes import Held, Told
from busevac.model.geo import Box
from busevac.model.legs import legs_by_bus
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.model.start_edits import has_deadlines, with_start
from busevac.model.zone_findings import ABOUT_THE_COUNT
from busevac.streets.last_times import last_times
from busevac.streets.travel import Travel, on_these_streets
from busevac.verdict.judging import verdict_of
from busevac.verdict.verdict import Verdict
from busevac.views.basemap import Basemap, basemap_of

_SURROUNDINGS = 0.6  # of the plan's size: a map shows more than the routes that it frames
_WORTH_TELLING_M = 30  # a door nearer to its stop is at the kerb


def issued(
    plan: Plan,
    scenario: Scenario,
    travel: Travel,
    start: datetime.time,
    replacing: Plan | None = None,
    *,
    date: datetime.date | None = None,
) -> Issued:
    """For a re-plan, use `reissued` if the plan that it replaces was issued here."""
    if scenario.start not in (None, start):
        if has_deadlines(scenario):
            raise InputError(
                f"The deadlines hold for a start at {scenario.start:%H:%M}, not at {start:%H:%M}. "
                "Change the scenario's start, and plan again."
            )
        scenario = with_start(scenario, start.replace(second=0, microsecond=0))
    verdict, travel = _routed(verdict_of(plan, scenario, travel), travel)
    if not plan.revision:
        return _frozen(verdict, travel, start, date, None)
    legs = {}
    if replacing and not replacing.robust:  # else every sheet is new
        replacing = with_routes(replacing, verdict.scenario, travel)
        legs = legs_by_bus(replacing, verdict.scenario)
    old = Told(replacing if legs else replacing and replace(replacing, legs=()), None)
    held = Held.by_all(old, legs, verdict.plan, verdict.scenario)
    return _frozen(verdict, travel, start, date, _replacement(held, verdict, travel, start, ()))


def reissued(
    old: Issued,
    plan: Plan,
    scenario: Scenario,
    travel: Travel,
    *,
    turnout: str | None = None,
    held: Held | None = None,
    owed: Sequence[Call] = (),
) -> Issued:
    """`plan` is a re-plan of `old`, and `turnout` the one that came if `old` was made for several.

    Unless `held` says otherwise, everyone holds `old`. What is `owed` is said before what is new.
    """
    scenario = scenario.called(old.scenario.short_names or {})
    verdict, travel = _routed(
        verdict_of(plan, scenario, travel, old.verdict.of_kind(*ABOUT_THE_COUNT)), travel
    )
    if not held:
        driven = with_turnout(old.plan, old.scenario, turnout)[0] if old.plan.robust else old.plan
        told = Told(driven, old.scenario, old.routes)
        held = Held.by_all(told, old.legs.get(turnout, {}), verdict.plan, verdict.scenario)
    replaces = _replacement(held, verdict, travel, old.start, old.marks, owed)
    # Residents have been told where to walk.
    return _frozen(verdict, travel, old.start, old.date, replaces, old.routes.catchments, old.exercise)


def _routed(verdict: Verdict, travel: Travel) -> tuple[Verdict, Travel]:
    verdict.require_no_stop()
    travel = as_it_stands(verdict.plan, verdict.scenario, travel)[1]
    return replace(verdict, plan=with_routes(verdict.plan, verdict.scenario, travel)), travel


def _replacement(
    held: Held,
    verdict: Verdict,
    travel: Travel,
    start: datetime.time,
    marks: tuple[str, ...],
    owed: Sequence[Call] = (),
) -> Replacement:
    plan, scenario = verdict.plan, verdict.scenario
    assert plan.revision
    calls = _with_owed(calls_between(held, plan, scenario, travel, start), owed)
    told = {call.id for call in calls if call.kind != "bus"}
    return Replacement(
        marks=marks,
        at_min=plan.revision.at_min,
        end_min=held.latest.plan.evacuation_min if held.latest.plan else None,
        withdrawn=plan.revision.withdrawn,
        buses=tuple(sorted({call.id for call in calls if call.kind == "bus"})),
        sites=tuple(site for site in scenario.sites if site in told),
        calls=tuple(calls),
    )


def _with_owed(calls: list[Call], owed: Sequence[Call]) -> list[Call]:
    """Those who are owed a call come first, and hear it all in one."""
    texts: dict[tuple[str, str], list[str]] = {}
    for call in owed:
        texts.setdefault((call.kind, call.id), []).append(call.text)
    firsts = []
    for (kind, id), who in {(call.kind, call.id): call.who for call in owed}.items():
        text = " ".join(texts[kind, id])
        if new := next((call for call in calls if (call.kind, call.id) == (kind, id)), None):
            calls = [call for call in calls if call is not new]
        firsts.append(
            new._replace(text=f"{text} Since then: {new.text}") if new else Call(kind, id, who, text)
        )
    return [*firsts, *calls]


def _frozen(
    verdict: Verdict,
    travel: Travel,
    start: datetime.time,
    date: datetime.date | None,
    replaces: Replacement | None,
    catchments: tuple[Catchment, ...] = (),
    exercise: Exercise | None = None,
) -> Issued:
    plan, scenario = verdict.plan, verdict.scenario
    if travel.source == "streets" and travel.streets:
        scenario = on_these_streets(scenario, travel.streets)
    about = About(
        name=scenario.name,
        start=datetime.time(start.hour, start.minute),
        evacuation_min=plan.evacuation_min,
        left_behind=sum(plan.left_behind.values()),
        plan_key=plan_key(plan),
        scenario_key=scenario_key(scenario),
        times_from=travel.source,
        # A traffic test changes no order, so it must not change the mark.
        findings=tuple(finding for finding in verdict.findings if finding.kind != "ran_late"),
        replaces=replaces,
        date=date,
        exercise=exercise,
        likely=likely(Inquiry(scenario, travel, plan)) if plan.trips and not plan.revision else None,
    )
    if not catchments and not replaces:
        from busevac.views.zone_scene import patches_of  # slow to load, and a re-plan does without

        catchments = tuple(Catchment(p.pickup.id, *p[1:]) for p in patches_of(scenario, travel.streets)[0])
    routes = IssuedRoutes(
        walks=tuple(_walks(plan, scenario, travel)),
        catchments=catchments,
        last_starts=last_starts(plan, scenario, travel),
        last_times=tuple(last_times(scenario, travel).items()),
    )
    basemap = Basemap()
    if positions := scenario.positions:
        drawn = [point for route in {leg.route for leg in plan.legs} if route for point in route.points]
        drawn += [positions[site] for site in plan.left_behind if site in positions]
        drawn += [corner for area in catchments for outline, *_ in area.parts for corner in outline]
        box = Box.around(drawn or positions.values())
        box = box.grown(500 + _SURROUNDINGS * box.size_m.max())
        basemap = basemap_of(travel.streets, box, scenario.closures)
    return sealed(about, scenario, plan, routes, basemap)


def _walks(plan: Plan, scenario: Scenario, travel: Travel) -> Iterator[Walk]:
    doors = {pickup.id: pickup.position for pickup in scenario.pickups if pickup.door}
    stops = {group.id: travel.stops_for(group.id) for group in scenario.fleet}
    for home, fleet in dict.fromkeys((row.pickup, row.fleet) for row in plan.trips):
        if (door := doors.get(home)) and (stop := stops[fleet].get(home)) and stop.gap_m >= _WORTH_TELLING_M:
            yield Walk(home, fleet, (round(stop.position[0], 6), round(stop.position[1], 6)), door)
