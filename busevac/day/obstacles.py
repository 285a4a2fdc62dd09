"""Nothing is assumed through a shut shelter, a closed or lost road, or a breakdown: the bus stands there."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

from busevac.day.bus_day import Bus, DrivenLeg
from busevac.day.kinds import Report
from busevac.day.lost_roads import LostRoads
from busevac.day.whereabouts import closed_spans
from busevac.model.closure import Closure
from busevac.streets.network.stretches import Streets

_FOR_EVER = 10**9
_LIFTS = {"shut": "opened", "closed": "reopened", "cut": ""}


class Obstacles:
    def __init__(
        self, reports: Sequence[Report], start_min: int, streets: Streets | None, lost: LostRoads
    ) -> None:
        self._streets, self.lost = streets, lost
        self._times: dict[Hashable, list[list[int]]] = defaultdict(list)  # from and until when each stood
        for report in reports:
            what = report.closure or (frozenset((report.site, report.other)) if report.other else report.site)
            stands = what in self._times and self._times[what][-1][1] == _FOR_EVER
            if report.kind in _LIFTS and not stands:
                self._times[what].append([report.clock_min - start_min, _FOR_EVER])
            elif report.kind in _LIFTS.values() and stands:
                self._times[what][-1][1] = report.clock_min - start_min
        self._closures = [what for what in self._times if isinstance(what, Closure)]

    def shut(self, shelter: str, minute: int) -> None:
        """It is shut by now, whether or not a report says since when."""
        if not any(lifted == _FOR_EVER for _, lifted in self._times[shelter]):
            self._times[shelter].append([minute, _FOR_EVER])

    def drive_until(self, bus: Bus, minute: int) -> None:
        """As far as it gets by then."""
        may_stand = self._times or self.lost or bus.out or bus.is_stopped or bus.awaits_a_call
        for stop in bus.stops[bus.passed :] if may_stand else ():
            self.lost.slow_down(bus, stop)
            leg = stop.timed
            if not stop.is_said:
                bus.hold_up(stop, minute - leg.leaves_min)
                break
            if _is_halted(bus, stop) and stop.minute >= bus.clock:
                is_under_way = leg.leaves_min < bus.clock or leg.diversion
                bus.hold_up(stop, minute - (bus.clock if is_under_way else leg.leaves_min))
                break
            if leg.leaves_min >= minute:
                break
            for reached, lifted in sorted(self._on_the_road(bus, stop)):
                bus.hold_up(stop, min(lifted, minute) - reached - (stop.timed.leaves_min - leg.leaves_min))
            for reached, lifted in self.lost.ahead(bus, stop):
                bus.hold_up(stop, min(lifted, minute) - reached)
            for since, lifted in self._times.get(stop.site, ()) if stop.at_shelter else ():
                if since <= stop.minute and (waits := min(lifted, minute) - stop.minute) > 0:
                    bus.hold_up(stop, waits)
                    stop.waited_min += waits
        for stop in bus.stops[bus.made_by(minute) :] if self.lost and not bus.is_stopped else ():
            self.lost.slow_down(bus, stop)
        bus.clock = max(bus.clock, minute)

    def delay(self, bus: Bus, late_min: int, minute: int) -> None:
        """By its driver's word. No closure stops it on ground that it has passed, late or not."""
        clock = bus.clock
        self.drive_until(bus, minute)
        bus.clock, shares = clock, [stop.timed.share_at(minute) for stop in bus.stops]
        bus.be_late(late_min, minute)
        for stop, share in zip(bus.stops, shares, strict=True):
            stop.driven = min(share, stop.timed.share_at(minute))

    def keep_out(self, bus: Bus, stop: DrivenLeg) -> bool:
        """Whether the bus cannot pull in at the minute at which it is due."""
        is_shut = any(since <= stop.minute < lifted for since, lifted in self._times.get(stop.site, ()))
        return is_shut or _is_halted(bus, stop)

    def _on_the_road(self, bus: Bus, stop: DrivenLeg) -> Iterator[tuple[int, int]]:
        """The minute at which the bus comes up against each closed or cut road, and at which that opens."""
        leg = stop.timed
        for since, lifted in self._times.get(frozenset((leg.origin, leg.destination)), ()):
            if (reached := max(since, leg.leaves_min, bus.clock)) <= leg.arrives_min:
                yield reached, lifted
        for closure in self._closures if leg.route and self._streets else ():
            assert leg.route and self._streets
            is_allowed_for = closure in bus.closures
            for span in closed_spans(leg.route, closure, self._streets):
                if span[1] <= stop.driven:
                    continue
                enters, leaves = (leg.leaves_min + share * leg.drive_min for share in span)
                for since, lifted in self._times[closure]:
                    if enters >= since and not (is_allowed_for and enters <= bus.clock):
                        yield max(math.floor(enters), bus.clock), lifted
                    elif not is_allowed_for and max(since, bus.clock) < leaves:  # it closed around the bus
                        yield max(since, bus.clock), lifted


def _is_halted(bus: Bus, stop: DrivenLeg) -> bool:
    """A bus that is out still delivers. One that broke down at its shelter has only to let people off."""
    if bus.is_stopped and stop is bus.stops[-1]:
        return True
    if not bus.out:
        return False
    return not (stop.at_shelter and (bus.out.kind == "out" or stop.timed.arrives_min < bus.clock))
