"""Makes one table of all the sheets of a workbook, such as one for each district."""

from collections.abc import Sequence
from dataclasses import replace

from busevac.importing import file_limits
from busevac.importing.cells import units
from busevac.importing.cells.hemispheres import negated_by
from busevac.importing.columns.guessing import guess_columns
from busevac.importing.columns.roles import Listed
from busevac.importing.columns.vocabulary import rank
from busevac.importing.model import Options
from busevac.importing.report import Report
from busevac.importing.table import Table, find
from busevac.model.words import counted, listed


def stacked(file: str, sheets: Sequence[Table], kind: Listed, report: Report) -> Table:
    """Columns that hold the same go by the first sheet's name, whatever their order and spelling."""
    if len(sheets) == 1:
        return sheets[0]
    guessed = [(sheet, guess_columns(sheet, kind, Options())) for sheet in _lists(sheets, kind, report)]
    columns, by_role, rows = dict[str, None](), dict[str, str](), []
    for sheet, guesses in guessed:
        names = {name: find(name, columns) or name for name in sheet.columns}
        for role, name in guesses.items():
            first = by_role.setdefault(role, names[name]) if name and role not in guesses.rivals else None
            if name and first and first not in names.values() and _units(first) == _units(name):
                names[name] = first
        columns |= dict.fromkeys(names.values())
        rows += [replace(row, cells={names[k]: v for k, v in row.cells.items()}) for row in sheet.rows]
    file_limits.require_table_within(len(rows), len(columns), file)
    sizes = [f"{counted(len(sheet.rows), 'row')} of {sheet.name}" for sheet, _ in guessed]
    report.notes.append(f"Read {listed(sizes)}.")
    return Table(file, tuple(columns), rows)


def _lists(sheets: Sequence[Table], kind: Listed, report: Report) -> Sequence[Table]:
    """Without the summary, which repeats the numbers, and without the sheet of the other kind of site."""

    def lean(sheet: Table) -> int:
        people, room = (max(rank(n, role) for n in sheet.columns) > 2 for role in ("pickups", "shelters"))
        return {"pickups": people - room, "shelters": room - people}.get(kind, 0)

    telling = ("lat", "position", "address", "seats")
    placed = [s for s in sheets if any(map(guess_columns(s, kind, Options()).get, telling))] or sheets
    kept = [sheet for sheet in placed if lean(sheet) >= 0 or max(map(lean, placed)) <= 0]
    if skipped := [sheet.name for sheet in sheets if sheet not in kept]:
        report.notes.append(f"Skipped {listed(skipped)}: no list of {kind} with positions was found there.")
    return kept


def _units(header: str) -> tuple[object, ...]:
    return units.persons(header), units.square_metres(header), units.minutes(header), negated_by(header)
