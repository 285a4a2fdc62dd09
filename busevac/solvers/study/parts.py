"""A solver's selectable parts are its `Literal` and `bool` fields."""

from dataclasses import Field, fields
from typing import Any, get_args

from busevac.errors import InputError


def choices(part: Field[Any]) -> tuple[str | bool, ...]:
    return get_args(part.type) or (True, False)


def require_known_parts(solver: Any) -> None:
    for part in fields(solver):
        chosen = getattr(solver, part.name)
        if not isinstance(chosen, str | bool) or chosen not in choices(part):
            raise InputError(
                f"The {solver.name} solver has no {part.name.replace('_', ' ')} “{chosen}”. "
                f"Choose from {', '.join(map(str, choices(part)))}."
            )
