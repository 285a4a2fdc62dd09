"""Saving, opening and starting scenarios."""

from functools import partial

import streamlit as st

from busevac.case_study.cases import Case, scenario_from_case
from busevac.files.scenario_file import scenario_from_bytes, scenario_json
from busevac.model import limits
from busevac.model.scenario import Scenario
from busevac.model.validation import scenario_from_dict
from busevac.model.words import counted
from busevac.storage import store
from busevac.ui import navigation, state, text
from busevac.ui.widgets import download, file_stem, setting, wide_columns

_RECENT = 8


def show() -> None:
    left, right = wide_columns("scenarios", [2, 3])
    with left:
        _current()
        _fresh_start()
    with right:
        st.subheader("Saved scenarios")
        _listing("scenarios", "None yet. Give the open scenario a name and save it.")
        st.subheader("Recent work")
        _listing("work", "Every edit is saved here by itself.")


def _current() -> None:
    scenario = state.scenario()
    st.subheader("The open scenario")
    setting(st.text_input, "Name", "name", max_chars=300)
    with st.container(horizontal=True):
        save = st.button("Save", type="primary", icon=":material/save:")
        download("Download", partial(scenario_json, scenario), f"{file_stem(scenario)}.json")
    if save:
        try:
            _save(state.session().saved_as)
        except store.ConflictError as conflict:
            text.notice(f"{conflict} Choose another name to keep both.", "warning")
            if found := store.read(store.named_path(scenario.name)).scenario:
                st.button("Replace it", on_click=_replace, args=(found,))


def _save(replacing: Scenario | None) -> None:
    scenario = state.scenario()
    store.save(store.named_path(scenario.name), scenario, replacing=replacing)
    state.session().saved_as = scenario
    state.say(f"Saved “{scenario.name}”.")


def _replace(found: Scenario) -> None:
    with state.reporting_errors():
        _save(found)


def _fresh_start() -> None:
    st.subheader("Open or start another")
    st.file_uploader(
        "Open a scenario file",
        key="scenario_file",
        max_upload_size=limits.FILE_BYTES >> 20,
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
        state.open_scenario(scenario_from_dict({"name": name, "centre": None if lat is None else (lat, lon)}))


def _open_upload() -> None:
    if file := st.session_state.scenario_file:
        with state.reporting_errors():
            state.open_scenario(scenario_from_bytes(file.getvalue(), file.name))


def _listing(folder: str, when_empty: str) -> None:
    paths = store.newest_first(folder)
    if not paths:
        text.line(when_empty, "small")
    if folder == "work" and len(paths) > _RECENT and not st.toggle(f"Show all {len(paths)}"):
        paths = paths[:_RECENT]
    for stored in map(store.read, paths):
        if stored.scenario:
            _entry(stored, stored.scenario, named=folder == "scenarios")
        else:
            text.notice(stored.fault, "error")


def _entry(stored: store.Stored, scenario: Scenario, *, named: bool) -> None:
    key = stored.path.stem
    with st.container(border=True, horizontal=True, vertical_alignment="center", key=f"entry_{key}"):
        with st.container(gap=None):
            text.line(scenario.name, "strong")
            size = (
                f"{counted(scenario.people, 'person', 'people')}, {counted(scenario.buses, 'bus', 'buses')}"
            )
            text.line(f"{stored.changed:%d %b %Y, %H:%M} · {size}", "small")
        is_open = stored.path == state.session().workspace.path
        st.button(
            "Open now" if is_open else "Open",
            key=f"open_{key}",
            on_click=_open,
            args=(scenario, named),
            disabled=is_open,
        )
        if named:
            st.button("Duplicate", key=f"copy_{key}", on_click=_duplicate, args=(scenario,))
            st.button("Remove", key=f"remove_{key}", on_click=_retire, args=(stored,))
        download(
            "Download", partial(scenario_json, scenario), f"{file_stem(scenario)}.json", key=f"get_{key}"
        )


def _open(scenario: Scenario, named: bool) -> None:
    state.open_scenario(scenario)
    state.session().saved_as = scenario if named else None


def _duplicate(scenario: Scenario) -> None:
    with state.reporting_errors():
        state.say(f"Saved “{store.duplicate(scenario).name}”.")


def _retire(stored: store.Stored) -> None:
    with state.reporting_errors():
        store.retire(stored.path)
        state.say("Removed from the saved scenarios. It can still be opened under Recent work.")


if __name__ == "__main__":
    navigation.main()
