"""A table of times as the streets are lost: for each minute of leaving, the drive's time and its way."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from busevac.model.arrays import Floats
from busevac.model.drive_times import DriveTimes, Step, periods
from busevac.model.hazard import NEVER
from busevac.model.pace import Pace, pace_of
from busevac.model.scenario import Scenario
from busevac.streets.losses import Losses
from busevac.streets.routing.router import Router
from busevac.streets.routing.snapping import FAR_M
from busevac.streets.routing.ways import Ends, Way, Ways

_Leg = tuple[str, str]
_PARTS_OF_A_LINE = 20
_FOR_EVER = 1e8


class _Period(NamedTuple):
    from_min: int
    minutes: int | None
    way: Way | None


@dataclass(frozen=True, eq=False)
class TimedDrives:
    times: DriveTimes
    periods: Mapping[_Leg, list[_Period]]
    ways: Ways | None = None

    def way(self, origin: str, destination: str, leaves_min: int) -> Way | None:
        """Once no road is left, the last that there was."""
        with_road = [period for period in self.periods.get((origin, destination), ()) if period.way]
        begun = bisect_right(with_road, leaves_min, key=lambda period: period.from_min)
        return with_road[max(begun - 1, 0)].way if with_road else None

    def last_start(self, origin: str, destination: str, leaves_min: int) -> int | None:
        """By the way that holds in this minute. None if that is never lost."""
        way, ahead = self.way(origin, destination, leaves_min), self.periods.get((origin, destination), ())
        return next((it.from_min - 1 for it in ahead if it.from_min > leaves_min and it.way is not way), None)


def on_streets(
    times: DriveTimes, scenario: Scenario, losses: Losses, router: Router, off_street_min: Floats
) -> TimedDrives:
    pace, names = pace_of(scenario.traffic), list(scenario.positions)
    number = {site: k for k, site in enumerate(names)}
    depots, pickups, shelters = (
        [number[site.id] for site in sites if site.id in number]
        for sites in (scenario.depots, scenario.pickups, scenario.shelters)
    )
    lost = losses.of_lines(
        [
            np.array([site, stop.position if stop else site])
            for site, stop in zip(scenario.positions.values(), router.stops, strict=True)
        ]
    )
    safe = [shelter for shelter in shelters if lost[shelter] >= NEVER]  # on the day, a bus may stand at any
    is_off_road = np.array([bool(stop and stop.gap_m > FAR_M) for stop in router.stops])
    ends = Ends(off_street_min, is_off_road, pace.free(lost))
    groups = [(depots + shelters, pickups), (pickups, safe + pickups * scenario.shares_trips)]
    ways = Ways(router, losses, pace, sum(min(map(len, group)) for group in groups))
    found = {
        (names[a], names[b]): each for group in groups for (a, b), each in ways.between(*group, ends).items()
    }
    return _timed(times, found, pace, ways)


def on_straight_lines(times: DriveTimes, scenario: Scenario, losses: Losses) -> TimedDrives:
    """Without streets, the line between two sites stands for the road, and there is no way round."""
    pace, positions = pace_of(scenario.traffic), scenario.positions
    legs = [(a, b, minutes) for a, row in times.items() for b, minutes in row.items() if minutes is not None]
    unplaced = {(a, b): [Way(minutes, NEVER)] for a, b, minutes in legs if not {a, b} <= positions.keys()}
    legs = [leg for leg in legs if leg[:2] not in unplaced]  # but those of a broken-down bus
    lines = np.reshape([(positions[a], positions[b]) for a, b, _ in legs], (-1, 2, 2))
    last = pace.free(losses.of_lines(lines))
    met, shares = np.flatnonzero(last < _FOR_EVER), np.linspace(0, 1, _PARTS_OF_A_LINE + 1)
    marks = lines[met, :1] + shares[:, None] * np.diff(lines[met], axis=1)
    parts = np.stack([marks[:, :-1], marks[:, 1:]], axis=2).reshape(-1, 2, 2)
    lost = pace.free(losses.of_lines(parts)).reshape(-1, _PARTS_OF_A_LINE)
    last[met] = (lost - np.outer([legs[k][2] for k in met], shares[1:])).min(axis=1)
    ways = {(a, b): [Way(minutes, end)] for (a, b, minutes), end in zip(legs, last.tolist(), strict=True)}
    return _timed(times, ways | unplaced, pace, None)


def _timed(times: DriveTimes, found: Mapping[_Leg, list[Way]], pace: Pace, ways: Ways | None) -> TimedDrives:
    at_first: dict[str, dict[str, int]] = {}
    later: dict[str, dict[str, tuple[Step, ...]]] = {}
    by_leg = {leg: list(_periods(times.steps(*leg), each, pace)) for leg, each in found.items()}
    for (origin, destination), each in by_leg.items():
        steps, minutes = list[Step](), None
        for period in each:
            if period.minutes != minutes:
                steps.append((period.from_min, minutes := period.minutes))
        if steps and steps[0][0] == 0:
            at_first.setdefault(origin, {})[destination] = steps.pop(0)[1] or 0
        if steps:
            later.setdefault(origin, {})[destination] = tuple(steps)
    return TimedDrives(DriveTimes(at_first, later, times.traffic), by_leg, ways)


def _periods(steps: Sequence[Step], ways: list[Way], pace: Pace) -> Iterator[_Period]:
    """The table's own changes hold as well."""
    minute = 0
    for first, last, minutes in periods(steps):
        if first > minute:
            yield _Period(minute, None, None)
        minute = first
        for way in ways:
            slowed = max(minutes, way.minutes)
            spare = way.last - (slowed - way.minutes)
            until = last if way.last > _FOR_EVER else min(last, math.floor(pace.real(spare) + 1e-3))
            if until >= minute:
                yield _Period(minute, slowed, way)
                minute, minutes = until + 1, slowed
    if minute < NEVER:
        yield _Period(minute, None, None)
