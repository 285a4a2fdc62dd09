"""Limited-memory BFGS within bounds. SciPy's takes longer for a step than the function does here."""

from collections import deque
from collections.abc import Callable

import numpy as np

from busevac.model.arrays import Floats

MEMORY = 16
Value = tuple[float, Floats]  # with its slope


def descend(
    function: Callable[[Floats], Value],
    point: Floats,
    at_start: Value,
    most: Floats,
    steps: int,
    stopped: Callable[[], bool],
) -> None:
    """Lowers a convex function between 0 and `most`. Its last call is at the lowest point that was found."""
    (value, slope), length, settled = at_start, 1.0, True
    history: deque[tuple[Floats, Floats]] = deque(maxlen=MEMORY)
    direction = None
    for _ in range(steps):
        if direction is None:
            free = ((point > 0) | (slope < 0)) & ((point < most) | (slope > 0))
            direction, length = _direction(slope, np.flatnonzero(free), history), 1.0
        trial = (point + length * direction).clip(0, most)
        if stopped() or not (moved := trial - point).any():
            break
        new_value, new_slope = function(trial)
        if settled := new_value <= value + 1e-4 * min(0, _dot(slope, moved)):
            history.append((moved, new_slope - slope))
            point, value, slope, direction = trial, new_value, new_slope, None
        elif (length := length * 0.3) < 0.01 and history:
            history.clear()
            direction = None
    if not settled:
        function(point)


def _direction(slope: Floats, free: np.ndarray, history: deque[tuple[Floats, Floats]]) -> Floats:
    """The two loops of L-BFGS, over the variables that are not held at a bound."""
    pairs = [(step[free], change[free]) for step, change in history]
    curved = [(step, change, curve) for step, change in pairs if (curve := _dot(step, change)) > 1e-12]
    move, shares = -slope[free], []
    for step, change, curve in reversed(curved):
        shares.append(_dot(step, move) / curve)
        move -= shares[-1] * change
    move *= curved[-1][2] / _dot(curved[-1][1], curved[-1][1]) if curved else 0.2
    for (step, change, curve), share in zip(curved, reversed(shares), strict=True):
        move += (share - _dot(change, move) / curve) * step
    direction = np.zeros_like(slope)
    direction[free] = move
    return direction


def _dot(a: Floats, b: Floats) -> float:
    return float(np.einsum("i,i", a, b))  # BLAS would wake its threads for each
