"""A day's line of issued plans with its log, and the re-plan that follows from them."""

import datetime
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, reduce
from typing import Any

from busevac.day.board import OnTheBoard, board_of
from busevac.day.changed_scenario import news_in, reports_in
from busevac.day.clock_times import clock_min_of, on_the_clock, time_of
from busevac.day.contradictions import Question, comes_after, fitted, questions
from busevac.day.fold import Reissue, state_at
from busevac.day.handed_out import with_turnout
from busevac.day.kinds import AT_THE_DOOR, MOVES, Report
from busevac.day.logbook import Log, Replan
from busevac.day.lost_shelters import overrun
from busevac.day.new_sites import named
from busevac.day.news import News
from busevac.day.routes import with_pace
from busevac.day.state import State
from busevac.day.tally import Tally, tally_of
from busevac.errors import InputError
from busevac.issuing import archive
from busevac.issuing.call_list import Ring, by_urgency, call_list, calls_between, rings_of
from busevac.issuing.freezing import reissued
from busevac.issuing.issued import Call, Issued
from busevac.issuing.order_changes import Held, Told
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.model.start_edits import danger_sooner
from busevac.model.validation import revised
from busevac.replanning import Choice, Outlook, choices, outlook
from busevac.replanning.notice import after_notice
from busevac.storage import kept_log
from busevac.streets.network.stretches import Streets
from busevac.streets.sources import library
from busevac.streets.travel import Travel, travel_times, wants_table


class ContradictionError(InputError):
    """The report is not in the log. It gets there once the questions are answered."""

    def __init__(self, report: Report, asked: list[Question]) -> None:
        super().__init__(" ".join(question.text for question in asked))
        self.report, self.questions = report, asked


