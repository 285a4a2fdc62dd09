"""How many buses to contract: the fewest found for a time, what fewer would cost, and whose they are."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from busevac.analysis.inquiry import Answer, Bar, Bars, Inquiry, StoredPlan
from busevac.analysis.queues import bays_by_site
from busevac.analysis.trials import Trial
from busevac.errors import InputError
from busevac.model import limits
from busevac.model.arrays import NO_ROAD
from busevac.model.edits import with_buses
from busevac.model.plan import Leg, Plan
from busevac.model.problem import problem_from_scenario
from busevac.model.records import Record
from busevac.model.scenario import FleetGroup, Scenario
from busevac.model.words import counted, listed, names_a_home
from busevac.model.zone_findings import everyone
from busevac.solvers import Solver
from busevac.solvers.auto.bounds.simple import longest_errand
from busevac.solvers.auto.warm_start import with_fewest_buses
from busevac.streets.travel import Travel

_LATER = (1.07, 1.2, 1.5, 2, 4)  # times the answer's minutes, for the smaller fleets
_SMALLER = 3  # of those are tried, and the others only until one spares a bus
_LARGER = (1.25, 2.5, 5)  # times the fleet
_SURE = 0.9  # that a group's reserve covers its buses that never come
_LEAST_S = 0.5  # of a trial


class FleetSize(Record):
    buses: int
    minutes: int
    lacking: int  # of them, so many are more than their fleet group has

    @property
    def label(self) -> str:
        return _buses(self.buses) + f" ({self.lacking:,} beyond your fleet)" * bool(self.lacking)


class Contract(Record):
    """With one operator, or for a fleet group that names none. Hours and kilometres leave out the reserve."""

    operator: str
    buses: int
    reserve: int
    available: int
    hours: float  # from leaving the depot to the last shelter
    km: int


class FleetSizing(Answer):
    buses: int  # the plan's own, if no fleet was found for the time
    minutes: int
    sizes: tuple[FleetSize, ...] = ()  # the quickest first
    contracts: tuple[Contract, ...] = ()
    plan: StoredPlan | None = None  # for that many buses, unless it is the one that was asked about

    @property
    def reserve(self) -> int:
        return sum(contract.reserve for contract in self.contracts)

    @property
    def shortfall(self) -> str:
        lacking = {c.operator: c.buses + c.reserve - c.available for c in self.contracts}
        short = [f"{more:,} from {operator}" for operator, more in lacking.items() if more > 0]
        that = "With the reserve, that" if self.reserve else "That"
        return f"{that} is more than your fleet has: ask for another {listed(short)}." * bool(short)

    def bars(self) -> Bars:
        rows = (Bar(size.label, size.minutes, marked=size.minutes == self.minutes) for size in self.sizes)
        return Bars("Time to move everyone, by number of buses", "min", tuple(rows))


def size_fleet(
    plan: Plan,
    scenario: Scenario,
    travel: Travel | None = None,
    *,
    within_min: int | None = None,
    time_limit: float = 30,
) -> FleetSizing:
    if within_min is not None and within_min < 1:
        raise InputError(f"The time to finish within is {within_min}; give a number of minutes from 1 up.")
    return answer(Inquiry.about(plan, scenario, travel, time_limit), within_min=within_min)


def answer(inquiry: Inquiry, *, within_min: int | None = None) -> FleetSizing:
    """The fewest buses found that move everyone `within_min`, or else as soon as the plan does."""
    scenario, plan, who = inquiry.scenario, inquiry.plan, everyone(inquiry.scenario)
    if not (plan.trips or plan.partial):
        return FleetSizing(recommendation="Nobody needs a bus.", buses=0, minutes=0)
    fleets, target = _Fleets(inquiry), within_min or (None if plan.partial else plan.evacuation_min)
    if fleets.fewest(target):
        fleets.spare(target, 0.3)
    fleets.enlarge(target)
    if not (known := fleets.frontier()):
        return _for_those_carried(plan, scenario, fleets)

    minutes = max(target or known[-1].evacuation_min, known[0].evacuation_min)
    fleets.spare(minutes, 0.3)
    for place, factor in enumerate(_LATER):
        if place < _SMALLER or fleets.frontier()[-1].evacuation_min <= minutes:
            fleets.spare(math.ceil(minutes * factor), 1 / max(_SMALLER - place, 1))
    known = fleets.frontier()
    place = sum(each.evacuation_min <= minutes for each in known) - 1
    chosen, sizes = known[place], tuple(_size(each, scenario) for each in known)
    contracts = tuple(_contracts(chosen, scenario))
    sentences = [_advice(sizes[place], contracts, who), _trade(sizes, place, fleets.floor_min)]
    if target and chosen.evacuation_min > target:
        sentences = [_too_soon(target, fleets.floor_min, scenario), sentences[0]]
    return FleetSizing(
        recommendation=" ".join(sentences),
        buses=chosen.buses,
        minutes=chosen.evacuation_min,
        sizes=sizes,
        contracts=contracts,
        plan=None
        if (chosen.buses, chosen.evacuation_min) == (plan.buses, plan.evacuation_min) and not plan.partial
        else chosen,
    )


class _Fleets:
    """The plans found that move everyone, each with the scenario whose fleet it draws on."""

    def __init__(self, inquiry: Inquiry) -> None:
        self._inquiry = inquiry
        self._known = [] if inquiry.plan.partial else [(inquiry.plan, inquiry.scenario)]
        self._spared: set[int] = set()
        self.floor_min, self.obstacle = 0, ""  # for any number of buses: a bound, and why there is no plan
        if self._known:
            times, robust = inquiry.travel.minutes_for, inquiry.plan.robust
            self.floor_min = longest_errand(problem_from_scenario(inquiry.scenario, times, robust=robust))

    def fewest(self, minutes: int | None) -> tuple[Plan, Scenario] | None:
        """The planner's own fleet comes first, as more of one group may not be had."""
        in_time = [each for each in self._known if minutes is None or each[0].evacuation_min <= minutes]
        own = [each for each in in_time if each[1] is self._inquiry.scenario]
        return min(own or in_time, key=lambda each: (each[0].buses, each[0].evacuation_min), default=None)

    def frontier(self) -> list[Plan]:
        """For each time that is worth its buses, the quickest first."""
        ends = sorted({plan.evacuation_min for plan, _ in self._known})
        return [best[0] for end in ends if (best := self.fewest(end)) and best[0].evacuation_min == end]

    def spare(self, minutes: int | None, share: float) -> None:
        if minutes is None or minutes in self._spared or not (start := self.fewest(minutes)):
            return
        self._spared.add(minutes)
        plan, scenario = start
        if plan.buses > 1:
            solver = partial(with_fewest_buses, scenario=scenario, plan=plan, end_min=minutes)
            self._try(scenario, f"fewer buses for {minutes:,} min", share, solver)

    def enlarge(self, target: int | None) -> None:
        """Until the target is met, and once more, to see what more buses gain."""
        scenario, ample = self._inquiry.scenario, _ample(self._inquiry.scenario)
        for buses in (*(math.ceil(scenario.buses * factor) for factor in _LARGER), ample):
            if self.fewest(self.floor_min):
                return
            was_met = self.fewest(target)
            trial = self._try(with_buses(scenario, min(buses, ample)), _buses(min(buses, ample)), 0.3)
            if buses >= ample:
                self.floor_min, self.obstacle = max(self.floor_min, trial.bound), trial.obstacle
            if buses >= ample or was_met:
                return

    def _try(self, scenario: Scenario, what: str, share: float, solver: Solver | str = "auto") -> Trial:
        trial = self._inquiry.trial(
            scenario, what, max(self._inquiry.seconds_left * share, _LEAST_S), solver=solver
        )
        if trial.plan:
            self._known.append((trial.plan, scenario))
        return trial


