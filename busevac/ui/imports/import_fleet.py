"""The fleet in a planner's file, before anything changes."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from busevac.importing.cells.fields import as_cell
from busevac.importing.targets.fleet import ImportedFleet
from busevac.model.scenario import Scenario
from busevac.streets.sources.library import streets_covering
from busevac.ui.imports.import_form import Answers, finish
from busevac.ui.imports.import_preview import own_words, show_reading
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.map_widget import show_map
from busevac.views.scene import preview_scene


def fleet_preview(found: ImportedFleet, add: Callable[[Scenario], Scenario], answers: Answers) -> None:
    scenario, done = found.scenario, f"Imported {found.summary}"
    text.notice(f"Read {found.summary}.", "warning" if found.bad_rows else "good")
    ways = {"Add to the fleet": add} if found.removed or found.kept else {}
    if found.removed or not found.kept:
        ways["Use as the fleet"] = lambda _: scenario
    if found.removed:
        text.notice(f"“Use as the fleet” replaces your vehicles. {found.fate_of_the_old}", "warning")
    with st.container(horizontal=True):
        for k, (label, edit) in enumerate(ways.items()):
            commit = partial(finish, edit, done)
            st.button(label, type="secondary" if k else "primary", on_click=commit, disabled=not found.groups)
    own_words(found, answers)
    if placed := [depot for depot in found.depots if depot.position]:
        streets = streets_covering([d.position for d in placed if d.position], state.known_streets())
        show_map(preview_scene(placed), streets, lambda _: None, key="fleet_map", height=260)
    if found.groups:
        text.grid(_rows(found))
    show_reading(found)


def _rows(found: ImportedFleet) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = [
        {
            "Depot": found.scenario.labels[group.depot],
            "Buses": group.count,
            "Seats": group.seats,
            "Ready after": f"{group.ready_min} min",
            "Offers": ", ".join(group.offers),
            "Places": as_cell("places", group.places),
            "Operator": group.operator,
            "Phone": group.phone,
        }
        for group in found.groups
    ]
    return [{name: row[name] for name in row if any(each[name] != "" for each in rows)} for row in rows]
