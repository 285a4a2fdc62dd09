"""From a plan to its simulation."""

import re
import tempfile
import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from busevac.errors import InputError
from busevac.model.legs import legs_by_bus, with_legs
from busevac.model.plan import Plan
from busevac.model.problem import demands
from busevac.model.scenario import Scenario
from busevac.model.words import listed, site_names
from busevac.simulation import reading, sumo
from busevac.simulation.driving_side import DrivingSide, driving_side
from busevac.simulation.kept_tests import keep_test
from busevac.simulation.links import roads_of
from busevac.simulation.narrow_streets import meetings
from busevac.simulation.outcome import ASSUMED, Simulation
from busevac.simulation.sumo_network import YARD_M, SumoNetwork
from busevac.simulation.sumo_routes import EDGE_PAST_S, Orders, bays_of, kerbs_of
from busevac.streets.routing.fleet_routers import speeds_of
from busevac.streets.travel import Travel


def simulate(
    plan: Plan,
    scenario: Scenario,
    travel: Travel,
    *,
    turnout: str | None = None,
    mesoscopic: bool = False,
    progress: Callable[[str], None] | None = None,
    stop: threading.Event | None = None,
) -> Simulation:
    """Drives the plan along the routes of `travel`, with the scenario's bays and arriving people.

    The plan need not be made for those. Of a robust plan it drives `turnout`, or the one that ends last.
    `mesoscopic` treats each street as a queue, which is rough, but quick enough for a whole city.
    A failed test is kept, and from then on stands in the plan's headline.
    Raises `InputError` without SUMO or streets, and `BusevacError` once `stop` is set.
    """
    sumo.require_installed()
    if travel.streets is None:
        raise InputError(
            "The traffic test needs a street map, and sites with positions on it. Load the streets."
        )
    _require_same_sites(plan, scenario)
    turnout = _chosen_turnout(plan, turnout)
    report, stop = progress or (lambda _: None), stop or threading.Event()
    # The plan may have been made for other stop times, which then hold no longer.
    # Where streets are lost, though, each route holds only for its own minute of leaving.
    timed = with_legs(plan if scenario.loses_ground else replace(plan, legs=()), scenario, travel.minutes_for)
    routes = list(legs_by_bus(timed, scenario, turnout).values())
    if not routes:
        return Simulation(0, turnout=turnout)
    planned = max(route[-1].done_min for route in routes) if plan.robust else plan.evacuation_min

    def watch(news: str) -> None:
        if seconds := re.findall(r"Step #(\d+)\S* \(.*? ACT [1-9]", news):
            report(f"Driving: minute {int(seconds[-1]) // 60:,} of a planned {planned:,}")

    report("Laying out the streets")
    roads = roads_of((leg for route in routes for leg in route), scenario, travel, travel.streets)
    network = SumoNetwork(roads, bays_of(routes, scenario), kerbs_of(scenario))
    orders = Orders(routes, scenario, network, turnout, mesoscopic=mesoscopic)
    keeps = driving_side(travel.positions[routes[0][0].destination])
    with tempfile.TemporaryDirectory(prefix="busevac-") as name:
        folder = Path(name)
        files = network.write(folder, speeds_of(scenario), orders.edges, mesoscopic=mesoscopic)
        layout = {"output-file": "net.xml", "no-turnarounds": "true", "no-internal-links": mesoscopic}
        sumo.run("netconvert", {**files, **layout, "lefthand": keeps.side == "left"}, folder, stop)
        options = {"net-file": "net.xml", **orders.write(folder), **reading.RECORDS}
        log = sumo.run("sumo", options, folder, stop, watch)
        arrivals = tuple(reading.arrivals(folder, orders))
        late_min = max(0, *(trip.late_min or 0 for trip in arrivals))
        simulation = Simulation(
            planned_min=planned,
            arrivals=arrivals,
            hold_ups=tuple(reading.hold_ups(folder, orders)),
            teleported=tuple(reading.teleported(log, orders)),
            missed_deadlines=(
                *reading.missed_deadlines(folder, orders),
                *reading.caught(folder, orders, travel),
            ),
            turnout=turnout,
            notes=tuple(_notes(plan, scenario, travel, turnout)),
            assumptions=tuple(_assumptions(orders, keeps)),
            edged_past=tuple(reading.edged_past(folder, orders)),
            narrow_streets=tuple(meetings(routes, scenario, travel, late_min=late_min)),
            mesoscopic=mesoscopic,
        )
    keep_test(plan, scenario, simulation)
    return simulation