def _for_those_carried(plan: Plan, scenario: Scenario, fleets: _Fleets) -> FleetSizing:
    who, contracts = everyone(scenario), tuple(_contracts(plan, scenario))
    said = [f"No fleet was found that moves {who}. A longer search might find one."]
    if fleets.floor_min >= NO_ROAD:
        is_private = names_a_home(scenario, fleets.obstacle)
        why = "Some who wait at home cannot be fetched." if is_private else fleets.obstacle
        said = [f"More buses alone cannot move {who}.", why]
    if contracts:
        said.append(_advice(_size(plan, scenario), contracts, counted(plan.carried, "person", "people")))
    return FleetSizing(
        recommendation=" ".join(filter(None, said)),
        buses=plan.buses,
        minutes=plan.evacuation_min,
        contracts=contracts,
    )


def _size(plan: Plan, scenario: Scenario) -> FleetSize:
    lacking = sum(max(plan.buses_by_group[group.id] - group.count, 0) for group in scenario.fleet)
    return FleetSize(buses=plan.buses, minutes=plan.evacuation_min, lacking=lacking)


def _advice(size: FleetSize, contracts: tuple[Contract, ...], who: str) -> str:
    reserve = sum(contract.reserve for contract in contracts)
    return (
        f"Contract {size.label}{f', and {reserve:,} more in reserve,' if reserve else ''} "
        f"to move {who} in {counted(size.minutes, 'minute')}."
    )


