"""An issued plan with the log of its day, and the re-plan that follows from them."""

import datetime
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

from busevac.errors import InputError
from busevac.issuing import archive
from busevac.issuing.freezing import reissued
from busevac.issuing.issued import Issued
from busevac.model.plan import Plan
from busevac.model.revision import Breakdown, Revision
from busevac.model.scenario import Scenario
from busevac.model.validation import revised
from busevac.replanning import Choice, Outlook, choices, outlook
from busevac.replanning.breakdowns import with_pickup_at
from busevac.replanning.handed_out import roster, with_turnout
from busevac.replanning.news import News
from busevac.replanning.reported import Reports
from busevac.reports.changed_scenario import news_in, reports_in
from busevac.reports.clock_times import clock_min_of, on_the_clock, time_of
from busevac.reports.contradictions import Question, fitted, questions
from busevac.reports.course import Course
from busevac.reports.cut_short import cut_short
from busevac.reports.kinds import AT_THE_DOOR, MOVES, Report
from busevac.reports.logbook import Log, Replan
from busevac.reports.new_sites import named
from busevac.reports.tally import Tally, tally_of
from busevac.storage import kept_log
from busevac.streets.travel import Travel


class ContradictionError(InputError):
    """The report is not in the log. It gets there once the questions are answered."""

    def __init__(self, report: Report, asked: list[Question]) -> None:
        super().__init__(" ".join(question.text for question in asked))
        self.report, self.questions = report, asked


