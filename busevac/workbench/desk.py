"""What one tab remembers of a day, beside the log that all tabs share."""

import datetime
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from busevac.day.clock_times import clock_min_of
from busevac.day.contradictions import Question
from busevac.day.kinds import Report
from busevac.day.new_sites import UnplacedError, placed
from busevac.day.shorthand import read_report
from busevac.drills.playing import running
from busevac.errors import InputError
from busevac.issuing.day import ContradictionError, Day, day_of, wall_clock_min
from busevac.issuing.issued import Issued
from busevac.streets.network.stretches import Streets
from busevac.workbench.session import Tone

_STILL_ON_MIN = 180  # so long after its end or its last report, a day is taken to be the one on the clock


class Held(NamedTuple):
    """A report that waits for an answer, or for a click on the map."""

    report: Report
    questions: list[Question]
    needs_a_click: bool = False


@dataclass
class Desk:
    clock_min: int | None = None  # as set by hand
    follows_clock: bool | None = None
    answer: tuple[str, Tone] | None = None  # to what was last done
    own: list[int] = field(default_factory=list)  # the reports typed here
    undone: list[int] = field(default_factory=list)
    heard: list[str] = field(default_factory=list)  # the ids of the typed lines
    refused: str | None = None  # the last of them that could not be read
    correcting: int | None = None
    tool: str = "select"  # of the map
    view: str = "Map"
    notice_min: int = 3  # before the orders of a re-plan hold
    callers: int = 1
    call_list: str = "Now"  # the one in view
    whole_order: str | None = None  # the call for which it is open
    languages: dict[str, str] = field(default_factory=dict)  # by bus
    to_print: str | None = None  # the mark of a plan that was just issued here
    known_streets: list[Streets] | None = None
    _day: Day | None = None

    def day(self, issued: Issued) -> Day:
        """With the reports of all tabs."""
        day = day_of(issued, self.clock_min, self.known_streets)
        if day.issued.exercise:
            day = running(day)
            self.clock_min, self.follows_clock = day.clock_min, False
        if self.follows_clock is None:
            self.follows_clock = _is_live(day)
        if self.follows_clock:
            self.clock_min = wall_clock_min(day)
        known, day = self._day, replace(day, clock_min=self.clock_min)
        if not known or known.basis != day.basis:
            known = self._day = day
        return known

    def set_clock(self, clock_min: int) -> None:
        self.clock_min, self.follows_clock = clock_min, False

    def hear(self, issued: Issued, lines: Iterable[Mapping[str, str]]) -> None:
        """Each has an `id` and a `text`. The browser repeats them until they are `heard`."""
        refusals = []
        for line in (line for line in lines if line["id"] not in self.heard):
            self.heard.append(line["id"])
            try:
                day = self.day(issued)
                self.tell(day, read_report(line["text"], day.stated, day.buses, day.now_min))
            except InputError as refusal:
                self.refused = line["id"]
                refusals.append(f"Not logged: “{line['text']}”. {refusal}")
        if refusals:
            self.answer = "\n".join(refusals), "error"

    def tell(
        self, day: Day, report: Report, replaces: Collection[int] = (), *, insists: bool = False
    ) -> None:
        try:
            report = placed(report, day.stated, day.streets)
            day = day.told(report, replaces=replaces, insists=insists)
        except ContradictionError as doubt:
            day.ask(doubt.report.but(replaces=tuple(replaces)))
            self.answer = None
        except UnplacedError:
            if not day.stated.positions:
                raise UnplacedError("This plan's sites have no positions, so none can be added.") from None
            day.ask(report.but(replaces=tuple(replaces)))
            self.answer, self.view = None, "Map"
        else:
            added = day.log.reports[-1]
            self.own.append(added.number)
            self.undone, self.answer = [], (f"Logged: {day.sentence(added)}{_meaning(added, day)}", "good")
            if added.kind == "started":
                self.clock_min, self.follows_clock = None, None
        self.correcting = None

    def settle(self, day: Day, held: Report, instead: Report | None, replaces: Collection[int] = ()) -> None:
        """Logs `instead` in place of a report that waited. If that is refused, it waits on."""
        if not day.answer(held):  # a second click, or another tab
            return
        self.answer = f"Not logged: {day.sentence(held)}", "info"
        try:
            if instead:
                self.tell(day, instead, [*held.replaces, *replaces], insists=instead == held)
        except InputError:
            day.ask(held)
            raise

    def last_report(self, day: Day) -> Report | None:
        """That Undo takes back: this tab's own before another's."""
        standing = day.log.standing
        return max(standing, key=lambda r: (r.number in self.own, r.number), default=None)

    def strike(self, day: Day, report: Report) -> None:
        day.struck(report.number)
        self.undone.append(report.number)
        self.answer = f"Struck out: {day.sentence(report)}", "info"

    def put_back(self, day: Day, report: Report) -> None:
        day = day.struck(report.number, struck=False)
        self.undone = [number for number in self.undone if number != report.number]
        self.answer = f"Put back: {day.sentence(report)}", "info"


def first_held(day: Day) -> Held | None:
    """Its questions are asked anew, as the day has gone on."""
    if not day.log.asked:
        return None
    report = day.log.asked[0]
    try:
        return Held(report, day.examined(placed(report, day.stated, day.streets), report.replaces)[1])
    except InputError as doubt:
        question = Question(str(doubt), both_can_hold=False)
        return Held(report, [question], needs_a_click=isinstance(doubt, UnplacedError))


def _is_live(day: Day) -> bool:
    """Whether the day is on by the clock, and its last reports were typed as they happened."""
    if day.issued.date and not 0 <= (datetime.date.today() - day.issued.date).days <= 1:
        return False
    last = max(day.now_min, day.start_min + day.issued.plan.evacuation_min)
    lags = [
        abs(clock_min_of(report.typed_at.time(), report.clock_min) - report.clock_min)
        for report in day.log.reports[-5:]
        if report.typed_at and report.kind != "started"
    ]
    return day.now_min - 1 <= wall_clock_min(day) <= last + _STILL_ON_MIN and min(lags, default=0) <= 1


def _meaning(report: Report, day: Day) -> str:
    if report.pickup and report.pickup.door and report.pickup.door.approximate:
        return ". It is placed roughly; see the map"
    stop = day.state.stop_of(report) if report.kind in ("left", "arrived") else None
    late_min = day.state.buses[stop.leg.bus].own_late_min if stop else 0
    return f", {late_min:,} min late" if late_min else ""
