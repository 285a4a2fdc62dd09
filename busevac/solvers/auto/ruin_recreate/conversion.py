"""From a problem and its tours to the records of the compiled search, and back."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np

from busevac.model.arrays import NO_ROAD, Floats, Ints
from busevac.model.problem import Problem
from busevac.model.stops import NO_LIMIT
from busevac.model.timing import Timing
from busevac.model.tour import Role, Stop, Tour
from busevac.solvers.auto.params import RuinAndRecreateParams
from busevac.solvers.auto.ruin_recreate.kernel.layout import GOAL, KNOBS, ROUTE, SITE, STOP, Records, State
from busevac.solvers.auto.ruin_recreate.kernel.steps import book_all
from busevac.solvers.core.calls import matched
from busevac.solvers.core.objective import FIRST_WEIGHT
from busevac.solvers.core.occupancy import Occupancy


def encoded(problem: Problem, tours: Sequence[Tour], horizon: int, params: RuinAndRecreateParams) -> State:
    """The tours may leave people. With queues at the stops, none may end after `horizon`."""
    turnouts, queues = len(problem.people), problem.queues.any()
    rows = list(_rows(problem, tours))
    longest = max(len(tour.rides) for pair in rows for tour in pair if tour)
    stops = np.zeros((len(rows), 2 * (longest + longest // 2 + 6)), STOP)
    orders, routes = np.zeros_like(stops[: len(rows) * bool(problem.orders)]), _routes(problem, rows)
    goal = np.zeros(1, GOAL)
    goal["most_calls"] = -1 if problem.max_calls is None else problem.max_calls
    for row, (tour, order) in enumerate(rows):
        if tour and tour.stops:
            _write(problem, stops, row, tour)
        if order and order.stops:
            _write(problem, orders, row, order)
    sites, occupancy, timing = (
        _sites(problem),
        Occupancy(problem),
        problem.timing or Timing((0, 0, 0), {}, ()),
    )
    bays = occupancy.free_bays(horizon if queues else 0)[..., sites["bay_row"] >= 0]
    crowd = occupancy.crowds(int(sites["all_come_min"].max()))
    knobs = np.array([tuple(getattr(params, name) for name in KNOBS.names or ())], KNOBS)
    knobs["shelters"] += int(params.shelter_share * len(problem.capacity))
    knobs["other_routes"] += int(params.route_share * len(rows))
    knobs["nearness_in_time"] *= problem.hindered or bool(problem.orders)
    distances = _distances(problem)
    state = State(
        problem.pickups,
        horizon if queues else NO_ROAD // 2,
        problem.wait_min,
        int(problem.hindered or bool(problem.orders)),
        int(bool(problem.timing)),
        timing.first_period,
        timing.periods,
        timing.speeds,
        problem.drive_tables,
        np.pad([vehicle.suits for vehicle in problem.vehicles], ((0, 0), (0, 0), (problem.pickups, 0))),
        np.ascontiguousarray(problem.needs),
        np.ascontiguousarray(problem.places[routes["depot"] - len(sites)]),
        problem.pickups
        + np.argsort(np.where(problem.capacity > 0, problem.carry_min, NO_ROAD), kind="stable"),
        _nearest(distances[: problem.pickups, : problem.pickups], params.neighbours),
        distances,
        sites,
        orders,
        goal,
        knobs,
        routes,
        stops,
        np.hstack([problem.people, np.tile(problem.capacity, (turnouts, 1))]),
        np.ascontiguousarray(bays.transpose(0, 2, 1), np.int32),
        np.ascontiguousarray(crowd.transpose(0, 2, 1), np.int32),
        np.full(problem.people.shape, float(params.first_price)),
        np.zeros((problem.pickups, len(sites))),
        np.zeros((len(sites), 2), np.int64),
        np.zeros(1, np.int64),
        np.zeros_like(routes),
        np.zeros_like(stops),
        np.zeros(len(rows) + 1, np.int64),
        np.zeros(problem.pickups, np.int64),
        np.zeros(turnouts, np.int64),
    )
    book_all(state)
    return state


def decoded(problem: Problem, routes: Records, stops: Records) -> list[Tour]:
    (turnouts, pickups), first_depot, tours = problem.people.shape, len(problem.queues), []
    sites, loads, minutes = (stops[field].tolist() for field in ("site", "load", "minute"))
    waits = problem.robust & ((routes["turnouts"] < turnouts) | (routes["start"] > routes["ready_min"]))
    nobody = [0] * stops.shape[1]
    for row in np.flatnonzero(routes["size"]).tolist():
        role = Role(routes["depot"].item(row) - first_depot, row % turnouts if waits[row] else None)
        first_row, served = row - row % turnouts, role.turnouts(problem)
        people = list(
            zip(*(loads[first_row + z] if z in served else nobody for z in range(turnouts)), strict=True)
        )
        made = zip(sites[row][: routes["size"][row]], people, minutes[row], strict=False)
        own = [
            Stop(site, load, at) if site < pickups else Stop(site - pickups, (), at)
            for site, load, at in made
        ]
        tours.append(Tour(role, tuple(own)))
    return tours


def rides_by_route(state: State) -> Ints:
    """How many stops at each pickup send their people to each site."""
    sites = state.stops["site"][np.arange(state.stops.shape[1]) < state.routes["size"][:, None]]
    boardings, alightings = np.flatnonzero(sites < state.pickups), np.flatnonzero(sites >= state.pickups)
    rides = np.zeros(state.fees.shape, dtype=np.int64)
    np.add.at(rides, (sites[boardings], sites[alightings[alightings.searchsorted(boardings)]]), 1)
    return rides


def _rows(problem: Problem, tours: Sequence[Tour]) -> Iterator[tuple[Tour | None, Tour | None]]:
    """The route of each row, and its driver's order. Buses come in no order, so that any few are a sample."""
    turnouts, buses = len(problem.people), []
    by_role: dict[Role, list[tuple[Tour | None, Tour | None]]] = defaultdict(list)
    for tour, order in matched(problem, tours):
        by_role[tour.role].append((tour, order))
    for group in range(len(problem.buses)):
        buses += [[pair, *[(None, None)] * (turnouts - 1)] for pair in by_role[Role(group)]]
        buses += map(list, zip(*(by_role[Role(group, z)] for z in range(turnouts)), strict=True))
    for index in np.random.default_rng(0).permutation(len(buses)):
        yield from buses[index]


