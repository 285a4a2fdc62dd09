"""Edits that a job is still working out. They land whichever page is open."""

import streamlit as st

from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import REFRESH_S
from busevac.workbench.downloads import DOWNLOADS, Download
from busevac.workbench.zone_requests import Work

ZONE_JOB = "zone"
_ZONE = "Your change to the zone is pending. The pickups and their people are still the old ones."
_STREETS = "The streets are still being downloaded, and may change the plan's times."


def pending() -> str:
    """Why the scenario is not yet what the planner asked for; empty if it is."""
    if zone_request().asked:
        return _ZONE
    return _STREETS if running_download() else ""


def zone_request() -> Work:
    now = state.session()
    if not now.zone_request or now.zone_request.file != now.workspace.path:
        stop_zone_job()
        now.zone_request = Work.resumed(now.workspace.path, now.workspace.scenario)
    return now.zone_request


def stop_zone_job() -> None:
    if job := state.session().jobs.pop(ZONE_JOB, None):
        job.stop.set()


def discard() -> None:
    request = zone_request()
    request.asked, request.is_waiting = None, False
    request.save()
    stop_zone_job()


def can_undo() -> bool:
    return bool(zone_request().asked) or state.session().workspace.can_undo


def undo() -> None:
    """A pending change is a step like any other."""
    request, workspace = zone_request(), state.session().workspace
    if request.asked and (request.asked_of == workspace.scenario or not workspace.can_undo):
        discard()
    else:
        workspace.undo()


def carry_on(address: str) -> None:
    """Says what is pending, unless the page does so itself, and redraws the page when it is finished."""
    request = zone_request()
    if address != "zone" and (request.asked or request.is_waiting):
        from busevac.ui.zone import zone_work

        zone_work.carry_on()
    if job := running_download():
        _await(job)
        if address not in ("zone", "streets", "plan"):
            with st.container(horizontal=True, vertical_alignment="center"):
                text.notice(_STREETS, "warning")
                st.button("Cancel the download", on_click=job.stop.set)


def running_download() -> Download | None:
    job = DOWNLOADS.of(state.session().workspace)
    return job if job and job.running else None


@st.fragment(run_every=REFRESH_S)
def _await(job: Download) -> None:
    if not job.running:
        state.redraw()
