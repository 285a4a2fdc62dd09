"""The printable briefing: one HTML file that needs nothing else."""

import datetime
import hashlib
from collections import defaultdict
from functools import cache
from typing import NamedTuple

import jinja2

from busevac.analysis.queues import peaks, queue_warning
from busevac.analysis.turnouts import roles
from busevac.exports.data import plan_json
from busevac.exports.paper_map import paper_map
from busevac.model.legs import Leg, legs_by_bus, people_by_site
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.model.words import duration, verdict
from busevac.streets.travel import Travel
from busevac.views.scene import plan_scene

_DAY_MIN = 24 * 60


class Arrival(NamedTuple):
    """Buses that reach a site together, bound for (or coming from) the same other site."""

    minute: int
    other: str
    buses: list[str]
    people: int


def briefing_html(plan: Plan, scenario: Scenario, travel: Travel, start: datetime.time) -> str:
    @cache
    def street_names(origin: str, destination: str) -> tuple[str, ...]:
        drive = travel.drive(origin, destination)
        return drive.streets if drive else ()

    scene = plan_scene(scenario, travel, plan, turnout=plan.turnouts[0])
    groups = {group.id: group for group in scenario.fleet}
    _, waiting = roles(plan)
    return _template().render(
        scenario=scenario,
        plan=plan,
        travel=travel,
        labels=scenario.labels,
        stamp=hashlib.sha256(plan_json(plan)).hexdigest()[:6],
        verdict=verdict(plan),
        duration=duration(plan.evacuation_min),
        queues=queue_warning(peaks(plan, scenario), scenario),
        map=paper_map(scene, travel.streets) if scene["sites"] else None,
        headcounts={turnout: people_by_site(plan.trips_in(turnout)) for turnout in plan.turnouts},
        groups={trip.bus: groups[trip.fleet] for trip in plan.trips},
        waiting=set(waiting),
        drivers=_driver_sheets(plan, scenario),
        arrivals=_site_sheets(plan),
        street_names=street_names,
        clock=lambda minute: clock(start, minute),
    )


def clock(start: datetime.time, minute: int) -> str:
    days, minute = divmod(start.hour * 60 + start.minute + minute, _DAY_MIN)
    return f"{minute // 60:02}:{minute % 60:02}" + (f" (day {days + 1})" if days else "")


def _driver_sheets(plan: Plan, scenario: Scenario) -> dict[str, dict[str | None, list[Leg]]]:
    sheets: dict[str, dict[str | None, list[Leg]]] = defaultdict(dict)
    for turnout in plan.turnouts:
        for bus, legs in legs_by_bus(plan, scenario, turnout).items():
            sheets[bus][turnout] = legs
    return dict(sorted(sheets.items()))


def _site_sheets(plan: Plan) -> dict[str, dict[str | None, list[Arrival]]]:
    sheets: dict[str, dict[str | None, list[Arrival]]] = defaultdict(lambda: defaultdict(list))
    for turnout in plan.turnouts:
        together = defaultdict(list)
        for trip in plan.trips_in(turnout):
            together[trip.at_pickup_min, trip.pickup, trip.shelter].append(trip)
            together[trip.at_shelter_min, trip.shelter, trip.pickup].append(trip)
        for (minute, site, other), trips in sorted(together.items()):
            arrival = Arrival(minute, other, [trip.bus for trip in trips], sum(trip.people for trip in trips))
            sheets[site][turnout].append(arrival)
    return dict(sheets)


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("busevac.exports", "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = "{:,}".format
    return environment.get_template("briefing.html")