def _routes(problem: Problem, rows: list[tuple[Tour | None, Tour | None]]) -> Records:
    turnouts, routes = len(problem.people), np.zeros(len(rows), ROUTE)
    roles = [tour.role for row in range(len(rows)) if (tour := rows[row][0] or rows[row - row % turnouts][0])]
    groups, waits = (
        np.array([role.group for role in roles]),
        np.array([role.turnout is not None for role in roles]),
    )
    routes["size"] = [len(tour.stops) if tour else 0 for tour, _ in rows]
    routes["order_size"] = [len(order.stops) if order else -1 for _, order in rows]
    routes["turnout"] = np.arange(len(rows)) % turnouts
    routes["turnouts"] = np.where(waits, 1, turnouts * (routes["turnout"] == 0))
    routes["ready_min"] = problem.ready_min[groups]
    routes["start"] = np.maximum(routes["ready_min"], problem.wait_min * waits)
    routes["seats"], routes["vehicle"] = problem.seats[groups], problem.vehicle_of[groups]
    routes["most_pickups"] = 1 if problem.pickups_per_trip is None else problem.pickups_per_trip[groups]
    routes["depot"] = sum(problem.carry_min.shape) + groups
    routes["board_min"], routes["alight_min"] = np.array(
        [(v.board_min, v.alight_min) for v in problem.vehicles]
    )[routes["vehicle"]].T
    routes["weight"] = routes["seats"] / routes["seats"].mean()
    return routes


