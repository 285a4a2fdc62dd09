"""Columns of a few repeated values: which rows to keep, and which values mean yes."""

from collections import Counter
from dataclasses import replace

from busevac.errors import InputError
from busevac.importing.cells.fields import CLOSED, yes_or_no
from busevac.importing.cells.numbers import is_number
from busevac.importing.columns.roles import NEED_ROLES, ROLES, Listed
from busevac.importing.columns.vocabulary import has_word, mentions, rank
from busevac.importing.model import Columns, Options, Question, Split, Ticks
from busevac.importing.report import Report
from busevac.importing.table import Table, find
from busevac.model.words import counted, listed

_FEW = 12
_KINDS = {"depot", "pickup", "shelter", "route"}
_OUT = f"""{CLOSED} out withdrawn scrapped sold deceased
    tram trams streetcar straßenbahn tranvía tramway trolleybus metro rail train ferry"""
_SORTS = "type mode category class condition availability typ art zustand tipo état tila laji"
_DESCRIBES = """model make manufacturer colour color fuel sex gender language source date updated owner county
    country state region province city town municipality kommunnamn zip postcode remarks notes description"""
_BUSES = "bus buses autobus coach coaches minibus midi van vans long short standard articulated school"
_ASKED = {"keep": "Not every row of {1} may count. Which values of {0} should be kept?"}
_ASKED["keep"] += " If it is about a need, choose it as the column of that need instead."
_ASKED["yes"] = "Which values of {0} in {1} mean yes?"
_PLACES = "places spaces positions users count number capacity plazas plätze"


def of_kind(table: Table, kind: Listed, report: Report) -> Table:
    """The map of a plan holds every kind of site, and the routes too."""
    column, others = find("kind", table.columns), _KINDS - {kind.removesuffix("s")}
    if not {"pickup", "shelter"} & {str(cell).casefold() for cell in table.values(column)}:
        return table
    if not (rows := [row for row in table.rows if str(row[column]).casefold() not in others]):
        raise InputError(f"{table.name} holds no {kind}, only sites of other kinds. Import it as those.")
    if left_out := len(table.rows) - len(rows):
        report.notes.append(f"Left out {counted(left_out, 'row')} of another kind than {kind}.")
    return replace(table, rows=rows)


def with_values_settled(table: Table, columns: Columns, options: Options, report: Report) -> Table:
    """The rows to keep, with their `truths`."""
    keep, yes, doubts = _answered(table, options.keep), _answered(table, options.yes), []
    for name in table.columns:
        if name in keep or (columns.unused([name]) and _may_matter(name, _tally(table, name), columns)):
            rows = _tally(table, name)
            proposed = tuple(value for value in rows if options.keep is not None or not has_word(value, _OUT))
            report.splits.append(Split("keep", name, rows, keep.get(name, proposed)))
            doubts += report.splits[-1:] * (options.keep is None)
    truths = [n for key, role in ROLES.items() if role.holds in ("truth", "need") for n in columns.parts[key]]
    for name in (name for name in truths if name not in counted_needs(table, columns)):
        del (rows := _tally(table, name))[""]
        unknown = {value for value in rows if yes_or_no(value) is None}
        is_need = any(name in columns.parts[role] for role in NEED_ROLES)  # better met than missed
        proposed = tuple(value for value in rows if (is_need if value in unknown else yes_or_no(value)))
        report.splits.append(Split("yes", name, rows, yes.get(name, proposed)))
        doubts += report.splits[-1:] * bool(unknown and name not in yes)
    if doubts:
        about = listed([f"“{split.column}”" for split in doubts if split.field == doubts[0].field])
        question = Question(_ASKED[doubts[0].field].format(about, table.name), doubts[0].field)
        question.splits = doubts
        raise question
    for split in report.splits:
        table = _applied(table, split, report)
    return table


def counted_needs(table: Table, columns: Columns) -> dict[str, str]:
    """Noughts and ones are no and yes, unless the header or the other needs say otherwise."""
    needs = {n: need for role, need in NEED_ROLES.items() for n in columns.parts[role] if table.wholes(n)}
    are_counts = columns["walking"] or any(max(table.wholes(n)) > 1 or mentions(n, _PLACES) for n in needs)
    return needs if are_counts else {}


def _tally(table: Table, column: str) -> Counter[str]:
    """Values that differ only in case go by their first spelling."""
    spelled = dict[str, str]()
    return Counter(spelled.setdefault((text := str(row[column])).casefold(), text) for row in table.rows)


def _may_matter(header: str, rows: Counter[str], columns: Columns) -> bool:
    values = [value for value in rows if value]
    if not 0 < len(values) <= _FEW or rank(header, "name") > 1:
        return False
    is_fleet = bool(columns["seats"])  # there, "out" in a remark is seldom idle
    if any(has_word(value, _OUT) and (is_fleet or len(value) < 20) for value in values):
        return True
    is_yes_no = all(yes_or_no(value) is not None for value in values)
    # A row for a group of vehicles repeats its values for each of them, and a short list repeats nothing.
    may_be_kinds = columns["count"] or (is_fleet and has_word(header, _SORTS))
    are_kinds = may_be_kinds and not all(mentions(value, _BUSES) for value in values)
    repeats = are_kinds or rank(header, "open") or len(values) <= 0.75 * (rows.total() - rows[""])
    is_telling = is_yes_no or (repeats and not all(map(is_number, values)))
    return bool(is_telling) and len(rows) > 1 and not has_word(header, _DESCRIBES)


def _answered(table: Table, ticks: Ticks | None) -> dict[str, tuple[str, ...]]:
    answered = {}
    for name, values in (ticks or {}).items():
        rows = _tally(table, column := table.column_named(name))
        if lacking := [value for value in values if value and not find(value, rows)]:
            raise InputError(f"No row has “{lacking[0]}” under “{column}”. Choose from {listed(list(rows))}.")
        answered[column] = tuple(find(value, rows) or "" for value in values)
    return answered


def _applied(table: Table, split: Split, report: Report) -> Table:
    column, ticked = split.column, {value.casefold() for value in split.ticked}
    is_ticked = {row: str(row[column]).casefold() in ticked for row in table.rows}
    if split.field == "keep":
        report.flag(f"Left out by their “{column}”", *(row for row in table.rows if not is_ticked[row]))
        return replace(table, rows=[row for row in table.rows if is_ticked[row]])
    meaning = {value: "yes" if value in split.ticked else "no" for value in split.rows}
    if told := [f"“{value[:40]}” as {word}" for value, word in meaning.items() if value.casefold() != word]:
        report.notes.append(f"Under “{column}”, read {listed(told, most=_FEW)}.")
    truths = ((row, {column: is_ticked[row]} if row[column] != "" else {}) for row in table.rows)
    return replace(table, rows=[replace(row, truths={**row.truths, **more}) for row, more in truths])
