"""Traffic slows all streets alike, so it only warps the clock. *Free minutes* are those without it."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from busevac.model.arrays import Floats
from busevac.model.drive_times import Speeds

_FAR = 1e12


class Pace(NamedTuple):
    minutes: Floats
    free_minutes: Floats

    def free(self, minutes: ArrayLike) -> Floats:
        """How many free minutes have passed by these minutes of the plan."""
        return np.asarray(np.interp(np.asarray(minutes, dtype=float), self.minutes, self.free_minutes))

    def real(self, free_minutes: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(free_minutes, dtype=float), self.free_minutes, self.minutes))

    def drive_min(self, leaves_min: int, arrives_min: int) -> int:
        """In free minutes. An arrival is rounded up, by less than one."""
        return int(self.free(arrives_min) - self.free(leaves_min) + 1e-6)

    def share(self, leaves_min: int, arrives_min: int, minute: int) -> float:
        """Of a drive, what is over by this minute."""
        if not leaves_min < minute < arrives_min:
            return minute >= arrives_min
        driven = float(self.free(minute) - self.free(leaves_min))
        return min(1, driven / max(self.drive_min(leaves_min, arrives_min), 1))


@lru_cache(maxsize=16)
def pace_of(traffic: Speeds) -> Pace:
    minutes, percents = np.array([(0, 100), *traffic, (_FAR, 0)], dtype=float).T
    free = np.append(0, np.cumsum(np.diff(minutes) * percents[:-1] / 100))
    return Pace(np.append(-1e6, minutes), np.append(-1e6, free))