@dataclass(frozen=True, eq=False)
class Day:
    """As it stands at one minute. Each change goes to the stored log, and gives the day that follows."""

    issued: Issued
    log: Log
    clock_min: int | None = None  # None is the time of the last report

    @cached_property
    def reports(self) -> list[Report]:
        """Those that bear on this plan. One that was made without the log holds its own news."""
        elsewhere, lasting = _marks(self._base)[:-1], ("started", *MOVES, *AT_THE_DOOR, "clear")
        return [r for r in self.log.standing if r.plan not in elsewhere or r.kind in lasting]

    @cached_property
    def start_min(self) -> int:
        """On the clock."""
        said = [report for report in self.reports if report.kind == "started"]
        return max(said, key=lambda r: r.number).clock_min if said else clock_min_of(self._base.start)

    @cached_property
    def news(self) -> News:
        return news_in(self.reports, self._base.scenario, self.start_min)

    @property
    def lacks_turnout(self) -> bool:
        """Nothing else can be said of a robust plan until that is reported."""
        return self._base.plan.robust and self.news.turnout is None

    @cached_property
    def stated(self) -> Scenario:
        """Today's scenario but for its head counts, which change no travel time."""
        scenario = _with_earlier_cuts(self._base)
        if self.news.turnout:
            scenario = with_turnout(self._base.plan, scenario, self.news.turnout)[1]
        scenario = scenario if self.news == News.none(scenario, 0) else self.news.applied_to(scenario)
        places = (replace(each, people=dict.fromkeys(each.people, 0)) for each in self._breakdowns)
        return reduce(with_pickup_at, places, scenario)

    @cached_property
    def course(self) -> Course:
        return self._course_of(self.reports)

    def _course_of(self, reports: list[Report]) -> Course:
        plan = self.issued.plan
        if plan.robust:
            plan = with_turnout(plan, self.issued.scenario, self.news.turnout)[0]
        now = max(self.issued.from_min, 0 if self.clock_min is None else self.clock_min - self.start_min)
        marks = _marks(self.issued)[len(_marks(self._base)) :]
        replans = [self.log.replans[mark] for mark in marks]
        lost = cut_short(plan, self._breakdowns, reports, replans, self.start_min)
        return Course(plan, self.stated, reports, self.start_min, now, self._taken_in, lost)

    @cached_property
    def tally(self) -> Tally:
        return tally_of(self.course)

    @cached_property
    def buses(self) -> list[str]:
        return sorted(roster(self.issued.plan, self.stated))

    @property
    def now_min(self) -> int:
        """On the clock. A report happened then, unless it says otherwise."""
        said = [report.clock_min for report in self.reports]
        floor = self.start_min + self.issued.from_min
        return max([floor, *said] if self.clock_min is None else [self.clock_min, *said])

    @property
    def question(self) -> tuple[str, tuple[int, ...]]:
        """What a re-plan answers. Routine reports leave it as it is, or a busy day would never get one."""
        routine = (*MOVES, "collected", "clear", "note")
        return self.issued.mark, tuple(r.number for r in self.reports if r.kind not in routine)

    def clock(self, minute: int) -> str:
        return on_the_clock(self.start_min + minute)

    def sentence(self, report: Report) -> str:
        return report.sentence(self.stated.labels)

    def told(
        self, report: Report, *, replaces: Collection[int] = (), insists: bool = False, is_live: bool = False
    ) -> "Day":
        """With the report as the log's last. Raises ContradictionError unless one `insists`."""

        if report.kind == "started" and self.issued.mark in self.log.replans:
            raise InputError(
                f"Plan {self.issued.mark} rests on that start. Report how late the buses are instead."
            )

        def adding(log: Log) -> Log:
            for number in replaces:
                self._require_changeable(log.reports[number - 1])
            latest = self._with(log)
            new = named(report, {*latest.stated.sites, *(earlier.site for earlier in log.reports)})
            if not latest.lacks_turnout:
                course = latest._course_of([r for r in latest.reports if r.number not in replaces])
                new = fitted(new, course)
                if not insists and (asked := questions(new, course, is_live=is_live)):
                    raise ContradictionError(new if new.trip else report, asked)
            return log.adding([new.but(replaces=tuple(replaces), struck=False)], self.issued.mark)

        return self._changed(adding)

    def struck(self, number: int, *, struck: bool = True) -> "Day":
        """With that report struck out, or put back."""
        self._require_changeable(self.log.reports[number - 1])
        return self._changed(lambda log: log.striking(number, struck=struck))

    def tick(self, call: str, is_made: bool) -> None:
        minute = self.now_min if is_made else None
        kept_log.change(log_name(self.issued), lambda log: log.ticking(self.issued.mark, call, minute))

    def outlook(self, travel: Travel) -> Outlook:
        """If nobody is called."""
        course = self.course
        return outlook(course.scenario, course.plan, course.at_min, travel, **self._of_the_buses)

    def choices(self, travel: Travel, **search: Any) -> list[Choice]:
        """The re-plans on offer. `search` holds options of `replanning.choices`."""
        course = self.course
        search["opened"] = [r.site for r in self.reports if r.kind in ("opened", "new_shelter")]
        return choices(course.scenario, course.plan, course.at_min, travel, **self._of_the_buses, **search)

    def frozen(self, plan: Plan, travel: Travel) -> Issued:
        """One of the choices, ready to be issued."""
        about = self.issued.about.model_copy(update={"start": time_of(self.start_min)})
        turnout = self.news.turnout if self.issued.plan.robust else None
        return reissued(
            replace(self.issued, about=about), plan, self.course.scenario, travel, turnout=turnout
        )

    @property
    def _of_the_buses(self) -> Reports:
        out = self.course.out
        broken = [bus for bus, report in out.items() if report.kind == "broken_down"]
        return {"without_buses": list(out), "broken_down": broken, "driven": self.issued.drive}

    def note_replan(self, new: Issued) -> None:
        """Before `new` is issued: it rests on the reports of this day, and on none that came since."""
        known = {new.mark: Replan(at_min=new.from_min, reports=len(self.log.reports))}
        kept_log.change(log_name(new), lambda log: log.but(replans=log.replans | known))

    @cached_property
    def _base(self) -> Issued:
        """The plan whose scenario the reports change: the latest that was not made from this log."""
        own = [mark for mark in _marks(self.issued) if mark not in self.log.replans][-1]
        return self.issued if own == self.issued.mark else archive.find(own)

    @property
    def _breakdowns(self) -> tuple[Breakdown, ...]:
        """Those that came of this log's reports."""
        before, now = (issued.plan.revision or Revision(0) for issued in (self._base, self.issued))
        return now.breakdowns[len(before.breakdowns) :]

    @property
    def _taken_in(self) -> range:
        if self.issued.mark in self.log.replans:
            return range(self.log.replans[self.issued.mark].reports + 1)
        earlier = [r.number for r in self.log.reports if r.plan in _marks(self.issued)[:-1]]
        return range(max(earlier, default=0) + 1)

    def _with(self, log: Log) -> "Day":
        return replace(self, log=log)

    def _changed(self, edit: Callable[[Log], Log]) -> "Day":
        days = []

        def checked(log: Log) -> Log:
            days.append(self._with(edit(log)))
            days[0].require_sound()
            return days[0].log

        kept_log.change(log_name(self.issued), checked)
        return days[0]

    def require_sound(self) -> None:
        """Refuses reports that no scenario can hold."""
        needed = {site for trip in self.issued.plan.trips for site in (trip.pickup, trip.shelter)}
        needed |= {site for report in self.reports for site in (report.site, report.other) if site}
        if lost := needed - self.stated.sites.keys():
            raise InputError(
                f"The plan or another report needs {min(lost)}. Report that it is shut or clear instead."
            )
        if not self.lacks_turnout:
            _ = self.course.scenario

    def _require_changeable(self, report: Report) -> None:
        if report.kind in ("started", "late", "turnout", "broken_down") and report.number in self._taken_in:
            raise InputError(
                f"Plan {self.issued.mark} rests on report {report.number}, so that stays. "
                "Report how things stand now instead."
            )


def day_of(issued: Issued, clock_min: int | None = None) -> Day:
    """Raises InputError if its log is damaged."""
    return Day(issued, kept_log.recall(log_name(issued)), clock_min)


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
    return _marks(issued)[0]


def wall_clock_min(day: Day) -> int:
    return clock_min_of(datetime.datetime.now().time(), day.now_min)


def _marks(issued: Issued) -> tuple[str, ...]:
    return (*(issued.replaces.marks if issued.replaces else ()), issued.mark)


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
