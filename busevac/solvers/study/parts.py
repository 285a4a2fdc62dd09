"""A solver's selectable parts are its `Literal` and `bool` fields."""

from dataclasses import fields
from typing import Any, get_args

from busevac.errors import InputError


def require_known_parts(solver: Any) -> None:
    for part in fields(solver):
        choices, chosen = get_args(part.type) or (True, False), getattr(solver, part.name)
        if not any(isinstance(chosen, type(choice)) and chosen == choice for choice in choices):
            raise InputError(
                f"The {solver.name} solver has no {part.name.replace('_', ' ')} “{chosen}”. "
                f"Choose from {', '.join(map(str, choices))}."
            )
