"""Widgets that several pages share."""

import re
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from busevac.errors import BusevacError
from busevac.model.scenario import Scenario
from busevac.model.validation import revised
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.workbench.job import Job

Result = TypeVar("Result")

REFRESH_S = 0.5


def bound(
    widget: Callable[..., Any],
    label: str,
    value: Any,
    change: Callable[[Any], object],
    *,
    key: str,
    **look: Any,
) -> None:
    """A widget that always shows `value`, also after an undo or a refused edit, and passes on each change.

    A number field with a placeholder may be emptied, which gives None.
    """

    def changed(new: Any) -> None:
        with state.reporting_errors():
            change(new)

    value = list(value) if widget is st.multiselect else value
    controls = state.session().controls
    identity = controls.show(key, value, changed)
    if widget in (st.segmented_control, st.multiselect, st.pills):
        look["default"] = value
    elif widget is st.number_input and "placeholder" in look:
        look["value"] = None
        st.session_state.setdefault(identity, value)
    elif "options" in look:
        look["index"] = None if value is None else list(look["options"]).index(value)
    else:
        look["value"] = value
    widget(label, key=identity, on_change=state.take_changes, **look)
    controls.confirm(key, identity)


def setting(widget: Callable[..., Any], label: str, field: str, **look: Any) -> None:
    """A widget for one field of the scenario."""
    value = getattr(state.scenario(), field)
    look = {"key": f"setting_{field}", **look}
    bound(widget, label, value, lambda new: state.apply(revised, **{field: new}), **look)


def wide_columns(key: str, widths: list[float]) -> list[DeltaGenerator]:
    """Columns that stack on a narrow screen."""
    return list(st.container(key=f"wide_{key}").columns(widths, gap="medium"))


def advanced() -> DeltaGenerator:
    """For settings that few planners need, such as seeds."""
    return st.expander("Advanced", type="compact")


def chart(figure: go.Figure, key: str, **options: Any) -> Any:
    return st.plotly_chart(figure, key=key, theme=None, config={"displayModeBar": False}, **options)


def download(label: str, data: Callable[[], bytes | str], file_name: str, **look: Any) -> None:
    """The file is made only when it is asked for."""
    st.download_button(
        label, data, file_name, **{"on_click": "ignore", "icon": ":material/download:", **look}
    )


def file_stem(scenario: Scenario) -> str:
    return re.sub(r'[\s\\/:*?"<>|%,.]+', "-", scenario.name).strip("-")[:60] or "scenario"


def background(
    slot: str, key: Hashable, work: Callable[[Job[Result]], Result], *, start: bool, stop_label: str = "Stop"
) -> Result | None:
    """Starts `work` if `start`, shows its progress and errors, and returns its result once it has one.

    A result is dropped when `key` changes, so that it never answers another question than its own.
    """
    jobs = state.session().jobs
    if slot in jobs and (start or jobs[slot].key != key):
        jobs.pop(slot).stop.set()
    if start:
        jobs[slot] = Job(key, work)
    if slot not in jobs:
        return None
    if jobs[slot].running:
        _progress(jobs[slot], slot, stop_label)
        return None
    outcome = jobs[slot].outcome()
    if isinstance(outcome, BusevacError):
        text.notice(str(outcome), "error")
        return None
    if jobs[slot].stop.is_set():
        text.notice("Stopped early: this covers only what was finished by then.", "warning")
    return outcome


def was_asked(slot: str, key: Hashable) -> bool:
    job = state.session().jobs.get(slot)
    return job is not None and job.key == key


@st.fragment(run_every=REFRESH_S)
def _progress(job: Job[Any], slot: str, stop_label: str) -> None:
    if not job.running:
        state.redraw()
    with st.container(horizontal=True, vertical_alignment="center"):
        text.notice(f"{job.reports[-1] if job.reports else 'Working'} … {job.seconds:.0f} s")
        st.button(stop_label, key=f"stop_{slot}", on_click=job.stop.set)
