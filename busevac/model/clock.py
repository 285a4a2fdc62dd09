"""Minutes from the start as times of day, and back."""

import datetime
import re

DAY_MIN = 24 * 60
Start = datetime.time | None

_TIME = re.compile(r"(\d\d?)(?:[:.h](\d\d)(?::00)?)? ?(?:([ap])\.?m\.?)?(?:,? ?\(?day (\d+)\)?)?")


def minute_of_day(time: datetime.time) -> int:
    return time.hour * 60 + time.minute


def clock(start: datetime.time, minute: int) -> str:
    days, minute = divmod(minute_of_day(start) + minute, DAY_MIN)
    return f"{minute // 60:02}:{minute % 60:02}" + (f" (day {days + 1})" if days else "")


def when(start: Start, minute: int) -> str:
    """To follow “at” or “by”."""
    return f"minute {minute:,}" if start is None else clock(start, minute)


def span(start: Start, first: int, last: int) -> str:
    if start is None:
        return f"minutes {first:,} to {last:,}"
    return day_said_once(f"{clock(start, first)} to {clock(start, last)}")


def day_said_once(text: str) -> str:
    """A time keeps its day only where that differs from the day of the time before it."""
    last = None

    def said(found: re.Match[str]) -> str:
        nonlocal last
        is_new, last = found[2] != last, found[2]
        return found[0] if is_new else found[1]

    return re.sub(r"(\d\d:\d\d)( \(day \d+\))?", said, text)


def on_the_clock(text: str, start: Start) -> str:
    """For a sentence that says “minute 40”."""
    if start is None:
        return text
    minutes = r"\bminute (\d+(,\d{3})*)"
    return day_said_once(re.sub(minutes, lambda at: clock(start, int(at[1].replace(",", ""))), text))


def time_of_day(text: str) -> tuple[datetime.time, int | None] | None:
    """Of “14:30”, “2.30 pm” or “01:00 (day 2)”: the time, and the day if it is given. “14” is none."""
    found = _TIME.fullmatch(" ".join(text.casefold().split()))
    if not found or not (found[2] or found[3]):
        return None
    hour, minute = int(found[1]), int(found[2] or 0)
    if minute > 59 or not (1 <= hour <= 12 if found[3] else hour * 60 + minute <= DAY_MIN):
        return None
    hour = hour % 12 + 12 * (found[3] == "p") if found[3] else hour % 24
    return datetime.time(hour, minute), int(found[4]) if found[4] else None
