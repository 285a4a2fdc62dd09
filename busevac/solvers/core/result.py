"""From a search's arrays back to a plan with names."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from busevac.model.drive_times import setting_off
from busevac.model.legs import moved_by, sets_off_min
from busevac.model.plan import Leg, Plan
from busevac.model.problem import Problem, demands
from busevac.model.route import Route
from busevac.model.scenario import Scenario
from busevac.model.tour import Tour
from busevac.solvers.core.tours import arrival_min, done_min, drive_to, timed
from busevac.solvers.search import Search


def best_plan(
    search: Search,
    scenario: Scenario,
    solver: str,
    times: str,
    route: Callable[[str, str, str, int], Route | None] | None = None,
) -> Plan:
    tours, end_min, bound_min = search.standing
    problem, legs = search.problem, list[Leg]()
    for index, turnout in enumerate(demands(scenario, problem.robust)):
        for bus, tour in named(tours, index, problem, scenario):
            legs += _legs(bus, tour, (index, turnout), problem, scenario)
    moved, left = moved_by(legs), {}
    if problem.may_stay:
        left = {p.id: p.people - moved[p.id] for p in scenario.pickups if moved[p.id] < p.people}
    return Plan.of_legs(
        (leg._replace(route=route(leg.origin, leg.destination, leg.fleet, leg.leaves_min)) for leg in legs)
        if route
        else legs,
        evacuation_min=end_min,
        lower_bound_min=bound_min,
        solver=solver,
        times=times,
        left_behind=left,
        most_people=search.most_people if left else None,
        closures=len(scenario.closures),
    )


def named(
    tours: Sequence[Tour], turnout: int, problem: Problem, scenario: Scenario
) -> Iterator[tuple[str, Tour]]:
    """Each bus that drives in this turnout, and its timed tour. Like routes get neighbouring numbers."""
    driving = [timed(problem, tour) for tour in tours if tour.role.turnout in (None, turnout)]
    driving.sort(
        key=lambda t: (t.role.group, t.role.turnout is not None, t.sites, [s.minute for s in t.stops])
    )
    numbers: Counter[int] = Counter()
    for tour in driving:
        numbers[tour.role.group] += 1
        group = scenario.fleet[tour.role.group]
        yield f"{group.id}-{numbers[tour.role.group]:0{max(3, len(str(group.count)))}}", tour


def _legs(
    bus: str, tour: Tour, turnout: tuple[int, str | None], problem: Problem, scenario: Scenario
) -> Iterator[Leg]:
    group, role = scenario.fleet[tour.role.group], tour.role
    place, pickup = group.depot, None
    for last, stop in zip((None, *tour.stops), tour.stops, strict=False):
        free, bay = done_min(problem, role, last), int(stop.minute)
        drive = arrival_min(problem, role, last, stop) - free
        leaves = sets_off_min(int(free), bay - drive, pickup)
        if problem.timing:
            way = drive_to(problem, role, last, stop)
            rule = problem.timing.rule(way, problem.drive_tables.item(way))
            if found := setting_off(*rule, int(free), bay, pickup.clear_by_min if pickup else None):
                leaves, drive = found[0], found[1] - found[0]
        pickup = None if stop.at_shelter else scenario.pickups[stop.site]
        site = pickup or scenario.shelters[stop.site]
        times = int(free), int(leaves), int(leaves + drive), bay, int(done_min(problem, role, stop))
        boarding = 0 if stop.at_shelter else int(stop.people[turnout[0]])
        yield Leg(
            bus,
            group.id,
            place,
            site.id,
            *times,
            stop.at_shelter,
            boarding,
            turnout=turnout[1],
            waits=role.turnout is not None,
        )
        place = site.id
