"""Drives whose time depends on the minute of leaving: roads that are lost, detours, and slow traffic."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Annotated

from pydantic import AfterValidator, Field

from busevac.model import limits
from busevac.model.arrays import NO_ROAD
from busevac.model.records import Minutes, Whole

Row = Mapping[str, int | None]
Table = Mapping[str, Row]
Step = tuple[int, int | None]  # setting off from this minute, a drive takes so long; None is no road
Later = Mapping[str, Mapping[str, Sequence[Step]]]  # by origin and destination
Speeds = Sequence[tuple[int, int]]  # from this minute, buses move at so many percent of their speed


def _in_order(pairs: Sequence[Step]) -> Sequence[Step]:
    for before, after in pairwise(pairs):
        if after[0] <= before[0]:
            raise ValueError(f"should have rising minutes, and {after[0]} follows {before[0]}")
    return pairs


def changes_only(later: Later) -> dict[str, dict[str, tuple[Step, ...]]]:
    """One spelling makes equal changes equal."""
    rows = {a: {b: tuple(steps) for b, steps in row.items() if steps} for a, row in later.items()}
    return {origin: row for origin, row in rows.items() if row}


_Steps = Annotated[
    tuple[tuple[Minutes, Minutes | None], ...], Field(max_length=1000), AfterValidator(_in_order)
]
_Percent = Annotated[Whole, Field(ge=5, le=100)]
TravelLater = Annotated[dict[str, dict[str, _Steps]], AfterValidator(changes_only)]
TrafficCurve = Annotated[
    tuple[tuple[Minutes, _Percent], ...], Field(max_length=200), AfterValidator(_in_order)
]


def in_traffic(traffic: Speeds, leaves_min: int, minutes: int) -> int:
    """When a drive ends that takes so many minutes on empty streets."""
    left, percent = 100 * minutes, 100
    for start, then in traffic:
        if start > leaves_min:
            if left <= (start - leaves_min) * percent:
                break
            leaves_min, left = start, left - (start - leaves_min) * percent
        percent = then
    return leaves_min - (-left // percent)


def periods(steps: Sequence[Step]) -> Iterator[tuple[int, int, int]]:
    """The first and the last minute of leaving of each step that has a road, and its minutes."""
    for (start, minutes), (end, _) in pairwise([*steps, (NO_ROAD, None)]):
        if minutes is not None and start < end:
            yield start, end - 1, minutes


def soonest(steps: Sequence[Step], traffic: Speeds, free_min: int) -> int | None:
    """A bus waits for a road that gets quicker, so setting off later never arrives sooner."""
    starts = ((max(first, free_min), minutes) for first, last, minutes in periods(steps) if free_min <= last)
    return min((in_traffic(traffic, *start) for start in starts), default=None)


def last_start(
    steps: Sequence[Step], traffic: Speeds, arrives_by_min: int, leaves_by_min: int = NO_ROAD
) -> tuple[int, int] | None:
    """The last minute of leaving that is in time, and its arrival."""
    for first, last, minutes in reversed(list(periods(steps))):
        starts = range(first, min(last, leaves_by_min, arrives_by_min - minutes) + 1)
        if in_time := bisect_right(starts, arrives_by_min, key=lambda t: in_traffic(traffic, t, minutes)):
            return starts[in_time - 1], in_traffic(traffic, starts[in_time - 1], minutes)
    return None


def setting_off(
    steps: Sequence[Step], traffic: Speeds, free_min: int, due_min: int, clear_by_min: int | None
) -> tuple[int, int] | None:
    """When a bus leaves and arrives. It sets off as late as it can, and if it can by `clear_by_min`."""
    for leaves_by in NO_ROAD if clear_by_min is None else max(free_min, clear_by_min), NO_ROAD:
        if (found := last_start(steps, traffic, due_min, leaves_by)) and found[0] >= free_min:
            return found
    return None


def least_of(spans: Sequence[tuple[int, int, int]]) -> list[Step]:
    """The steps of a drive that may take any of these periods."""
    changes = {0, *(t for first, last, _ in spans for t in (first, last + 1) if 0 < t <= limits.MINUTES)}
    return [
        (t, min((m for first, last, m in spans if first <= t <= last), default=None)) for t in sorted(changes)
    ]


def over_other_times(
    later: Later, table: Table, is_new: Callable[[str, str], bool]
) -> dict[str, dict[str, tuple[Step, ...]]]:
    """Where a drive has a new time, its changes still hold, but neither shorten it nor give it a road."""

    def steps_of(origin: str, destination: str) -> Sequence[Step]:
        steps, minutes = later[origin][destination], table.get(origin, {}).get(destination)
        if not is_new(origin, destination):
            return steps
        return [] if minutes is None else [(t, m if m is None else max(m, minutes)) for t, m in steps]

    return changes_only({a: {b: steps_of(a, b) for b in row} for a, row in later.items()})


@dataclass(frozen=True, eq=False)
class DriveTimes(Table):
    """One fleet group's. As a table it holds each drive's least time, on which bounds may rest."""

    at_first: Table  # before any change, on empty streets
    later: Later = field(default_factory=dict)
    traffic: Speeds = ()
    underway: frozenset[str] = frozenset()  # in a re-plan: origins whose times allow for the traffic

    @staticmethod
    def of(table: Table) -> "DriveTimes":
        return table if isinstance(table, DriveTimes) else DriveTimes(table)

    @property
    def changes(self) -> bool:
        return bool(self.later or self.traffic)

    def steps(self, origin: str, destination: str) -> list[Step]:
        at_first = self.at_first.get(origin, {}).get(destination)
        return [(0, at_first), *self.later.get(origin, {}).get(destination, ())]

    def minutes(self, origin: str, destination: str, leaves_min: int) -> int | None:
        """Of a drive that sets off in this very minute."""
        steps = self.steps(origin, destination)
        _, minutes = steps[max(0, bisect_right(steps, leaves_min, key=lambda step: step[0]) - 1)]
        return None if minutes is None else in_traffic(self.traffic, leaves_min, minutes) - leaves_min

    def arrival(self, origin: str, destination: str, leaves_min: int) -> int | None:
        """The soonest, for a bus that is free to leave then. None if no road is left."""
        return soonest(self.steps(origin, destination), self.traffic, leaves_min)

    def latest_start(self, origin: str, destination: str, arrives_by_min: int) -> int | None:
        found = last_start(self.steps(origin, destination), self.traffic, arrives_by_min)
        return found and found[0]

    @cached_property
    def least(self) -> Table:
        table = dict(self.at_first)
        for origin, changed in self.later.items():
            row = dict(table.get(origin, {}))
            for site in changed:
                row[site] = min((minutes for *_, minutes in periods(self.steps(origin, site))), default=None)
            table[origin] = {site: minutes for site, minutes in row.items() if minutes is not None}
        return table

    def __getitem__(self, origin: str) -> Row:
        return self.least[origin]

    def __iter__(self) -> Iterator[str]:
        return iter(self.least)

    def __len__(self) -> int:
        return len(self.least)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mapping) and self._facts == DriveTimes.of(other)._facts

    @property
    def _facts(self) -> object:
        return self.at_first, changes_only(self.later), tuple(self.traffic)
