"""What the reports mean for the orders that drivers hold."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from busevac.issuing.day import Day
from busevac.model.words import counted, listed
from busevac.replanning import Outlook
from busevac.streets.last_times import last_times
from busevac.ui.day.tally_view import ending
from busevac.ui.widgets import text

_NAMED = 4


def outlook_view(day: Day) -> DeltaGenerator:
    """While calls are due, what matters is whether they still do, and not the orders that they end.

    Returns a place below the figures, which stays in view however many warnings follow.
    """
    calls, tally, planned_min = day.to_call, day.tally, day.issued.plan.evacuation_min
    ahead = day.outlook_once_called
    worst = {
        "Buses caught": len(ahead.caught),
        "Would be left behind": sum(ahead.unfetched.values()) + sum(ahead.unsheltered.values()),
        "Deadlines at risk": len(ahead.at_risk),
    }
    figures = {name: f"{amount:,}" for name, amount in worst.items() if amount}
    end = "Others out by" if worst["Would be left behind"] else "End once called" if calls else "End"
    figures[end] = day.clock(ahead.end_min)
    if not any(worst.values()):
        figures["Planned"] = day.clock(planned_min)
    with st.container(key="day_figures_bad" if any(worst.values()) else "day_figures"):
        text.figures(figures | {"Still to be fetched": f"{tally.to_fetch:,}"})
    below = st.container()
    if calls and not tally.is_finished:
        _calls(day)
    for warning in _warnings(day, ahead):
        text.notice(warning, "warning")
    if day.holds and not day.state.has_run_out and not tally.is_finished:
        later = ahead.end_min - planned_min
        how = f", {later:,} min later than planned" if later > 0 else ""
        text.notice(f"The plan holds{how}. Nobody need be called.", "good")
    ending(day)
    return below


def _calls(day: Day) -> None:
    rings, now_min = day.rings, day.now_min - day.start_min
    if due := [ring for ring in rings if ring.calls[0].is_due(now_min)]:
        who = listed([call.who for ring in due for call in ring.calls], most=3)
        text.notice(
            f"{counted(len(due), 'call')} to make now: {who}. Nobody has new orders until you tick the call.",
            "warning",
        )
    elif rings:
        text.notice(f"No call is due yet. The next is to {rings[0].who}, {rings[0].by(day.clock)}.")
    if silent := listed([call.who for call in day.unanswered], most=4):
        has_a_bus = any(call.kind == "bus" for call in day.unanswered)
        advice = "Try again, or report the bus as out and re-plan." if has_a_bus else "Try again."
        text.notice(f"No answer from {silent}, whose old orders stand. {advice}", "warning")


def _warnings(day: Day, ahead: Outlook) -> list[str]:
    labels, deadlines, found = day.stated.labels, last_times(day.stated, day.state.travel), []

    def name(pickup: str) -> str:
        return labels.get(pickup) or f"the broken-down {pickup.rpartition('@')[0]}"

    if ahead.caught:
        now_min = day.state.at_min
        buses = [f"{bus} ({'now' if at <= now_min else day.clock(at)})" for bus, at in ahead.caught.items()]
        danger = "The hazard catches" if day.stated.hazard else "A lost road stops"
        found.append(f"{danger} {counted(len(buses), 'bus', 'buses')}: {listed(buses, most=6)}. Re-plan now.")
    for shelter, count in ahead.overrun.items():
        lost = day.clock(day.stated.lost_min[shelter])
        found.append(f"{labels[shelter]} is lost at {lost}, with {counted(count, 'person', 'people')} in it.")
    if ahead.at_risk:
        risks = [
            f"{name(id)} must be clear by {day.clock(deadlines[id])}, "
            + (
                "and people would stay"
                if leaves is None
                else f"and its last bus leaves at {day.clock(leaves)}"
            )
            for id, leaves in ahead.at_risk.items()
        ]
        more = "; and more" * (len(risks) > _NAMED)
        found.append(f"{counted(len(risks), 'deadline')} at risk: {'; '.join(risks[:_NAMED])}{more}.")
    if waiting := sorted(ahead.unfetched.items(), key=lambda item: -item[1]):
        where = listed([f"{people:,} at {name(id)}" for id, people in waiting], most=4)
        found.append(
            f"No bus is planned for {counted(sum(ahead.unfetched.values()), 'person', 'people')}: {where}."
        )
    if ahead.unsheltered:
        people = counted(sum(ahead.unsheltered.values()), "person", "people")
        found.append(
            f"No shelter as planned for {people} on board {listed(list(ahead.unsheltered), most=4)}."
        )
    if others := [bus for bus in ahead.must_call if bus not in ahead.caught]:
        found.append(f"New orders are needed for {listed(others, most=4)}.")
    return found
