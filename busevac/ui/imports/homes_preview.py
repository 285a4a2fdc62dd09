"""The homes in a planner's list, before anything changes."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from busevac.importing import Imported, with_imported_homes
from busevac.importing.checks.known_homes import Way, known_homes
from busevac.model import limits
from busevac.model.home_edits import row_of
from busevac.model.scenario import Pickup
from busevac.model.words import counted, listed
from busevac.ui.imports.import_form import Answers, finish
from busevac.ui.imports.import_preview import chosen, own_words, show_reading, sites_map
from busevac.ui.shell import state
from busevac.ui.sites.home_steps import found_anew
from busevac.ui.streets.street_sources import download_button, street_upload
from busevac.ui.widgets import text


def homes_preview(found: Imported, answers: Answers) -> None:
    headline, map_area = st.container(), st.container()
    homes = [site for site in chosen(found, "homes", _rows) if isinstance(site, Pickup)]
    with headline:
        _headline(found, homes)
        if sum(not site.position for site in found.sites) > len(found.sites) / 2:
            _ask_for_streets()
        _buttons(homes)
        own_words(found, answers)
    with map_area:
        sites_map(homes, answers)
    show_reading(found)


def _ask_for_streets() -> None:
    scenario, streets = state.scenario(), state.streets()
    if streets:
        text.notice(f"Most addresses are not in the street map “{streets.label}”. Is it that of their town?")
    else:
        text.notice("Addresses are looked up in the town's street map, on this computer. Get it first.")
    if streets and scenario.positions:
        text.line("For another town, start an empty scenario under Scenarios.", "small")
    elif scenario.positions or scenario.centre:
        download_button("Get the streets")
    else:
        text.line("To download the streets, first add a depot and a shelter on the plan's map.", "small")
    street_upload()


def _place(home: Pickup) -> str:
    return "to place" if not home.position else "approximate" if row_of(home)["approximate"] else "exact"


def _rows(homes: Sequence[Pickup]) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = [
        {
            "Place": _place(home),
            "Address": row["address"],
            "Resident": row["resident"],
            "People": "?" if row["uncounted"] else str(home.people),
            "Needs": ", ".join(home.needs),
            "Boarding (min)": home.board_min,
            "Phone": row["phone"],
            "Note": row["note"],
        }
        for home, row in zip(homes, map(row_of, homes), strict=True)
    ]
    filled = [name for name in rows[0] if any(row[name] for row in rows)]
    return [{name: row[name] for name in filled} for row in rows]


def _headline(found: Imported, homes: Sequence[Pickup]) -> None:
    places = list(map(_place, homes))
    rough, lost = places.count("approximate"), places.count("to place")
    counts = [row_of(home)["people"] for home in homes]
    people, uncounted = counted(sum(filter(None, counts)), "person", "people"), counts.count(None)
    people += " so far" * bool(uncounted)
    some = f"; {len(homes):,} chosen," * (len(homes) < len(found.sites))
    parts = [f"{rough:,} with an approximate place"] * bool(rough)
    parts += [f"{lost:,} kept for you to place on the map"] * bool(lost)
    parts += [f"{uncounted:,} kept for you to give their number of people"] * bool(uncounted)
    parts += [f"{counted(len(found.bad_rows), 'row')} left out, as listed below"] * bool(found.bad_rows)
    too_many = f" A scenario holds {limits.PICKUPS:,} at most: choose fewer." * (len(homes) > limits.PICKUPS)
    how = f": {listed(parts)}" * bool(parts)
    text.notice(
        f"Read {counted(len(found.sites), 'home')}{some} with {people}{how}.{too_many}",
        "warning" if lost or uncounted or found.bad_rows or too_many or not homes else "good",
    )


def _buttons(homes: Sequence[Pickup]) -> None:
    old = state.scenario().homes
    known = len(known_homes(old, homes))
    new, imported = len(homes) - known, f"Imported {counted(len(homes), 'home')}"
    ways: dict[Way, str] = {}
    if known:
        text.notice(f"The scenario has {known:,} of them already. Places that you corrected are kept.")
        ways["update"] = f"Update {known:,}" + f" and add {new:,}" * bool(new)
    ways["add"] = "Add all as new" if known else "Add to the scenario"
    if old:
        ways["replace"] = "Replace the homes"
    with st.container(horizontal=True):
        for k, (way, label) in enumerate(ways.items()):
            commit = partial(finish, partial(found_anew(with_imported_homes), homes=homes, way=way), imported)
            st.button(label, type="secondary" if k else "primary", on_click=commit, disabled=not homes)
