"""Guesses what each column holds, from its header and its values."""

import re
from functools import partial
from math import inf

from busevac.errors import InputError
from busevac.importing.cells.coordinates import coordinate, shape_in
from busevac.importing.cells.fields import READERS, clock_time, yes_or_no
from busevac.importing.cells.needs import NO_NEED, need_named, words
from busevac.importing.cells.numbers import is_number, number
from busevac.importing.cells.units import in_minutes, without_unit
from busevac.importing.columns import vocabulary as known
from busevac.importing.columns.addresses import address_readings
from busevac.importing.columns.roles import NEED_ROLES, ROLES, Listed, roles_of
from busevac.importing.columns.values import counted_needs
from busevac.importing.columns.vocabulary import has_word, is_one_of, mentions, rank, tokens
from busevac.importing.model import Cell, Choice, Columns, Options, Question
from busevac.importing.table import Row, Table
from busevac.model.assumptions import NEEDS

AMOUNT = {"pickups": "number of people", "homes": "number of people", "shelters": "capacity"}
_NOUNS = {"lat": "latitude (or northing)", "lon": "longitude (or easting)", "seats": "seats of one bus"}
_NOUNS |= {"count": "number of buses", "address": "address at which people are fetched"}
_NOT_RESIDENTS = f"{known.OTHERS} {known.NOT_NAMES}"
_LIFTS = "lift ramp rampa rampe accessible ada wcpositions wcspaces wcplaces"
_GROUPS = {"wheelchair": "people in wheelchairs", "stretcher": "people who must be carried lying down"}
_NO_GROUPS = "men women male female children staff standing standees axles"
_COUNTED = {"fleet": "buses a row stands for", "shelters": "people fit"}


def guess_columns(table: Table, kind: Listed, options: Options) -> Columns:
    """Each role takes the free column that suits it best, or all that suit it if its texts can be joined."""
    columns = _chosen(table, kind, options)
    for key, role in roles_of(kind).items():
        others = ("lat", "lon") if key == "position" else ("position",)
        is_placed = key in ("lat", "lon", "position") and (table.has_shapes or all(map(columns.get, others)))
        if is_placed or columns[key] or options.columns(key) is not None:
            continue
        free = columns.unused(table.columns) + columns.parts["amount"][1:] * (key in NEED_ROLES)
        takes_all = role.several and key not in ("amount", "name")
        if not (best := _best(table, free, key, kind, takes_all=takes_all)):
            continue
        readings = [best] if takes_all else [[name] for name in best]
        if key == "address":  # a count beside it is no house number
            beside = [name for name in free if not _score(table, name, "amount", kind)]
            readings = address_readings(table, best, beside)
        if key == "name" and kind == "homes":
            readings = [list(dict.fromkeys([best[0], *(n for n in free if mentions(n, known.SURNAMES))]))]
        columns.use(key, readings[0])
        if (key in _NOUNS or key == "amount") and len({(*table.values(r[-1]),) for r in readings}) > 1:
            columns.rivals[key] = readings
    if columns["position"] and not (columns["lat"] and columns["lon"]):
        columns.use("lat", [])
        columns.use("lon", [])
    return columns


def _chosen(table: Table, kind: Listed, options: Options) -> Columns:
    columns = Columns()
    for key, role in roles_of(kind).items():
        names = options.columns(key) or (options.columns("amount") if key == "seats" else None) or []
        columns.use(key, [table.column_named(name) for name in (names if role.several else names[-1:])])
    for key in ("needs", "offers"):  # yes, no and 3 are no needs, so the header must say which is meant
        for name in [n for n in columns.parts[key] if table.wholes(n) or table.mostly(n, _yes)]:
            if not (need := (need_named(name) or "").replace(" ", "_")):
                raise InputError(f"“{name}” names no need. Choose it for one, such as the wheelchair column.")
            columns.use(key, [other for other in columns.parts[key] if other != name])
            columns.use(need, [*columns.parts[need], name])
    return columns


