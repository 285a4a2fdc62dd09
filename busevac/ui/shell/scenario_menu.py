"""The menu at the title: naming and saving the open scenario, and the way to all others."""

from collections.abc import Callable

import streamlit as st

from busevac.errors import InputError
from busevac.files.scenario_file import scenario_json
from busevac.model.scenario import Scenario
from busevac.model.validation import revised
from busevac.packing.belonging import belongings_of
from busevac.packing.pack_file import SUFFIX
from busevac.packing.packed import described, packed
from busevac.storage import store
from busevac.storage.example_map import offered_to
from busevac.streets.sources import library
from busevac.ui.shell import state, street_cache
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound, download, file_stem

_WHAT_FOR = "Download adds its streets, population and plans, so that it opens anywhere offline."


def scenario_menu() -> None:
    with st.popover("Scenarios", icon=":material/folder_open:", type="tertiary"):
        name_and_save()
        st.button("Open or start another", width="stretch", on_click=state.go_to, args=("scenarios",))


def name_and_save() -> None:
    scenario = state.scenario()
    workspace = state.session().workspace
    bound(st.text_input, "Name", scenario.name, _rename, key="setting_name", max_chars=300)
    with st.container(horizontal=True, vertical_alignment="center"):
        save = st.button("Save", type="primary", icon=":material/save:")
        notes = downloads(lambda: workspace.scenario, "open")  # drawing the page may yet record its map
    for note in notes:
        text.line(note, "small")
    if save and not scenario.name.strip():
        text.notice("Give the scenario a name first.", "warning")
    elif save:
        try:
            _save(state.session().saved_as)
        except store.ConflictError as conflict:
            text.notice(f"{conflict} Choose another name to keep both.", "warning")
            if found := store.read(store.named_path(scenario.name)).scenario:
                st.button("Replace it", on_click=_replace, args=(found,))


def downloads(scenario: Callable[[], Scenario], key: str) -> list[str]:
    """Buttons for the pack and for the plain file. Returns what to say of the pack."""
    own, stem, session = belongings_of(scenario()), file_stem(scenario()), state.session()

    def pack() -> bytes:
        try:
            maps = offered_to(scenario(), street_cache.all_streets())
            return packed(scenario(), library.streets_for(scenario(), maps)).file
        except InputError as error:  # this runs outside the page
            session.messages.append((str(error), "error"))
            raise

    refusal = []
    try:
        own.require_room()
    except InputError as error:
        refusal = [str(error)]
    name = f"{stem}{'-PERSONAL' * bool(own.personal)}{SUFFIX}"
    download("Download", pack, name, key=f"pack_{key}", disabled=bool(refusal))
    download(
        "Scenario alone",
        lambda: scenario_json(scenario()),
        f"{stem}{'-PERSONAL' * ('the scenario' in own.personal)}.json",
        key=f"get_{key}",
        type="tertiary",
    )
    return refusal or [_WHAT_FOR, *described(own)]


def _rename(name: str) -> None:
    if not name.strip():
        raise InputError(f"A name cannot be blank, so it is still “{state.scenario().name}”.")
    state.apply(revised, name=name.strip())


def _save(replacing: Scenario | None) -> None:
    scenario = state.scenario()
    store.save(store.named_path(scenario.name), scenario, replacing=replacing)
    state.session().saved_as = scenario
    state.say(f"Saved “{scenario.name}”.")


def _replace(found: Scenario) -> None:
    with state.reporting_errors():
        _save(found)