def _require_same_sites(plan: Plan, scenario: Scenario) -> None:
    for kind, used, known in (
        ("pickup", {trip.pickup for trip in plan.trips}, {pickup.id for pickup in scenario.pickups}),
        ("shelter", {trip.shelter for trip in plan.trips}, {shelter.id for shelter in scenario.shelters}),
        ("fleet group", {trip.fleet for trip in plan.trips}, set(scenario.groups)),
        ("turnout", {t for t in plan.turnouts if t}, {turnout.name for turnout in scenario.turnouts}),
    ):
        if unknown := used - known:
            raise InputError(
                f"The plan uses the {kind} “{min(unknown)}”, which the scenario lacks. "
                "Give the scenario that the plan was made for, or plan again."
            )


def _chosen_turnout(plan: Plan, asked: str | None) -> str | None:
    if asked is None:
        return max(plan.trips, key=lambda trip: trip.at_shelter_min).turnout if plan.trips else None
    if asked not in plan.turnouts:
        fix = (
            f"Its turnouts are {listed([name for name in plan.turnouts if name])}."
            if plan.robust
            else "Name none."
        )
        raise InputError(f"The plan has no turnout “{asked}”. {fix}")
    return asked


def _assumptions(orders: Orders, keeps: DrivingSide) -> Iterator[str]:
    network, scenario = orders.network, orders.scenario
    yield ASSUMED
    lengths = " or ".join(map(str, sorted(set(orders.lengths_m))))
    yield f"Every bus is {lengths} m long, and keeps {keeps.side} ({keeps.country})."
    yield (
        "Every street has one lane each way, however wide it is. Streets that the map shows to be too narrow "
        "for that are named if buses meet there."
    )
    if yards := network.bays.keys() - network.rows.keys():
        yield (
            f"Buses stop in a yard {YARD_M} m off the street, with bays side by side, at "
            f"{site_names(scenario, yards, most=5) if network.rows else 'every site'}. "
            "Mark a site as a kerb if they stop on the carriageway."
        )
    if network.rows:
        yield (
            f"Buses stop in a row at the kerb, where none can overtake, at "
            f"{site_names(scenario, network.rows, most=5) if yards else 'every site'}."
        )
    yield "At every site a bus can turn round, and can park off the street while the plan has it wait."
    if orders.mesoscopic:
        yield (
            "This is the rough (mesoscopic) test: each street and each site's bays are a queue, and no bus "
            "gives way at a junction or has to squeeze round another."
        )
    else:
        yield f"A driver squeezes round a bus that has blocked a junction for {EDGE_PAST_S} seconds."


def _notes(plan: Plan, scenario: Scenario, travel: Travel, turnout: str | None) -> Iterator[str]:
    carried = sum(trip.people for trip in plan.trips_in(turnout))
    people = sum(demands(scenario, turnout is not None)[turnout].values())
    if plan.partial:
        yield f"This is a partial plan: it moves {carried:,} of {people:,} people."
    elif carried != people:
        yield f"The plan carries {carried:,} people, and the scenario has {people:,}."
    if scenario.traffic:
        yield "The plan allows for residents' cars, but the test has none. No bus sets off before its time."
    if plan.revision:
        yield "This revised plan is driven from minute 0 on the streets as they are now, with no diversions."
    if travel.streets and travel.streets.narrow is None:
        yield "This street map does not say which streets are narrow. Download or load the streets again."
    if scenario.meeting_points and not any(pickup.bays for pickup in scenario.pickups):
        yield "No pickup has bays, so any number of buses can board at once. Set bays for a harder test."
    if travel.source != "streets" or plan.times not in ("", travel.label):
        yield (
            f"The plan rests on other times than these streets give ({plan.times}), "
            "which may explain some of the difference. Plan with street times for a fair test."
        )