def use_telling_names(table: Table, columns: Columns, options: Options) -> None:
    """One text for all tells no sites apart. Judged once totals are gone and parts are merged."""

    def is_constant(column: str | None) -> bool:
        texts = [str(cell).casefold() for cell in table.values(column)]
        return len(texts) > 1 and len(set(texts)) == 1

    is_our_export = table.columns[:2] == ("id", "name") and "bays" in table.columns
    if options.name_column is None and not is_our_export and is_constant(columns["name"]):
        free = [name for name in columns.unused(table.columns) if not is_constant(name)]
        columns.use("name", _best(table, free, "name", "pickups")[:1])


def require_settled(table: Table, columns: Columns, kind: Listed, options: Options) -> None:
    """Asks for a column that is needed, but that the headers do not single out."""
    for role, rivals in columns.rivals.items():
        labels = (" and ".join(label for _, label in table.choices(names)) for names in rivals)
        choices = list(map(Choice, (tuple(names) if names[1:] else names[0] for names in rivals), labels))
        message = f"Several columns of {table.name} could hold the {_NOUNS.get(role) or AMOUNT[kind]}."
        raise Question(f"{message} Which is it?", f"{role}_column", choices)
    for role, other in (("lat", "lon"), ("lon", "lat")):
        if columns[other] and not columns[role]:
            message = f"Which column of {table.name} holds the {_NOUNS[role]}? If none does, add one."
            raise Question(message, f"{role}_column", coordinate_choices(table, columns))
    may_be_a_sum = columns["count"] and has_word(columns["seats"] or "", "total") and not options.seats_column
    if kind == "fleet" and (may_be_a_sum or not columns["seats"]):
        choices = table.choices(columns.parts["seats"]) + amount_choices(table, columns)
        message = f"{table.name} has no column “seats”. Which holds those of one bus? If none does, add one."
        raise Question(message, "seats_column", choices)


def require_one_count(table: Table, columns: Columns, kind: Listed, options: Options) -> None:
    """A column of whole numbers that is not known as something else may be the count, or the better one."""
    role, other = ("count", known.NOT_BUSES) if kind == "fleet" else ("amount", known.NOT_PEOPLE)
    used, counts = columns.parts[role], table.wholes(columns[role])
    other = other if used or kind != "homes" else ""  # "Family size" beats one person a row

    def may_count(name: str) -> bool:
        numbers, level = table.wholes(name), rank(name, "count" if kind == "fleet" else "shelters")
        is_id = mentions(name, known.NEVER_AMOUNTS) and level != 2 and not has_word(name, "of in de")
        is_id = (is_id or table.counts_rows(name)) and level < 3
        is_other = is_id or mentions(name, other) or has_word(name, known.MEASURES)
        is_alike = sum(counts) / 10 <= sum(numbers) <= sum(counts) * 4 if used else kind in ("homes", "fleet")
        is_constant = bool(used) and len(numbers) > 2 and len(set(numbers)) == 1
        return is_alike and not (is_other or is_constant) and numbers not in ([], counts)

    if options.columns(role) is None and (others := list(filter(may_count, columns.unused(table.columns)))):
        none = Choice("", "None: each row is one bus" if kind == "fleet" else "None of these")
        what = _COUNTED.get(kind, "people are to be fetched")
        choices = [*table.choices([*used, *others]), *[none] * (not used)]
        counted = counted_needs(table, columns)
        parts = (*others, *columns.parts["walking"], *(n for n in counted if counted[n] != "pets"))
        sums = [sum(table.wholes(name)) for name in parts]
        if (
            kind == "homes" and not used and len(parts) > 1 and 2 * max(sums) != sum(sums)
        ):  # else one is the total
            choices.insert(0, Choice(parts, f"{' + '.join(parts)}, added up"))
        message = f"Which column of {table.name} says how many {what}?"
        raise Question(message, f"{role}_column", choices)


