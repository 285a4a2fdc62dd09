"""Guesses what the columns of a list of homes hold."""

from dataclasses import dataclass, replace

from busevac.importing.cells.needs import need_named
from busevac.importing.cells.numbers import is_blank, is_number
from busevac.importing.columns.guessing import Columns, amount_choices, guess_columns
from busevac.importing.columns.vocabulary import NOT_PEOPLE, is_one_of, mentions, rank
from busevac.importing.model import Choice, Options, Question
from busevac.importing.table import Row, Table

_RESIDENTS = """resident residents residente occupant person persona client patient paciente usuario titular
    bewohner fullname carehome residencia 氏名 성명 姓名"""
_SURNAMES = "surname lastname familyname apellido apellidos nachname cognome sobrenome apelido achternaam"
_OTHERS = "contact carer doctor kin emergency contacto familiar street"  # whose names these are
_HOUSES = """number no n nr num número housenumber houseno hausnummer hausnr portal bloque escalera piso
    planta puerta floor flat apt apartment door postcode zip cp códigopostal plz town city localidad
    municipio barrio"""
_PEOPLE = "householdsize occupants residentes ocupantes convivientes"


@dataclass(frozen=True)
class HomeColumns:
    columns: Columns
    parts: dict[str, list[str]]  # by role: all the columns of a text, such as name and surname
    needs: dict[str, str]  # the need that a column is named for

    def text(self, row: Row, role: str) -> str:
        cells = (str(row[name]) for name in self.parts[role] if not is_blank(row[name]))
        return {"name": " ", "address": ", ", "phone": " / ", "note": "; "}[role].join(cells)

    @property
    def all(self) -> set[str | None]:
        return {*self.columns.used.values(), *self.needs, *(n for part in self.parts.values() for n in part)}


def guess_home_columns(table: Table, options: Options) -> HomeColumns:
    """What is chosen for a role is guessed for no other."""
    chosen = {
        table.column_named(name) for field, name in vars(options).items() if "_column" in field and name
    }
    free = [name for name in table.columns if name not in chosen]
    needs = {name: need for name in free if (need := need_named(name))}
    free = [name for name in free if name not in needs]
    parts = {}
    for role, guess in (("phone", _phones), ("note", _notes), ("address", _address), ("name", _resident)):
        guessed, choice = guess(table, free), options.column(role)
        parts[role] = guessed if choice is None else [table.column_named(choice)] * bool(choice)
        free = [name for name in free if name not in parts[role]]
    if options.amount_column is None and (people := [name for name in free if is_one_of(name, _PEOPLE)]):
        options = replace(options, amount_column=people[0])
    rest = guess_columns(
        replace(table, columns=(*free, *chosen)), "pickups", replace(options, name_column="")
    )
    texts = {role: next(iter(names), None) for role, names in parts.items()}
    mark = next((name for name in free if is_one_of(name, "approximate")), None)
    used = rest.used | texts | {"approximate": mark}
    if not used["amount"] and options.amount_column is None:  # it may be written in words
        counts = (n for n in free if rank(n, "pickups") > 2 and not mentions(n, f"{NOT_PEOPLE} {_OTHERS}"))
        used["amount"] = next((name for name in counts if name not in used.values()), None)
    return HomeColumns(Columns(used, rest.ties), parts, needs)


def require_told(table: Table, found: HomeColumns, options: Options) -> None:
    """Asks where the homes are, and whether a number that may count people does."""
    columns, free = found.columns, [name for name in table.columns if name not in found.all]
    if not (table.has_shapes or columns["lat"] or columns["position"] or columns["address"]):
        message = f"Which column of {table.name} holds the address? If none does, add one, or coordinates."
        raise Question(message, "address_column", table.choices(table.columns))
    if not columns["amount"] and options.amount_column is None and options.default_amount is None:
        counts = [name for name in free if rank(name, "shelters") and not mentions(name, NOT_PEOPLE)]
        if choices := amount_choices(replace(table, columns=tuple(counts)), columns):
            message = f"Does a column of {table.name} say how many people are to be fetched?"
            raise Question(message, "amount_column", [*choices, Choice("", "No: one person a row")])


def _is_text(table: Table, column: str) -> bool:
    """Rather than numbers, or a position in one cell."""
    cells = table.sample(column)
    wordy = (cell for cell in cells if not is_number(cell) and sum(map(str.isalpha, str(cell))) > 1)
    return 2 * sum(not str(cell).upper().startswith("POINT") for cell in wordy) >= len(cells)


def _phones(table: Table, free: list[str]) -> list[str]:
    return [name for name in free if rank(name, "phone")]


def _notes(table: Table, free: list[str]) -> list[str]:
    return [name for name in free if rank(name, "note")]


def _address(table: Table, free: list[str]) -> list[str]:
    """With the house number, floor and town, where the next columns hold them."""
    named = [
        n for n in free if rank(n, "address") and _is_text(table, n) and not mentions(n, "email mail correo")
    ]
    if not named:
        return []
    street = max(named, key=lambda name: rank(name, "address"))
    parts = [street]
    for name in free[free.index(street) + 1 :]:
        if not (name in named or is_one_of(name, _HOUSES)):
            break
        parts.append(name)
    return parts


def _resident(table: Table, free: list[str]) -> list[str]:
    texts = [name for name in free if _is_text(table, name) and not mentions(name, _OTHERS)]
    surnames = [name for name in texts if mentions(name, _SURNAMES)]
    names = [n for n in texts if n not in surnames and (rank(n, "name") > 2 or is_one_of(n, _RESIDENTS))]
    names.sort(
        key=lambda name: (not table.sample(name), not is_one_of(name, _RESIDENTS), -rank(name, "name"))
    )
    return [*names[:1], *surnames]
