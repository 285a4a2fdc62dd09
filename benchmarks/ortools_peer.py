"""OR-Tools as a solver, so that its plans pass the same check as ours.

Each trip of the greedy start is a node and keeps its shelter: with optional nodes for the shelters' places,
OR-Tools hardly improves the study's cases. Its clock starts once its model is built.
"""

import itertools
import json
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from busevac import InputError
from busevac.model.tour import Role
from busevac.solvers.search import Search
from busevac.solvers.study.common.bound import simple_bound
from busevac.solvers.study.common.draft import Draft, shelters_first
from busevac.solvers.study.common.riders import tour_of

GRACE_SECONDS = 30  # for building the model; after the limit and these, the process is ended


@dataclass(frozen=True)
class OrTools:
    name: ClassVar[str] = "or-tools"

    python: str  # an interpreter that can import ortools

    def __call__(self, search: Search) -> None:
        draft = Draft.blank(search.problem)
        shelters_first(draft)
        if not draft.complete:
            raise InputError("There is no greedy start for OR-Tools.")
        search.offer(draft.tours())
        model = _model(draft) | {"seconds": search.time_limit, "bound_min": simple_bound(search.problem)}
        loads = dict(enumerate(model["trips"], len(model["seats"])))
        for line in self._better_plans(model):
            routes = zip(model["depots"], json.loads(line), strict=True)
            search.offer(
                [tour_of(search.problem, Role(g), [[loads[n] for n in nodes]]) for g, nodes in routes]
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
    problem = draft.problem
    nodes = itertools.count(len(problem.seats))
    return {
        "seats": problem.seats.tolist(),
        "depots": draft.group.tolist(),
        "trips": [load for loads in draft.loads for load in loads],
        "start": [[next(nodes) for _ in loads] for loads in draft.loads],
        "horizon_min": draft.end_min,
        "first_min": problem.first_pickup_min(waits=False).tolist(),
        "carry_min": problem.carry_min.tolist(),
        "back_min": problem.shelter_to_pickup.tolist(),
    }
