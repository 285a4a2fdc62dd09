"""The start that Hand out proposes."""

import datetime

_LEAD_MIN, _STEP_MIN = 15, 5  # to print the sheets and hand them out
_JUST_PAST = datetime.timedelta(hours=3)


def proposed_start(now: datetime.datetime) -> datetime.datetime:
    soonest = now.replace(second=0, microsecond=0) + datetime.timedelta(minutes=_LEAD_MIN)
    return soonest + datetime.timedelta(minutes=-soonest.minute % _STEP_MIN)


def next_start(time: datetime.time, now: datetime.datetime) -> datetime.datetime:
    """A time that is typed without a day. One that is only just past may be an evacuation under way."""
    days = (now.date() + datetime.timedelta(days=later) for later in (-1, 0, 1))
    return next(start for day in days if (start := datetime.datetime.combine(day, time)) >= now - _JUST_PAST)
