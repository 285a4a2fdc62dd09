"""What a plan's times rest on, in the words of the briefing."""

import re
from collections.abc import Callable, Iterator

from busevac.issuing.issued import Issued
from busevac.model.scenario import Scenario
from busevac.model.words import counted, listed, site_names


def on_the_clock(fact: str, clock: Callable[[int], str]) -> str:
    return re.sub(r"\bminute (\d+(,\d{3})*)", lambda at: clock(int(at[1].replace(",", ""))), fact)


def assumed(issued: Issued) -> Iterator[str]:
    scenario, plan = issued.scenario, issued.plan
    used = {site for trip in plan.trips for site in (trip.pickup, trip.shelter)}
    yield f"{plan.times or 'Travel times as given'}; each drive is rounded up to a whole minute."
    if issued.about.times_from == "table" and issued.basemap.from_streets:
        yield "The directions follow the streets; the times are the table's."
    yield _stop_times(scenario)
    yield from _bays(scenario, used)
    yield _arrivals(issued, used)
    if slow := [pickup.board_min for pickup in scenario.pickups if pickup.board_min and pickup.id in used]:
        yield f"A stop has its own least time at {counted(len(slow), 'pickup')}, of up to {max(slow)} min."
    if issued.routes.walks:
        yield "Where a bus cannot stop at a door, the driver's sheet gives the walk in a straight line."
    served = "A trip may call at several pickups." if plan.shares_trips else "A trip serves one pickup."
    if scenario.traffic:
        speeds = [f"{percent}% from {issued.clock(minute)}" for minute, percent in scenario.traffic]
        yield f"In traffic, buses keep this much of their speed: {listed(speeds)}."
    unforeseen = "Breakdowns" if scenario.traffic else "Other traffic and breakdowns"
    yield f"{served} {unforeseen} are not allowed for."
    if issued.about.likely:
        delays = " ".join(scenario.spread.sentences())
        yield f"The likely time is from replays with delays, but no jams. {delays}"
    if scenario.closures:
        names = dict.fromkeys(
            c.label + (f" (from {issued.clock(c.from_min)})" if c.from_min else "") for c in scenario.closures
        )
        yield f"Closed: {listed(list(names), most=30)}."


def _stop_times(scenario: Scenario) -> str:
    groups: dict[tuple[int, int], list[str]] = {}
    for group in scenario.fleet:
        groups.setdefault((scenario.board_min_of(group), scenario.alight_min_of(group)), []).append(group.id)
    if set(groups) <= {(0, 0)} and not any(pickup.board_min for pickup in scenario.pickups):
        return "Boarding and alighting take no time here, so real times will be longer."
    return " ".join(
        f"Boarding takes {board} min and alighting {alight} min"
        + (f" for {listed(ids)}." if len(groups) > 1 else ".")
        for (board, alight), ids in groups.items()
    )


def _bays(scenario: Scenario, used: set[str]) -> Iterator[str]:
    fleet = scenario.fleet
    boarding = [*map(scenario.board_min_of, fleet), *(pickup.board_min for pickup in scenario.pickups)]
    for kind, verb, bays, minutes in (
        ("pickup", "board", {p.id: p.bays for p in scenario.pickups if not p.door}, boarding),
        (
            "shelter",
            "set down",
            {s.id: s.bays for s in scenario.shelters},
            map(scenario.alight_min_of, fleet),
        ),
    ):
        free = {site for site in used & bays.keys() if bays[site] is None}
        if not bays:
            continue
        if free == used & bays.keys():
            yield f"Any number of buses can {verb} at a {kind} at once. Queues would add time."
        elif not any(minutes):
            yield f"The bays of the {kind}s limit nothing, because it takes no time to {verb}."
        else:
            exception = f" There is no limit at {site_names(scenario, free)}." if free else ""
            yield f"No more buses {verb} at a {kind} at once than it has bays.{exception}"


def _arrivals(issued: Issued, used: set[str]) -> str:
    scenario = issued.scenario
    curves = {p.id: scenario.arrivals_at(p) for p in scenario.pickups if p.id in used}
    all_there = {
        site: next(at for at, share in curve if share == 100) for site, curve in curves.items() if curve
    }
    if not any(all_there.values()):
        return "Everyone is at their pickup from the start."
    others = " At the others, everyone is there from the start." if len(all_there) < len(curves) else ""
    return (
        f"People come over time to {counted(len(all_there), 'pickup')}, the last by "
        f"{issued.clock(max(all_there.values()))}. No bus takes people who have not yet come.{others}"
    )
