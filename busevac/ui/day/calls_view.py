"""The call list, to be read aloud and ticked off."""

from functools import partial
from html import escape

import streamlit as st

from busevac.day.clock_times import on_the_clock
from busevac.exports import catalogues
from busevac.exports.languages import Language, name_of_language
from busevac.exports.printing import MACHINE_TRANSLATED
from busevac.issuing.call_list import Ring, call_list, rings_of, whom_to_call
from busevac.issuing.day import Day
from busevac.issuing.issued import Call, Issued
from busevac.issuing.text_message import sms_parts, whole_order
from busevac.model.words import counted
from busevac.ui.day.report_entry import act
from busevac.ui.hand_out.issued_plans import print_at_once, print_button
from busevac.ui.hand_out.print_options import chosen_printing
from busevac.ui.widgets import text
from busevac.workbench.desk import Desk

_A_PAGE = 20  # more would make every tick slow


def calls_view(desk: Desk, day: Day, new: Issued | None) -> None:
    """Of the re-plan on offer, or else of the chosen plan. Only those of an issued plan can be ticked off."""
    if new:
        text.notice("Issue the re-plan before you call anyone.")
        with st.container(key="day_calls", gap=None):
            for ring in _page(rings_of(call_list(new), new.scenario, new.plan), "calls_page_offered"):
                _say(ring, new, 0)
        return
    shown, made, now_min = day.issued, day.called, day.now_min - day.start_min
    text.headed(f"{len(made):,} of {len(call_list(shown)):,} called", whom_to_call(shown))
    if desk.to_print == shown.mark:
        print_at_once(shown, "changes", then=partial(setattr, desk, "to_print", None))
    rings, by_key = day.rings, {call.key: call for call in call_list(shown)}
    lists = {
        "Now": [ring for ring in rings if ring.calls[0].is_due(now_min)],
        "Later": [ring for ring in rings if not ring.calls[0].is_due(now_min)],
        "No answer": _singly(list(day.unanswered), shown),
        "Made": _singly([by_key[key] for key in reversed(made) if key in by_key], shown),
    }
    with st.container(horizontal=True, gap="xsmall", key="day_call_lists"):
        for name, its in lists.items():
            st.button(
                f"{name} ({len(its):,})",
                key=f"calls_{name}",
                type="secondary" if name == desk.call_list else "tertiary",
                on_click=setattr,
                args=(desk, "call_list", name),
            )
        st.space("stretch")
        print_button("Print the call list", shown, part="calls")
        print_button("Print the changes again", shown, part="changes")
    if not lists[desk.call_list]:
        text.line("No call is due in the next minutes." if desk.call_list == "Now" else "None.")
    with st.container(key="day_calls", gap=None):
        for ring in _page(lists[desk.call_list], f"calls_page_{desk.call_list}"):
            with st.container(gap="xsmall"):
                _to_tick(desk, day, ring)


def _singly(calls: list[Call], issued: Issued) -> list[Ring]:
    rings = {call: ring for ring in rings_of(calls, issued.scenario, issued.plan) for call in ring.calls}
    return [rings[call]._replace(calls=(call,)) for call in calls]


def _page(rings: list[Ring], key: str) -> list[Ring]:
    pages = range(0, len(rings), _A_PAGE)
    if len(pages) < 2:
        return rings
    labels = {first: f"Page {number}" for number, first in enumerate(pages, 1)}
    first = (
        st.pills(
            "Page", labels, default=0, format_func=labels.__getitem__, key=key, label_visibility="collapsed"
        )
        or 0
    )
    return rings[first : first + _A_PAGE]


def _say(ring: Ring, issued: Issued, now_min: int, outcome: str = "") -> None:
    first = ring.calls[0]
    is_late = first.by_min is not None and first.by_min < now_min and not first.is_urgent
    when = outcome or ring.by(issued.clock) + ", overdue" * is_late
    is_pressing = not outcome and (first.is_urgent or is_late)
    facts = [
        f"<b>{escape(ring.who)}</b>",
        "one radio call" * (len(ring.calls) > 1) + f"call {first.part + 1}" * bool(first.part),
        escape(ring.number),
        when and f'<span class="{"pressing" * is_pressing}">{escape(when)}</span>',
    ]
    st.html(
        f'<p class="call-head">{" · ".join(filter(None, facts))}</p><p class="call">{escape(ring.text)}</p>'
    )


def _to_tick(desk: Desk, day: Day, ring: Ring) -> None:
    first, keys = ring.calls[0], [call.key for call in ring.calls]
    made_min, tried_min = day.called.get(first.key), day.unanswered.get(first)
    outcome = "" if tried_min is None else f"no answer at {on_the_clock(tried_min)}"
    outcome = outcome if made_min is None else f"called at {on_the_clock(made_min)}"
    _say(ring, day.issued, day.now_min - day.start_min, outcome)

    def button(label: str, *action: object, kind: str = "tertiary") -> None:
        st.button(label, key=f"call_{label}_{first.key}", type=kind, on_click=act, args=(desk, *action))  # type: ignore[arg-type]

    with st.container(horizontal=True, vertical_alignment="center"):
        if made_min is None:
            button("Called", day.tick, keys, True, kind="secondary")
            button("No answer", day.no_answer, keys)
        else:
            button("Undo", day.tick, _from(first, day), False)
            button("No answer", day.no_answer, _from(first, day))
        if first.kind == "bus":
            button(
                "Whole order",
                setattr,
                desk,
                "whole_order",
                None if desk.whole_order == first.key else first.key,
            )
    if desk.whole_order == first.key:
        _whole_order(desk, day, ring)


def _from(call: Call, day: Day) -> list[str]:
    """Its key, and those of the same person's later calls."""
    return [it.key for it in call_list(day.issued) if it.person == call.person and it.part >= call.part]


def _whole_order(desk: Desk, day: Day, ring: Ring) -> None:
    codes, calls = catalogues.codes(), {call.id: call for call in ring.calls}
    with st.container(horizontal=True):
        bus = st.selectbox("Driver of", calls) if len(calls) > 1 else ring.calls[0].id
        usual = desk.languages.get(bus, chosen_printing().language)
        code = desk.languages[bus] = st.selectbox(
            "Driver's language", codes, codes.index(usual), name_of_language, key=f"call_language_{bus}"
        )
    message = whole_order(day.issued, bus, Language(code))
    st.code(message, language=None, wrap_lines=True)
    with st.container(horizontal=True, vertical_alignment="center"):
        label = "The driver has the whole order"
        st.button(label, on_click=act, args=(desk, day.tick, _from(calls[bus], day), True))
        caution = f" {MACHINE_TRANSLATED}" * catalogues.is_ours(code)
        text.line(
            f"{counted(sms_parts(message), 'SMS part')}. Copy it with the button in its corner.{caution}",
            "small",
        )
