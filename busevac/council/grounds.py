"""What the brief's figures rest on, in words for those who do not plan."""

from collections.abc import Iterable, Iterator

from busevac.model.hazard_words import margins_line
from busevac.model.plan import Plan
from busevac.model.scenario import Pickup, Scenario, Shelter
from busevac.model.words import counted, listed, names_a_home
from busevac.streets.travel import Travel
from busevac.verdict.verdict import Verdict

_MOST_WARNINGS = 4
_SAID_ELSEWHERE = ("hopeful_stops",)  # among the assumptions


def warnings(verdict: Verdict) -> list[str]:
    """Those beside the headline. One that names a home is only counted."""
    said = verdict.caveats + verdict.of_kind(*_SAID_ELSEWHERE)
    facts = [finding.fact for finding in verdict.of_level("qualifies") if finding not in said]
    shown = [fact for fact in facts if not names_a_home(verdict.scenario, fact)][:_MOST_WARNINGS]
    rest = counted(len(facts) - len(shown), "more warning" if shown else "warning")
    return shown + [f"Ask the planner about {rest} on this plan."] * (len(facts) > len(shown))


def assumptions(plan: Plan, scenario: Scenario) -> Iterator[str]:
    fleet, zone = [group for group in scenario.fleet if group.count], scenario.zone
    if zone and zone.count and zone.share_percent < 100:
        yield f"{zone.share_percent:g} % of the people need a bus. The others leave by their own means."
    if plan.robust:
        counts = _span(sum(turnout.people.values()) for turnout in scenario.turnouts)
        yield f"The plan holds for each of several estimates of how many come: {counts} people."
    ready = _span(group.ready_min for group in fleet)
    yield (
        f"{counted(scenario.buses, 'bus', 'buses')} with {_span(group.seats for group in fleet)} seats can "
        f"set off {'at once' if ready == '0' else f'{ready} minutes after the start'}."
    )
    last_min = max((minute for p in scenario.pickups for minute, _ in scenario.arrivals_at(p)), default=0)
    yield (
        f"People come to their stops over {counted(last_min, 'minute')}."
        if last_min
        else "Everyone is ready to board from the start."
    )
    yield from _stops(plan, scenario)
    traffic = "Traffic slows the buses at set times" if scenario.traffic else "There are no traffic jams"
    yield f"{plan.times}. {traffic}."
    if scenario.closures:
        closed = dict.fromkeys(closure.label for closure in scenario.closures)
        yield f"Closed: {listed(list(closed), most=3)}."
    if scenario.hazard:
        yield margins_line(scenario.hazard)


def sources(scenario: Scenario, travel: Travel) -> Iterator[str]:
    count = scenario.zone and scenario.zone.count
    yield f"People: {count.source if count else 'the planner’s figures'}."
    if travel.streets:
        yield f"Streets: {travel.streets.label}, © OpenStreetMap contributors."
    if scenario.hazard:
        yield f"Forecast: {scenario.hazard.label}. The plan is only as good as the forecast."
    yield "Buses and shelters: the planner’s lists."
    yield "Times: worked out by busevac. They are calculated, not measured on the street."


def _stops(plan: Plan, scenario: Scenario) -> Iterator[str]:
    groups, pickups = scenario.groups, scenario.pickups_by_id
    if not plan.trips:
        return
    fills = _span(scenario.board_min_of(groups[trip.fleet], pickups[trip.pickup]) for trip in plan.trips)
    empties = _span(scenario.alight_min_of(groups[trip.fleet]) for trip in plan.trips)
    yield (
        "Getting on and off takes no time, so the real times will be longer."
        if fills == empties == "0"
        else f"Getting on takes {fills} min at a stop, and getting off {empties} min."
    )
    used = {site for trip in plan.trips for site in (trip.pickup, trip.shelter)}
    stops: list[Pickup | Shelter] = [*scenario.meeting_points, *scenario.shelters]
    room = [site.bays for site in stops if site.id in used]
    if all(room):
        yield f"Buses take turns: a stop or a shelter serves {_span(filter(None, room))} at once."
    else:
        yield f"Any number of buses fit at {'some stops' if any(room) else 'a stop'}. Queues would add time."


def _span(values: Iterable[int]) -> str:
    ordered = sorted(values) or [0]
    return " to ".join(dict.fromkeys(f"{value:,}" for value in (ordered[0], ordered[-1])))