def _trade(sizes: tuple[FleetSize, ...], place: int, floor_min: int) -> str:
    def beside(other: FleetSize) -> str:
        lost = other.minutes - sizes[place].minutes
        verb = ("take" if lost > 0 else "save") + "s" * (other.buses == 1)
        return f"{other.label} {verb} {counted(abs(lost), 'minute')}{' longer' * (lost > 0)}"

    more = beside(sizes[place - 1]) if place else "no quicker plan was found with more"
    if sizes[place].minutes <= floor_min:
        more = "more buses would not be quicker"
    sentence = "; ".join([*map(beside, sizes[place + 1 : place + 2]), more])
    return f"{sentence[0].upper()}{sentence[1:]}."


def _too_soon(target: int, floor_min: int, scenario: Scenario) -> str:
    if floor_min <= target:
        return f"No fleet was found that finishes in {target:,} min."
    causes = ["the drives"]
    if bays_by_site(scenario):
        causes.append("the turns at the bays")
    if any(map(scenario.arrivals_at, scenario.pickups)):
        causes.append("the wait for people to come")
    return f"No number of buses finishes in {target:,} min: {listed(causes)} take too long."


def _contracts(plan: Plan, scenario: Scenario) -> Iterator[Contract]:
    """A robust plan's hours and kilometres are those of the turnout that takes most."""
    by_operator, used, labels = defaultdict(list), plan.buses_by_group, scenario.labels
    for group in scenario.fleet:
        unnamed = f"{group.id} ({labels[group.depot]}, {counted(group.seats, 'seat')})"
        by_operator[group.operator.strip() or unnamed].append(group)
    for operator, groups in by_operator.items():
        ids = {group.id for group in groups}
        days = [[leg for leg in plan.legs if leg.fleet in ids and leg.turnout == z] for z in plan.turnouts]
        if buses := sum(used[id] for id in ids):
            yield Contract(
                operator=operator,
                buses=buses,
                reserve=sum(_reserve(used[id], scenario.spread.absent_percent / 100) for id in ids),
                available=sum(group.count for group in groups),
                hours=round(max(map(_hours, days)), 1),
                km=round(max(sum(_km(leg, scenario) for leg in legs) for legs in days)),
            )


def _reserve(buses: int, absent: float) -> int:
    """Reserve buses may fail to come too."""
    from scipy.special import bdtr  # slow to load

    enough = (more for more in range(10 * buses) if bdtr(more, buses + more, absent) >= _SURE)
    return next(enough, 10 * buses)


def _hours(legs: list[Leg]) -> float:
    left = {leg.bus: leg.leaves_min for leg in reversed(legs)}
    return sum(done - left[bus] for bus, done in {leg.bus: leg.done_min for leg in legs}.items()) / 60


def _km(leg: Leg, scenario: Scenario) -> float:
    """Without streets, from its minutes."""
    if leg.route and leg.route.follows_streets:
        return leg.route.metres / 1000
    return leg.drive_min * scenario.speed_kmh / 60


def _ample(scenario: Scenario) -> int:
    """So many that each group alone has a bus for every load."""
    part_loads = len(scenario.pickups) + len(scenario.shelters)
    shares = [(g, g.count / scenario.buses) for g in scenario.fleet if g.count]
    buses = max(((_loads(group, scenario) + part_loads) / share for group, share in shares), default=0)
    return min(max(math.ceil(buses), scenario.buses), limits.BUSES)


def _loads(group: FleetGroup, scenario: Scenario) -> float:
    """Full ones, or more. People who need one of its few places fill it sooner."""
    few = [p for p in scenario.pickups if 0 < group.seats_for(p) < group.seats]
    return scenario.most_people / group.seats + sum(p.people / group.seats_for(p) for p in few)


def _buses(buses: int) -> str:
    return counted(buses, "bus", "buses")
