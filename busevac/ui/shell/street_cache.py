"""The streets that this computer has, and the travel times on them. All tabs share these."""

from pathlib import Path

import streamlit as st

from busevac import settings
from busevac.errors import InputError
from busevac.model.scenario import Scenario
from busevac.streets.network.stretches import Streets
from busevac.streets.sources import library
from busevac.streets.travel import Travel, travel_times, wants_table


def any_kept() -> bool:
    """Without reading them."""
    return any(library.folder().glob("*.npz"))


def all_streets() -> list[Streets]:
    named = named_streets()  # first, as reading it adds it to the library
    kept = library.kept_streets()
    if isinstance(named, Streets) and all(streets.key != named.key for streets in kept):
        kept.append(named)
    return kept


def named_streets() -> Streets | str | None:
    """The network in BUSEVAC_STREETS, or why it cannot be read."""
    path = settings.street_file()
    return _street_file(path) if path else None


def faults() -> list[str]:
    found = named_streets()
    return [f"BUSEVAC_STREETS: {found}"] * isinstance(found, str) + [
        f"The street map {path} is damaged and is not used. Get the streets again, and delete that file."
        for path in library.damaged_files()
    ]


def travel_of(scenario: Scenario, streets: Streets | None) -> Travel:
    """Once the streets are found, their name has no bearing, so recording it routes nothing anew."""
    return _travel(scenario.model_copy(update={"street_map": None}) if streets else scenario, streets)


@st.cache_resource(
    max_entries=8,
    show_spinner=False,
    hash_funcs={Scenario: lambda scenario: scenario.fingerprint, Streets: lambda streets: streets.key},
)
def _travel(scenario: Scenario, streets: Streets | None) -> Travel:
    return travel_times(scenario, streets, keep_table=wants_table(scenario))


@st.cache_resource(show_spinner=False)
def _street_file(path: Path) -> Streets | str:
    try:
        return library.load_streets(path)
    except InputError as error:
        return str(error)
