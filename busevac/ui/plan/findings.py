"""A plan's verdict on the screen: its headline, and its findings with their remedies."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from busevac.model import edits
from busevac.model.findings import Finding
from busevac.model.plan import Plan
from busevac.model.words import counted
from busevac.simulation.kept_tests import traffic_findings
from busevac.streets.travel import Travel, with_drives_between_pickups
from busevac.ui.plan.trip_sharing import sharing_button
from busevac.ui.shell import state
from busevac.ui.shell.pending import pending, zone_request
from busevac.ui.sites.stop_fields import allow_for_stops
from busevac.ui.widgets import text
from busevac.verdict.judging import verdict_of
from busevac.verdict.verdict import Verdict

_IN_VIEW = 3


def current_verdict(plan: Plan, travel: Travel) -> Verdict:
    scenario = state.scenario()
    question = plan, scenario, travel, list(traffic_findings(plan, scenario))
    asked, verdict = st.session_state.get("verdict", (None, None))
    if asked != question:  # a city's takes a second
        st.session_state["verdict"] = question, (verdict := verdict_of(plan, scenario, travel))
    if zone_request().asked:
        return replace(verdict, findings=(Finding("pending", pending()), *verdict.findings))
    return verdict


def headline(verdict: Verdict, key: str, when: str = "", *, remedies: bool = True) -> None:
    """Who is safe, in a frame if that is not all."""
    if not verdict.caveats:
        text.line(verdict.claim(when), "strong")
        return
    reasons = verdict.of_kind("why_left_behind")
    with st.container(key=f"caveats_{key}", gap="xsmall"):
        for finding in verdict.caveats:
            text.line(finding.fact, "strong")
        text.line(verdict.claim(when))
        for reason in reasons[:_IN_VIEW]:
            text.line(str(reason) if remedies else reason.fact, "note")
        if rest := reasons[_IN_VIEW:]:
            with st.expander(f"{len(rest):,} more", type="compact"):
                text.line("\n".join(map(str, rest)), "note")
        for page, label in _pages_for(verdict.caveats).items() if remedies else ():
            st.button(label, key=f"remedy_{key}_{page}", on_click=state.go_to, args=(page,))


def show_findings(verdict: Verdict, travel: Travel | None = None) -> None:
    """Those that the headline leaves out. With the `travel` of the open scenario, each offers its remedy."""
    said = verdict.caveats + verdict.of_kind("why_left_behind")
    findings = [finding for finding in verdict.findings if finding not in said]
    worst = [finding for finding in findings if finding.kind not in ("note", "parking")][:_IN_VIEW]
    for finding in worst:
        _show(finding, travel)
    if rest := [finding for finding in findings if finding not in worst]:
        with st.expander(counted(len(rest), "more remark" if worst else "remark"), type="compact"):
            for finding in rest:
                _show(finding, travel)


def _show(finding: Finding, travel: Travel | None) -> None:
    if not travel:
        text.notice(finding.fact, "info" if finding.level == "note" else "warning")
        return
    with st.container(key=f"finding_{finding.level}_{abs(hash(finding))}", gap="xsmall"):
        has_button = finding.kind in ("hopeful_stops", "half_empty", "no_drives_between")
        text.line(finding.fact if has_button else str(finding), "note")
        _remedy(finding, travel)


def _remedy(finding: Finding, travel: Travel) -> None:
    labels = state.scenario().labels
    match finding.kind:
        case "hopeful_stops":
            about = "Assumes bays and stop times where you gave none. See Sites and buses › Stops."
            st.button("Allow for real stops", on_click=allow_for_stops, help=about)
        case "half_empty":
            sharing_button(travel)
        case "no_drives_between":
            edit = (with_drives_between_pickups, state.streets())
            st.button("Work out the drives between pickups", on_click=state.apply, args=edit)
        case "beyond_the_map":
            about = "Switches such shelters off, and removes such pickups and depots. Undo brings them back."
            label = f"Leave out the {len(finding.sites)} beyond the street map"
            st.button(label, on_click=state.apply, args=(edits.leave_out, finding.sites), help=about)
        case "passed_over":
            few = len(finding.sites) <= 2
            with st.container(horizontal=True, gap="xsmall") if few else st.popover("Allow one"):
                for site in finding.sites:
                    label = text.without_markdown(f"Allow {labels[site]}")
                    st.button(label, key=f"vouch_{site}", on_click=_vouch_for, args=(site,))


def _vouch_for(shelter: str) -> None:
    state.apply(edits.change_site, shelter, safe_in_zone=True)
    state.session().planner.requested = True


def _pages_for(findings: Sequence[Finding]) -> dict[str, str]:
    zone, traffic = ("zone", "Mend it under Zone"), ("simulate", "See the traffic test")
    pages = {"unserved": zone, "part_counted": zone, "ran_late": traffic}
    return dict(pages[finding.kind] for finding in findings if finding.kind in pages)
