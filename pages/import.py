"""From a planner's file to sites on the map."""

from functools import partial
from typing import Any

import streamlit as st

from busevac.errors import InputError
from busevac.exports.site_lists import template_csv
from busevac.importing import Imported, Kind, Options, Question, Upload, import_sites
from busevac.model import edits, limits
from busevac.model.words import counted
from busevac.streets.library import streets_covering
from busevac.ui import navigation, state, text
from busevac.ui.import_form import (
    Answers,
    answers_about,
    ask,
    column_pickers,
    corrections,
    errand,
    file_picker,
)
from busevac.ui.map import Click, show_map
from busevac.ui.widgets import bound, download, wide_columns
from busevac.views.scene import preview_scene

_KINDS: list[Kind] = ["pickups", "shelters"]
_MOST = {"pickups": limits.PICKUPS, "shelters": limits.SHELTERS}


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
                "Choose a CSV, Excel, GeoJSON, GeoPackage, KML or KMZ file, or a zipped shapefile. "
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
            _preview(outcome, kind, answers)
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


def _preview(found: Imported, kind: Kind, answers: Answers) -> None:
    headline, map_area = st.container(), st.container()
    too_many = len(found.sites) > _MOST[kind]
    with headline:
        bad = f"; {counted(len(found.bad_rows), 'row')} left out, listed below" if found.bad_rows else ""
        advice = " That is too many: zoom in, and keep only those in view." if too_many else ""
        tone: text.Tone = "warning" if bad or too_many or not found.sites else "good"
        text.notice(f"Read {counted(len(found.sites), kind[:-1])}{bad}.{advice}", tone)
        with st.container(horizontal=True):
            unusable = too_many or not found.sites
            st.button(
                "Add to the scenario",
                type="primary",
                on_click=_commit,
                args=(found, kind, False),
                disabled=unusable,
            )
            st.button(f"Replace the {kind}", on_click=_commit, args=(found, kind, True), disabled=unusable)
    if positions := [site.position for site in found.sites if site.position]:
        with map_area:
            scene = preview_scene(found.sites) | {"tool": "view"}
            streets = streets_covering(positions[:: 1 + len(positions) // 100], state.known_streets())
            show_map(
                scene,
                streets,
                partial(_cut_to_view, answers),
                key="import_map",
                height=380,
            )
    for warning in found.warnings:
        text.notice(warning)
    if found.bad_rows:
        rows = [
            {"Row": row.row, "Name": row.name, "Why it is left out": row.reason, "File": row.file}
            for row in found.bad_rows
        ]
        st.dataframe(rows, hide_index=True)
    with st.expander("The sites as read"):
        st.dataframe([site.model_dump(exclude_none=True) for site in found.sites], hide_index=True)
    with st.expander("The file's first rows"):
        st.dataframe(list(found.preview), hide_index=True)


def _cut_to_view(answers: Answers, click: Click) -> None:
    if view := click.view:
        answers.set("bbox", (view.west, view.south, view.east, view.north))


def _commit(found: Imported, kind: Kind, replace: bool) -> None:
    with state.reporting_errors():
        state.session().workspace.edit(
            edits.bring_in(state.scenario(), kind[:-1], found.sites, replace=replace)
        )
        state.say(f"Imported {counted(len(found.sites), kind[:-1])}. Undo takes this step back.")
        state.go_to(errand().back_to)
        errand().back_to = "plan"


if __name__ == "__main__":
    navigation.main()
