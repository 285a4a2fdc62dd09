"""Drops the trips whose people fit into other buses that leave the same pickup."""

from collections import defaultdict

from busevac.problem import Problem
from busevac.solvers.auto.remainder import Remainder
from busevac.solvers.auto.tours import Tour, arrivals

Place = tuple[int, int]  # a tour, and a position in it


def thinned(problem: Problem, tours: list[Tour]) -> list[Tour]:
    room = Remainder(problem, tours).room.T.tolist()
    loads: dict[Place, list[int]] = {}
    part_empty: dict[int, list[Place]] = defaultdict(list)
    for index, (role, trips) in enumerate(tours):
        for position, (pickup, _, people) in enumerate(trips):
            loads[index, position] = list(people)
            if sum(people) < problem.seats.item(role.group) * len(role.turnouts(problem)):
                part_empty[pickup].append((index, position))

    def kept(index: int, without: int = -1) -> Tour:
        role, trips = tours[index]
        positions = [k for k in range(len(trips)) if k != without and (index, k) in loads]
        return Tour(role, [(*trips[k][:2], tuple(loads[index, k])) for k in positions])

    def pour(source: Place, target: Place) -> None:
        role = tours[target[0]].role
        old, new = (room[tours[index].trips[position][1]] for index, position in (source, target))
        for z in role.turnouts(problem):
            moved = min(loads[source][z], problem.seats.item(role.group) - loads[target][z])
            moved = moved if old is new else min(moved, new[z])
            loads[source][z] -= moved
            loads[target][z] += moved
            old[z] += moved
            new[z] -= moved

    for places in part_empty.values():
        places.sort(key=lambda place: -sum(loads[place]))
        while places:
            lightest = index, position = places.pop()
            ends = [(arrivals(problem, kept(index, without)) or [0])[-1] for without in (position, -1)]
            if ends[0] > ends[1]:  # it is a short cut
                continue
            before = list(loads[lightest])
            for other in places:
                pour(lightest, other)
            if not any(loads[lightest]):
                del loads[lightest]
    return [kept(index) for index in range(len(tours))]
