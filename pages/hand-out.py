"""Issues the plan, lists those that were issued, and prints any part of them again."""

import streamlit as st

from busevac.exports.pages import font_for
from busevac.issuing import archive
from busevac.issuing.gpx import routed
from busevac.issuing.issued import Issued
from busevac.issuing.issued_file import SUFFIX, unsealed
from busevac.issuing.paper.briefing import briefing_html, short_texts
from busevac.issuing.paper.briefing_parts import named_parts, part_of
from busevac.issuing.personal_details import caution
from busevac.model import limits
from busevac.model.words import counted
from busevac.ui.hand_out.issue_form import issue_form
from busevac.ui.hand_out.issued_plans import choose_issued, delete_button, file_button, issue
from busevac.ui.hand_out.look_up import look_up
from busevac.ui.hand_out.print_options import catalogue_editor, chosen_printing, print_options
from busevac.ui.plan.export_menu import mark_line
from busevac.ui.plan.findings import current_verdict, headline, show_findings
from busevac.ui.plan.solving import current_plan
from busevac.ui.shell import navigation, state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import wide_columns

_PARTS = {
    "all": "The whole briefing",
    "changes": "Only the sheets that changed",
    "summary": "The summary",
    "dispatcher": "The dispatcher's list",
    "drivers": "All drivers",
    "depot": "One depot's drivers",
    "driver": "One driver",
    "sites": "All pickups and shelters",
    "site": "One pickup or shelter",
    "notices": "Notices and short texts for residents",
    "notice": "One pickup's notice and short text",
}


def show() -> None:
    left, right = wide_columns("hand_out", [1, 2])
    with left:
        current, shelf = st.container(), st.container()
        st.subheader("From another computer")
        st.file_uploader(
            f"Open an issued plan ({SUFFIX})",
            key="issued_file",
            max_upload_size=limits.FILE_BYTES >> 20,
            on_change=_open_upload,
        )
        catalogue_editor()
    with shelf:
        st.subheader("Issued plans")
        if issued := choose_issued("Its sheets will appear on this page."):
            _describe(issued)
    with right:
        if issued:
            sheets, who = st.tabs([f"Print plan {issued.mark}", "Who fetches whom"])
            with sheets:
                _printing(issued)
            with who:
                look_up(issued)
    with current:  # last, as an issued plan must not wait for a search
        st.subheader("The open scenario's plan")
        travel, plan = current_plan()
        if plan and travel:
            headline(verdict := current_verdict(plan, travel), "open")
            mark_line(plan)
            issue_form(verdict, travel)
            if not archive.issued_as(plan, state.scenario()):  # else they stand with the issued plan
                show_findings(verdict, travel)


def _describe(issued: Issued) -> None:
    plan = issued.plan
    text.notice(f"Plan {issued.mark}: {issued.about.in_brief}.", "error" if plan.partial else "info")
    headline(issued.verdict, "issued", f"by {issued.clock(plan.evacuation_min)}", remedies=False)
    buses = counted(len({trip.bus for trip in plan.trips}), "bus", "buses")
    text.line(f"{counted(plan.carried, 'person', 'people')}, {buses}. {plan.times}.", "small")
    with st.container(horizontal=True):
        file_button("Plan file", issued, "busevac", help="All of this plan, to open on another computer.")
        st.button("Open its scenario", on_click=state.open_scenario, args=(issued.scenario,))
        delete_button(issued)
    if issued.personal:
        text.line(
            "The plan file holds personal details. Give it only to those who run the evacuation.", "small"
        )
    show_findings(issued.verdict, start=issued.start)


def _printing(issued: Issued) -> None:
    print_options(issued)
    name = "summary"
    if issued.why_unusable:
        text.notice(issued.why_unusable, "error")
    else:
        with st.container(horizontal=True):
            name = _chosen_part(issued)
    part, printing = part_of(issued, name), chosen_printing(issued)
    with st.container(horizontal=True, vertical_alignment="center"):
        look = {"type": "primary", "key": "sheets", "disabled": not part.sheets}
        file_button("Sheets to print (HTML)", issued, "html", name, **look)
        if buses := routed(issued, part.buses):
            label = "Route for a phone (GPX)" if len(buses) == 1 else "Routes for phones (a GPX for each bus)"
            file_button(label, issued, "gpx" if len(buses) == 1 else "zip", name, key="gpx")
        if part.notices:
            file_button("Short texts for SMS or radio", issued, "txt", name, key="texts")
        more = ", each of a page or more. One is shown below."
        text.line(counted(part.sheets, "sheet") + more * (part.sheets > 1), "small")
    if not printing.phone:
        text.notice(
            "Give the control room's telephone number, or the sheets leave a blank for it.", "warning"
        )
    if personal := caution(issued, "html", part):
        text.notice(personal)
    for short_text in short_texts(issued, part.notices[:1], printing).values() if part.notices else ():
        st.html(font_for(short_text) + "<style>code { font-family: Mukta, sans-serif !important; }</style>")
        st.code(short_text, language=None, wrap_lines=True)
    if part.sheets:
        preview = briefing_html(issued, part.sample, printing, print_button=part.sheets == 1)
        st.iframe(preview, height=900, alt="Preview of the sheet")


def _chosen_part(issued: Issued) -> str:
    choices = named_parts(issued)
    offered = {**choices, "changes": issued.replaces, "notices": choices["notice"]}
    kinds = [kind for kind in _PARTS if offered.get(kind, True)]
    kind = st.selectbox("What to print", kinds, format_func=_PARTS.__getitem__, key="part")
    if not (names := choices.get(kind)):
        return kind
    label = {"depot": "Depot", "driver": "Bus", "site": "Pickup or shelter", "notice": "Pickup"}[kind]
    chosen = st.selectbox(label, names, format_func=lambda key: names.get(key, key), key=f"part_{kind}")
    return f"{kind}:{chosen}"


def _open_upload() -> None:
    if file := st.session_state.issued_file:
        with state.reporting_errors():
            issue(unsealed(file.getvalue(), file.name))


if __name__ == "__main__":
    navigation.main()
