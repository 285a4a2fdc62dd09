"""The menu at the title: naming and saving the open scenario, and the way to all others."""

from functools import partial

import streamlit as st

from busevac.files.scenario_file import scenario_json
from busevac.model.home_edits import PERSONAL
from busevac.model.scenario import Scenario
from busevac.storage import store
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import download, file_stem, setting


def scenario_menu() -> None:
    with st.popover("Scenarios", icon=":material/folder_open:", type="tertiary"):
        name_and_save()
        st.button("Open or start another", width="stretch", on_click=state.go_to, args=("scenarios",))


def name_and_save() -> None:
    scenario = state.scenario()
    setting(st.text_input, "Name", "name", max_chars=300)
    with st.container(horizontal=True):
        save = st.button("Save", type="primary", icon=":material/save:")
        download("Download", partial(scenario_json, scenario), f"{file_stem(scenario)}.json")
    if scenario.homes:
        text.line(f"The file {PERSONAL}", "small")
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
