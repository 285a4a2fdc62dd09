"""Which shelters to stock: the quickest plan found with one, two, three and more, and their stand-ins."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import accumulate

from busevac.analysis.inquiry import Answer, Bar, Bars, Inquiry, StoredPlan
from busevac.errors import InputError
from busevac.model.arrays import NO_ROAD
from busevac.model.legs import people_by_site
from busevac.model.plan import Plan
from busevac.model.records import Record
from busevac.model.scenario import Scenario
from busevac.model.words import counted, listed
from busevac.model.zone_findings import everyone
from busevac.solvers.auto.shelter_race import auto_after_race, auto_with_stand_in
from busevac.streets.travel import Travel

USUAL_COUNT = 3
_ALWAYS = (1, 2, 3, 4)
_CHOOSING_SHARE = 0.6  # of the time; the stand-ins have the rest
_LEAST_S = 0.5  # of a trial


class StandIn(Record):
    name: str  # empty if the other shelters do best alone
    minutes: int
    left: int = 0  # people left behind


class ChosenShelter(Record):
    id: str
    name: str
    people: int  # in the turnout that brings most
    places: int
    stand_in: StandIn | None = None  # None if none was found


class Choice(Record):
    most: int | None  # shelters allowed; None for any number
    minutes: int | None = None  # None without a plan
    buses: int = 0
    left: int = 0
    proven: bool = False  # that no choice is quicker, or that none has a plan
    shelters: tuple[ChosenShelter, ...] = ()
    plan: StoredPlan | None = None

    @property
    def label(self) -> str:
        return counted(self.most, "shelter") if self.most else "Any number"

    @property
    def outcome(self) -> str:
        if self.minutes is None:
            return "not enough" if self.proven else "no plan found"
        return f"{self.minutes:,} min, " + (f"{self.left:,} left behind" if self.left else _buses(self))


class ShelterChoice(Answer):
    count: int = USUAL_COUNT  # that the recommendation is about
    choices: tuple[Choice, ...] = ()

    def bars(self) -> Bars:
        rows = (Bar(each.label, each.minutes, each.outcome, each.most == self.count) for each in self.choices)
        what = "Time" if any(each.left for each in self.choices) else "Time to move everyone,"
        return Bars(f"{what} by number of shelters", "min", tuple(rows))


def choose_shelters(
    plan: Plan,
    scenario: Scenario,
    travel: Travel | None = None,
    *,
    count: int | None = None,
    time_limit: float = 60,
) -> ShelterChoice:
    if count is not None and count < 1:
        raise InputError(f"The number of shelters is {count}; give a whole number from 1 up.")
    return answer(Inquiry.about(plan, scenario, travel, time_limit), count=count)


def answer(inquiry: Inquiry, *, count: int | None = None) -> ShelterChoice:
    """Recommends `count` shelters (the scenario's limit, or three), or more if so few cannot do it."""
    scenario = inquiry.scenario
    if not inquiry.plan.trips:
        return ShelterChoice(recommendation="The plan takes nobody to a shelter, so there is none to choose.")
    usable, plans = len(scenario.usable_shelters), _Plans(inquiry)
    count = min(count or scenario.max_shelters or USUAL_COUNT, usable)
    if scenario.max_shelters:
        plans.try_at_most(None, inquiry.seconds_left * _CHOOSING_SHARE / len(_ALWAYS))
    counts = sorted({*_ALWAYS[:usable], count, max(count, plans.fewest_with_room)})
    for most in counts:
        due = [each for each in counts if each >= most and plans.could_gain(each)]
        if most in due:
            seconds = inquiry.seconds_left - inquiry.time_limit * (1 - _CHOOSING_SHARE)
            plans.try_at_most(most, seconds / len(due))
    enough = min(len(_used(plan)) for plan in plans.known if _left(plan) <= _left(plans.best(None)))
    count = max(count, enough)
    counts = sorted({*counts, count})
    while (
        inquiry.seconds_left and not inquiry.stopped and (due_for := plans.without_stand_in([count, *counts]))
    ):
        plans.try_stand_in(*due_for[0], inquiry.seconds_left / len(due_for))
    choices = {most: plans.choice(most) for most in (*counts, None)}
    count = needed if (needed := len(choices[count].shelters)) in choices else count
    recommendation = _recommendation(choices, count, scenario)
    return ShelterChoice(recommendation=recommendation, count=count, choices=tuple(choices.values()))


def _recommendation(choices: dict[int | None, Choice], count: int, scenario: Scenario) -> str:
    chosen, free = choices[count], choices[None]
    assert chosen.minutes is not None and free.minutes is not None
    names = listed([shelter.name for shelter in chosen.shelters], most=4)
    time = counted(chosen.minutes, "minute")
    outcome = f"{_buses(chosen)} can then move {everyone(scenario)} in {time}"
    if chosen.left:
        outcome = f"The plan then takes {time} and leaves {chosen.left:,} behind"
    more = "More shelters would not be quicker" if free.proven else "No quicker plan was found with more"
    if saved := chosen.minutes - free.minutes:
        more = f"With {len(free.shelters):,} shelters it is {counted(saved, 'minute')} quicker"
    elif free.buses < chosen.buses:
        more = f"With {len(free.shelters):,} shelters, {_buses(free)} can do it as quickly"
    elif len(chosen.shelters) == len(scenario.usable_shelters):
        more = "There is no other shelter to choose"
    fewer = choices.get(len(chosen.shelters) - 1)
    if fewer and fewer.minutes is not None and fewer.left == chosen.left:
        lost = fewer.minutes - chosen.minutes
        cost = f"{counted(lost, 'minute')} longer" if lost else f"as long, but {_buses(fewer)}"
        more += f"; with {fewer.label} it takes {cost}"
    elif fewer and fewer.left:
        more += f"; the plan with {fewer.label} leaves {fewer.left:,} behind"
    elif fewer and fewer.proven:
        more += "; fewer are not enough"
    return f"Stock {names}. {outcome}. {more}."


def _buses(choice: Choice) -> str:
    return counted(choice.buses, "bus", "buses")


class _Plans:
    """All that were found. One that uses few shelters answers for any larger number too."""

    def __init__(self, inquiry: Inquiry) -> None:
        self._inquiry, self._scenario, self.known = inquiry, inquiry.scenario, [inquiry.plan]
        self._bounds = {self._scenario.max_shelters: inquiry.plan.lower_bound_min}
        self._replaced: set[tuple[frozenset[str], str]] = set()

    @property
    def fewest_with_room(self) -> int:
        rooms = accumulate(sorted(self._scenario.places.values(), reverse=True))
        return 1 + sum(room < self.best(None).carried for room in rooms)

    def best(self, most: int | None) -> Plan:
        """Or the nearest to it, if none keeps to that number."""
        return min(self.known, key=lambda plan: (len(_used(plan)) > (most or len(_used(plan))), _rank(plan)))

    def could_gain(self, most: int) -> bool:
        return most >= self.fewest_with_room and not self.choice(most).proven

    def try_at_most(self, most: int | None, seconds: float) -> None:
        limited = self._scenario.model_copy(update={"max_shelters": most})
        what = counted(most, "shelter") if most else "any number of shelters"
        trial = self._inquiry.trial(
            limited, what, max(seconds, _LEAST_S), partial=self._inquiry.plan.partial, solver=auto_after_race
        )
        self.known += filter(None, [trial.plan])
        if not trial.plan or _left(trial.plan) <= _left(self.best(None)):  # else it is for fewer people
            self._bounds[most] = max(trial.bound, self._bounds.get(most, 0))

    def without_stand_in(self, counts: list[int]) -> list[tuple[frozenset[str], str]]:
        chosen = [_used(plan) for most in counts if len(_used(plan := self.best(most))) <= most]
        pairs = dict.fromkeys((shelters, lost) for shelters in chosen for lost in sorted(shelters))
        return [pair for pair in pairs if pair not in self._replaced]

    def try_stand_in(self, shelters: frozenset[str], lost: str, seconds: float) -> None:
        self._replaced.add((shelters, lost))
        ids = list(self._scenario.places)
        solver = partial(
            auto_with_stand_in, kept=list(map(ids.index, shelters - {lost})), lost=ids.index(lost)
        )
        trial = self._inquiry.trial(
            self._scenario.model_copy(update={"max_shelters": None}),
            f"a stand-in for {self._scenario.labels[lost]}",
            max(seconds, _LEAST_S),
            solver=solver,
        )
        self.known += filter(None, [trial.plan])

    def choice(self, most: int | None) -> Choice:
        """What is proven for more shelters holds for fewer."""
        bound = max((b for m, b in self._bounds.items() if m is None or (most and m >= most)), default=0)
        if most and len(_used(self.best(most))) > most:
            return Choice(most=most, proven=most < self.fewest_with_room or bound >= NO_ROAD)
        plan, everybody = self.best(most), self._scenario.people
        left = _left(plan)  # a partial plan's proofs may be for another number of shelters
        return Choice(
            most=most,
            minutes=plan.evacuation_min,
            buses=plan.buses,
            left=left,
            proven=not left and plan.evacuation_min <= bound,
            shelters=tuple(self._shelters(plan)),
            plan=replace(plan, lower_bound_min=bound * (not left), most_people=everybody if left else None),
        )

    def _shelters(self, plan: Plan) -> Iterator[ChosenShelter]:
        """The fullest first."""
        labels, places, used = self._scenario.labels, self._scenario.places, _used(plan)
        housed = [people_by_site(plan.trips_in(turnout)) for turnout in plan.turnouts]
        people = {id: max(each.get(id, 0) for each in housed) for id in sorted(used)}
        for id in sorted(people, key=people.__getitem__, reverse=True):
            others = [p for p in self.known if id not in _used(p) and len(_used(p) - used) <= 1]
            stand_in = None
            if (used, id) in self._replaced and (other := min(others, key=_rank, default=None)):
                name = "".join(labels[new] for new in _used(other) - used)
                stand_in = StandIn(name=name, minutes=other.evacuation_min, left=_left(other))
            yield ChosenShelter(
                id=id, name=labels[id], people=people[id], places=places[id], stand_in=stand_in
            )


def _used(plan: Plan) -> frozenset[str]:
    return frozenset(trip.shelter for trip in plan.trips)


def _left(plan: Plan) -> int:
    return sum(plan.left_behind.values())


def _rank(plan: Plan) -> tuple[int, int, int, int]:
    return _left(plan), plan.evacuation_min, plan.buses, len(_used(plan))
