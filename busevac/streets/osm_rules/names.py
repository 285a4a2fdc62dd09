"""One name for each street, though its ways are named now in one script and now in another."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from difflib import SequenceMatcher

from busevac.model.route import Route
from busevac.streets.osm_rules.tags import Tags, first

_LONGEST = 60
MOST_STREETS = 3  # of a route; more are not remembered
_NAME_KEY = re.compile(r"((alt|official|short|loc|int|old)_)?name(_\d|:left|:right|:[a-z]{2,3}([-_]\w+)?)?")
_ALIKE = 0.75  # the share of two names' consonants that agree


def name_of(tags: Tags) -> str:
    return " ".join((first(tags, "bridge:name", "name", "name:en", "ref") or "").split())[:_LONGEST]


def main_streets(route: Route, known: Route | None = None, most: int = MOST_STREETS) -> list[str]:
    """The longest, in driving order. Those that a `known` route lacks go first."""
    old = {spoken(step.street) for step in known.directions} if known else set()
    metres: dict[str, int] = {}
    for step in (step for step in route.directions if step.street):
        metres[spoken(step.street)] = metres.get(spoken(step.street), 0) + step.metres
    told = sorted(metres, key=lambda street: (street in old, -metres[street]))[:most]
    return [street for street in metres if street in told]


def other_names(tags: Tags) -> set[str]:
    """Former, local and official names, and those in other languages."""
    lists = (value for key, value in tags.items() if "name" in key and _NAME_KEY.fullmatch(key))
    return {name.strip()[:_LONGEST] for names in lists for name in names.split(";")} - {name_of(tags), ""}


def merged_names(ways: Iterable[Tags]) -> dict[str, str]:
    """Gives “कान्ति पथ (Kanti Path)” for either of the two, if some way bears both."""
    named = [(name, tags) for tags in ways if (name := name_of(tags)) and "bridge:name" not in tags]
    in_use = {name for name, _ in named}
    pairs: Counter[tuple[str, str]] = Counter()
    for name, tags in named:
        if scripts(name) == {"LATIN"}:
            others = (value for key, value in tags.items() if key.startswith("name:") and value in in_use)
            pairs.update((other, name) for other in others if "LATIN" not in scripts(other))
        elif "LATIN" not in scripts(name):
            latin = first(tags, "name:en", "int_name", *(key for key in tags if key.endswith("-Latn")))
            if latin and scripts(latin) == {"LATIN"}:
                pairs[name, latin[:_LONGEST]] += 1
    merged: dict[str, str] = {}
    for (local, latin), _ in pairs.most_common():
        merged.setdefault(latin, merged.setdefault(local, f"{local} ({latin})"))
    return merged


def spoken(name: str) -> str:
    """A name in two scripts is read out once."""
    local, _, latin = name.removesuffix(")").partition(" (")
    return latin if scripts(latin) == {"LATIN"} and scripts(local) and "LATIN" not in scripts(local) else name


def scripts(name: str) -> set[str]:
    return {unicodedata.name(letter, "?").split()[0] for letter in name if letter.isalpha()}


def sound_alike(name: str, other: str) -> bool:
    """Whether they are one name, perhaps in two scripts, as “कान्ति पथ” and “Kanti Path” are."""
    if name == other or not scripts(name).isdisjoint(scripts(other)):
        return name == other
    ours, theirs = _consonants(name), _consonants(other)
    return bool(ours) and SequenceMatcher(None, ours, theirs).ratio() >= _ALIKE


def _consonants(name: str) -> list[str]:
    """Unicode names most letters by their sound: क is DEVANAGARI LETTER KA."""
    sounds = (unicodedata.name(letter, "").partition("LETTER ")[2][:1] for letter in name)
    return [sound for sound in sounds if sound not in "AEIOUH"]
