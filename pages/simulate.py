"""Tests the plan in a traffic simulation."""

import json

import streamlit as st

from busevac.model.plan import Plan
from busevac.simulation import Simulation, simulate, sumo
from busevac.simulation.outcome import ASSUMED
from busevac.simulation.sumo_routes import kerbs_of
from busevac.streets.travel import Travel
from busevac.ui.plan.solving import current_plan
from busevac.ui.shell import navigation, state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import background, chart, download, file_stem, wide_columns
from busevac.views import simulation_charts

_SLOT = "simulation"
_ROUGH = (
    "For a whole city. Each street is a queue, and no bus gives way at a junction (SUMO's mesoscopic mode). "
    "It can show that a plan runs late, but not that it holds."
)


def show() -> None:
    text.line(
        "Does the plan hold on the street? The simulator SUMO drives every bus along its route, second by "
        "second. Buses give way at junctions, queue for the bays and wait for people to come."
    )
    text.line(ASSUMED, "small")
    if not sumo.installed():
        text.notice(sumo.HOW_TO_GET, "warning")
        return
    with st.container():
        travel, plan = current_plan()
    if not travel or not plan:
        return
    if not plan.trips:
        text.notice("The plan has no trips, so there is nothing to test.")
    elif not travel.streets:
        text.notice("The test needs the streets of your town, and sites with positions on them.")
        st.button("Get the streets", on_click=state.go_to, args=("streets",))
    else:
        _test(plan, travel)


def _test(plan: Plan, travel: Travel) -> None:
    scenario = state.scenario()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        turnout = st.selectbox("Head count to test", plan.turnouts, width=260) if plan.robust else None
        start = st.button("Test it in traffic", type="primary")
        rough = st.toggle("Rough and quick", help=_ROUGH)
    jobs = state.session().jobs
    if _SLOT in jobs and jobs[_SLOT].stop.is_set():
        del jobs[_SLOT]
        text.notice("Stopped. Half a test has no result, so start it again when you have time.")
    simulation = background(
        _SLOT,
        (travel, plan.trips, turnout, rough, frozenset(kerbs_of(scenario))),
        lambda job: simulate(
            plan, scenario, travel, turnout=turnout, mesoscopic=rough, progress=job.report, stop=job.stop
        ),
        start=start,
    )
    if simulation:
        _findings(simulation)
        _trips(simulation)


def _findings(simulation: Simulation) -> None:
    minutes = simulation.simulated_min
    text.figures(
        {
            "Simulated": "Not finished" if minutes is None else f"{minutes:,} min",
            "Planned": f"{simulation.planned_min:,} min",
            "Buses stuck in a jam": f"{len(simulation.teleported):,}",
            "Buses that never finished": f"{len(simulation.unfinished):,}",
        }
    )
    text.notice(simulation.verdict(), "good" if simulation.holds else "warning")
    for warning in simulation.warnings():
        text.notice(warning)
    left, right = wide_columns("simulation", [1, 1])
    with left:
        st.subheader("People reaching safety")
        chart(simulation_charts.arrivals(simulation), "simulated")
    with right:
        st.subheader("Where buses were held up")
        if simulation.hold_ups:
            chart(simulation_charts.hold_ups(simulation), "hold_ups")
        else:
            text.line("Nowhere for as much as a minute.")
    st.subheader("What the test assumes")
    text.line("\n".join(simulation.assumptions))


def _trips(simulation: Simulation) -> None:
    scenario = state.scenario()
    labels = scenario.labels
    rows = [
        {
            "Bus": trip.bus,
            "Pickup": labels[trip.pickup],
            "Shelter": labels[trip.shelter],
            "People": trip.people,
            "Safe at minute, planned": trip.planned_min,
            "Simulated": trip.simulated_min and round(trip.simulated_min, 1),
            "Minutes late": None if trip.late_min is None else round(trip.late_min, 1),
        }
        for trip in simulation.arrivals
    ]
    st.expander("Every trip, planned and simulated").dataframe(rows, hide_index=True, placeholder="never")
    name = f"{file_stem(scenario)}-traffic-test.json"
    download("Save the results", lambda: json.dumps(simulation.to_dict(), indent=1), name)


if __name__ == "__main__":
    navigation.main()
