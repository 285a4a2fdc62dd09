"""Shows a re-plan beside the plan that it replaces."""

import streamlit as st

from busevac.model.legs import Leg
from busevac.model.words import counted, partial_headline, verdict
from busevac.replanning.changes import remarks
from busevac.storage.issued import Issued
from busevac.ui import text
from busevac.ui.issued_plans import print_button

_MOST_ROWS = 200


def outcome(new: Issued, old: Issued) -> None:
    plan, changed = new.plan, new.replaces.buses if new.replaces else {}
    text.figures(
        {
            "New end": f"{new.clock(plan.evacuation_min)} ({plan.evacuation_min:,} min)",
            "Old end": f"{old.clock(old.plan.evacuation_min)} ({old.plan.evacuation_min:,} min)",
            "Drivers with new orders": f"{len(changed):,} of {len({*changed, *plan.routes()}):,}",
        }
    )
    if plan.partial:
        text.notice(" ".join(["Partial plan:", partial_headline(plan), *new.about.why_left_behind]), "error")
    for remark in (
        *remarks(plan, new.scenario),
        *(w for w in new.about.warnings if w not in old.about.warnings),
    ):
        text.notice(remark, "warning")
    with st.container(horizontal=True, vertical_alignment="center"):
        if new.replaces and (changed or new.replaces.sites):
            print_button("Issue and print the changes", new, part="changes", type="primary")
        else:
            text.notice("No sheet changes. The plan that was handed out still holds.", "good")
        text.line(verdict(plan), "small")


def in_force(issued: Issued) -> None:
    if (replaces := issued.replaces) and replaces.mark and replaces.end_min is not None:
        with st.container(horizontal=True, vertical_alignment="center"):
            print_button("Print the changes again", issued, part="changes")
            text.line(
                f"Plan {issued.mark} replaces {replaces.mark} from {issued.clock(replaces.at_min)}. "
                f"It ends at {issued.clock(issued.plan.evacuation_min)} instead of "
                f"{issued.clock(replaces.end_min)}, with new orders for {counted(len(replaces.buses), 'driver')}."
            )


def new_orders(new: Issued) -> None:
    """For the radio: what each driver must do next, the most urgent first."""
    if not (replaces := new.replaces) or not replaces.buses:
        return
    next_legs = {
        bus: next((leg for leg in new.legs[None].get(bus, []) if leg.bay_min >= replaces.at_min), None)
        for bus in replaces.buses
    }

    def urgency(bus: str) -> tuple[bool, int]:
        leg = next_legs[bus]
        return not (leg and leg.diversion), leg.bay_min if leg else 0

    buses = sorted(next_legs, key=urgency)
    text.line("Who to call", "strong")
    text.grid([{"Bus": bus, "Next": _next_step(bus, next_legs[bus], new)} for bus in buses[:_MOST_ROWS]])
    if len(buses) > _MOST_ROWS:
        text.line(f"The sheets hold the other {len(buses) - _MOST_ROWS:,}.", "small")


def _next_step(bus: str, leg: Leg | None, new: Issued) -> str:
    labels, is_out = new.scenario.labels, new.replaces is not None and bus in new.replaces.withdrawn
    if leg is None:
        return "Out of service." if is_out else "No more trips: stand by."
    goal = f"{labels[leg.destination]} for {new.clock(leg.bay_min)}"
    if leg.diversion and leg.diversion.at_min == new.from_min:
        was = leg.diversion.instead_of
        step = (
            f"Take another road to {goal}"
            if was == leg.destination
            else f"Go to {goal}, not to {labels.get(was, was)}"
        )
        step = (
            f"Diverted. {step}." if leg.diversion.position else f"Turn back to {labels[leg.origin]}. {step}."
        )
    elif leg.leaves_min < new.from_min:
        step = f"Drive on to {goal}."
    else:
        step = f"Leave at {new.clock(leg.leaves_min)} to reach {goal}."
    return f"{step} Then out of service." if is_out else step
