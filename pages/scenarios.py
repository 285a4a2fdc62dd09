"""Saving, opening and starting scenarios."""

from collections import defaultdict

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from busevac.case_study.cases import Case, scenario_from_case
from busevac.files.scenario_file import scenario_from_bytes
from busevac.model.assumptions import new_scenario
from busevac.model.scenario import Scenario
from busevac.model.words import counted, listed
from busevac.packing.pack_file import MOST_BYTES, SUFFIX, is_zip
from busevac.packing.unpacking import unpacked
from busevac.storage import store
from busevac.ui.shell import navigation, state
from busevac.ui.shell.scenario_menu import downloads, name_and_save
from busevac.ui.widgets import text
from busevac.ui.widgets.common import wide_columns

_RECENT = 8


def show() -> None:
    left, right = wide_columns("scenarios", [2, 3])
    with left:
        st.subheader("The open scenario")
        name_and_save()
        _fresh_start()
    with right:
        st.subheader("Saved scenarios")
        _saved()
        st.subheader("Recent work")
        _recent_work()


def _fresh_start() -> None:
    st.subheader("Open or start another")
    st.file_uploader(
        f"Open a scenario file (.json or {SUFFIX})",
        key="scenario_file",
        max_upload_size=MOST_BYTES >> 20,
        on_change=_open_upload,
    )
    with st.form("empty"):
        st.text_input("Name of a new scenario", "New scenario", max_chars=300, key="new_name")
        with st.container(horizontal=True):
            for axis, most in (("latitude", 85.0), ("longitude", 180.0)):
                st.number_input(
                    f"Town's {axis}", -most, most, None, format="%.4f", placeholder="Optional", key=axis
                )
        st.form_submit_button("Start an empty scenario", on_click=_start_empty)
    st.button(
        "Start from the study's Kathmandu", on_click=state.open_scenario, args=(scenario_from_case(Case()),)
    )


def _start_empty() -> None:
    name, lat, lon = (st.session_state[key] for key in ("new_name", "latitude", "longitude"))
    if (lat is None) != (lon is None):
        state.say("Give both the latitude and the longitude, or neither.", "error")
    else:
        state.open_scenario(new_scenario(name.strip() or "New scenario", None if lat is None else (lat, lon)))


def _open_upload() -> None:
    if file := st.session_state.scenario_file:
        with state.reporting_errors():
            if is_zip(data := file.getvalue()):
                _open_pack(data, file.name)
            else:
                state.open_scenario(scenario_from_bytes(data, file.name))


def _open_pack(data: bytes, name: str) -> None:
    found = unpacked(data, name)
    state.open_scenario(found.scenario, kept_in=found.work)
    state.session().saved_as = found.scenario if found.path != found.work else None
    plans = f" Its issued plans are under Hand out: {listed(found.marks)}." if found.marks else ""
    state.say(f"Opened “{found.scenario.name}”.{plans}")
    for note in found.notes:
        state.say(note, "warning")


def _readable(folder: str) -> list[tuple[store.Stored, Scenario]]:
    """The newest first. A damaged file gets a message."""
    found = [store.read(path) for path in store.newest_first(folder)]
    for stored in found:
        if stored.fault:
            text.notice(stored.fault, "error")
    return [(stored, stored.scenario) for stored in found if stored.scenario]


def _saved() -> None:
    saved = _readable("scenarios")
    if not saved:
        text.line("None yet. Give the open scenario a name and save it.", "small")
    for stored, scenario in saved:
        with _entry(stored, scenario):
            key = stored.path.stem
            st.button("Open", key=f"open_{key}", on_click=_open_saved, args=(scenario,))
            st.button("Duplicate", key=f"copy_{key}", on_click=_duplicate, args=(scenario,))
            st.button("Remove", key=f"remove_{key}", on_click=_retire, args=(stored,))
            _download(stored, scenario)


def _recent_work() -> None:
    """One line for each name, with its other versions folded away."""
    text.line("Every edit is saved here by itself.", "small")
    work, open_now = _readable("work"), state.session().workspace.path
    by_name: dict[str, dict[str, tuple[store.Stored, Scenario]]] = defaultdict(dict)
    for stored, scenario in sorted(work, key=lambda found: found[0].path != open_now):
        by_name[scenario.name].setdefault(scenario.fingerprint, (stored, scenario))
    names = list(by_name)
    if len(names) > _RECENT and not st.toggle(f"Show all {len(names)}"):
        names = names[:_RECENT]
    for name in names:
        latest, *others = by_name[name].values()
        _work_entry(*latest)
        if others:
            with st.expander(f"{counted(len(others), 'other version')} of it", type="compact"):
                for other in others:
                    _work_entry(*other)
    if others_work := [stored.path for stored, _ in work if stored.path != open_now]:
        with st.popover("Clear recent work", icon=":material/delete:"):
            text.line("The open scenario, saved scenarios and issued plans stay. The rest is gone for good.")
            st.button("Delete the rest", type="primary", on_click=store.forget, args=(others_work,))


def _work_entry(stored: store.Stored, scenario: Scenario) -> None:
    is_open = stored.path == state.session().workspace.path
    with _entry(stored, scenario):
        st.button(
            "Open now" if is_open else "Open",
            key=f"open_{stored.path.stem}",
            on_click=state.open_scenario,
            args=(scenario,),
            kwargs={"kept_in": stored.path},
            disabled=is_open,
        )
        _download(stored, scenario)


def _entry(stored: store.Stored, scenario: Scenario) -> DeltaGenerator:
    """A row that describes the scenario, for buttons to be added to."""
    facts = [
        f"{counted(scenario.people, 'person', 'people')} at {counted(len(scenario.pickups), 'pickup')}",
        counted(scenario.buses, "bus", "buses"),
        counted(sum(shelter.open for shelter in scenario.shelters), "shelter"),
        *([counted(len(scenario.closures), "closure")] if scenario.closures else []),
        *(["with residents' personal details"] if any(p.door or p.note for p in scenario.pickups) else []),
    ]
    row = st.container(
        border=True, horizontal=True, vertical_alignment="center", key=f"entry_{stored.path.stem}"
    )
    with row, st.container(gap=None):
        text.line(scenario.name, "strong")
        text.line(f"{stored.changed:%d %b %Y, %H:%M} · {', '.join(facts)}", "small")
    return row


def _download(stored: store.Stored, scenario: Scenario) -> None:
    with st.popover("Download", icon=":material/download:"):
        with st.container(horizontal=True, vertical_alignment="center"):
            notes = downloads(lambda: scenario, stored.path.stem)
        for note in notes:
            text.line(note, "small")


def _open_saved(scenario: Scenario) -> None:
    state.open_scenario(scenario)
    state.session().saved_as = scenario


def _duplicate(scenario: Scenario) -> None:
    with state.reporting_errors():
        state.say(f"Saved “{store.duplicate(scenario).name}”.")


def _retire(stored: store.Stored) -> None:
    with state.reporting_errors():
        store.retire(stored.path)
        state.say("Removed from the saved scenarios. It can still be opened under Recent work.")


if __name__ == "__main__":
    navigation.main()
