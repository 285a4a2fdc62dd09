"""The selectable parts of a solver, from which flags and widgets are made."""

import dataclasses
from collections.abc import Mapping
from typing import Any, NamedTuple, get_args, get_type_hints

from busevac.solvers import SOLVERS, Solver


class Part(NamedTuple):
    name: str
    default: str | bool
    choices: tuple[str, ...]  # none for a switch
    help: str


def parts_of(solver: str) -> list[Part]:
    method: Any = SOLVERS[solver]
    if not dataclasses.is_dataclass(method):
        return []
    hints = get_type_hints(type(method))
    return [
        Part(field.name, default, get_args(hints[field.name]), field.metadata["help"])
        for field in dataclasses.fields(method)
        if isinstance(default := getattr(method, field.name), str | bool)
    ]


def assembled(solver: str, parts: Mapping[str, str | bool]) -> str | Solver:
    method: Any = SOLVERS[solver]
    return dataclasses.replace(method, **parts) if parts else solver
