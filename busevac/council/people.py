"""Who lives in the zone and who needs a bus: by ward, or else by the stop at which they gather."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from busevac.model.scenario import Scenario
from busevac.model.words import counted
from busevac.model.zone_findings import left_out
from busevac.zones.wards import ELSEWHERE, shared_out

_MOST_ROWS = 36


class Row(NamedTuple):
    name: str
    residents: int | None
    riders: int


class People(NamedTuple):
    """The rows' riders add up to `riders`. No row is a single home."""

    residents: int | None  # None unless a zone was counted
    riders: int
    by: str  # what a row is
    rows: list[Row]


def people_of(scenario: Scenario, wards: Sequence[tuple[str, int]] = ()) -> People:
    """`wards` replace those of the zone's count."""
    zone, riders = scenario.zone, scenario.people + left_out(scenario)
    residents = zone.people if zone and zone.count else None
    if zone and zone.count and (wards := wards or zone.count.wards):
        by, rows = "ward", _by_ward(wards, zone.riders)
        others = {"Other stops": riders - zone.riders}
    else:
        labels, at_home = scenario.labels, sum(home.people for home in scenario.homes)
        by, rows = "stop", [Row(labels[p.id], None, p.people) for p in scenario.meeting_points if p.people]
        others = {"Fetched from home": at_home, "With no stop yet": left_out(scenario)}
    if len(rows) > _MOST_ROWS:
        least = sorted(rows, key=lambda row: -row.riders)[_MOST_ROWS - 1 :]
        rest = sum(row.residents or 0 for row in least) or None, sum(row.riders for row in least)
        rows = [*(row for row in rows if row not in least), Row(counted(len(least), f"other {by}"), *rest)]
    return People(residents, riders, by, rows + [Row(name, None, n) for name, n in others.items() if n])


def _by_ward(wards: Sequence[tuple[str, int]], riders: int) -> list[Row]:
    """A town that all wards share is not repeated."""
    wards = sorted(wards, key=lambda ward: (ward[0] == ELSEWHERE, _in_counting_order(ward[0])))
    towns = {name.rpartition(", ")[0] for name, _ in wards if name != ELSEWHERE}
    shared = f"{towns.pop()}, " if len(towns) == 1 else ""
    shares = shared_out(riders, [people for _, people in wards])
    return [
        Row(name.removeprefix(shared), people, share)
        for (name, people), share in zip(wards, shares, strict=True)
    ]


def _in_counting_order(name: str) -> str:
    return re.sub(r"\d+", lambda number: number[0].zfill(9), name)
