"""Reads a report from a typed line, such as “7 left market 45” or “08:20 all late 15”."""

import datetime
import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from pydantic import ValidationError

from busevac.day.clock_times import clock_min_of
from busevac.day.kinds import KINDS, Kind, Report, Sites
from busevac.errors import InputError
from busevac.model.scenario import Scenario, Site
from busevac.model.validation import complaint
from busevac.model.words import listed

EXAMPLES = {
    "7 left market 45": "Bus 7 has left Market, where 45 boarded",
    "7 arrived": "It has reached its shelter. A site and a head count may follow",
    "all arrived": "Every bus that was due has set its people down",
    "7 late 10 · F1 late 15 · all late 15": "Minutes behind the times of the chosen plan",
    "market waiting 120 · market clear": "So many are still to be fetched, or nobody",
    "H12 ok · H12 away · H12 refused": "At a door: collected, not at home, refused",
    "address 12 Mill Lane, 2": "A new address, for 2 people",
    "7 no driver · 7 broken 45 · 7 out · 7 back": "A broken bus's people are fetched. One out delivers",
    "started 08:20": "All times move, deadlines too",
    "market deadline 09:30": "The last bus must have left by then",
    "market more 700 · school places -50 · F1 buses 3": "More or fewer than planned",
    "market bays 2 · market boarding 8": "So many buses fit at once, or each takes so many minutes",
    "school shut · school open · market cut school": "Shelters, and the road between two sites",
    "shelter Town Hall, Mill Lane, 300": "A new shelter: its name, where it is, and its places",
    "08:12 7 left market 45 trip 2": "Any report may give its time, and a bus its trip",
    "note Police close the square at ten": "Anything else for the log",
}
_FILLERS = {
    "a", "all", "and", "are", "at", "bus", "by", "down", "for", "from", "has", "have", "is", "min", "mins",
    "minutes", "new", "people", "shelter", "still", "the", "to", "we", "with",
}  # fmt: skip
_OF_ALL = {"all", "min", "mins", "minutes", "we"}  # beside these, a lone number is no bus
_TIME = re.compile(r"(?<!\S)(\d{1,2}):(\d\d)(?!\S)")
_NUMBER = re.compile(r"[+-]?(\d{1,3}(,\d{3}){1,2}|\d{1,9})")
_WITH_TEXT = re.compile(r"(?:new\s+)?(note|address|shelter)\b:?\s*(.*)", re.IGNORECASE | re.DOTALL)
_CLEAR_BY = re.compile(r"(must\s+be\s+)?\b(clear|empty)\s+(by|before)\b", re.IGNORECASE)  # not clear yet
_NAMES = {
    "site": "site",
    "other": "second site",
    "amount": "number",
    "group": "fleet group",
    "by_min": "time",
}


def read_report(line: str, scenario: Scenario, buses: Collection[str], clock_min: int) -> Report:
    """It happened at `clock_min`, unless the line gives a time."""
    line = unicodedata.normalize("NFKC", line).replace("\N{MINUS SIGN}", "-").strip()
    deadline, line = None, line if _WITH_TEXT.match(line) else _CLEAR_BY.sub("deadline", line)
    if "deadline" in _words(line) and not _WITH_TEXT.match(line) and (times := list(_TIME.finditer(line))):
        deadline, line = _taken_out(times[-1], line, clock_min)
    if time := _TIME.match(line) if _WITH_TEXT.match(line) else _TIME.search(line):
        clock_min, line = _taken_out(time, line, clock_min)
    if (told := _WITH_TEXT.match(line)) and (told[1].lower() != "shelter" or "," in line):
        return report_of(clock_min=clock_min, **_with_text(told[1].lower(), told[2]))
    refusals = []
    for kind, before, after in _readings(_words(line)):
        try:
            fields = _fields(KINDS[kind], before, after, scenario, buses)
            fields |= {"by_min": deadline} if kind == "deadline" else {}
            return report_of(kind=kind, clock_min=clock_min, **fields)
        except InputError as refusal:
            refusals.append(refusal)
    unknown = InputError("This does not say what happened. Write as in “7 left market 45”, or use the form.")
    raise refusals[0] if refusals else unknown


