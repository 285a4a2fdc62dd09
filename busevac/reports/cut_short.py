"""Trips that a re-plan has taken out of the plan, as the bus broke down or lost its shelter.

Their people have boarded all the same. Those of a broken-down bus then wait to be fetched a second time.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from busevac.model.legs import Leg
from busevac.model.plan import Plan
from busevac.model.revision import Breakdown
from busevac.reports.bus_day import Stop
from busevac.reports.kinds import AT_THE_DOOR, OUT_OF_SERVICE, Report
from busevac.reports.logbook import Replan


@dataclass
class CutShort:
    stranded: list[Stop] = field(default_factory=list)  # whose people are still on board
    broken: list[Stop] = field(default_factory=list)
    set_down: list[Report] = field(default_factory=list)  # as more people, where the bus stands
    told: set[int] = field(default_factory=set)  # the reports that speak of these trips


def cut_short(
    plan: Plan,
    breakdowns: Iterable[Breakdown],
    reports: Sequence[Report],
    replans: Sequence[Replan],
    start_min: int,
) -> CutShort:
    """`plan` is the last of the `replans`, which made the `breakdowns` of the log's reports."""
    found, routes = CutShort(), plan.whole_trips() if plan.revision else {}

    def last_words(bus: str, replan: Replan) -> list[Report]:
        """What had been said of the trip that this re-plan took from the bus."""
        kept = sum(trip[0].at_pickup_min < replan.at_min for trip in routes.get(bus, []))
        said = [r for r in reports if r.bus == bus and (r.trip or 0) > kept and r.number <= replan.reports]
        found.told.update(report.number for report in said)
        return said

    for load in plan.revision.waiting_aboard if plan.revision else ():
        said = last_words(load.bus, replans[-1]) if replans else []
        found.stranded.append(_boarding(load.bus, load.pickup, load.people, load.at_pickup_min, said))
    unmatched = list(breakdowns)
    for end, replan in _taken_as_broken(reports, replans):
        said = last_words(bus := end.bus or "", replan)
        if not (breakdown := next((each for each in unmatched if each.bus == bus), None)):
            continue
        unmatched.remove(breakdown)
        left_min = max(0, end.clock_min - start_min - breakdown.driven_min - 1)
        # When it left earlier pickups is not known. Minute 0 lets every head count there stand in full.
        found.broken += [
            _boarding(bus, site, people, left_min * (site == breakdown.origin), said)
            for site, people in breakdown.people.items()
        ]
        # Until the re-plan they were on the bus, so no head count up to then has them.
        last = max((r for r in reports if r.number <= replan.reports), key=lambda report: report.order)
        people = sum(breakdown.people.values())
        found.set_down.append(last.but(kind="more_people", site=breakdown.pickup, amount=people))
    return found


def _taken_as_broken(reports: Sequence[Report], replans: Sequence[Replan]) -> Iterator[tuple[Report, Replan]]:
    """Each report of a breakdown that still held at a re-plan, with the first such re-plan."""
    services, seen = [report for report in reports if report.kind in (*OUT_OF_SERVICE, "back")], set()
    for replan in replans:
        for report in {r.bus: r for r in services if r.number <= replan.reports}.values():
            if report.kind == "broken_down" and report.number not in seen:
                seen.add(report.number)
                yield report, replan


def _boarding(bus: str, site: str, people: int, minute: int, said: list[Report]) -> Stop:
    said = [report for report in said if report.site == site]
    is_counted = any(report.amount is not None or report.kind in AT_THE_DOOR for report in said)
    leg = Leg(bus, site, site, minute, minute, 0, False, "", minute, minute, minute)
    return Stop(leg, 0, site, minute, people, said, is_counted, is_fixed=True)