@dataclass(frozen=True, eq=False)
class Day:
    """As it stands at one minute. Each change goes to the stored log, and gives the day that follows."""

    issued: Issued  # the latest of its line
    log: Log
    clock_min: int | None = None  # None is the time of the last report
    streets: Streets | None = None

    @property
    def basis(self) -> tuple[object, ...]:
        return self.issued, self.log, self.clock_min, self.streets

    @cached_property
    def line(self) -> list[Issued]:
        """From the last plan that was not made from this log, whose scenario the reports change."""
        marks = self.issued.marks
        first = max(number for number, mark in enumerate(marks) if mark not in self.log.replans)
        return [*map(archive.find, marks[first:-1]), self.issued]

    @cached_property
    def reports(self) -> list[Report]:
        """Those that bear on this line. A plan that was made without the log holds its own news."""
        earlier, lasting = self.line[0].marks[:-1], ("started", *MOVES, *AT_THE_DOOR, "clear")
        return [r for r in self.log.standing if r.plan not in earlier or r.kind in lasting]

    @cached_property
    def start_min(self) -> int:
        """On the clock."""
        said = [report for report in self.reports if report.kind == "started"]
        return max(said, key=lambda r: r.number).clock_min if said else clock_min_of(self.line[0].start)

    @cached_property
    def news(self) -> News:
        return news_in(self.reports, self._first, self.start_min)

    @property
    def lacks_turnout(self) -> bool:
        """Nothing else can be said of a robust plan until that is reported."""
        return self.line[0].plan.robust and self.news.turnout is None

    @cached_property
    def state(self) -> State:
        return self._state_of(self.reports, self.clock_min)

    @property
    def stated(self) -> Scenario:
        """Today's scenario but for its head counts, which change no travel time."""
        return self._with_news if self.lacks_turnout else self.state.stated

    @cached_property
    def tally(self) -> Tally:
        return tally_of(self.state)

    @cached_property
    def board(self) -> list[OnTheBoard]:
        answered = {
            call.id: ticks[call.key] - self.start_min
            for plan in self.line[1:]
            for ticks in [self.log.called.get(plan.mark, {})]
            for call in call_list(plan)
            if call.kind == "bus" and call.key in ticks
        }
        return board_of(self.state, answered, {call.id for call in self.unanswered if call.kind == "bus"})

    @cached_property
    def outlook(self) -> Outlook:
        """If nobody is called."""
        return outlook(self.state.as_said())

    @cached_property
    def outlook_once_called(self) -> Outlook:
        """If the calls that are still to be made were made now, but for those that nobody answered."""
        log, silent = self.log, {call.person for call in self.unanswered}
        for call in (call for call in self.to_call if call.person not in silent):
            log = log.ticking(self.issued.mark, call.key, self.now_min)
        return (self if log is self.log else replace(self, log=log)).outlook

    @property
    def holds(self) -> bool:
        """Whether everyone is carried in time by the orders that drivers and marshals have.

        Not while a report waits for an answer.
        """
        return not (self.to_call or self.log.asked) and self.outlook.holds

    @property
    def is_finished(self) -> bool:
        return self.tally.is_finished and not (self.log.asked or overrun(self.state))

    @cached_property
    def to_call(self) -> list[Call]:
        return [call for call in call_list(self.issued) if call.key not in self.called]

    @property
    def unanswered(self) -> dict[Call, int]:
        """Of those still to be made, with the time of the last try."""
        tries = self.log.unanswered.get(self.issued.mark, {})
        return {call: tries[call.key] for call in self._next_calls if call.key in tries}

    @property
    def rings(self) -> list[Ring]:
        """Each person's next call, the most urgent first. Those that nobody answered are not among them."""
        calls = {*self._next_calls} - self.unanswered.keys()
        ranked = by_urgency((call for call in self.to_call if call in calls), self.now_min - self.start_min)
        return rings_of(ranked, self.issued.scenario, self.issued.plan)

    @property
    def called(self) -> dict[str, int]:
        return self.log.called.get(self.issued.mark, {})

    @property
    def buses(self) -> list[str]:
        return sorted(self.state.buses)

    @property
    def now_min(self) -> int:
        """On the clock. A report happened then, unless it says otherwise."""
        said = [*(report.clock_min for report in self.reports), *self.called.values()]
        revision = self.issued.plan.revision
        floor = self.start_min + self.issued.from_min - (revision.notice_min if revision else 0)
        return max([floor, *said] if self.clock_min is None else [self.clock_min, floor, *said])

    @property
    def question(self) -> tuple[object, ...]:
        """What a re-plan answers. Routine reports leave it as it is, or a busy day would never get one."""
        routine = (*MOVES, "collected", "clear", "note")
        return (
            self.issued.mark,
            *sorted(self.called),
            *(r.number for r in self.reports if r.kind not in routine),
        )

    def clock(self, minute: int) -> str:
        return on_the_clock(self.start_min + minute)

    def sentence(self, report: Report) -> str:
        return report.sentence(self.stated.labels)

    def told(self, report: Report, *, replaces: Collection[int] = (), insists: bool = False) -> "Day":
        """With the report as the log's last. Raises ContradictionError unless one `insists`."""
        if report.kind == "started" and self.line[1:]:
            raise InputError(
                f"Plan {self.issued.mark} rests on that start. Report how late the buses are instead."
            )

        def adding(log: Log) -> Log:
            for number in replaces:
                self._require_changeable(log.reports[number - 1])
            latest = replace(self, log=log)
            new, asked = latest.examined(report, replaces)
            if asked and not insists:
                raise ContradictionError(new if new.trip else report, asked)
            return log.adding([new.but(replaces=tuple(replaces), struck=False)], self.issued.mark)

        return self.changed(adding)

    def ask(self, report: Report) -> None:
        """It waits in the log's file, so that no reload loses it and every tab can answer."""
        self.changed(lambda log: log.but(asked=(*log.asked, report)))

    def answer(self, report: Report) -> bool:
        """Whether the report was still waiting."""
        waited = []

        def without(log: Log) -> Log:
            waited.append(report in log.asked)
            return log.but(asked=tuple(other for other in log.asked if other != report))

        kept_log.change(log_name(self.issued), without)
        return waited[0]

    def examined(self, report: Report, replaces: Collection[int]) -> tuple[Report, list[Question]]:
        """The report as it would be logged, and what must be asked about it."""
        new = named(report, {*self.stated.sites, *(earlier.site for earlier in self.log.reports)})
        if self.lacks_turnout:
            return new, []
        others = [other for other in self.reports if other.number not in replaces]
        state = self._state_of(others, self.clock_min) if replaces else self.state
        if new.bus and new.clock_min <= self.start_min + state.at_min and (state.breakdowns or self.line[1:]):
            earlier = [other for other in others if not comes_after(other, new)]
            state = replace(self._state_of(earlier, new.clock_min, until=new.clock_min), reports=others)
        elif new.clock_min > self.start_min + state.at_min:
            state = self._state_of(others, new.clock_min)
        new = fitted(new, state)
        return new, questions(new, state, self.now_min, has_a_clock=self.clock_min is not None)

    def struck(self, number: int, *, struck: bool = True) -> "Day":
        """With that report struck out, or put back."""
        self._require_changeable(self.log.reports[number - 1])
        return self.changed(lambda log: log.striking(number, struck=struck))

    def tick(self, calls: str | Collection[str], is_made: bool) -> "Day":
        """From now on that driver or marshal holds what was said. It takes one key, or several."""
        minute = self.now_min if is_made else None

        def ticking(log: Log) -> Log:
            for key in [calls] if isinstance(calls, str) else calls:
                if not (is_made and key in log.called.get(self.issued.mark, {})):  # in another tab
                    log = log.ticking(self.issued.mark, key, minute)
            return log

        return self.changed(ticking)

    def no_answer(self, calls: Collection[str]) -> "Day":
        """They keep the orders that they have."""
        mark, minute = self.issued.mark, self.now_min
        return self.changed(lambda log: reduce(lambda log, key: log.trying(mark, key, minute), calls, log))

    def choices(self, notice_min: int = 0, **search: Any) -> list[Choice]:
        """The re-plans on offer. `search` holds options of `replanning.choices`."""
        return choices(self._after(notice_min), **search)

    def rings_for(self, plan: Plan) -> list[Ring]:
        """The calls that one of the choices takes."""
        state = self._when_it_holds(plan)
        calls = calls_between(self._held(state), plan, state.scenario, state.travel, time_of(self.start_min))
        return rings_of(calls, state.scenario, plan)

    def frozen(self, plan: Plan) -> Issued:
        """One of the choices, ready to be issued. Its calls are worded against what each person holds."""
        about = self.issued.about.model_copy(update={"start": time_of(self.start_min)})
        old, state = replace(self.issued, about=about), self._when_it_holds(plan)
        return reissued(old, plan, state.scenario, state.travel, owed=self._owed, held=self._held(state))

    def issue(self, new: Issued) -> "Day":
        """`new` rests on the reports of this day, and on none that came since."""

        def noting(log: Log) -> Log:
            if [r.typed_at for r in log.reports[: len(self.log.reports)]] != [
                r.typed_at for r in self.log.reports
            ]:
                raise InputError("A new log has been begun since this was worked out. Re-plan.")
            if log.called.get(self.issued.mark, {}).keys() != self.called.keys():
                raise InputError("Someone has been called since this was worked out. Re-plan.")
            if new.mark not in log.replans:
                archive.require_current(self.issued.mark)
            archive.store(self.issued)
            archive.store(new)
            known = Replan(at_min=new.from_min, reports=len(self.log.reports))
            return log.but(replans={new.mark: known} | log.replans)

        return replace(self, issued=new, log=kept_log.change(log_name(new), noting))

    def changed(self, edit: Callable[[Log], Log]) -> "Day":
        """Refuses reports that no scenario can hold, and a tab that has missed a re-plan."""
        days = []

        def checked(log: Log) -> Log:
            if latest := archive.latest_after(self.issued.mark):
                raise InputError(f"Plan {latest.mark} has been issued meanwhile. Look at it, and try again.")
            days.append(replace(self, log=edit(log)))
            days[0].require_sound()
            return days[0].log

        kept_log.change(log_name(self.issued), checked)
        return days[0]

    def require_sound(self) -> None:
        needed = {
            site for plan in self.line for trip in plan.plan.trips for site in (trip.pickup, trip.shelter)
        }
        needed |= {site for report in self.reports for site in (report.site, report.other) if site}
        roadside = {pickup.id for plan in self.line for pickup in plan.scenario.pickups if pickup.broken_bus}
        roadside |= {
            it.pickup for plan in self.line if plan.plan.revision for it in plan.plan.revision.breakdowns
        }
        lost = needed - self._with_news.sites.keys() - roadside
        if lost and (lost := lost - self.stated.sites.keys()):
            raise InputError(
                f"The plan or another report needs {min(lost)}. Report that it is shut or clear instead."
            )
        _ = self.stated

    @cached_property
    def _first(self) -> Scenario:
        """A late start does not hold the hazard up. An early one gains only on a hazard with times of day."""
        base = self.line[0]
        later = self.start_min - clock_min_of(base.start)
        return danger_sooner(
            _with_earlier_cuts(base), max(later, 0) if base.scenario.start is None else later
        )

    @cached_property
    def _with_news(self) -> Scenario:
        base, scenario = self.line[0], self._first
        if self.news.turnout:
            scenario = with_turnout(base.plan, scenario, self.news.turnout)[1]
        return scenario if self.news == News.none(scenario, 0) else self.news.applied_to(scenario)

    def _plan_of(self, issued: Issued) -> Plan:
        return _ready(issued, self.news.turnout if issued.plan.robust else None, self.streets)

    def _state_of(self, reports: Sequence[Report], clock_min: int | None, until: int | None = None) -> State:
        """With `until`, nothing that happened later counts."""
        reissues = []
        for plan in self.line[1:]:
            ticks = self.log.called.get(plan.mark, {})
            called = _heard(call_list(plan), {k: m for k, m in ticks.items() if until is None or m <= until})
            if until is None or self.start_min + plan.from_min <= until:
                known = self.log.replans[plan.mark].reports
                reissues.append(Reissue(self._plan_of(plan), plan.scenario, known, called))
        return state_at(
            max(self.line[0].from_min, (clock_min or self.start_min) - self.start_min),
            self._plan_of(self.line[0]),
            self._with_news,
            [report for report in reports if until is None or report.clock_min <= until],
            lambda scenario: _travel_of(_Roads(scenario), self.streets),
            start_min=self.start_min,
            streets=self.streets,
            first=self._with_news.model_copy(update={"hazard": self._first.hazard}),
            reissues=reissues,
        )

    @property
    def _next_calls(self) -> list[Call]:
        return list({call.person: call for call in sorted(self.to_call, key=lambda c: -c.part)}.values())

    def _after(self, notice_min: int) -> State:
        return after_notice(self.state, notice_min, self.now_min - self.start_min)

    def _when_it_holds(self, plan: Plan) -> State:
        return self._after(plan.revision.notice_min if plan.revision else 0)

    def _held(self, state: State) -> Held:
        """Whoever was not called holds the last plan that they were told of."""
        told = [Told(self._plan_of(plan), plan.scenario, plan.routes) for plan in self.line]
        behind: dict[str, Told] = {}
        for before, plan in zip(told, self.line[1:], strict=False):
            ticks = self.log.called.get(plan.mark, {})
            missed = {call.person for call in call_list(plan) if call.key not in ticks}
            behind = {key: behind.get(key, before) for key in missed}
        sheets = {id: bus.sheet(state.at_min) for id, bus in state.buses.items()}
        return Held(
            told[-1], sheets, behind, frozenset(b.id for b in state.buses.values() if b.awaits_a_call)
        )

    @property
    def _owed(self) -> list[Call]:
        """The calls not yet made for a re-plan from the command line. The state takes them as made."""
        first, *later = (self.log.called.get(plan.mark, {}) for plan in self.line)
        return [
            call
            for call in call_list(self.line[0])
            if call.key not in first and not any(f"{call.kind}:{call.id}" in ticks for ticks in later)
        ]

    def _require_changeable(self, report: Report) -> None:
        if report.kind in ("started", "turnout") and self.line[1:]:
            raise InputError(
                f"Plan {self.issued.mark} rests on report {report.number}, so that stays. "
                "Report how things stand now instead."
            )


