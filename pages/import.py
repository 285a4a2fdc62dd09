"""From a planner's file to sites on the map."""

from functools import partial
from typing import Any

import streamlit as st

from busevac.errors import InputError
from busevac.exports.site_lists import template_csv
from busevac.importing import Imported, Kind, Options, Question, Upload, import_sites
from busevac.ui import navigation, text
from busevac.ui.import_form import (
    answers_about,
    ask,
    column_pickers,
    corrections,
    errand,
    file_picker,
)
from busevac.ui.import_preview import preview
from busevac.ui.widgets import bound, download, wide_columns

_KINDS: list[Kind] = ["pickups", "shelters"]


def show() -> None:
    left, right = wide_columns("import", [1, 1])
    with left:
        with st.container(horizontal=True, vertical_alignment="bottom", horizontal_alignment="distribute"):
            kind, choose = errand().kind, partial(setattr, errand(), "kind")
            look: dict[str, Any] = {"options": _KINDS, "format_func": str.capitalize, "required": True}
            bound(st.segmented_control, "The file lists", kind, choose, key="import_kind", **look)
            download("Template", partial(template_csv, kind), f"{kind}-template.csv")
        upload = file_picker("A spreadsheet or map file", "sites")
        with st.expander("Positions and numbers are in two files"):
            join = file_picker("The second file, which shares a column such as the ward number", "join")
    if upload is None:
        with right:
            text.notice(
                "Choose a CSV, Excel, ODS, GeoJSON, GeoPackage, KML or KMZ file, or a zipped shapefile. "
                "You see the sites on a map before anything changes."
            )
        return
    answers = answers_about((kind, upload, join))
    outcome = _read(upload, join, kind, answers.options)
    with left:
        if isinstance(outcome, Imported | Question):
            column_pickers(outcome.columns, outcome.guesses, kind, answers)
        corrections(kind, answers)
    with right:
        if isinstance(outcome, Imported):
            preview(outcome, kind, answers)
        elif isinstance(outcome, Question):
            ask(outcome, answers)
        else:
            text.notice(str(outcome), "error")


@st.cache_resource(max_entries=4, show_spinner="Reading the file")
def _read(upload: Upload, join: Upload | None, kind: Kind, options: dict[str, Any]) -> Imported | InputError:
    try:
        return import_sites(upload, kind, Options(**options), join=join)
    except InputError as error:
        return error


if __name__ == "__main__":
    navigation.main()
