"""From a planner's file to sites on the map."""

from functools import partial
from typing import Any, Literal

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from busevac.errors import InputError
from busevac.exports.site_lists import fleet_template_csv, homes_template_csv, template_csv
from busevac.importing import Imported, Kind, Options, Question, Upload, import_homes, import_sites
from busevac.importing.checks.known_homes import moves
from busevac.importing.columns.roles import Listed
from busevac.importing.targets.fleet import ImportedFleet, import_fleet
from busevac.model.scenario import Pickup
from busevac.streets.network.stretches import Streets
from busevac.ui.imports.homes_preview import homes_preview
from busevac.ui.imports.import_corrections import column_pickers, corrections
from busevac.ui.imports.import_fleet import fleet_preview
from busevac.ui.imports.import_form import answers_about, ask, errand, file_picker
from busevac.ui.imports.import_preview import preview
from busevac.ui.imports.import_values import ask_about_values, value_ticks
from busevac.ui.shell import navigation, state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound, download, wide_columns

_KINDS = {"pickups": "Pickups", "homes": "Homes", "shelters": "Shelters", "fleet": "Buses"}
_SITE_FILES = (
    "Choose a CSV, Excel, ODS, GeoJSON, GeoPackage, KML or KMZ file, or a zipped shapefile. "
    "You see the sites on a map before anything changes."
)
_FLEET_FILES = (
    "Choose a spreadsheet with a row for each group of like buses, or for each bus: their depot, "
    "their count and their seats. The template shows what else it may hold."
)
_HOME_FILES = (
    "Choose a list of the homes and care homes whose people must be fetched at the door: an address or "
    "coordinates in each row, and perhaps a name, a phone number, people, needs and a note. "
    "Nothing in it leaves this computer."
)
_TEMPLATES = {"homes": homes_template_csv, "fleet": fleet_template_csv}


def show() -> None:
    left, right = wide_columns("import", [1, 1])
    kind = errand().kind
    with left:
        with st.container(horizontal=True, vertical_alignment="bottom", horizontal_alignment="distribute"):
            look: dict[str, Any] = {"options": _KINDS, "format_func": _KINDS.get, "required": True}
            choose = partial(setattr, errand(), "kind")
            bound(st.segmented_control, "The file lists", kind, choose, key="import_kind", **look)
            template = _TEMPLATES[kind] if kind in ("homes", "fleet") else partial(template_csv, kind)
            download("Template", template, f"{kind}-template.csv")
        upload, join = file_picker("A spreadsheet or map file", "sites"), None
        if kind != "fleet":
            with st.expander("Positions and numbers are in two files"):
                join = file_picker("The second file, which shares a column such as the ward number", "join")
    with right:
        if upload is None:
            text.notice({"homes": _HOME_FILES, "fleet": _FLEET_FILES}.get(kind, _SITE_FILES))
        else:
            _reading(upload, join, kind, left)


def _reading(upload: Upload, join: Upload | None, kind: Listed, form: DeltaGenerator) -> None:
    answers = answers_about((kind, upload, join))
    options = answers.options
    streets = state.streets() if kind == "homes" else None

    def read(options: dict[str, Any]) -> Imported | ImportedFleet | InputError:
        return (
            _read_fleet(upload, options) if kind == "fleet" else _read(upload, join, kind, options, streets)
        )

    outcome = read(options)
    with form:
        if isinstance(outcome, Imported | ImportedFleet | Question):
            column_pickers(outcome.columns, outcome.guesses, kind, answers)
        corrections(kind, answers)
    if isinstance(outcome, Imported | ImportedFleet):
        value_ticks(outcome.splits, answers)
    if isinstance(outcome, ImportedFleet):
        fleet_preview(
            outcome, lambda now: import_fleet(upload, now, Options(**options), add=True).scenario, answers
        )
    elif isinstance(outcome, Imported) and kind == "homes":
        for remark in moves(state.scenario().homes, [s for s in outcome.sites if isinstance(s, Pickup)]):
            text.notice(f"{remark} If that is a namesake, add all as new.", "warning")
        homes_preview(outcome, answers)
    elif isinstance(outcome, Imported) and kind in ("pickups", "shelters"):
        preview(outcome, kind, answers)
    elif isinstance(outcome, Question) and outcome.splits:
        ask_about_values(outcome, answers, kind, lambda ticks: read(options | ticks))
    elif isinstance(outcome, Question):
        ask(outcome, answers)
    else:
        text.notice(str(outcome), "error")


@st.cache_resource(max_entries=4, show_spinner="Reading the file", hash_funcs={Streets: id})
def _read(
    upload: Upload,
    join: Upload | None,
    kind: Kind | Literal["homes"],
    options: dict[str, Any],
    streets: Streets | None,
) -> Imported | InputError:
    try:
        if kind == "homes":
            return import_homes(upload, streets, Options(**options), join=join)
        return import_sites(upload, kind, Options(**options), join=join)
    except InputError as error:
        return error


def _read_fleet(upload: Upload, options: dict[str, Any]) -> ImportedFleet | InputError:
    try:
        return import_fleet(upload, state.scenario(), Options(**options))
    except InputError as error:
        return error


if __name__ == "__main__":
    navigation.main()
