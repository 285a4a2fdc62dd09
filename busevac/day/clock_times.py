"""Times in the log are minutes on the clock, so that they stay when the start is corrected."""

import datetime

DAY_MIN = 24 * 60


def on_the_clock(clock_min: int) -> str:
    return f"{clock_min // 60 % 24:02}:{clock_min % 60:02}"


def clock_min_of(time: datetime.time, near: int | None = None) -> int:
    """Of the days on which the clock shows this time, on the one that is nearest."""
    minute = time.hour * 60 + time.minute
    return minute if near is None else near + (minute - near + DAY_MIN // 2) % DAY_MIN - DAY_MIN // 2


def time_of(clock_min: int) -> datetime.time:
    return datetime.time(*divmod(clock_min % DAY_MIN, 60))
