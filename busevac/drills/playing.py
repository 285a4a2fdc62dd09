"""An exercise's clock, and its field as the clock goes on."""

import datetime
import math
from dataclasses import replace

from busevac.day.drill import Drill
from busevac.day.kinds import MOVES, Report
from busevac.drills.field import is_at_rest, reports_now
from busevac.errors import InputError
from busevac.issuing.day import Day, log_name
from busevac.storage import kept_log

_AT_ONCE_MIN = 5  # the clock waits for a field that is further behind, as when no tab was open
_STEPS_A_MINUTE = 3
_ROUTINE = (*MOVES, "clear", "late", "turnout")


def drill_of(day: Day) -> Drill:
    """A new one stands at the start."""
    if not day.issued.exercise:
        raise InputError(f"Plan {day.issued.mark} is a real plan. Start an exercise, which is a copy of it.")
    return day.log.drill or Drill(clock_min=replace(day, clock_min=None).now_min)


def running(day: Day, now: datetime.datetime | None = None) -> Day:
    """At the time of its own clock. A fast one slows to real time at bad news, and stops at the end."""
    now, drill, known = now or _now(), drill_of(day), len(day.log.reports)
    if drill.clock_at(now) < (last := replace(day, clock_min=None).now_min):  # a later time was typed
        drill = drill.but(now, clock_min=last)
    wanted = math.floor(drill.clock_at(now))
    until = min(wanted, max(last, drill.played_min + _AT_ONCE_MIN)) if drill.truth else wanted
    played = _played(day, drill, until, stops_at_news=drill.pace > 1)
    drill, new = drill_of(played), played.log.reports[known:]
    if played.now_min < wanted:
        drill = drill.but(now, clock_min=played.now_min)
    if any(map(_is_news, new)):
        drill = drill.but(now, pace=1)
    elif new and played.is_finished:
        drill = drill.but(now, since=None)
    if (log := played.log.but(drill=drill)) == day.log:
        return played
    # If another tab was quicker, its log stands.
    kept = kept_log.change(log_name(day.issued), lambda latest: log if latest == day.log else latest)
    return replace(played, log=log) if kept == log else replace(day, log=kept, clock_min=last)


def at_pace(day: Day, pace: int, now: datetime.datetime | None = None) -> Day:
    """So many times as fast as real time. 0 pauses."""
    now = now or _now()
    changes = {"pace": pace, "since": now} if pace else {"since": None}
    return day.changed(lambda log: log.but(drill=drill_of(replace(day, log=log)).but(now, **changes)))


def set_to(day: Day, clock_min: int) -> Day:
    """The field plays all that lies between."""
    drill_of(day)
    return replace(
        day.changed(lambda log: _set_to(replace(day, log=log), clock_min).log), clock_min=clock_min
    )


def _set_to(day: Day, clock_min: int) -> Day:
    if clock_min < (last := replace(day, clock_min=None).now_min):
        raise InputError(
            f"The exercise has got to {day.clock(last - day.start_min)}, and cannot go back. Start another."
        )
    day = _played(day, drill_of(day), clock_min)
    return replace(day, log=day.log.but(drill=drill_of(day).but(_now(), clock_min=clock_min)))


def _played(day: Day, drill: Drill, until: int, *, stops_at_news: bool = False) -> Day:
    log = day.log
    if drill.truth and drill.played_min < until:
        for minute in range(max(drill.played_min + 1, replace(day, clock_min=None).now_min), until + 1):
            known = len(log.reports)
            for _ in range(_STEPS_A_MINUTE):  # a stop may take no time, so a report can make the next one due
                if not (reports := reports_now(now := replace(day, log=log, clock_min=minute), drill.truth)):
                    break
                log = log.adding(reports, day.issued.mark)
            if stops_at_news and any(map(_is_news, log.reports[known:])):
                until = minute
                break
            if len(log.reports) == known and is_at_rest(now):
                break
        drill = drill.model_copy(update={"played_min": until})
    return replace(day, log=log.but(drill=drill), clock_min=until)


def _is_news(report: Report) -> bool:
    return report.kind not in _ROUTINE


def _now() -> datetime.datetime:
    return datetime.datetime.now().astimezone()


def unanswered(day: Day) -> list[Report]:
    """The delays and bad news that no re-plan has known of."""
    known = max((replan.reports for replan in day.log.replans.values()), default=0)
    return [r for r in day.reports if r.number > known and (_is_news(r) or r.kind == "late")]
