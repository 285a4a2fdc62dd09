"""What one tab remembers of a day, beside the log that all tabs share."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from busevac.errors import InputError
from busevac.issuing.day import ContradictionError, Day, day_of, wall_clock_min
from busevac.issuing.issued import Issued
from busevac.replanning import Outlook
from busevac.reports.clock_times import clock_min_of
from busevac.reports.contradictions import Question
from busevac.reports.kinds import Report
from busevac.reports.new_sites import UnplacedError, placed
from busevac.reports.shorthand import read_report
from busevac.streets.network.stretches import Streets
from busevac.streets.travel import Travel
from busevac.workbench.session import Tone

_STILL_ON_MIN = 180  # so long after its end or its last report, a day is taken to be the one on the clock


class Held(NamedTuple):
    """A report that waits for an answer, or for a click on the map."""

    report: Report
    replaces: tuple[int, ...]
    questions: list[Question]
    needs_a_click: bool = False


@dataclass
class Desk:
    clock_min: int | None = None  # as set by hand
    follows_clock: bool | None = None
    held: list[Held] = field(default_factory=list)
    answer: tuple[str, Tone] | None = None  # to what was last done
    own: list[int] = field(default_factory=list)  # the reports typed here
    undone: list[int] = field(default_factory=list)
    heard: list[str] = field(default_factory=list)  # the ids of the typed lines
    refused: str | None = None  # the last of them that could not be read
    correcting: int | None = None
    tool: str = "select"  # of the map
    view: str = "Map"
    _day: Day | None = None
    _outlook: tuple[object, Outlook] | None = None

    def day(self, issued: Issued) -> Day:
        """With the reports of all tabs."""
        day = day_of(issued, self.clock_min)
        if self.follows_clock is None:
            self.follows_clock = _is_live(day)
        if self.follows_clock:
            self.clock_min = wall_clock_min(day)
        known = self._day
        if not known or (known.issued, known.log, known.clock_min) != (issued, day.log, self.clock_min):
            known = self._day = Day(issued, day.log, self.clock_min)
        return known

    def outlook(self, day: Day, travel: Travel) -> Outlook:
        asked = day.issued.mark, day.reports, day.course.at_min, travel
        if not self._outlook or self._outlook[0] != asked:
            self._outlook = asked, day.outlook(travel)
        return self._outlook[1]

    def set_clock(self, clock_min: int) -> None:
        self.clock_min, self.follows_clock = clock_min, False

    def hear(self, issued: Issued, lines: Iterable[Mapping[str, str]], streets: Streets | None) -> None:
        """Each has an `id` and a `text`. The browser repeats them until they are `heard`."""
        refusals = []
        for line in (line for line in lines if line["id"] not in self.heard):
            self.heard.append(line["id"])
            try:
                day = self.day(issued)
                self.tell(day, read_report(line["text"], day.stated, day.buses, day.now_min), streets)
            except InputError as refusal:
                self.refused = line["id"]
                refusals.append(f"Not logged: “{line['text']}”. {refusal}")
        if refusals:
            self.answer = "\n".join(refusals), "error"

    def tell(
        self,
        day: Day,
        report: Report,
        streets: Streets | None = None,
        replaces: Collection[int] = (),
        *,
        insists: bool = False,
    ) -> None:
        try:
            report = placed(report, day.stated, streets)
            day = day.told(report, replaces=replaces, insists=insists, is_live=bool(self.follows_clock))
        except ContradictionError as doubt:
            self.held.append(Held(doubt.report, tuple(replaces), doubt.questions))
            self.answer = None
        except UnplacedError as doubt:
            if not day.stated.positions:
                raise UnplacedError("This plan's sites have no positions, so none can be added.") from None
            self.held.append(Held(report, tuple(replaces), [Question(str(doubt))], needs_a_click=True))
            self.answer, self.view = None, "Map"
        else:
            added = day.log.reports[-1]
            self.own.append(added.number)
            self.undone, self.answer = [], (f"Logged: {day.sentence(added)}{_meaning(added, day)}", "good")
            if added.kind == "started":
                self.clock_min, self.follows_clock = None, None
        self.correcting = None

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


def _is_live(day: Day) -> bool:
    """Whether the day is on by the clock, and its last reports were typed as they happened."""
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
    stop = day.course.stop_of(report) if report.kind in ("left", "arrived") else None
    late_min = day.course.buses[stop.leg.bus].own_late_min if stop else 0
    return f", {late_min:,} min late" if late_min else ""
