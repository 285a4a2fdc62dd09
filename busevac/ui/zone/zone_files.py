"""The Zone page's file pickers. What a file holds is taken once, as soon as it can be read."""

import io
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from busevac.errors import InputError
from busevac.importing import (
    Feature,
    Layer,
    Options,
    Question,
    Upload,
    read_outlines,
    read_points,
    read_population,
)
from busevac.importing.columns.densities import unit_choices
from busevac.ui.imports.import_form import answers_about, ask, file_picker, settled
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound
from busevac.ui.zone import zone_work
from busevac.ui.zone.part_picker import chosen_parts
from busevac.zones.grid import Grid
from busevac.zones.kept_populations import KeptPopulation, keep, uploaded_grid
from busevac.zones.loading import bus_stops_of, is_grid
from busevac.zones.outline import zone_of
from busevac.zones.population import Listing, Population

Found = TypeVar("Found")


def outline_file() -> None:
    def use(features: Sequence[Feature]) -> None:
        tell = lambda remark: state.say(remark, "info")  # noqa: E731
        for remark in layer.remarks if layer and layer.bad_rows else ():  # the step closes over its own
            state.say(remark, "warning")
        zone_work.use_outline(zone_of((feature.shape for feature in features), tell))

    upload = file_picker("Or load its outline (a map file or a CAP alert)", "outline")
    layer = settled(read_outlines, upload) if upload else None
    features, choice = chosen_parts(layer, upload, "outline", ask=True) if upload and layer else ((), None)
    _take("outline", features, choice, use)


def bus_stops_file() -> None:
    def use(layer: Layer) -> None:
        zone_work.change("bus_stops", bus_stops_of(layer.features))

    upload = file_picker("Choose pickups only among your bus stops (a list, or GTFS)", "bus_stops")
    layer = settled(read_points, upload) if upload else None
    _take("bus_stops", layer, layer and tuple(feature[:2] for feature in layer.features), use)


def population_file() -> None:
    _people(
        "Population file",
        "population",
        Population,
        "Wards with a count, a table of points, or a GeoTIFF grid.",
    )


def census_file(kept: KeptPopulation) -> None:
    about = (
        "Grids can be far off in places. Each ward then gets its census count, spread as the grid spreads it."
    )
    _people("Scale it to a census", "census", lambda census: kept.open().scaled_to(census), about)


def _people(label: str, key: str, population: Callable[[Listing | Grid], Population], about: str) -> None:
    file = st.file_uploader(label, key=f"upload_{key}", help=about)
    source, reading = _source(Upload(file.name, file.getvalue()), key) if file else (None, None)
    _take(key, source, reading, lambda found: zone_work.use_population(keep(population(found))))


def _source(upload: Upload, key: str) -> tuple[Listing | Grid | None, Hashable]:
    """What the file holds, and what tells this reading of it from another."""
    answers = answers_about(upload)
    try:
        if is_grid(io.BytesIO(upload.data), upload.name):
            grid = _grid(upload, answers.given, b"")
            units = dict(unit_choices("cell"))
            bound(
                st.selectbox,
                "Its figures count",
                None if grid.doubt else grid.people_per,
                partial(answers.set, "people_per"),
                key=f"{key}_unit",
                options=units,
                format_func=units.get,
            )
            aux = file_picker("If the grid came with an .aux.xml file, that too", f"{key}_aux_{hash(upload)}")
            if answers.given:
                st.button("Forget my answers", f"{key}_forget", on_click=answers.given.clear, type="tertiary")
            grid = _grid(upload, answers.given, aux.data) if aux else grid
            return grid, (upload, aux, *answers.given.items())
    except InputError as error:
        ask(error, answers) if isinstance(error, Question) else text.notice(str(error), "error")
        return None, None
    reading = st.container()
    join = file_picker("If shapes and counts are in two files, the second one", f"{key}_join")
    with reading:
        if not (layer := settled(read_population, upload, join=join)):
            return None, None
        answers, column = answers_about((read_population.__name__, upload, join)), layer.guesses.get("amount")
        if column in layer.columns:
            choose = partial(answers.set, "amount_column")
            bound(
                st.selectbox,
                "Column of the people",
                column,
                choose,
                key=f"{key}_column",
                options=layer.columns,
            )
    return Listing.of(layer, upload, join), (upload, join, *answers.given.items())


@st.cache_resource(max_entries=2, show_spinner="Reading the grid", validate=lambda grid: grid.path.exists())
def _grid(upload: Upload, answers: dict[str, Any], aux: bytes) -> Grid:
    return uploaded_grid(upload, Options(**answers), aux)


def _take(key: str, found: Found | None, reading: Hashable, use: Callable[[Found], None]) -> None:
    taken = st.session_state.setdefault("zone_files_taken", {})
    is_new, taken[key] = taken.get(key) != hash(reading), hash(reading)
    if found and is_new:
        with state.reporting_errors():
            use(found)
        st.rerun()
