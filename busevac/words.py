"""Small helpers for sentences."""

from collections.abc import Sequence


def listed(names: Sequence[str], *, most: int = 8) -> str:
    """“A, B and C”, cut short when there are many."""
    shown = [*names[:most], f"{len(names) - most:,} more"] if len(names) > most + 1 else list(names)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def counted(amount: int, noun: str, plural: str | None = None) -> str:
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"
