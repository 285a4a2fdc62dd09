"""OR-Tools routing with a global span cost: a model as JSON in, a line of routes out for each better plan.

It runs in its own process and imports nothing of busevac, because OR-Tools and highspy clash.
"""

import json
import sys
from typing import Any

from ortools.constraint_solver import pywrapcp, routing_enums_pb2

SPAN_COST = 100  # of a minute of evacuation time, against 1 for a minute of driving
OVERTIME_COST = 10  # of a minute that a bus drives past the lower bound
MATRIX_NODES = 4_000  # past this, a matrix of all arcs takes more time and memory than it saves


def minutes_between(model: dict[str, Any], origin: int, destination: int) -> int:
    """Until the destination's trip is over. The first nodes are the groups' depots, and the others trips."""
    trips, groups = model["trips"], len(model["seats"])
    if destination < groups:
        return 0
    pickup, shelter, _ = trips[destination - groups]
    to_pickup = (
        model["first_min"][origin] if origin < groups else model["back_min"][trips[origin - groups][1]]
    )
    return to_pickup[pickup] + model["carry_min"][pickup][shelter]


def routing_model(model: dict[str, Any]) -> tuple[Any, Any]:
    depots, groups = model["depots"], len(model["seats"])
    nodes = range(groups + len(model["trips"]))
    manager = pywrapcp.RoutingIndexManager(len(nodes), len(depots), depots, depots)
    routing = pywrapcp.RoutingModel(manager)
    if len(nodes) <= MATRIX_NODES:
        transit = routing.RegisterTransitMatrix(
            [[minutes_between(model, a, b) for b in nodes] for a in nodes]
        )
    else:
        node = manager.IndexToNode
        transit = routing.RegisterTransitCallback(lambda a, b: minutes_between(model, node(a), node(b)))
    routing.SetArcCostEvaluatorOfAllVehicles(transit)
    routing.AddDimension(transit, 0, model["horizon_min"], True, "time")
    time = routing.GetDimensionOrDie("time")
    time.SetGlobalSpanCostCoefficient(SPAN_COST)
    for bus in range(len(depots)):  # the span alone is flat while several buses end last
        time.SetCumulVarSoftUpperBound(routing.End(bus), model["bound_min"], OVERTIME_COST)
    seats = [model["seats"][depot] for depot in depots]
    for node, (_, _, people) in enumerate(model["trips"], groups):
        if people > min(seats):
            too_small = [bus for bus, size in enumerate(seats) if size < people]
            routing.VehicleVar(manager.NodeToIndex(node)).RemoveValues(too_small)
    return manager, routing


def main() -> None:
    model = json.load(sys.stdin)
    manager, routing = routing_model(model)
    buses, time = range(len(model["depots"])), routing.GetDimensionOrDie("time")
    best_min = model["horizon_min"] + 1

    def route(bus: int) -> list[int]:
        stops, index = [], routing.Start(bus)
        while not routing.IsEnd(index := routing.NextVar(index).Value()):
            stops.append(manager.IndexToNode(index))
        return stops

    def report() -> None:
        nonlocal best_min
        if (end := max(time.CumulVar(routing.End(bus)).Min() for bus in buses)) < best_min:
            best_min = end
            print(json.dumps(list(map(route, buses))), flush=True)

    options = pywrapcp.DefaultRoutingSearchParameters()
    options.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    options.time_limit.FromMilliseconds(round(1000 * model["seconds"]))
    routing.CloseModelWithParameters(options)
    routes = [[manager.NodeToIndex(node) for node in stops] for stops in model["start"]]
    if (start := routing.ReadAssignmentFromRoutes(routes, False)) is None:
        sys.exit("OR-Tools did not take the greedy start.")
    routing.AddAtSolutionCallback(report)
    routing.SolveFromAssignmentWithParameters(start, options)


if __name__ == "__main__":
    main()
