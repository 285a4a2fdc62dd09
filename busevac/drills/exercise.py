"""An exercise is a copy of an issued plan, with a mark and a log of its own."""

import datetime

from busevac.day.clock_times import clock_min_of
from busevac.day.drill import Drill, Truth
from busevac.issuing import archive
from busevac.issuing.issued import Exercise, Issued
from busevac.issuing.issued_file import sealed
from busevac.storage import kept_log


def start_exercise(issued: Issued, start: datetime.time | None = None, truth: Truth | None = None) -> Issued:
    """Of the day's first plan, and stored. Deadlines move with the `start`.

    With a `truth`, the computer plays the field.
    """
    first = archive.find(issued.marks[0]) if issued.about.earlier_marks else issued
    real = first.exercise.of if first.exercise else first.mark
    earlier = [e.about.exercise.number for e in archive.listed() if e.about.exercise]
    now = datetime.datetime.now().astimezone()
    exercise = Exercise(of=real, number=max(earlier, default=0) + 1, made_at=now)
    start = first.start if start is None else datetime.time(start.hour, start.minute)
    about = first.about.model_copy(update={"exercise": exercise, "start": start, "date": now.date()})
    copy = sealed(about, first.scenario, first.plan, first.routes, first.basemap)
    archive.store(copy)
    begins = clock_min_of(start) + copy.from_min
    drill = Drill(clock_min=begins, truth=truth, played_min=begins - 1)
    kept_log.change(copy.mark, lambda log: log.but(drill=drill))
    return copy
