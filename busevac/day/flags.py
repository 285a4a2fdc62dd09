"""The state of the day for a program that gives a scenario, a plan and what `replan` takes as news."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import reduce
from numbers import Real
from typing import Any

from busevac.day.breakdowns import with_pickup_at
from busevac.day.fold import state_at
from busevac.day.handed_out import drivable, require_buses, roster, with_turnout
from busevac.day.kinds import Report
from busevac.day.routes import with_pace, with_routes
from busevac.day.state import State
from busevac.errors import InputError
from busevac.model import limits
from busevac.model.plan import Leg, Plan
from busevac.model.scenario import Scenario
from busevac.streets.travel import Travel, travel_times


def state_from(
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
) -> State:
    """The drivers hold this plan, and all the news is of this minute."""
    at_min, to_fetch = whole_number(at_min, "The minute", limits.MINUTES), to_fetch or {}
    if plan.revision and at_min < (made_min := plan.revision.at_min - plan.revision.notice_min):
        raise InputError(
            f"This plan was itself made at minute {made_min:,}, after minute {at_min:,}. "
            "Give a later minute, or start from the plan that it replaced."
        )
    at_min = max(at_min, plan.revision.at_min if plan.revision else 0)
    if turnout is not None or plan.robust:
        plan, scenario = with_turnout(plan, scenario, turnout)
    today, times = as_it_stands(plan, scenario, travel or travel_times(scenario))
    times.require_open_roads(today)
    if plan.times.startswith("Street times") and times.source == "estimate":
        raise InputError(
            "This plan was made on streets, and straight lines would not fit it. Give the streets."
        )
    plan = with_routes(drivable(plan, today, at_min), today, times, as_told=True)
    plan = _with_todays_stops(with_pace(plan, today, times.streets), today, at_min)

    out, broken = ([buses] if isinstance(buses, str) else buses for buses in (without_buses, broken_down))
    delays: Mapping[Any, int] = late if isinstance(late, Mapping) else {None: late}
    require_buses([*out, *broken, *filter(None, delays)], roster(plan, today))
    if unknown := to_fetch.keys() - today.pickups_by_id.keys():
        example = f", such as {today.pickups[0].id}" if today.pickups else ""
        raise InputError(f"There is no pickup “{min(unknown)}”. Name it by its id{example}.")
    news: list[dict[str, Any]] = [
        *({"kind": "turnout", "text": name} for name in filter(None, [turnout])),
        *(
            {"kind": "late", "bus": bus, "amount": whole_number(minutes, "The delay", limits.MINUTES)}
            for bus, minutes in delays.items()
            if minutes
        ),
        *(
            {
                "kind": "waiting",
                "site": site,
                "amount": whole_number(n, f"The head count at {site}", limits.PEOPLE),
            }
            for site, n in to_fetch.items()
        ),
        *({"kind": "broken_down", "bus": bus} for bus in broken),
        *({"kind": "out", "bus": bus} for bus in out),
    ]
    reports = [Report(clock_min=at_min, number=number, **each) for number, each in enumerate(news, 1)]
    # A head count says who is left, whatever the scenario says of those who have gone.
    enough = _with_people(today, dict.fromkeys(to_fetch, limits.PEOPLE))
    state = state_at(
        at_min, plan, enough, reports, lambda stated: _for_its_sites(times, stated), streets=times.streets
    )
    _require_possible_past(state, plan)
    stated = reduce(with_pickup_at, state.breakdowns, scenario).pickups
    pairs = zip(stated, state.scenario.pickups, strict=True)
    return replace(state, recounts={a.id: (a.people, b.people) for a, b in pairs if a.people != b.people})


def as_it_stands(plan: Plan, scenario: Scenario, travel: Travel) -> tuple[Scenario, Travel]:
    """With a re-plan's breakdowns and head counts. A count lapses once the scenario states another figure."""
    if not (revision := plan.revision):
        return scenario, travel
    scenario = reduce(with_pickup_at, revision.breakdowns, scenario)
    pickups = scenario.pickups_by_id
    people = {
        p: now for p, (was, now) in revision.recounts.items() if p in pickups and pickups[p].people == was
    }
    return _with_people(scenario, people), _for_its_sites(travel, scenario)


def whole_number(value: float, what: str, most: int) -> int:
    if not isinstance(value, Real) or not 0 <= value <= most or value != int(value):
        raise InputError(f"{what} is {value}; give a whole number from 0 to {most:,}.")
    return int(value)


def _for_its_sites(travel: Travel, scenario: Scenario) -> Travel:
    """Times to the broken buses too."""
    known = travel.scenario.pickups_by_id
    if all(pickup.id in known for pickup in scenario.pickups if pickup.broken_bus):
        return travel
    return travel_times(scenario, travel.streets, keep_table=travel.source == "table")


def _with_todays_stops(plan: Plan, scenario: Scenario, at_min: int) -> Plan:
    """Stops may take longer now than when the plan was made, and hold up what follows."""
    groups, pickups, legs = scenario.groups, scenario.pickups_by_id, list[Leg]()
    for leg in plan.legs:
        if leg.bay_min >= at_min and legs and legs[-1].bus == leg.bus and leg.leaves_min < legs[-1].done_min:
            leg = leg.later(legs[-1].done_min - leg.leaves_min)
        done = leg.bay_min + scenario.stay_min_of(groups[leg.fleet], pickups.get(leg.destination))
        legs.append(leg._replace(done_min=done) if done != leg.done_min > at_min else leg)
    return plan if tuple(legs) == plan.legs else plan.with_legs(legs)


def _require_possible_past(state: State, plan: Plan) -> None:
    """A scenario that has too few seats or people for what has happened is not the plan's."""
    for legs in state.legs.values() if not plan.revision else ():
        for leg in legs:
            seats, people = state.buses[leg.bus].group.seats, leg.people + leg.boarding
            if leg.bay_min < state.at_min and people > seats:
                raise InputError(
                    f"Bus {leg.bus} took {people:,} people, but the scenario gives it {seats:,} seats. "
                    "Give its group the seats that the plan was made for."
                )
    for pickup in state.stated.pickups:
        past = [stop for stop in state.stops_at[pickup.id] if state.is_past(stop)]
        if (gone := sum(stop.leg.boarding for stop in past)) > sum(stop.people for stop in past):
            raise InputError(
                f"By minute {state.at_min:,} the plan has fetched {gone:,} people "
                f"from {state.stated.labels[pickup.id]}, "
                f"but the scenario has only {pickup.people:,} there. Count people from the start, "
                f"with those who have left: at least {gone:,}."
            )


def _with_people(scenario: Scenario, people: Mapping[str, int]) -> Scenario:
    pickups = (p.model_copy(update={"people": people.get(p.id, p.people)}) for p in scenario.pickups)
    return scenario.model_copy(update={"pickups": tuple(pickups)}) if people else scenario
