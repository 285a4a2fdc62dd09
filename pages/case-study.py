"""The published case study, beside our results."""

from functools import partial
from typing import Any

import streamlit as st

from busevac.case_study.cases import CASES, scenario_from_case
from busevac.case_study.findings import findings
from busevac.case_study.log import both_runs, complete, logged_plan, logged_rows, logged_runs
from busevac.case_study.runs import CaseResult, StudyRun, rows_csv
from busevac.ui.plan.solver_options import SOLVER_NAMES
from busevac.ui.shell import navigation, state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import background, chart, download, wide_columns
from busevac.views import study_charts
from busevac.views.study_charts import FACTORS, MODES

_UNITS = {True: "Bus loads, as the study does", False: "People"}
_SECONDS = 5


def show() -> None:
    text.line(
        "Pyakurel, Goerigk, Dhamala and Hamacher planned the evacuation of Kathmandu's old city in 64 "
        "cases, each with a known and an unknown head count, and searched 15 minutes for each plan."
    )
    runs, studies = _run_controls()
    if all(len(rows) == len(CASES) for rows in runs.values()):
        st.subheader("The study's conclusions, checked against these results")
        for finding in (found := findings(runs["nominal"], runs["robust"])):
            if finding.holds is None:
                text.notice(f"Not decided: {finding.claim}")
            else:
                verdict = "Holds" if finding.holds else "Falls"
                text.notice(
                    f"{verdict}: {finding.claim} {finding.evidence}", "good" if finding.holds else "warning"
                )
        if any(finding.holds is None for finding in found):
            text.line(
                "Only plans that are proven best can decide a conclusion: others may differ by how far the "
                "search fell short. Run the automatic method, or allow more seconds under Advanced.",
                "small",
            )
    st.subheader("Least / mean / greatest time in minutes (the study's Table 9)")
    text.grid(study_charts.table_9(runs))
    text.line(
        "Why is the study's 36 minutes with 100 buses below our proven 37? On the study's own figures no "
        "plan with 100 buses takes less than 37, and its text gives 38 as the least time. So its table and "
        "its text disagree, and the 36 is probably a misprint.",
        "small",
    )
    if any(runs.values()):
        _cases(runs, studies)
    st.subheader("Ward populations (the study's Table 4)")
    chart(study_charts.ward_populations(), "wards")


def _run_controls() -> tuple[dict[str, list[CaseResult]], dict[str, StudyRun]]:
    jobs, under_way = state.session().jobs, _under_way()
    kept = logged_runs()
    if "study_solver" not in st.session_state:  # a new tab takes up the run that is going on, or the last
        running = under_way.get("study")
        if running and running.running:
            jobs["study"] = running
            _show_run(running.key[0])
        else:
            _show_run(kept[0] if kept else StudyRun(loads=True, time_limit=_SECONDS))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        solver = st.selectbox(
            "Method",
            SOLVER_NAMES,
            format_func=SOLVER_NAMES.__getitem__,
            width=270,
            key="study_solver",
            persist_state="session",
        )
        unit = st.selectbox(
            "Count",
            _UNITS.values(),
            width=250,
            key="study_unit",
            persist_state="session",
        )
        button = st.container(width="content")
        seconds = st.popover("Advanced", type="tertiary").number_input(
            "Seconds a case, at most", 1, 900, width=190, key="study_seconds", persist_state="session"
        )
        studies = both_runs(solver, loads=unit == _UNITS[True], time_limit=seconds)
        runs = {mode: logged_rows(study) for mode, study in studies.items()}
        done, total = sum(map(len, runs.values())), len(CASES) * len(runs)
        start = button.button(
            "Run again" if done == total else "Continue" if done else "Run the 64 cases", type="primary"
        )
    chosen = list(studies.values())
    background(
        "study",
        tuple(chosen),
        lambda job: complete(chosen, job.report, job.stop, afresh=done == total),
        start=start,
    )
    if start:
        under_way["study"] = jobs["study"]
    if done:
        proven = sum(row.proven for rows in runs.values() for row in rows)
        note = (
            " Tabu search plans the unknown head counts, as in the study."
            if studies["robust"].solver != solver
            else ""
        )
        text.line(f"Results for {done} of {total} plans; {proven} proven best.{note}", "small")
    if others := [run for run in kept if run != studies["nominal"]]:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption("Earlier runs:", width="content")
            for run in others:
                name = f"{SOLVER_NAMES[str(run.solver)]}, {run.method['counts']}, {run.time_limit:g} s a case"
                st.button(name, on_click=_show_run, args=(run,))
    return runs, studies


@st.cache_resource
def _under_way() -> dict[str, Any]:
    """The run's job, for a tab that is reloaded."""
    return {}


def _show_run(run: StudyRun) -> None:
    st.session_state.update(
        study_solver=run.solver, study_unit=_UNITS[run.loads], study_seconds=run.time_limit
    )


def _cases(runs: dict[str, list[CaseResult]], studies: dict[str, StudyRun]) -> None:
    st.subheader("What each factor changes")
    with st.container(horizontal=True, gap="medium"):
        factor = st.segmented_control(
            "Factor", FACTORS, format_func=lambda f: FACTORS[f][0], default="buses", required=True
        )
        mode = st.segmented_control(
            "Plans", MODES, format_func=MODES.__getitem__, default="nominal", required=True
        )
    rows, study = runs[mode], studies[mode]
    text.line("Click a point, or tick a row, to open that case on the map.", "small")
    left, right = wide_columns("cases", [1, 1])
    with left:
        points = chart(
            study_charts.factor_effect(rows, factor), "factor", on_select="rerun", selection_mode="points"
        ).selection.points
    with right:
        table = [
            {
                **{FACTORS[name][0]: level for name, level in row.case._asdict().items()},
                "Minutes": row.evacuation_min,
                "Proven": row.proven,
            }
            for row in rows
        ]
        ticked = st.dataframe(
            table, hide_index=True, height=340, on_select="rerun", selection_mode="single-row"
        ).selection.rows
        name = f"case-study-{'-'.join(study.method.values())}.csv"
        download("Download these results (CSV)", partial(rows_csv, rows, study), name)
    if cases := [CASES[point["customdata"]] for point in points] + [rows[k].case for k in ticked]:
        _open(next(row for row in rows if row.case == cases[0]), study)


def _open(row: CaseResult, study: StudyRun) -> None:
    """The row's own plan on the published times. If that was not kept, its solver searches again."""
    case = scenario_from_case(row.case, loads=study.loads)
    state.open_scenario(case.model_copy(update={"prefer_streets": False}))
    planner = state.session().planner
    if plan := logged_plan(study, row):
        planner.take(plan, state.scenario(), state.travel())
    else:
        planner.choose(solver=study.solver, parts=(), robust=study.robust)
    st.rerun()


if __name__ == "__main__":
    navigation.main()
