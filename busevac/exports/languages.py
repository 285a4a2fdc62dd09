"""Puts what is printed into the readers' language. Neither a translation nor a name is ever markup."""

import datetime
import re
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from functools import cache
from typing import Literal

from babel import Locale, UnknownLocaleError
from babel.dates import format_date
from babel.lists import format_list
from babel.numbers import format_decimal
from markupsafe import Markup, escape

from busevac.exports import catalogues
from busevac.streets.osm_rules.names import scripts

_BRITISH = Locale("en", "GB")


def N_(message: str) -> str:
    """Marks a text for the catalogues, as gettext does, where it is said later."""
    return message


# These reach `say` as data.
_COMPASS = (
    *(N_("north"), N_("north-east"), N_("east"), N_("south-east")),
    *(N_("south"), N_("south-west"), N_("west"), N_("north-west")),
)
_NEEDS = (N_("wheelchair"), N_("stretcher"), N_("oxygen"), N_("special care"))
_PLACES = (  # the names that a zone gives its pickups
    N_("Unnamed street {n} m {direction} of {street}"),
    N_("Near {street}"),
    N_("{street} at {corner}"),
)


@dataclass(frozen=True)
class Phrase:
    own: Markup
    english: Markup
    _: KW_ONLY
    shows_english: bool = False

    def __html__(self) -> Markup:
        if not self.shows_english or self.own == self.english:
            return self.own
        return Markup('{} <span class="english" lang="en">{}</span>').format(self.own, self.english)


class Language:
    """Numbers keep the digits 0 to 9 in every language, as times and bus ids do."""

    def __init__(self, code: str | None = None, *, with_english: bool = False) -> None:
        """Without a code, it is busevac's own English."""
        self._translations = catalogues.translations(code) if code else {}
        self.code, self.with_english = code or "en", with_english
        self.locale = (self.code != "en" and _locale(self.code)) or _BRITISH
        self.scripts = frozenset(scripts(self.say("north").own.unescape()))
        self.number, self.distance = cache(self._number), cache(self._distance)

    def say(self, message: str, **values: object) -> Phrase:
        known = self._translations.get(message)
        return self._filled(known.forms[0] if known else message, message, values)

    def count(self, singular: str, plural: str, n: int, **values: object) -> Phrase:
        own = english = singular if n == 1 else plural
        if known := self._translations.get(singular):
            own = known.forms[min(known.form_for(n), len(known.forms) - 1)]
        return self._filled(own, english, {"n": n, **values})

    def listed(self, names: Iterable[str | Phrase], style: Literal["standard", "or"] = "standard") -> Phrase:
        phrases = list(map(self.verbatim, names))
        own, english = [p.own for p in phrases], [p.english for p in phrases]
        return Phrase(
            Markup(format_list(own, style, self.locale)), Markup(format_list(english, style, _BRITISH))
        )

    def needs(self, words: Iterable[str]) -> Phrase:
        """The planner's own words, unless the catalogue has them."""
        known = self._translations
        return self.listed(
            Phrase(escape(known[word].forms[0] if word in known else word), escape(word)) for word in words
        )

    def place(self, name: str) -> Phrase:
        """A name that busevac made up around those of streets."""
        for form in _PLACES:
            if found := re.fullmatch(catalogues.PLACEHOLDER.sub(r"(?P<\1>.+?)", form), name):
                parts = {k: self.say(v) if k == "direction" else v for k, v in found.groupdict().items()}
                return Phrase(self.say(form, **parts).own, escape(name))
        return self.verbatim(name)

    def date(self, day: datetime.date) -> Phrase:
        return Phrase(*(escape(format_date(day, "long", locale)) for locale in (self.locale, _BRITISH)))

    def _number(self, amount: float) -> Phrase:
        return Phrase(*(escape(format_decimal(amount, locale=locale)) for locale in (self.locale, _BRITISH)))

    def _distance(self, metres: float) -> Phrase:
        if metres < 995:
            said = self.say(N_("{n} m"), n=max(10, round(metres, -1)))
        else:
            said = self.say(N_("{n} km"), n=round(metres / 1000, 1))
        return Phrase(*(text.replace(" ", "\N{NO-BREAK SPACE}") for text in (said.own, said.english)))

    def verbatim(self, value: object) -> Phrase:
        if isinstance(value, Phrase):
            return value
        return self.number(value) if isinstance(value, int | float) else Phrase(escape(value), escape(value))

    def _filled(self, own: str, english: str, values: dict[str, object]) -> Phrase:
        phrases = {name: self.verbatim(value) for name, value in values.items()}
        return Phrase(
            Markup(catalogues.PLACEHOLDER.sub(lambda found: phrases[found[1]].own, escape(own))),
            Markup(catalogues.PLACEHOLDER.sub(lambda found: phrases[found[1]].english, escape(english))),
            shows_english=self.with_english,
        )


def name_of_language(code: str) -> str:
    """“Nepali (ne)”."""
    return f"{locale.english_name} ({code})" if (locale := _locale(code)) else code


def _locale(code: str) -> Locale | None:
    try:
        return Locale.parse(code.replace("-", "_"))
    except (UnknownLocaleError, ValueError):
        return None


ENGLISH = Language()
