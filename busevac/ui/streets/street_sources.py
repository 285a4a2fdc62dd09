"""Getting streets, and what is wrong with the sites on them."""

import tempfile
from functools import partial
from pathlib import Path

import streamlit as st

from busevac.errors import BusevacError
from busevac.model import edits
from busevac.model.scenario import Scenario
from busevac.model.validation import revised
from busevac.streets.network.stretches import Streets
from busevac.streets.sources import library
from busevac.streets.travel import Travel, lacks_drives_between_pickups, with_drives_between_pickups
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import background, bound
from busevac.workbench.job import Job

_WHERE_FROM = """<p class="small">No internet here? Fetch a free street file elsewhere, and load it under \
Streets. Mark your town at <a href="https://extract.bbbike.org" target="_blank">extract.bbbike.org</a> \
and choose the format PBF, or take a small region from \
<a href="https://download.geofabrik.de" target="_blank">download.geofabrik.de</a>.</p>"""


def download_button(label: str) -> None:
    scenario = state.scenario()
    start = st.button(
        label, icon=":material/cloud_download:", help="From OpenStreetMap. Needs the internet once."
    )
    background(
        "download",
        None,
        partial(_download, scenario),
        start=start,
        stop_label="Cancel",
    )
    if _download_failed():
        st.html(_WHERE_FROM)


def _download_failed() -> bool:
    job = state.session().jobs.get("download")
    return bool(job and not job.running and isinstance(job.outcome(), BusevacError))


def _download(scenario: Scenario, job: Job[Streets]) -> Streets:
    from busevac.streets.sources.download import download_streets

    return download_streets(scenario, progress=job.report, stop=job.stop)


def adopt_download() -> None:
    """Called on every page, as a download may finish anywhere."""
    jobs = state.session().jobs
    if (
        "download" in jobs
        and not jobs["download"].running
        and isinstance(found := jobs["download"].outcome(), Streets)
    ):
        del jobs["download"]
        _adopt(found)


def street_upload() -> None:
    def read() -> None:
        if upload := st.session_state.street_file:
            with (
                state.reporting_errors(),
                st.spinner("Reading the streets"),
                tempfile.TemporaryDirectory() as folder,
            ):
                path = Path(folder) / "streets"
                path.write_bytes(upload.getvalue())
                _adopt(library.load_streets(path, label=upload.name))
                if _download_failed():  # its message is out of date now
                    del state.session().jobs["download"]

    st.file_uploader(
        "Or load a street file (.osm, .bz2, .gz, .pbf, .graphml)", key="street_file", on_change=read
    )
    if not state.streets() and not _download_failed():
        st.html(_WHERE_FROM)


def travel_warnings(travel: Travel | None, *, offers_ways_on: bool = True) -> None:
    if offers_ways_on and not travel and lacks_its_map():
        st.button("Load a street file", icon=":material/upload:", on_click=state.go_to, args=("streets",))
        go_on_without_streets()
    for fault in state.street_faults():
        text.notice(fault, "error")
    for warning in travel.warnings if travel else ():
        text.notice(warning, "warning")
    if travel and travel.source == "table" and lacks_drives_between_pickups(state.scenario()):
        st.button(
            "Work out the drives between pickups",
            on_click=state.apply,
            args=(with_drives_between_pickups, state.streets()),
            help="Along the streets if there is a street map, else as estimates. They join the table.",
        )
    if travel and travel.beyond:
        st.button(
            f"Leave out the {len(travel.beyond)} beyond the street map",
            on_click=state.apply,
            args=(edits.leave_out, travel.beyond),
            help="Switches such shelters off, and removes such pickups and depots. Undo brings them back.",
        )


def map_chooser() -> None:
    """Among the kept maps that show some of the scenario's sites."""
    own, places = state.streets(), library.places_of(state.scenario())
    maps = {s.key: s for s in (*state.known_streets(), *filter(None, [own])) if library.covered(places, s)}
    if maps.keys() - {own and own.key}:
        names = {key: f"{streets.label} · {_length(streets)}" for key, streets in maps.items()}
        bound(
            st.selectbox,
            "Plan on this map",
            own.key if own and own.key in maps else None,
            lambda key: _plan_on(maps[key]),
            key="street_map",
            options=names,
            format_func=names.get,
        )


def lacks_its_map() -> bool:
    scenario = state.scenario()
    return bool(scenario.street_map and scenario.positions and not state.streets())


def go_on_without_streets() -> None:
    times = "straight-line estimates" if state.scenario().travel_min is None else "the table's times"
    st.button(f"Go on with {times}", on_click=state.apply, args=(revised,), kwargs={"street_map": None})


def _adopt(new: Streets) -> None:
    """A map that was just loaded is used, unless the one in use is better."""
    scenario = state.scenario()
    if not library.streets_for(revised(scenario, street_map=None), [new]):
        state.say(f"{new.label} is kept, but not used: it covers none of this scenario's sites.", "warning")
        return
    own = state.streets() or new
    best = library.streets_covering(library.places_of(scenario), [new, own]) or new
    state.say(f"{new.label} is kept for use without internet: {_length(new)}.")
    if best.key != new.key:
        state.say(
            f"The plan stays on {best.label}, which shows more here. Under Streets you can choose the map.",
            "info",
        )
    state.say_if_a_stand_in(best)
    _plan_on(best)
    state.session().frame += not scenario.positions


def _plan_on(streets: Streets) -> None:
    scenario = state.scenario()
    named = library.name_of(streets) if library.places_of(scenario) else None
    state.apply(
        revised, street_map=named, prefer_streets=scenario.prefer_streets or bool(scenario.travel_min)
    )


def _length(streets: Streets) -> str:
    return f"{streets.metres.sum() / 1000:,.0f} km of streets"
