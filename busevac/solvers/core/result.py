"""From a search's arrays back to a plan with names."""

from collections import Counter
from collections.abc import Iterator, Sequence

from busevac.model.legs import people_by_site
from busevac.model.plan import Plan, Trip, WholeTrip, joined_rows
from busevac.model.problem import Problem, demands
from busevac.model.scenario import Scenario
from busevac.model.tour import Tour
from busevac.solvers.core.tours import arrival_min, done_min, timed
from busevac.solvers.search import Search


def best_plan(search: Search, scenario: Scenario, solver: str, times: str) -> Plan:
    tours, end_min, bound_min = search.standing
    trips: list[Trip] = []
    drive_min, whole_trips = {}, []
    for index, turnout in enumerate(demands(scenario, search.problem.robust)):
        for bus, tour in named(tours, index, search.problem, scenario):
            fleet, waits = scenario.fleet[tour.role.group].id, tour.role.turnout is not None
            drives = _drives(search.problem, tour)
            for *pickups, shelter in tour.whole_trips:
                for stop in pickups:
                    sites = scenario.pickups[stop.site].id, scenario.shelters[shelter.site].id
                    load = int(stop.people[index]), stop.minute, shelter.minute
                    trips.append(row := Trip(bus, fleet, turnout, waits, *sites, *load))
                    drive_min[row] = next(drives), next(drives) if stop is pickups[-1] else 0
                whole_trips.append(WholeTrip(trips[-len(pickups) :]))
    moved, left = people_by_site(trips), {}
    if search.problem.may_stay:
        left = {p.id: p.people - moved[p.id] for p in scenario.pickups if moved[p.id] < p.people}
    most = search.most_people if left else None
    closures = len(scenario.closures)
    joined = joined_rows(whole_trips)
    return Plan(
        end_min, bound_min, solver, tuple(trips), times, left, most, drive_min, closures, joined=joined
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


def _drives(problem: Problem, tour: Tour) -> Iterator[int]:
    """The minutes of driving to each stop."""
    for last, stop in zip((None, *tour.stops), tour.stops, strict=False):
        yield arrival_min(problem, tour.role, last, stop) - done_min(problem, tour.role, last)
