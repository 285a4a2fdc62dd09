"""How the evacuation time depends on the number of buses."""

import math
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from busevac.analysis.queues import bays_by_site
from busevac.analysis.trials import Trial, Trials
from busevac.model import limits
from busevac.model.arrays import NO_ROAD
from busevac.model.edits import with_buses
from busevac.model.plan import Plan
from busevac.model.scenario import FleetGroup, Scenario
from busevac.model.words import counted, listed
from busevac.model.zone_findings import everyone
from busevac.solvers.auto.warm_start import auto_from

_CURVE_POINTS = 8


@dataclass
class FleetSizing:
    """Tries fleets of many sizes; call `run` first."""

    scenario: Scenario
    target_min: int
    trials: Trials
    results: dict[int, Trial] = field(default_factory=dict)

    def run(self, plan: Plan) -> "FleetSizing":
        """`plan` is the one for the present fleet."""
        present = Trial.of(plan)
        if plan.partial:  # only fleets that move everyone count
            present = Trial(None, NO_ROAD if present.fewest_left else 0)
        self.results[self.scenario.buses] = present
        self._try(self.ample)
        if not self.curve:
            return self
        floor = min(self.curve.values())
        self._narrow(self.target_min)
        self._narrow(floor)
        if plan.partial:
            self._narrow(NO_ROAD)
        enough, needed = self.fewest(floor) or self.ample, self.fewest(self.target_min) or self.ample
        low = max(1, min(needed, enough, self.scenario.buses) // 2)
        for buses in np.geomspace(min(enough * 1.2, self.ample), low, _CURVE_POINTS).round():
            self._try(int(buses))
        return self

    @property
    def ample(self) -> int:
        """So many that each group alone has a bus for every load."""
        scenario = self.scenario
        part_loads = len(scenario.pickups) + len(scenario.shelters)
        factor = max((_loads(g, scenario) + part_loads) / g.count for g in scenario.fleet if g.count)
        return min(max(math.ceil(factor * scenario.buses), scenario.buses), limits.BUSES)

    @property
    def curve(self) -> dict[int, int]:
        """The best time known for each fleet size; a larger fleet can always leave buses at the depot."""
        found = sorted((buses, t.minutes) for buses, t in self.results.items() if t.minutes is not None)
        return {buses: min(minutes for fewer, minutes in found if fewer <= buses) for buses, _ in found}

    def bound(self, buses: int) -> int:
        """No plan with so many buses ends sooner. What holds for a larger fleet holds for this one."""
        return max((trial.bound for more, trial in self.results.items() if more >= buses), default=0)

    def fewest(self, minutes: int) -> int | None:
        return next((buses for buses, time in self.curve.items() if time <= minutes), None)

    def answer(self) -> str:
        who = everyone(self.scenario)
        if not self.curve:
            if (most := self.results[self.ample]).impossible:
                return f"More buses alone cannot move {who}. {most.obstacle}".strip()
            return f"No fleet was found that moves {who}. Longer trials might find one."
        sentences = [self._needed_sentence(), self._plateau_sentence(min(self.curve.values()))]
        if self.results[self.scenario.buses].minutes is None:
            buses, minutes = min(self.curve.items())
            sentences.insert(0, f"With {counted(buses, 'bus', 'buses')} {who} is moved, in {minutes} min.")
        return " ".join(sentences)

    def _needed_sentence(self) -> str:
        if (needed := self.fewest(self.target_min)) is None:
            if self._ruled_out(self.ample, self.target_min):
                return f"No number of buses finishes in {self.target_min} min: {self._other_limits()}."
            return f"No fleet was found that finishes in {self.target_min} min."
        buses, have = counted(needed, "bus", "buses"), f"You have {self.scenario.buses:,}."
        if self._ruled_out(needed - 1, self.target_min):
            return f"To finish in {self.target_min} min you need {buses}; fewer cannot do it. {have}"
        too_few = max((n for n in self.results if self._ruled_out(n, self.target_min)), default=0)
        doubt = f"fewer might do too, but not as few as {too_few:,}" if too_few else "fewer might do too"
        return f"You can finish in {self.target_min} min with {buses}; {doubt}. {have}"

    def _other_limits(self) -> str:
        scenario = self.scenario
        causes = ["the drives"]
        if bays_by_site(scenario):
            causes.append("the turns at the bays")
        if any(map(scenario.arrivals_at, scenario.pickups)):
            causes.append("the wait for people to come")
        return f"{listed(causes)} take too long"

    @property
    def levels_off(self) -> bool:
        """Whether it is proven from which fleet on more buses do not help."""
        floor = min(self.curve.values())
        return self._ruled_out(self.ample, floor - 1) and self._ruled_out(
            (self.fewest(floor) or 1) - 1, floor
        )

    def _plateau_sentence(self, floor: int) -> str:
        buses = counted(self.fewest(floor) or 0, "bus", "buses")
        if self.levels_off:
            return f"Beyond {buses}, more do not help: the time stays at {floor} minutes."
        return f"The quickest plan found takes {floor} minutes, with {buses}."

    def _ruled_out(self, buses: int, minutes: int) -> bool:
        return buses == 0 or self.bound(buses) > minutes

    def _narrow(self, minutes: int) -> None:
        """Bisects towards the fewest buses that finish in time."""
        while high := self.fewest(minutes):
            low = max((buses for buses in self.results if buses < high), default=0)
            if high - low <= 1 or self.trials.stopped:
                return
            self._try((low + high) // 2)

    def _try(self, buses: int) -> None:
        if buses not in self.results:
            fleet = with_buses(self.scenario, buses)
            solver = partial(
                auto_from, scenario=fleet, plans=self._neighbours(buses), bound_min=self.bound(buses)
            )
            self.results[buses] = self.trials.run(fleet, counted(buses, "bus", "buses"), solver=solver)

    def _neighbours(self, buses: int) -> list[Plan]:
        """The quickest plan of a smaller fleet, which this one can drive too, and the next larger fleet's."""
        plans = sorted((size, trial.plan) for size, trial in self.results.items() if trial.plan)
        smaller = sorted((plan for size, plan in plans if size < buses), key=lambda plan: plan.evacuation_min)
        return smaller[:1] + [plan for size, plan in plans if size > buses][:1]


def _loads(group: FleetGroup, scenario: Scenario) -> float:
    """Full ones, or more. People who need one of its few places fill it sooner."""
    few = [p for p in scenario.pickups if 0 < group.seats_for(p) < group.seats]
    return scenario.most_people / group.seats + sum(p.people / group.seats_for(p) for p in few)