def _heard(calls: Sequence[Call], ticks: dict[str, int]) -> dict[str, list[tuple[int, int]]]:
    """By bus. A call makes sense only after those before it."""
    heard: dict[str, list[tuple[int, int]]] = {}
    for call in sorted((call for call in calls if call.kind == "bus"), key=lambda call: call.part):
        own = heard.setdefault(call.id, [])
        if call.key in ticks and len(own) == call.part:
            own.append((max([ticks[call.key], *(minute for minute, _ in own)]), call.unsaid))
    return heard


def day_of(issued: Issued, clock_min: int | None = None, known: list[Streets] | None = None) -> Day:
    """With the latest plan of its line, on the best of the `known` streets.

    Raises InputError if its log is damaged.
    """
    log = kept_log.recall(log_name(issued))
    if (latest := archive.current(issued.marks[0])) and latest.mark != issued.mark:
        issued = archive.open_issued(latest.path)
    streets = library.streets_for(issued.scenario, library.kept_streets() if known is None else known)
    return Day(issued, log, clock_min, streets)


def begin_anew(issued: Issued) -> str:
    """After an exercise: its log and its re-plans are set aside. Returns where the log is kept."""
    plans = archive.of_one_day(first := log_name(issued))
    oldest = min((len(entry.marks) for entry in plans), default=1)  # the first may be on another computer
    replans = tuple(entry.mark for entry in plans if len(entry.marks) > oldest)
    return str(kept_log.put_aside(first, news_read=(first, *replans), set_aside=replans))


