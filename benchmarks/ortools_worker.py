"""OR-Tools routing with a global span cost: a model as JSON in, a line of routes out for each better plan.

It runs in its own process and imports nothing of busevac, because OR-Tools and highspy clash.
"""

import json
import sys
from typing import Any

from ortools.constraint_solver import pywrapcp, routing_enums_pb2

SPAN_COST = 100  # of a minute of evacuation time, against 1 for a minute of driving
MATRIX_NODES = 3_000  # past this, a matrix of all arcs takes more time and memory than it saves


def minutes_between(model: dict[str, Any], origin: int, destination: int) -> int:
    """Loads and berths must alternate: any other arc is longer than the horizon."""
    (kind, site, people), (next_kind, next_site, next_people) = (
        model["nodes"][n] for n in (origin, destination)
    )
    if kind == "load" and next_kind == "berth" and people <= next_people:
        return model["carry_min"][site][next_site]
    if kind != "load" and next_kind == "load":
        return model["first_min" if kind == "depot" else "back_min"][site][next_site]
    return 0 if kind != "load" and next_kind == "depot" else model["horizon_min"] + 1


def routing_model(model: dict[str, Any]) -> tuple[Any, Any]:
    nodes, depots = model["nodes"], model["depots"]
    manager = pywrapcp.RoutingIndexManager(len(nodes), len(depots), depots, depots)
    routing = pywrapcp.RoutingModel(manager)
    every = range(len(nodes))
    if len(nodes) <= MATRIX_NODES:
        transit = routing.RegisterTransitMatrix(
            [[minutes_between(model, a, b) for b in every] for a in every]
        )
    else:
        node = manager.IndexToNode
        transit = routing.RegisterTransitCallback(lambda a, b: minutes_between(model, node(a), node(b)))
    routing.SetArcCostEvaluatorOfAllVehicles(transit)
    routing.AddDimension(transit, 0, model["horizon_min"], True, "time")
    routing.GetDimensionOrDie("time").SetGlobalSpanCostCoefficient(SPAN_COST)
    seats = [nodes[depot][2] for depot in depots]
    for number, (kind, _, people) in enumerate(nodes):
        if kind == "berth":
            routing.AddDisjunction([manager.NodeToIndex(number)], 0)
        elif kind == "load" and people > min(seats):
            too_small = [bus for bus, size in enumerate(seats) if size < people]
            routing.VehicleVar(manager.NodeToIndex(number)).RemoveValues(too_small)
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
