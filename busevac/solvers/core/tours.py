"""The times of a bus that has the streets and the bays to itself. All timing rests on `arrival_min`."""

from collections.abc import Iterable

from busevac.model.problem import Problem
from busevac.model.timing import Drive
from busevac.model.tour import Role, Stop, Tour


def done_min(problem: Problem, role: Role, stop: Stop | None) -> int:
    """When the bus can leave a stop; `None` is its depot."""
    if stop is None:
        return role.start_min(problem)
    vehicle = problem.vehicle(role.group)
    return stop.minute + (vehicle.stay_min.item(stop.site) if stop.people else vehicle.alight_min)


def arrival_min(problem: Problem, role: Role, last: Stop | None, stop: Stop) -> int:
    """When the bus can be at `stop`, after the `last` one. Without a road it is `NO_ROAD` or more."""
    if problem.timing:
        drive = drive_to(problem, role, last, stop)
        return problem.timing.arrival(drive, problem.drive_tables.item(drive), done_min(problem, role, last))
    if last is None:
        return role.start_min(problem) + problem.depot_to_pickup.item(role.group, stop.site)
    vehicle, (site, people, minute) = problem.vehicle(role.group), last
    if not people:
        return minute + vehicle.alight_min + vehicle.shelter_to_pickup.item(site, stop.site)
    drives = vehicle.between if stop.people else vehicle.pickup_to_shelter
    return minute + vehicle.stay_min.item(site) + drives.item(site, stop.site)


def drive_to(problem: Problem, role: Role, last: Stop | None, stop: Stop) -> Drive:
    pickups, shelters = problem.carry_min.shape
    origin = last.site + pickups * last.at_shelter if last else pickups + shelters + role.group
    return problem.vehicle_of.item(role.group), origin, stop.site + pickups * stop.at_shelter


def driven(problem: Problem, tour: Tour) -> Tour:
    """Each stop as soon as the bus can be there, but not before the minute that it has."""
    last, stops = None, []
    for stop in tour.stops:
        minute = max(stop.minute, arrival_min(problem, tour.role, last, stop))
        stops.append(last := Stop(stop.site, stop.people, minute))
    return Tour(tour.role, tuple(stops))


def timed(problem: Problem, tour: Tour) -> Tour:
    return tour if tour.is_timed else driven(problem, tour)


def arrivals(problem: Problem, tour: Tour) -> list[int]:
    """The minute at which the bus stands empty after each trip."""
    return [done_min(problem, tour.role, stop) for stop in timed(problem, tour).stops if stop.at_shelter]


def finish(problem: Problem, tour: Tour) -> tuple[int, int]:
    """When and where the bus is free: at a shelter, or after those a depot."""
    if not tour.stops:
        return tour.role.start_min(problem), len(problem.capacity) + tour.role.group
    last = timed(problem, tour).stops[-1]
    return done_min(problem, tour.role, last), last.site


def cut_off(problem: Problem, tour: Tour, horizon: int) -> Tour:
    """The tour without the trips that end after `horizon`."""
    return tour.first(tour.trip_ends[sum(end <= horizon for end in arrivals(problem, tour))])


def people_in(tours: Iterable[Tour]) -> int:
    """Summed over the turnouts."""
    return sum(sum(stop.people) for tour in tours for stop in tour.stops)
