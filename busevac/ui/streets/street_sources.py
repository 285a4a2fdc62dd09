"""Getting streets, and what is wrong with the sites on them."""

import tempfile
from pathlib import Path

import streamlit as st

from busevac.errors import BusevacError
from busevac.model import edits
from busevac.model.validation import revised
from busevac.storage.example_map import mark_as_chosen
from busevac.streets.network.stretches import Streets
from busevac.streets.sources import library
from busevac.streets.travel import Travel, lacks_drives_between_pickups, with_drives_between_pickups
from busevac.ui.shell import state
from busevac.ui.shell.pending import running_download
from busevac.ui.widgets import text
from busevac.ui.widgets.common import REFRESH_S, bound
from busevac.workbench.downloads import DOWNLOADS, Download, key_of

_WHERE_FROM = """<p class="small">No internet here? Fetch a free street file elsewhere, and load it under \
Streets. Mark your town at <a href="https://extract.bbbike.org" target="_blank">extract.bbbike.org</a> \
and choose the format PBF, or take a small region from \
<a href="https://download.geofabrik.de" target="_blank">download.geofabrik.de</a>.</p>"""


def download_button(label: str) -> None:
    about = "From OpenStreetMap. Needs the internet once."
    st.button(label, icon=":material/cloud_download:", help=about, on_click=start_download)
    if job := running_download():
        download_progress(job)
    elif failure := _download_failure():
        text.notice(str(failure), "error")
        st.html(_WHERE_FROM)


def start_download() -> None:
    if not running_download():
        DOWNLOADS.start(state.session().workspace)


@st.fragment(run_every=REFRESH_S)
def download_progress(job: Download) -> None:
    if not job.running:
        state.redraw()
    step = job.reports[-1] if job.reports else "Starting"
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        text.notice(f"OSMnx is pulling the streets from OpenStreetMap. {step} … {job.seconds:.0f} s")
        st.button("Cancel", key="stop_download", on_click=job.stop.set)


def _download_failure() -> BusevacError | None:
    """Of one that the planner asked for, and did not cancel."""
    job = DOWNLOADS.of(state.session().workspace)
    outcome = job.outcome() if job and job.by_hand and not job.running and not job.stop.is_set() else None
    return outcome if isinstance(outcome, BusevacError) else None


def adopt_download() -> None:
    """Called on every page, as a download may finish anywhere. The example's makes no edit."""
    workspace = state.session().workspace
    job = DOWNLOADS.of(workspace)
    if job and not job.running and isinstance(found := job.outcome(), Streets):
        if job.by_hand and job.key == key_of(workspace):
            _adopt(found)
        DOWNLOADS.forget(job)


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
                if _download_failure():  # its message is out of date now
                    DOWNLOADS.forget(DOWNLOADS.of(state.session().workspace))

    st.file_uploader(
        "Or load a street file (.osm, .bz2, .gz, .pbf, .graphml)", key="street_file", on_change=read
    )
    if not state.streets() and not _download_failure():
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
    mark_as_chosen(new)
    scenario = state.scenario()
    if not library.streets_for(revised(scenario, street_map=None), [new]):
        state.say(f"{new.label} is kept, but not used: it covers none of this scenario's sites.", "warning")
        return
    own = state.streets() or new
    best = library.streets_covering(library.places_of(scenario), [new, own]) or new
    state.say(f"{new.label} is kept for use without internet: {_length(new)}.")
    if best.key != new.key:
        state.say(
            f"The plan stays on “{best.label}”, which shows more here. You can choose the map under Streets.",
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
