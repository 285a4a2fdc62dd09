"""The sites of a file before anything changes: on a map, and in a list to choose from."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from busevac.importing import Imported, Kind
from busevac.importing.cells.fields import as_cell
from busevac.importing.checks.existing import existing, updated
from busevac.importing.columns.roles import ROLES
from busevac.importing.report import complaints
from busevac.importing.targets.fleet import ImportedFleet
from busevac.model import edits, limits
from busevac.model.clock import when
from busevac.model.home_edits import with_own_needs
from busevac.model.scenario import Pickup, Scenario, Shelter
from busevac.model.words import counted, listed
from busevac.streets.sources.library import streets_covering
from busevac.ui.imports.import_form import Answers, finish
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.map_widget import Click, show_map
from busevac.views.scene import preview_scene

Sites = Sequence[Pickup | Shelter]

_MOST = {"pickups": limits.PICKUPS, "shelters": limits.SHELTERS}
_LONGEST_NEED = 40  # letters
_HEADERS = {role.field or key: role.label for key, role in ROLES.items()}
_HEADERS |= {"note": "Private note", "area_m2": "Area in m²", "clear_by_min": "Empty by"}


def preview(found: Imported, kind: Kind, answers: Answers) -> None:
    headline, map_area, remarks = st.container(), st.container(), st.container()
    sites = chosen(found, kind, _rows)
    with headline:
        _headline(found, sites, kind)
        _buttons(sites, kind)
        own_words(found, answers)
    with map_area:
        sites_map(sites, answers)
    with remarks:
        _remarks(found)
    _file_rows(found)


def sites_map(sites: Sites, answers: Answers) -> None:
    if positions := [site.position for site in sites if site.position]:
        streets = streets_covering(positions[:: 1 + len(positions) // 100], state.known_streets())
        scene = preview_scene(sites) | {"tool": "view"}
        show_map(scene, streets, partial(_cut_to_view, answers), key="import_map", height=320)


def own_words(found: Imported | ImportedFleet, answers: Answers) -> None:
    """Lets the planner make a need of a word that is not known as one."""
    words = Counter(word.lower() for word in found.other_words if len(word) <= _LONGEST_NEED)
    if offered := [*answers.given.get("own_needs", ()), *(word for word, _ in words.most_common(200))]:
        with st.expander("Make a need of another word"):
            text.line(
                "A need must be met by the vehicle and the shelter, and is printed on their sheets and in "
                "the summary. Choose nothing personal.",
                "small",
            )
            look = {"options": list(dict.fromkeys(offered)), "placeholder": "Words from the file"}
            answers.widget(st.multiselect, "Count as needs", "own_needs", [], **look)


def show_reading(found: Imported | ImportedFleet) -> None:
    _remarks(found)
    _file_rows(found)


def _file_rows(found: Imported | ImportedFleet) -> None:
    if found.bad_rows:
        with st.expander("Every row that is left out"):
            rows = [{"Row": r.row, "Name": r.name, "Why": r.reason, "File": r.file} for r in found.bad_rows]
            st.dataframe(rows, hide_index=True)
    with st.expander("The file's first rows"):
        st.dataframe(list(found.preview), hide_index=True)


def _remarks(found: Imported | ImportedFleet) -> None:
    for complaint in complaints(found.bad_rows):
        text.notice(f"Left out: {complaint}", "warning")
    for warning in found.warnings:
        text.notice(warning)


def _rows(sites: Sites) -> list[dict[str, object]]:
    stated = {field for site in sites for field in site.model_dump(exclude_defaults=True)}
    fields = [
        field for field in type(sites[0]).model_fields if field in stated - {"id", "lat", "lon"} | {"name"}
    ]
    return [{_HEADERS.get(f, f.capitalize()): _cell(f, getattr(site, f)) for f in fields} for site in sites]


def _cell(field: str, value: Any) -> object:
    is_deadline = field == "clear_by_min" and value is not None
    return when(state.scenario().start, value) if is_deadline else as_cell(field, value)


def chosen(found: Imported, kind: str, rows: Callable[..., list[dict[str, object]]]) -> Sites:
    """The sites whose row holds the word, less those that the planner unticks."""
    if not found.sites:
        return []
    label = "Untick rows below, or keep only those that contain"
    word = st.text_input(label, key=f"word_{hash(found.columns)}", placeholder="A word, such as a district")
    sites = [
        site
        for site, cells in zip(found.sites, found.origins, strict=True)
        if word.strip().casefold() in " ".join(map(str, cells.values())).casefold()
    ]
    if not sites:
        return []
    ticked = st.dataframe(
        rows(sites),
        hide_index=True,
        placeholder="",
        key=f"rows_{kind}_{hash(tuple((site.id, site.position) for site in sites))}",
        on_select="rerun",
        selection_mode="multi-row",
        selection_default={"selection": {"rows": list(range(len(sites)))}},
    )
    return [sites[k] for k in sorted(ticked.selection.rows)]


def _headline(found: Imported, sites: Sites, kind: Kind) -> None:
    amount = sum(site.people if isinstance(site, Pickup) else site.capacity for site in sites)
    some = f"; {len(sites):,} chosen," if len(sites) < len(found.sites) else ""
    bad = f" {counted(len(found.bad_rows), 'row')} left out, as listed below." if found.bad_rows else ""
    too_many = " That is too many: zoom in, and keep only those in view." if len(sites) > _MOST[kind] else ""
    text.notice(
        f"Read {counted(len(found.sites), kind[:-1])}{some} with {amount:,} "
        f"{'people' if kind == 'pickups' else 'places'}.{bad}{too_many}",
        "warning" if bad or too_many or not sites else "good",
    )


def _buttons(sites: Sites, kinds: Kind) -> None:
    kind, is_usable = kinds.removesuffix("s"), 0 < len(sites) <= _MOST[kinds]
    old_sites = edits.sites_of(state.scenario(), kind)
    known = existing(old_sites, sites) if is_usable else {}
    new, imported = len(sites) - len(known), f"Imported {counted(len(sites), kind)}"
    ways: dict[str, tuple[Callable[..., Scenario], str]] = {}
    if known:
        names = listed([site.label for site in known.values()], most=3)
        doubled = "places" if kind == "shelter" else "people"
        text.notice(
            f"The scenario has {len(known):,} of them already: {names}. "
            f"Adding them again would count their {doubled} twice.",
            "warning",
        )
        done = f"Updated {counted(len(known), kind)}" + f" and added {new:,}" * bool(new)
        ways[f"Update {len(known):,}" + f" and add {new:,}" * bool(new)] = (updated, done)
    ways["Add all as new" if known else "Add to the scenario"] = (
        partial(edits.bring_in, replace=False),
        imported,
    )
    if state.scenario().meeting_points if kind == "pickup" else old_sites:
        ways[f"Replace the {kinds}"] = (partial(edits.bring_in, replace=True), imported)

    def brought_in(edit: Callable[..., Scenario], scenario: Scenario) -> Scenario:
        return with_own_needs(edit(scenario, kind=kind, sites=sites), sites)

    with st.container(horizontal=True):
        for k, (label, (edit, done)) in enumerate(ways.items()):
            commit = partial(finish, partial(brought_in, edit), done)
            st.button(label, type="secondary" if k else "primary", on_click=commit, disabled=not is_usable)


def _cut_to_view(answers: Answers, click: Click) -> None:
    if view := click.view:
        answers.set("bbox", (view.west, view.south, view.east, view.north))
