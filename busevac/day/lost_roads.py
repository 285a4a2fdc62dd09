"""Roads that go by the clock: a bus that is late meets other traffic, and may find its road lost."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from busevac.day.bus_day import Bus, DrivenLeg
from busevac.day.kinds import Report
from busevac.model.drive_times import soonest
from busevac.model.hazard import NEVER
from busevac.model.pace import pace_of
from busevac.model.scenario import Scenario
from busevac.streets.exposure import Exposure, exposure_of
from busevac.streets.network.stretches import Streets


class _Forecast(NamedTuple):
    since_min: int
    until_min: int
    exposure: Exposure


class LostRoads:
    def __init__(
        self,
        first: Scenario,
        reports: Sequence[Report],
        start_min: int,
        streets: Streets | None,
        *,
        is_known: bool,
    ) -> None:
        """`first` holds until a forecast is reported. Unless it `is_known` from the start, it may be newer
        than the drives that were made on time, and they stand."""
        self._scenario, self._is_known = first, is_known
        newer = [(r.clock_min - start_min, r.hazard.for_a_start(start_min)) for r in reports if r.hazard]
        hazards = [(-NEVER, first.hazard), *newer]
        self._forecasts = [
            _Forecast(since, until, exposure_of(scenario, streets))
            for (since, hazard), until in zip(hazards, [*(since for since, _ in newer), NEVER], strict=True)
            if (scenario := first.model_copy(update={"hazard": hazard})).loses_ground
        ]

    def __bool__(self) -> bool:
        return bool(self._forecasts or self._scenario.travel_later or self._scenario.traffic)

    def look_at(self, buses: Sequence[Bus]) -> None:
        for forecast in self._forecasts:
            forecast.exposure.look_at(stop.leg for bus in buses for stop in bus.stops)

    def slow_down(self, bus: Bus, stop: DrivenLeg) -> None:
        if self._counts(stop) and (more := (self._arrival(stop) or 0) - stop.timed.arrives_min) > 0:
            bus.hold_up(stop, more)
            stop.slowed_min += more

    def ahead(self, bus: Bus, stop: DrivenLeg) -> Iterator[tuple[int, int]]:
        """The minute at which the bus comes up against lost ground, and until which that counts as lost."""
        if not self._counts(stop):
            return
        if self._arrival(stop) is None and stop.timed.leaves_min >= bus.clock:
            yield stop.timed.leaves_min, NEVER
        for since, until, exposure in self._forecasts:
            is_led_out = stop.leg.diversion and stop.leg.diversion.at_min >= since
            minute = exposure.meets_min(stop.timed, max(since, bus.clock), stop.leg if is_led_out else None)
            if minute is not None and minute < until:
                yield math.floor(minute), until

    def _counts(self, stop: DrivenLeg) -> bool:
        return self._is_known or bool(stop.late_min)

    def _arrival(self, stop: DrivenLeg) -> int | None:
        """By the traffic and the table's changes. None if the table has lost its road."""
        leg, traffic = stop.leg, self._scenario.traffic
        later = (
            () if leg.diversion else self._scenario.travel_later.get(leg.origin, {}).get(leg.destination, ())
        )
        if not (later or traffic):
            return stop.timed.arrives_min
        usual = pace_of(traffic).drive_min(leg.leaves_min, leg.arrives_min)
        steps = [(t, m if m is None else max(m, usual)) for t, m in later]
        return soonest([(0, usual), *steps], traffic, stop.timed.leaves_min)
