"""How many people each pickup has had. From one head count to the next, no more board than were there."""

from collections.abc import Iterable, Sequence

from busevac.day.bus_day import DrivenLeg
from busevac.day.kinds import Report


def people_at(stated: int, stops: list[DrivenLeg], counts: Iterable[Report], start_min: int) -> int:
    """Also cuts the assumed busloads of the `stops`, which are past, down to those who were there."""
    gone, there = 0, stated
    for count in counts:
        before = [stop for stop in stops if not is_after(stop, count, start_min)]
        if count.kind == "more_people":
            there = max(there, sum(stop.people for stop in before if stop.is_fixed)) + (count.amount or 0)
            continue
        boarded = _boarded(before, there)
        gone, stops = gone + boarded, [stop for stop in stops if stop not in before]
        there = (count.amount or 0) + max(0, there - boarded) * (count.kind == "broken_down")
    return gone + max(there, _boarded(stops, there))


def is_after(stop: DrivenLeg, count: Report, start_min: int) -> bool:
    """Whether the stop's people were among those that the head count found still to be fetched.

    A bus that leaves in the minute of a count had them on board, whichever was entered first.
    """
    told = [report for report in stop.reports if report.kind != "arrived"]
    if not told:
        return stop.minute >= count.clock_min - start_min
    is_tie = (count.kind, told[-1].kind, told[-1].clock_min) == ("waiting", "left", count.clock_min)
    return told[-1].order > count.order and not is_tie


def _boarded(stops: Sequence[DrivenLeg], there: int) -> int:
    there -= sum(stop.people for stop in stops if stop.is_fixed)
    for stop in stops:
        if not stop.is_fixed:
            stop.people = max(0, min(stop.leg.boarding, there))
            there -= stop.people
    return sum(stop.people for stop in stops)