def require_groups_named(table: Table, columns: Columns, kind: Listed, options: Options) -> None:
    """Beside counts by need, an unknown count may be of those who cannot walk; in a fleet, of places."""
    whole, named = columns.parts["seats" if kind == "fleet" else "amount"], counted_needs(table, columns)
    is_by_group = kind == "fleet" or (kind == "homes" and (named or columns["walking"] or whole[1:]))
    most = max(table.wholes(whole[0]), default=0) / (3 if kind == "fleet" else 1) if whole else inf

    def may_be_a_group(name: str) -> bool:
        is_other = has_word(name, f"{known.MEASURES} {known.NEVER_AMOUNTS} {_NO_GROUPS}")
        return 0 < max(table.wholes(name), default=0) < most and not (is_other or table.counts_rows(name))

    if not is_by_group:
        return
    summed = [name for name in whole if whole[1:] and name not in (*named, columns["walking"])]
    unknown = [*summed, *filter(may_be_a_group, columns.unused(table.columns))]
    for role, what in ({"wheelchair": "places for wheelchairs"} if kind == "fleet" else _GROUPS).items():
        if unknown and not columns[role] and options.columns(role) is None:
            choices = [*table.choices(unknown), Choice("", "None of these")]
            raise Question(f"Does a column of {table.name} count the {what}?", f"{role}_column", choices)


def name_of(row: Row, column: str | None) -> str:
    """A bare number says little on a map, so 7 under "ward_no" becomes "Ward 7"."""
    name = str(row[column])
    nouns = [word for word in tokens(column or "") if word.isascii() and rank(word, "name") == 2]
    return f"{nouns[0].title()} {name}" if nouns and name.isdecimal() else name


def coordinate_choices(table: Table, columns: Columns) -> list[Choice]:
    return table.choices(name for name in columns.unused(table.columns) if table.mostly(name, _exact))


def amount_choices(table: Table, columns: Columns) -> list[Choice]:
    free = (name for name in columns.unused(table.columns) if table.mostly(name, _amount))
    return table.choices(n for n in free if rank(n, "shelters") or not mentions(n, known.NEVER_AMOUNTS))


def _best(table: Table, free: list[str], role: str, kind: Listed, *, takes_all: bool = False) -> list[str]:
    scores = {name: _score(table, name, role, kind) for name in free}
    best = [name for name in free if scores[name] > 0 and (takes_all or scores[name] == max(scores.values()))]
    if role == "name" and best and mentions(best[0], known.ADDRESSES):
        # Lists name a site before they give its address, also under a header that is not known here.
        before = [name for name in free[: free.index(best[0])] if table.mostly(name, _wordy)]
        return [n for n in _best(table, before, role, kind)[::-1] if _name_score(table, n, 0) > 1] or best
    return best