def report_of(**fields: Any) -> Report:
    """Refuses in plain words what is missing or cannot be."""
    kind = KINDS[fields["kind"]]
    if missing := [field for field in kind.needs if fields.get(field) in (None, "")]:
        raise InputError(f"The report lacks its {_NAMES.get(missing[0], missing[0])}. Add it.")
    if (fields.get("amount") or 0) < 0 and not kind.signed:
        raise InputError(f"The number is {fields['amount']:,}, and cannot be below 0.")
    if fields["kind"] == "bays" and not fields["amount"]:
        raise InputError("A site needs at least 1 bay. If no bus can stop there, report it shut or clear.")
    try:
        return Report(**fields)
    except ValidationError as error:
        raise InputError(f"In this report, {complaint(error.errors()[0])}") from None


def sites_for(wanted: Sites, scenario: Scenario) -> list[Site]:
    if wanted == "door":
        return [pickup for pickup in scenario.pickups if pickup.door]
    if wanted == "stop":
        return [*scenario.pickups, *scenario.shelters]
    return [site for site in scenario.sites.values() if wanted in ("any", site.kind)]


def _taken_out(time: re.Match[str], line: str, near: int) -> tuple[int, str]:
    if int(time[1]) > 23 or int(time[2]) > 59:
        raise InputError(f"{time[0]} is no time of day. Write it as in 08:20.")
    rest = f"{line[: time.start()]}{line[time.end() :]}".strip()
    return clock_min_of(datetime.time(int(time[1]), int(time[2])), near), rest


def _with_text(word: str, text: str) -> dict[str, Any]:
    if word == "note":
        return {"kind": "note", "text": text}
    rest, _, last = (part.strip() for part in text.rpartition(", " if ", " in text else ","))
    amount, text = (_number(last), rest) if rest and _NUMBER.fullmatch(last) else (None, text)
    if word == "address":
        home = {"id": "new", "people": 1 if amount is None else amount, "door": {"address": text}}
        return {"kind": "new_address", "pickup": home, "text": text}
    name, _, where = (part.strip() for part in text.partition(","))
    if amount is None or not where:
        raise InputError(
            "Give the name, the place and the places, as in “shelter Town Hall, Mill Lane, 300”."
        )
    return {"kind": "new_shelter", "shelter": {"id": "new", "name": name, "capacity": amount}, "text": where}


def _readings(words: list[str]) -> Iterator[tuple[str, list[str], list[str]]]:
    """A site's name may hold a word such as “open”, so each word that could name the kind is tried."""
    for name, kind in KINDS.items():
        for phrase in (phrase.split() for phrase in kind.words.split(",") if phrase):
            for start in range(len(words)):
                if words[start : start + len(phrase)] == phrase:
                    yield name, words[:start], words[start + len(phrase) :]


