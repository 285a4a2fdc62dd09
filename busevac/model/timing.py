"""`DriveTimes` as solvers see them. Sites number the pickups, then the shelters, then each group's depot."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from busevac.model.arrays import NO_ROAD, Ints
from busevac.model.drive_times import Speeds, Step, periods, soonest

UNCHANGING, OUT_OF_TRAFFIC = 0, -1  # in `Timing.first_period`
Drive = tuple[int, int, int]  # vehicle, origin, destination


@dataclass(frozen=True, eq=False)
class Timing:
    """Each question names the drive's least time. Where that is `NO_ROAD`, there never is one."""

    shape: tuple[int, int, int]
    steps: dict[Drive, Sequence[Step]]  # of the drives that change
    traffic: Speeds
    underway: frozenset[tuple[int, int]] = frozenset()  # vehicle, origin: its times allow for the traffic

    def rule(self, drive: Drive, least: int) -> tuple[Sequence[Step], Speeds]:
        return self.steps.get(drive) or [(0, least)], () if drive[:2] in self.underway else self.traffic

    def arrival(self, drive: Drive, least: int, leaves_min: int) -> int:
        found = soonest(*self.rule(drive, least), leaves_min) if least < NO_ROAD else None
        return NO_ROAD if found is None else found

    def arrivals(
        self, vehicle: int, origins: Ints | int, sites: Ints | int, least: Ints, leaves_min: Ints | int
    ) -> Ints:
        """The same for many drives at once."""
        rows, least, leaves = np.broadcast_arrays(
            self.first_period[vehicle, origins, sites], least, leaves_min
        )
        found = np.where(rows == OUT_OF_TRAFFIC, leaves + least, self._in_traffic(leaves, least))
        changing = (rows > UNCHANGING) & (least < NO_ROAD)
        rows, leaves = rows[changing], leaves[changing]
        best, asked = np.full(len(rows), NO_ROAD), np.arange(len(rows))
        while (asked := asked[self.periods[rows[asked], 0] < best[asked]]).size:
            first, last, minutes = self.periods[rows[asked]].T
            there = self._in_traffic(np.maximum(first, leaves[asked]), minutes)
            best[asked] = np.minimum(best[asked], np.where(leaves[asked] <= last, there, NO_ROAD))
            rows = rows + 1
        found[changing] = best
        return np.minimum(found, NO_ROAD)

    @property
    def periods(self) -> Ints:
        """The first and the last minute of leaving, and the minutes. A row of `NO_ROAD` ends each drive's."""
        return self._tables[0]

    @property
    def first_period(self) -> Ints:
        """Vehicle × origin × destination."""
        return self._tables[1]

    @cached_property
    def last_start(self) -> Ints:
        """The last minute at which a drive can begin, or `NO_ROAD` (vehicle × origin × destination)."""
        minutes = np.full(self.shape, NO_ROAD)
        for drive, steps in self.steps.items():
            if steps[-1][1] is None:
                minutes[drive] = max((last for _, last, _ in periods(steps)), default=-1)
        return minutes

    @cached_property
    def last_change_min(self) -> int:
        return max((steps[-1][0] for steps in (*self.steps.values(), self.traffic) if steps), default=0)

    def longest_min(self, longest_least: int) -> int:
        """No drive takes longer, with the wait for a road to open."""
        first, last, minutes = self.periods.T
        is_road = first < NO_ROAD
        opens = is_road & (first != np.roll(last, 1) + 1)
        slowest = min((percent for _, percent in self.traffic), default=100)
        longest = int(minutes[is_road].max(initial=longest_least))
        return int(first[opens].max(initial=0)) - (-100 * longest // slowest)

    @cached_property
    def speeds(self) -> Ints:
        """From minute 0 on: the minute, and the percent."""
        return np.array(list({0: 100, **dict(self.traffic)}.items()), dtype=np.int64)

    def _in_traffic(self, leaves_min: Ints, minutes: Ints) -> Ints:
        """The way is measured in percent-minutes, so that all numbers are whole."""
        if not self.traffic:
            return leaves_min + minutes
        starts, percents = self.speeds.T
        covered = np.append(0, (np.diff(starts) * percents[:-1]).cumsum())
        now = starts[1:].searchsorted(leaves_min, side="right")
        goal = covered[now] + (leaves_min - starts[now]) * percents[now] + 100 * minutes
        then = covered[1:].searchsorted(goal, side="right")
        return np.asarray(starts[then] - (covered[then] - goal) // percents[then])

    @cached_property
    def _tables(self) -> tuple[Ints, Ints]:
        end = NO_ROAD, NO_ROAD, NO_ROAD
        rows, first = [end], np.full(self.shape, UNCHANGING, dtype=np.int64)
        for origin in self.underway:
            first[origin] = OUT_OF_TRAFFIC
        for drive, steps in self.steps.items():
            first[drive] = len(rows)
            rows += *periods(steps), end
        return np.array(rows, dtype=np.int64), first
