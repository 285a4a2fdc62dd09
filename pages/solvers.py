"""The three solvers on the open scenario, side by side."""

import streamlit as st

from busevac.model.legs import legs_by_bus
from busevac.model.plan import Plan
from busevac.solvers import SOLVERS
from busevac.streets.travel import Travel
from busevac.ui.plan.findings import headline
from busevac.ui.plan.plan_figures import TIMELINE_ROWS
from busevac.ui.plan.solver_options import COMPARE, SOLVER_NAMES
from busevac.ui.shell import navigation, state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import REFRESH_S, chart, wide_columns
from busevac.ui.widgets.map_widget import show_map
from busevac.views import plan_charts
from busevac.views.scene import extent, plan_scene
from busevac.workbench.comparison import Attempt, compare
from busevac.workbench.job import Job

_MAP_PX, _TIMELINE_PX = 440, 460


def show() -> None:
    was_sent = st.session_state.pop(COMPARE, False)
    scenario, travel, jobs = state.scenario(), state.travel(), state.session().jobs
    options = state.session().planner.options
    if not scenario.pickups:
        text.notice("There is nothing to plan yet. Add pickups, shelters and a depot.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        start = st.button("Compare the solvers", type="primary")
        seconds = st.number_input(
            "Seconds for each, at most", 1, 3600, 10, width=190, key="compare_s", persist_state="session"
        )
    text.line(f"Each solver plans this scenario in turn. Your plan stays as it is. {travel.label}.", "small")
    key = scenario.fingerprint, travel.label, travel.streets and travel.streets.key, options.robust
    if COMPARE in jobs and (start or jobs[COMPARE].key != key):
        outdated = jobs.pop(COMPARE)
        outdated.stop.set()
        start |= outdated.running  # as when the streets have just come
        if not (start or was_sent):
            text.notice("The scenario or its times have changed since the last comparison. Compare again.")
    if start or (was_sent and COMPARE not in jobs):
        jobs[COMPARE] = Job(
            key,
            lambda job: compare(
                scenario,
                travel,
                robust=options.robust,
                time_limit=seconds,
                seed=options.seed,
                report=job.report,
                stop=job.stop,
            ),
        )
    if job := jobs.get(COMPARE):
        running, attempts = job.running, list(job.reports)
        if running:
            _progress(job, len(attempts))
        else:
            job.outcome()  # raises a bug
        _side_by_side(attempts, travel)


@st.fragment(run_every=REFRESH_S)
def _progress(job: Job[None], shown: int) -> None:
    if not job.running or len(job.reports) > shown:
        state.redraw()
    with st.container(horizontal=True, vertical_alignment="center"):
        text.notice(f"{shown} of {len(SOLVERS)} solvers done … {job.seconds:.0f} s")
        st.button("Stop", on_click=job.stop.set)


def _side_by_side(attempts: list[Attempt], travel: Travel) -> None:
    columns = dict(zip(SOLVERS, wide_columns("solvers", [1.0] * len(SOLVERS)), strict=True))
    longest = max((each.verdict.plan.evacuation_min for each in attempts if each.verdict), default=0)
    for solver, column in columns.items():
        with column:
            text.line(SOLVER_NAMES[solver], "strong")
    for solver, seconds, verdict, remark in attempts:
        with columns[solver]:
            if not verdict:
                text.notice(remark, "warning")
                continue
            plan = verdict.plan
            time = "Planned time" if verdict.caveats else "Evacuation time"
            figures = {"Left behind": f"{sum(plan.left_behind.values()):,}"} if plan.partial else {}
            figures |= {
                time: f"{plan.evacuation_min:,} min",
                "Cannot be under": f"{plan.lower_bound_min:,} min",
            }
            text.figures(figures | {"Searched for": f"{seconds:.1f} s"})
            if verdict.caveats:
                headline(verdict, solver, remedies=False)
            if plan.trips:
                _routes_and_timeline(plan, travel, longest)
            text.notice(f"{remark} {verdict.proof}".strip(), "good" if verdict.is_proven_best else "info")
            st.button("Use this plan", key=f"use_{solver}", on_click=_use, args=(plan, travel))


def _routes_and_timeline(plan: Plan, travel: Travel, until_min: int) -> None:
    scenario, turnout = state.scenario(), plan.turnouts[0]
    if scenario.positions:
        box = extent(scenario, travel.streets, plan)
        scene = plan_scene(scenario, travel, plan, turnout=turnout) | {"box": box, "frame": str(box)}
        show_map(scene, travel.streets, lambda _: None, key=f"map_{plan.solver}", height=_MAP_PX)
    if plan.robust:
        text.line(f"Shown for {turnout}.", "small")
    routes = legs_by_bus(plan, scenario, turnout)
    draw = plan_charts.timeline if len(routes) <= TIMELINE_ROWS else plan_charts.fleet_activity
    figure = draw(routes, scenario).update_xaxes(range=[0, until_min])
    chart(figure.update_layout(height=min(figure.layout.height, _TIMELINE_PX)), f"timeline_{plan.solver}")


def _use(plan: Plan, travel: Travel) -> None:
    if travel.scenario.fingerprint == state.travel().scenario.fingerprint:
        state.session().planner.take(plan, state.scenario(), travel)
    state.go_to("plan")


if __name__ == "__main__":
    navigation.main()
