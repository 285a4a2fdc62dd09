"""Whether a condition can never hold again. Roadworks of past years often stay on the map."""

import re
from datetime import date

_MONTHS = "january february march april may june july august september october november december"
_MONTH_OF = {name: k for k, month in enumerate(_MONTHS.split()) for name in (month, month[:3], month[:4])}
_DAY = r"\b(?:mo|tu|we|th|fr|sa|su|ph|sh)\b"
_OTHER_WORD = re.compile(rf"{_DAY}|week|easter|dawn|dusk|sunrise|sunset|to|until")
_BARE_HOURS = re.compile(rf"({_DAY}) ?[0-2]\d[0-5]\d ?- ?[0-2]\d[0-5]\d\b")  # years precede weekdays
_YEAR = re.compile(r"\b\d{4}\b")
# A comma between two hours, weekdays or days of a month lists them. Any other begins a new rule.
_LIST = re.compile(
    rf"(:\d\d)\s*,(?=\s*\d\d?:)|({_DAY})\s*,(?=\s*{_DAY})"
    r"|([a-z] \d\d?(?:-\d\d?)?)(?:,\d\d?\b(?![:.]| ?[a-z]{3}))+"
)
_NO_END = re.compile(r"(?<!:\d\d)\+|(-|\bto|\buntil)\s*($|\s\d\d?:\d\d\s*-)|\d{4}/\d\b(?!/)")


def is_over(condition: str) -> bool:
    """Only if each of its rules has ended. What is not understood has not."""
    listed = _LIST.sub(r"\1\2\3 ", re.sub(r"[()\s]+", " ", condition))
    rules = [rule for rule in re.split(r"[;,]|\|\||\bor\b", listed) if rule.strip() and not _is_day_off(rule)]
    return bool(rules) and all(any(map(_has_ended, re.split(r"\band\b", rule))) for rule in rules)


def _is_day_off(rule: str) -> bool:
    """It only makes an exception to the others."""
    return rule.split()[-1] == "off" and ":" not in rule


def _has_ended(times: str) -> bool:
    times = _BARE_HOURS.sub(r"\1", times)
    years = [int(year) for year in _YEAR.findall(times)]
    words = re.findall(r"[^\W\d]+", times)
    is_understood = all(word in _MONTH_OF or _OTHER_WORD.fullmatch(word) for word in words)
    if not years or min(years) < 2000 or not is_understood or _NO_END.search(times):  # 0700-2000 are hours
        return False
    months = [_MONTH_OF[word] for word in re.findall("[a-z]+", _YEAR.split(times)[-1]) if word in _MONTH_OF]
    runs_into_next_year = months != sorted(months)  # as 2019 Nov-Mar does
    return max(years) + runs_into_next_year < date.today().year
