"""Loads a forecast: its files, what they leave open, and when the plan starts."""

from typing import Any, NamedTuple

import streamlit as st

from busevac.errors import InputError
from busevac.forecasts.forecast import LIMITS, Corrections, Forecast
from busevac.forecasts.loading import read_forecast
from busevac.importing import Question, Upload
from busevac.model import limits
from busevac.model.clock import Start
from busevac.model.hazard import Hazard
from busevac.model.hazard_edits import require_nearby
from busevac.model.scenario import Scenario
from busevac.ui.imports.import_form import Answers, answers_about, ask
from busevac.ui.widgets import text

_WHEN = "When in the forecast does the evacuation start?"


class Offer(NamedTuple):
    hazard: Hazard  # in the plan's minutes; until `is_timed`, from its first arrival
    is_timed: bool = False  # the planner has said when the plan starts, so it may be taken
    start: Start = None  # the time of day of that, if it was given as one


def forecast_picker(
    scenario: Scenario, key: str, label: str = "Load a forecast", question: str = _WHEN
) -> Offer | None:
    """None until a file is read. The caller shows the offer on a map, takes it, and then calls `put_away`."""
    files = st.file_uploader(
        label,
        accept_multiple_files=True,
        key=f"forecast_{key}_{st.session_state.get(f'forecasts_{key}', 0)}",
        max_upload_size=limits.FILE_BYTES >> 20,
        help="A grid of arrival times (GeoTIFF or .asc, with any .prj and .aux.xml), or a map file of "
        f"outlines that each have a time. {LIMITS}",
    )
    if not files:
        return None
    uploads = tuple(Upload(file.name, file.getvalue()) for file in files)
    answers, offer = answers_about((key, uploads)), None
    given = {name: value for name, value in answers.given.items() if name not in ("now", "town")}
    found = _read(uploads, given | {"near": next(iter(scenario.positions.values()), scenario.centre)})
    if isinstance(found, Question) and found.field in Corrections.__dataclass_fields__:
        found.other_ways = ()
        ask(found, answers)
        if found.field == "crs" and found.choices:
            answers.widget(st.text_input, "Or its EPSG code", "crs", "", placeholder="Such as EPSG:32645")
    elif isinstance(found, InputError):
        text.notice(str(found), "error")
    else:
        offer = _timed(found, scenario, answers, question)
    if given:
        st.button("Forget my answers", f"forget_{key}", on_click=answers.given.clear, type="tertiary")
    return offer


def put_away(key: str) -> None:
    """Empties the picker."""
    st.session_state[f"forecasts_{key}"] = st.session_state.get(f"forecasts_{key}", 0) + 1


@st.cache_resource(max_entries=4, show_spinner="Reading the forecast")
def _read(uploads: tuple[Upload, ...], given: dict[str, Any]) -> Forecast | InputError:
    try:
        return read_forecast(uploads, Corrections(**given))
    except InputError as error:
        return error


def _timed(forecast: Forecast, scenario: Scenario, answers: Answers, question: str) -> Offer | None:
    first = forecast.fronts[0].minute
    margins = scenario.hazard.model_dump(include={"margin_m", "margin_min"}) if scenario.hazard else {}
    untimed = forecast.hazard(first, **margins)
    try:
        require_nearby(scenario, untimed)
    except InputError as error:
        text.notice(str(error), "error")
        return None
    text.notice(forecast.arrivals)
    text.line(" ".join(forecast.notes), "small")
    ways = ["Its minute"] * forecast.counts_minutes
    ways += [f"a time like {forecast.written(first)}"] * bool(forecast.zero)
    hint = ", or ".join(ways)
    answers.widget(st.text_input, question, "now", "", placeholder=hint[0].upper() + hint[1:])
    if now := answers.given.get("now", "").strip():
        try:
            start_min, start = forecast.start_at(now)
            return Offer(forecast.hazard(start_min, **margins), True, start)
        except InputError as error:
            text.notice(str(error), "warning")
    return Offer(untimed)