def _fields(
    kind: Kind, before: list[str], after: list[str], scenario: Scenario, buses: Collection[str]
) -> dict[str, Any]:
    asks, labels = kind.asks, scenario.labels
    sites = {site.id: _names(site, labels[site.id]) for site in sites_for(kind.sites, scenario)}
    if "other" in asks:
        return {"site": _site(before, sites, "site"), "other": _site(after, sites, "site")}
    fields: dict[str, Any] = {}
    if "trip" in asks and after[-2:-1] == ["trip"] and _NUMBER.fullmatch(after[-1]):
        fields["trip"], after = _number(after[-1]), after[:-2]
    if kind.sites == "door" and before and _plain(after):
        fields["bus"], after = _bus(_plain(after)[-1], buses), []
    words, noun = [*before, *after], "site" if kind.sites in ("any", "stop") else kind.sites
    may_be_all = "amount" in kind.needs and not (_plain(before) and _OF_ALL.isdisjoint(before))
    if "bus" in asks and "group" in asks:
        named = " ".join(word for word in _plain(before) if word not in ("buses", "group", "of"))
        is_a_bus = named in map(str.casefold, buses) or (named.isdecimal() and "group" not in before)
        found = [group.id for group in scenario.fleet if " ".join(_plain(_words(group.id))) == named]
        asks = [ask for ask in asks if ask != "group"]
        if found and named and not is_a_bus:
            fields["group"], words, asks = found[0], list(after), ["amount"]
    if asks[:1] == ["bus"] and len(plain := _plain(words)) > may_be_all:  # “7 late” lacks its minutes
        if "all" in before and len(plain) == 2 and plain[0] == "buses":
            words.remove("buses")
        else:
            fields["bus"] = _bus(plain[0], buses)
            words.remove(plain[0])
    numbers = [place for place, word in enumerate(words) if _NUMBER.fullmatch(word)]
    is_a_name = "site" in asks and len(_exactly(words, sites)) == 1  # such as “Ward 12”
    if "amount" in asks and numbers and not (is_a_name and len(_plain(words)) > 1):
        leads = len(_plain(before)) == 1 and numbers[0] == 0 and len(_plain(after)) > 1  # “12 wait at Ward 1”
        is_last = words[numbers[-1]] == _plain(words)[-1] and not (leads and "bus" not in asks)
        fields["amount"] = _number(words.pop(numbers[-1] if is_last else numbers[0]))
    if "group" in asks:
        groups = {group.id: [group.id] for group in scenario.fleet}
        fields["group"] = _one(_plain(words) or list(groups)[:1] * (len(groups) == 1), groups, "fleet group")
    elif "site" in asks and (_plain(words) or _exactly(words, sites)):
        fields["site"] = _site(words, sites, noun)
    elif _plain(words):
        raise InputError(f"“{' '.join(_plain(words))}” does not belong in the report “{kind.title}”.")
    return fields


def _bus(word: str, buses: Collection[str]) -> str:
    """By its id, with or without the zeros, or by its number alone."""

    def short(id: str) -> str:
        return re.sub(r"(?<!\d)0+(?=\d)", "", id.casefold())

    found = [bus for bus in buses if bus.casefold() == word] or [
        bus for bus in buses if short(word) in (short(bus), short(bus).rpartition("-")[2])
    ]
    if len(found) > 1:
        raise InputError(f"Bus “{word}” could be {listed(sorted(found), most=4)}. Add its group.")
    if not found:
        raise InputError(f"There is no bus “{word}”. Name it as its sheet does, or by its number.")
    return found[0]


def _site(words: list[str], sites: Mapping[str, list[str]], noun: str) -> str:
    if len(exact := _exactly(words, sites)) == 1:
        return exact[0]
    return _one(_plain(words), sites, noun)


def _exactly(words: list[str], sites: Mapping[str, list[str]]) -> list[str]:
    typed = [words, _plain(words)] if words else []
    by_id = [id for id in sites if _words(id) in typed]
    return by_id or [
        id for id, names in sites.items() if any(_words(name) in typed for name in names if name)
    ]


def _names(site: Site, short: str) -> list[str]:
    door = getattr(site, "door", None)
    return [short, site.label, *([door.resident, door.address] if door else [])]


def _one(words: list[str], names: Mapping[str, list[str]], noun: str) -> str:
    """The one whose names hold all these words, or words that begin so."""
    if not words:
        raise InputError(f"The report lacks its {noun}. Add it.")
    typed = _words(" ".join(words))
    found = [
        id
        for id, its_names in names.items()
        for known in [_words(" ".join(its_names))]
        if all(
            any(k == word or (k.startswith(word) and not word.isdecimal()) for k in known) for word in typed
        )
    ]
    if len(found) > 1:
        choice = listed(
            [names[id][0] + f" ({id})" * (id.casefold() not in _words(names[id][0])) for id in found], most=4
        )
        raise InputError(f"“{' '.join(words)}” fits {choice}. Type more of the name, or the id.")
    if not found:
        raise InputError(f"No {noun} is called “{' '.join(words)}”. Check the name, or use the form.")
    return found[0]


def _words(text: str) -> list[str]:
    """In small letters, and without the accents that are slow to type."""
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text).casefold())
    return [word for word in (part.strip(",.;:()") for part in bare.split()) if word]


def _plain(words: list[str]) -> list[str]:
    return [word for word in words if word not in _FILLERS]


def _number(word: str) -> int:
    return int(word.replace(",", ""))
