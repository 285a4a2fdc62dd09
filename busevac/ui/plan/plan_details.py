"""The parts of the Plan page that describe a finished plan."""

from functools import partial

import streamlit as st

from busevac.analysis.turnouts import roles
from busevac.model import edits, limits
from busevac.model.clock import day_said_once, span, when
from busevac.model.legs import legs_by_bus
from busevac.model.plan import Plan
from busevac.model.scenario import Pickup
from busevac.model.words import counted
from busevac.streets.travel import Travel
from busevac.ui.plan.export_menu import mark_line
from busevac.ui.plan.findings import headline
from busevac.ui.plan.later_figures import likely_figure, real_stops_figure
from busevac.ui.shell import state
from busevac.ui.streets.matrices import times_link
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound
from busevac.verdict.verdict import Verdict

_STOPS_SHOWN, _LIST_PX = 10, 370  # a longer list scrolls


def fleet_controls(plan: Plan | None) -> tuple[str | None, str | None]:
    """The number of buses. Returns the turnout and the bus that the planner wants to see."""
    scenario, turnout = state.scenario(), None
    if not scenario.fleet:
        return None, None
    row = st.container(horizontal=True)
    if plan and plan.robust:
        turnout = st.selectbox("Head count shown", plan.turnouts, key="turnout")
    routes = plan.routes(turnout) if plan else {}
    names = {bus: f"{bus} (waits)" if trips[0].waits else bus for bus, trips in routes.items()}
    with row:
        bound(
            st.number_input,
            "Buses available",
            scenario.buses,
            partial(state.apply, edits.with_buses),
            key="buses",
            min_value=0,
            max_value=limits.BUSES,
            step=10,
            help="Each fleet group keeps one, and the rest are shared in their present proportions. "
            "Click a depot to change one group.",
        )
        bus = st.selectbox(
            "Follow a bus",
            names,
            index=None,
            format_func=lambda b: names.get(b, b),
            placeholder=f"All {len(routes):,} in use" if plan else "No plan yet",
            disabled=not plan,
            key="bus",
        )
    return turnout, bus if bus in routes else None


def summary(verdict: Verdict, travel: Travel, turnout: str | None) -> None:
    plan, scenario = verdict.plan, state.scenario()
    figures = {"People carried": f"{sum(trip.people for trip in plan.trips_in(turnout)):,}"}
    if (most_safe := verdict.nine_in_ten_safe_min(turnout)) is not None:
        figures = {"90 % safe after": f"{most_safe:,} min"} | figures
    if verdict.caveats:
        headline(verdict, "plan")
    if plan.partial:  # those who stay come first, and no time is called the evacuation's
        text.figures({"Left behind": f"{sum(plan.left_behind.values()):,}"} | figures)
    else:
        time = "Planned time" if verdict.caveats else "Evacuation time"
        # A case of the study leaves out the stops, which matter more than chance.
        later = real_stops_figure(plan, travel) or likely_figure(plan, travel)
        text.figures({time: f"{plan.evacuation_min:,} min"} | later | figures)
    if scenario.start is not None and plan.trips:
        text.line(f"From {span(scenario.start, 0, plan.evacuation_min)}.")
    if verdict.is_proven_best:
        text.notice(verdict.proof, "good")
    elif plan.trips:
        text.line(verdict.proof, "small") if verdict.caveats else text.notice(verdict.proof)
    times_link(plan.times, travel)
    mark_line(plan)
    if plan.robust:
        (leaving, waiting), until = roles(plan), when(scenario.start, scenario.wait_min)
        text.line(
            f"{len(leaving):,} leave now; {len(waiting):,} wait until {until}.",
            "small",
        )
    if plan.status != "optimal":
        st.button("Search again", on_click=state.session().planner.plan_now, args=(scenario, travel))


def itinerary(plan: Plan, turnout: str | None, bus: str) -> None:
    """Its stops, numbered as on the map."""
    labels, legs = state.scenario().labels, legs_by_bus(plan, state.scenario(), turnout)[bus]
    start = state.scenario().start
    times = day_said_once("|".join(when(start, leg.bay_min) for leg in legs)).split("|")
    with st.container(height=_LIST_PX if len(legs) > _STOPS_SHOWN else "content", border=False):
        text.grid(
            [
                {
                    "No.": number,
                    **({"Minute": leg.bay_min} if start is None else {"Time": times[number - 1]}),
                    "Stop": labels[leg.destination],
                    "People": f"{leg.people:,} off" if leg.to_shelter else f"{leg.boarding:,} on",
                }
                for number, leg in enumerate(legs, 1)
            ]
        )


def who_fetches(home: Pickup, plan: Plan, turnout: str | None) -> None:
    rows, labels = [row for row in plan.trips_in(turnout) if row.pickup == home.id], state.scenario().labels
    at = partial(when, state.scenario().start)
    for row in sorted(rows, key=lambda row: row.at_pickup_min):
        text.line(
            f"{row.bus} fetches {counted(row.people, 'person', 'people')} at {at(row.at_pickup_min)}, "
            f"and is at {labels[row.shelter]} at {at(row.at_shelter_min)}.",
            "note",
        )
    if rows:
        first = min(rows, key=lambda row: row.at_pickup_min)
        st.button(
            "Follow this bus" if len(rows) == 1 else "Follow the first", on_click=_follow, args=(first.bus,)
        )


def _follow(bus: str) -> None:
    st.session_state.bus, state.session().selected = bus, None
