"""A plan's verdict on the screen: its headline, and its findings with their remedies."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from busevac.model import edits
from busevac.model.clock import Start, on_the_clock
from busevac.model.findings import Finding
from busevac.model.plan import Plan
from busevac.model.words import counted
from busevac.simulation.kept_tests import traffic_findings
from busevac.streets.travel import Travel, with_drives_between_pickups
from busevac.ui.plan.trip_sharing import sharing_button
from busevac.ui.shell import state
from busevac.ui.shell.pending import pending, zone_request
from busevac.ui.sites.stop_fields import SAFE_IN_ZONE, allow_for_stops
from busevac.ui.widgets import text
from busevac.verdict.judging import verdict_of
from busevac.verdict.verdict import Verdict

_IN_VIEW = 3
_LINE = 56  # letters that fit beside the map
_WITH_BUTTON = ("hopeful_stops", "half_empty", "no_drives_between", "beyond_the_map", "passed_over")
_BRIEF_FACTS = {
    "unclear_needs": "The needs of some homes were not understood.",
    "unplaced_shelter": "A shelter with no place may lie in the zone.",
    "gone_too_soon": "Buses leave before people can have walked there.",
    "vouched": "People go to a shelter in the zone, on your word.",
    "estimate": "Times rest on straight lines, not on streets.",
    "out_of_reach": "Buses cannot reach some sites.",
    "beyond_the_map": "Some sites lie beyond the street map.",
    "far_from_road": "Some sites are far from any usable road.",
    "no_drives_between": "The table has no drives between pickups.",
    "street_map": "The street map lacks some traffic rules.",
    "narrow_street": "Buses meet in streets too narrow for two.",
    "crowding": "More buses come at once than may fit.",
    "hopeful_stops": "It may take longer on the street.",
    "passed_over": "Nobody is sent to shelters in the zone.",
    "slow_boarding": "Boarding alone takes too long at some pickups.",
    "parking": "Waiting buses need room to park.",
}
_BRIEF_REMEDIES = {
    "narrow_street": "Close one direction, or post marshals.",
    "slow_boarding": "Add bays, or a pickup nearby.",
}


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
    """Who is safe, in a frame if that is not all. No button leads to the page whose address is `key`."""
    if not verdict.caveats:
        text.line(verdict.claim(when), "strong")
        return
    reasons = verdict.of_kind("why_left_behind")
    with st.container(key=f"caveats_{key}", gap="xsmall"):
        for finding in verdict.caveats:
            text.line(finding.fact, "strong")
        text.line(verdict.claim(when))
        shown = max(1, _IN_VIEW - len(verdict.caveats))
        for reason in reasons[:shown]:
            text.line(str(reason) if remedies else reason.fact, "note")
        if rest := reasons[shown:]:
            with st.expander(f"{len(rest):,} more", type="compact"):
                text.line("\n".join(map(str, rest)), "note")
        for page, label in _pages_for(verdict.caveats).items() if remedies else ():
            if page != key:
                st.button(label, key=f"remedy_{key}_{page}", on_click=state.go_to, args=(page,))


def show_findings(verdict: Verdict, travel: Travel | None = None, *, start: Start = None) -> None:
    """Those that the headline leaves out. With the `travel` of the open scenario, each offers its remedy."""
    start = start or verdict.scenario.start
    said = verdict.caveats + verdict.of_kind("why_left_behind")
    findings = [finding for finding in verdict.findings if finding not in said]
    room = max(0, _IN_VIEW - len(said))
    worst = [finding for finding in findings if finding.kind not in ("note", "parking")][:room]
    worst += [finding for finding in verdict.of_kind("closest_call") if finding not in worst]
    for finding in worst:
        _show(finding, travel, start, briefly=finding.kind != "closest_call")
    if rest := [finding for finding in findings if finding not in worst]:
        with st.expander(counted(len(rest), "more remark" if worst else "remark"), type="compact"):
            for finding in rest:
                _show(finding, travel, start)


def _show(finding: Finding, travel: Travel | None, start: Start, *, briefly: bool = False) -> None:
    fact = on_the_clock(finding.fact, start)
    if not travel:
        text.notice(fact, "info" if finding.level == "note" else "warning")
        return
    with st.container(key=f"finding_{finding.level}_{abs(hash(finding))}", gap="xxsmall"):
        whole = f"{fact} {finding.remedy}".rstrip()
        remedy = "" if finding.kind in _WITH_BUTTON else finding.remedy
        brief = _in_a_line(fact, _BRIEF_FACTS.get(finding.kind), lines=1 if finding.remedy else 2)
        brief = f"{brief}\n{_in_a_line(remedy, _BRIEF_REMEDIES.get(finding.kind))}".rstrip()
        if not briefly:
            text.line(whole, "note")
        elif brief == f"{fact}\n{remedy}".rstrip():
            text.line(brief, "note")
        else:
            text.folded(brief, whole)
        _remedy(finding, travel)


def _in_a_line(words: str, brief: str | None, lines: int = 1) -> str:
    if len(words) <= _LINE:
        return words
    return brief or textwrap.shorten(words, lines * _LINE, placeholder=" …")


def _remedy(finding: Finding, travel: Travel) -> None:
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
            allow_buttons(finding.sites)


def allow_buttons(shelters: Sequence[str]) -> None:
    """For those that are passed over."""
    labels = state.scenario().labels
    few = sum(len(labels[site]) + 10 for site in shelters) <= _LINE
    with st.container(horizontal=True, gap="xsmall") if few else st.popover("Allow one"):
        for site in shelters:
            label = text.without_markdown(f"Allow {labels[site]}")
            st.button(label, key=f"vouch_{site}", on_click=_vouch_for, args=(site,), help=SAFE_IN_ZONE)


def _vouch_for(shelter: str) -> None:
    state.apply(edits.change_site, shelter, safe_in_zone=True)
    state.session().planner.requested = True


def _pages_for(findings: Sequence[Finding]) -> dict[str, str]:
    zone, traffic = ("zone", "Mend it under Zone"), ("simulate", "See the traffic test")
    pages = {"unserved": zone, "part_counted": zone, "ran_late": traffic}
    return dict(pages[finding.kind] for finding in findings if finding.kind in pages)
