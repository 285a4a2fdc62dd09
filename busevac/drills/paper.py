"""The debrief on one page."""

from busevac.drills.debrief import Debrief
from busevac.exports.languages import ENGLISH
from busevac.exports.pages import Heading, render
from busevac.exports.printing import printing_with

_ROWS = 11  # of each table
_TICK_STEPS = (5, 10, 15, 30, 60, 120, 240, 720, 1440)


def debrief_html(debrief: Debrief) -> str:
    day, first = debrief.day, debrief.day.line[0]
    printing = printing_with(date=first.date)
    heading = Heading(
        first.scenario.name, printing, first.issued_on, first.mark, exercise=bool(first.exercise)
    )
    ends = [curve[-1] for curve in debrief.curves.values()]
    last_min, most = (max(1, *values) for values in zip(*ends, strict=True))
    step = next((step for step in _TICK_STEPS if last_min <= 9 * step), last_min)
    tables = [("Site", debrief.sites), ("Bus", debrief.buses)]
    return render(
        "drills/debrief.html",
        heading,
        ENGLISH,
        print_button=True,
        debrief=debrief,
        last_min=last_min,
        most=most,
        ticks={minute: day.clock(minute) for minute in range(-day.start_min % step, last_min + 1, step)},
        tables=[(of, rows[:_ROWS], debrief.table(rows[:_ROWS], of), len(rows)) for of, rows in tables],
        latest=max([1, *(abs(row.late_min or 0) for _, rows in tables for row in rows)]),
    )