def _score(table: Table, header: str, role: str, kind: Listed) -> float:
    """How well the column suits the role; 0 for not at all."""
    level = rank(header, role if role != "amount" else "shelters" if kind == "shelters" else "pickups")
    cells, holds, mostly = table.sample(header), ROLES[role].holds, partial(table.mostly, header)
    if role == "amount" and kind == "homes" and mentions(header, "householdsize inhousehold"):
        return 3
    if mentions(header, known.NEVER.get(role, "")):
        return 0
    match role:
        case "lat" | "lon" if level and not (kind == "fleet" and is_one_of(header, known.SIZES)):
            is_pair = mostly(shape_in) and not mostly(coordinate)  # as under "Latitude/Longitude"
            return level * (not is_pair and (level == 4 or mostly(coordinate if level == 3 else _exact)))
        case "position" if level or all(re.search(r"\d\.\d.*\d\.\d|°", str(cell)[:100]) for cell in cells):
            return (1 + level) * mostly(shape_in)
        case "amount" if level > 1 and "%" not in header:  # "Population" and "Population 2021" are rivals
            may_be_words = level == 4 or (level == 3 and kind == "homes" and has_word(header, "number of"))
            return min(level, 3) if mostly(_amount) else 0.5 * may_be_words
        case "area" if level and mostly(_amount):
            return level + 2 * mentions(header, "usable useable net nutzfläche útil utile 有効")
        case "id" if kind == "fleet":
            return is_one_of(header, "id group fleetgroup")
        case "id":
            return level * (level == 4 or (level == 2 and len(set(cells)) == len(cells)))
        case "name" if kind != "homes":
            return _name_score(table, header, level)
        case "name" if (mostly(_wordy) or not cells) and not mentions(header, _NOT_RESIDENTS):
            is_first = header == table.columns[0] and _name_score(table, header, level) > 1
            may_be = is_first or "name" in header.lower() or mentions(header, known.SURNAMES)
            level = 5 if is_one_of(header, known.RESIDENTS) else level * (level > 2)
            return (level or may_be) / (1 if cells else 9)
        case "address" if level:
            return not cells or (mostly(_lettered) and not mostly(shape_in))
        case "depot":
            return level * (1 + bool(rank(header, "name")) / 9)
        case "seats" if (level or rank(header, "shelters") > 2) and table.wholes(header):
            return 1 if has_word(header, "total") else max(level, 2)  # a capacity may include standing room
        case "count" if level > 2 and table.wholes(header):
            is_plain = level == 4 or all(has_word(word, known.OF_A_COUNT) for word in tokens(header))
            return is_one_of(header, "count quantity") or (is_plain and not table.counts_rows(header))
        case "walking" | "needs" if level > 2:
            return mostly(_amount) if role == "walking" else not (mostly(_amount) or mostly(_yes))
        case "needs" if header != table.columns[0] and not rank(header, "name"):  # told by its values
            return 4 * sum(not set(NEEDS).isdisjoint(words(cell)) for cell in cells) >= len(cells) > 0
        case "wheelchair" if kind == "fleet" and (has_word(header, "pmr") or is_one_of(header, _LIFTS)):
            return 1
        case "phone":  # "Mobile" may count those who can walk
            return level * (
                max(table.wholes(header), default=1000) >= 1000 or not is_one_of(header, "mobile")
            )
        case "note" | "operator":
            return level
        case "arrivals" if mostly(_amount) and not mentions(header, "min minutes"):
            return 0  # bare numbers may count people
    if holds == "need":
        return need_named(header) == NEED_ROLES[role]
    bare = re.sub(r"(?i)[ _](min|minutes?|time|h|hours|m|t) ?(\(.*)?$", "", header)
    if not is_one_of(bare, ROLES[role].words):
        return 0
    if role == "clear_by" and any(map(clock_time, cells)):
        return True
    if holds == "truth":  # the planner is asked about its other words
        return not cells or any(yes_or_no(cell) is not None for cell in cells)
    return holds in READERS and (not cells or mostly(lambda cell: READERS[holds](in_minutes(cell, header))))


def _name_score(table: Table, header: str, level: int) -> float:
    cells, is_number = table.sample(header), table.mostly(header, _amount)
    variety, is_site = len(set(cells)) / max(len(cells), 1), mentions(header, known.SITES)
    is_yes_no = all(yes_or_no(cell) is not None for cell in cells)
    if level == 4:
        return 10 if cells else 0.01
    if known.is_private(header) or (is_yes_no and not is_number):
        return 0
    if variety <= (0.3 if is_site else 0.5) or mentions(header, known.NOT_NAMES):
        return level / 10 if level == 3 and cells else 0
    is_text = not (is_number or is_yes_no or table.mostly(header, shape_in))
    if mentions(header, known.ADDRESSES):
        return 2.1 * is_text  # above a header that says nothing, below any that may mean a name
    return (1 + max(level + 0.6 * is_site, 2.6 * is_site) + variety) * is_text or level / 2 * (level < 3)


def _amount(cell: Cell) -> float:
    return number(without_unit(cell), ".")


def _yes(cell: Cell) -> bool | None:
    return None if is_one_of(str(cell), NO_NEED) else yes_or_no(cell)


def _lettered(cell: Cell) -> bool | None:
    return sum(map(str.isalpha, str(cell))) > 1 or None


def _wordy(cell: Cell) -> bool | None:
    return 2 * sum(not letter.isascii() or letter.isalpha() for letter in str(cell)) > len(str(cell)) or None


def _exact(cell: Cell) -> float | None:
    """A coordinate that can place a site: degrees with a fraction, or the many metres of a projection."""
    value = coordinate(cell).value
    return None if is_number(cell) and value.is_integer() and abs(value) < 100_000 else value
