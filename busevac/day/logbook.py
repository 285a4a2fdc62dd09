"""The log of one day. Nothing leaves it: a wrong report is struck out, or replaced by a later one."""

import datetime
from collections.abc import Iterable, Mapping
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from busevac.day.clock_times import on_the_clock
from busevac.day.drill import Drill
from busevac.day.kinds import Report
from busevac.files.spreadsheet import csv_bytes
from busevac.model.records import Record

LOG_VERSION = 2


class Replan(Record):
    """One that was issued from the log."""

    at_min: int
    reports: int  # it knew of so many


class Log(Record):
    format: Literal["busevac-log"]
    version: Annotated[Literal[1, 2], AfterValidator(lambda _: LOG_VERSION)]  # 2 only adds fields
    reports: tuple[Report, ...] = ()  # numbered from 1
    replans: dict[str, Replan] = Field(default_factory=dict)  # by mark
    called: dict[str, dict[str, int]] = Field(default_factory=dict)  # when, by plan and call
    unanswered: dict[str, dict[str, int]] = Field(default_factory=dict)  # likewise, the last try
    news_read: tuple[str, ...] = ()  # plans whose news file has been turned into reports
    asked: tuple[Report, ...] = ()  # these wait for an answer, or for a click on the map
    set_aside: tuple[str, ...] = ()  # the re-plans of earlier logs
    drill: Drill | None = None  # in an exercise

    @property
    def standing(self) -> list[Report]:
        """In the order in which things happened."""
        replaced = self.replaced_by
        return sorted(
            (r for r in self.reports if not r.struck and r.number not in replaced), key=lambda r: r.order
        )

    @property
    def replaced_by(self) -> dict[int, int]:
        return {old: r.number for r in self.reports if not r.struck for old in r.replaces}

    def adding(self, reports: Iterable[Report], plan: str) -> "Log":
        stamp = {"plan": plan, "typed_at": datetime.datetime.now().astimezone().replace(microsecond=0)}
        new = (r.but(number=number, **stamp) for number, r in enumerate(reports, len(self.reports) + 1))
        return self.but(reports=(*self.reports, *new))

    def striking(self, number: int, *, struck: bool = True) -> "Log":
        """What the report replaced stands again."""
        return self.but(
            reports=tuple(r.but(struck=struck) if r.number == number else r for r in self.reports)
        )

    def ticking(self, plan: str, call: str, clock_min: int | None) -> "Log":
        """None takes the tick away."""
        ticks = {key: minute for key, minute in self.called.get(plan, {}).items() if key != call}
        return self.but(
            called=self.called | {plan: ticks if clock_min is None else ticks | {call: clock_min}}
        )

    def trying(self, plan: str, call: str, clock_min: int) -> "Log":
        """Nobody answered. One of a group may have been ticked with the others."""
        return self.ticking(plan, call, None).but(
            unanswered=self.unanswered | {plan: self.unanswered.get(plan, {}) | {call: clock_min}}
        )

    def but(self, **changes: object) -> "Log":
        return self.model_copy(update=changes)

    def states(self) -> dict[int, str]:
        """Of the reports that do not stand."""
        replaced = {old: f"replaced by {new}" for old, new in self.replaced_by.items()}
        return replaced | {report.number: "struck out" for report in self.reports if report.struck}

    def as_csv(self, labels: Mapping[str, str]) -> bytes:
        """With the calls that were ticked off, and without a home's personal details."""
        states = self.states()
        rows: list[list[object]] = [
            [
                *(r.number, on_the_clock(r.clock_min), r.sentence(labels), states.get(r.number), r.kind),
                *(r.bus, r.site, r.trip, r.amount, r.plan, r.typed_at and r.typed_at.isoformat()),
            ]
            for r in self.reports
        ]
        rows += [
            [None, on_the_clock(minute), f"{what}: {call}", None, "call", None, None, None, None, plan, None]
            for what, by_plan in (("No answer", self.unanswered), ("Called", self.called))
            for plan, ticks in by_plan.items()
            for call, minute in ticks.items()
        ]
        header = "number time report state kind bus site trip amount plan typed_at"
        if self.drill:
            return csv_bytes([*header.split(), "exercise"], [[*row, "EXERCISE"] for row in rows])
        return csv_bytes(header.split(), rows)
