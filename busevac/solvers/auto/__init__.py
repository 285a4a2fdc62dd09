"""The default solver. docs/default-solver.md describes its method; `strategy` is the place to start."""

from busevac.solvers.auto.strategy import auto

__all__ = ["auto"]
