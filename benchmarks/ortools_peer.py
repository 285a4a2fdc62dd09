"""OR-Tools as a solver, so that its plans pass the same check as ours.

Each load of the greedy start is a node that must be visited. Each place for a load in a shelter is an
optional node, a *berth*, so OR-Tools chooses the shelters too. Its clock starts once its model is built.
"""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from busevac import InputError
from busevac.solvers.search import Bus, Search
from busevac.solvers.study.draft import Draft, shelters_first

GRACE_SECONDS = 30  # for building the model; after the limit and these, the process is ended
SPARE_BERTHS = 1_000  # beyond those of the start, shared among the shelters


@dataclass(frozen=True)
class OrTools:
    name: ClassVar[str] = "or-tools"

    python: str  # an interpreter that can import ortools

    def __call__(self, search: Search) -> None:
        draft = Draft.blank(search.problem)
        shelters_first(draft)
        if not draft.complete:
            raise InputError("There is no greedy start for OR-Tools.")
        search.offer(draft.buses())
        model = _model(draft) | {"seconds": search.time_limit}
        for line in self._better_plans(model):
            search.offer(
                [_bus(model["nodes"], *bus) for bus in zip(model["depots"], json.loads(line), strict=True)]
            )

    def _better_plans(self, model: dict[str, Any]) -> list[bytes]:
        command = [self.python, str(Path(__file__).with_name("ortools_worker.py"))]
        request, timeout = json.dumps(model).encode(), model["seconds"] + GRACE_SECONDS
        try:
            output = subprocess.run(
                command, input=request, stdout=subprocess.PIPE, timeout=timeout, check=True
            ).stdout
        except subprocess.TimeoutExpired as late:
            output = late.stdout or b""
        return output.split(b"\n")[:-1]


def _model(draft: Draft) -> dict[str, Any]:
    """A node is its kind, its site or group, and its people or seats. Depots come first."""
    problem = draft.problem
    nodes = [("depot", group, seats) for group, seats in enumerate(problem.seats.tolist())]
    start = []
    for loads in draft.loads:
        first = len(nodes)
        for pickup, shelter, people in loads:
            nodes += [("load", pickup, people), ("berth", shelter, people)]
        start.append(list(range(first, len(nodes))))
    seats, most = (
        int(problem.seats.max()),
        min(sum(map(len, draft.loads)), SPARE_BERTHS // len(draft.room) + 1),
    )
    for shelter, room in enumerate(draft.room.tolist()):
        nodes += [("berth", shelter, min(seats, left)) for left in range(room, 0, -seats)[:most]]
    return {
        "nodes": nodes,
        "depots": draft.group.tolist(),
        "start": start,
        "horizon_min": draft.end_min,
        "first_min": problem.first_pickup_min(waits=False).tolist(),
        "carry_min": problem.carry_min.tolist(),
        "back_min": problem.shelter_to_pickup.tolist(),
    }


def _bus(nodes: list[tuple[str, int, int]], group: int, stops: list[int]) -> Bus:
    trips = zip(stops[::2], stops[1::2], strict=True)
    return Bus(group, False, [[(nodes[load][1], nodes[berth][1], nodes[load][2]) for load, berth in trips]])