def _write(problem: Problem, stops: Records, row: int, tour: Tour) -> None:
    suits, turnouts = problem.vehicle(tour.role.group).suits, tour.role.turnouts(problem)
    size, nobody, loads = len(tour.stops), (0,) * len(problem.people), []
    for *pickups, shelter in tour.whole_trips:
        # An order's shelter may have ceased to suit. The search drops a stop for nobody.
        boarding = [stop.people if suits.item(stop.site, shelter.site) else nobody for stop in pickups]
        loads += [*boarding, tuple(map(sum, zip(*boarding, strict=True)))]
    stops["site"][row, :size] = [stop.site + problem.pickups * stop.at_shelter for stop in tour.stops]
    stops["load"][row : row + len(turnouts), :size] = np.array(loads).T[list(turnouts)]
    if tour.is_timed:
        stops["minute"][row, :size] = [stop.minute for stop in tour.stops]


def _sites(problem: Problem) -> Records:
    sites, stops = np.zeros(sum(problem.carry_min.shape), SITE), problem.stops
    limited = problem.queues & (stops.bays < NO_LIMIT)
    sites["deadline"], sites["bay_row"] = NO_ROAD // 2, np.where(limited, limited.cumsum() - 1, -1)
    pickups = sites[: problem.pickups]
    pickups["deadline"], pickups["all_come_min"] = (
        stops.clear_by_min.clip(max=NO_ROAD // 2),
        stops.all_come_min,
    )
    pickups["stay_min"] = problem.vehicles[0].least_stay_min
    pickups["first"], pickups["weight"] = problem.first, np.where(problem.first, FIRST_WEIGHT, 1)
    pickups["carry_min"], pickups["fetch_min"] = (
        problem.pickup_to_shelter.min(axis=1),
        problem.shelter_to_pickup.min(axis=0),
    )
    pickups["busload"] = problem.largest_bus
    nearest = np.sort(np.where(problem.capacity > 0, problem.pickup_to_shelter, NO_ROAD))[:, :2]
    drive_min = np.where(nearest < NO_ROAD, nearest, 0).sum(axis=1) / (nearest < NO_ROAD).sum(axis=1).clip(
        min=1
    )
    trip_min = np.maximum(2 * drive_min + problem.stay_min + problem.alight_min, 1)
    if problem.shares_trips:  # a few people cost a detour, and their share of a trip
        pickups["busload"] = problem.people[0].clip(1, problem.largest_bus)
        share = pickups["busload"] / problem.largest_bus
        nearest = np.sort(np.minimum(_between(problem), trip_min[:, None]))[:, :3].mean(axis=1)
        trip_min = np.maximum(share * trip_min + (1 - share) * (nearest + problem.stay_min), 1)
    pickups["trip_min"] = (trip_min + trip_min.mean()) / 2
    return sites


def _between(problem: Problem) -> Ints:
    """The quickest drive between two pickups, either way."""
    minutes = reduce(np.minimum, (vehicle.between for vehicle in problem.vehicles))
    return np.minimum(minutes, minutes.T)


def _nearest(distances: Floats, count: int) -> Ints:
    """So many others for each, the nearest first."""
    if not count:
        return np.zeros((len(distances), 0), np.int64)
    return np.argsort(distances + np.diag(np.full(len(distances), np.inf)))[:, :count].copy()


def _distances(problem: Problem) -> Floats:
    """Two sites with no drive between them are as far apart as their times to the same sites differ."""
    across = np.minimum(problem.pickup_to_shelter, problem.shelter_to_pickup.T).astype(float)
    across = across.clip(max=across[across < NO_ROAD].max(initial=1))

    def apart(times: Floats) -> Floats:
        landmarks = times[:, :: 1 + times.shape[1] // 32]
        return reduce(np.maximum, (abs(column[:, None] - column) for column in landmarks.T))

    pickups = apart(across)
    if problem.shares_trips:
        pickups = np.where((driven := _between(problem)) < NO_ROAD, driven, pickups)
    return np.block([[pickups, across], [across.T, apart(across.T)]])