def read_stored_news(issued: Issued) -> None:
    """Turns a news file of the plan into reports, once. Raises InputError if it is damaged."""

    def reading(log: Log) -> Log:
        if issued.mark in log.news_read or not (news := kept_log.stored_news(issued.mark)):
            return log
        log = log.adding(reports_in(news, issued.scenario, clock_min_of(issued.start)), issued.mark)
        Day(issued, log).require_sound()
        return log.but(news_read=(*log.news_read, issued.mark))

    if kept_log.stored_news(issued.mark):
        kept_log.change(log_name(issued), reading)


def log_name(issued: Issued) -> str:
    """A plan and its re-plans share one log."""
    return issued.marks[0]


def wall_clock_min(day: Day) -> int:
    return clock_min_of(datetime.datetime.now().time(), day.now_min)


class _Roads:
    """A scenario as a key of the cache."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self._key = scenario, scenario.fingerprint

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return hash(self) == hash(other)


@lru_cache(maxsize=4)
def _travel_of(roads: _Roads, streets: Streets | None) -> Travel:
    travel = travel_times(roads.scenario, streets, keep_table=wants_table(roads.scenario))
    travel.require_open_roads(roads.scenario)
    return travel


@lru_cache(maxsize=32)
def _ready(issued: Issued, turnout: str | None, streets: Streets | None) -> Plan:
    plan = with_turnout(issued.plan, issued.scenario, turnout)[0] if turnout else issued.plan
    return with_pace(plan, issued.scenario, streets)


def _with_earlier_cuts(issued: Issued) -> Scenario:
    """An older file holds a cut only as a hole in its table. The plans before it tell which holes."""
    scenario = issued.scenario
    if not issued.replaces or not scenario.travel_min:
        return scenario
    known, ids = (
        _roads_in(scenario) | {frozenset(ends) for ends in scenario.cut},
        scenario.sites.keys() - set(scenario.off_table),
    )
    lost: set[frozenset[str]] = set()
    for mark in issued.replaces.marks:
        with suppress(InputError):  # it was issued on another computer
            lost |= _roads_in(archive.find(mark).scenario) - known
    cut = sorted(tuple(sorted(ends)) for ends in lost if ends <= ids)
    return revised(scenario, cut=[*scenario.cut, *cut]) if cut else scenario


def _roads_in(scenario: Scenario) -> set[frozenset[str]]:
    table = scenario.travel_min or {}
    return {frozenset((a, b)) for a, b in scenario.legs if table.get(a, {}).get(b) is not None}
