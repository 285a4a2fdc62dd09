"""Two scenarios, side by side."""

import streamlit as st

from busevac.storage import store
from busevac.streets.sources.library import streets_for
from busevac.ui.shell import navigation, state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import background, chart, wide_columns
from busevac.verdict.comparison import comparison_caveats, comparison_sentence, comparison_table, planned
from busevac.views.plan_charts import safety_curves

_CURRENT = "The scenario that is open"


def show() -> None:
    saved = (store.read(path).scenario for path in store.newest_first("scenarios"))
    choices = {_CURRENT: state.scenario()} | {scenario.name: scenario for scenario in saved if scenario}
    if len(choices) < 2:
        text.notice("Save this one under Scenarios, at the title. Then change it, and compare the two here.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        titles = st.selectbox("Compare", choices), st.selectbox("With", choices, index=1)
        start = st.button("Compare", type="primary", disabled=titles[0] == titles[1])
    travels = {
        title: state.travel_of(choices[title], streets_for(choices[title], state.known_streets()))
        for title in titles
    }
    limit = state.session().planner.options.time_limit
    sides = background(
        "comparison",
        tuple(travels.items()),
        lambda job: [planned(title, choices[title], travels[title], limit, job.stop) for title in titles],
        start=start,
    )
    if sides:
        for caveat in comparison_caveats(*sides):
            text.notice(caveat, "warning")
        text.notice(comparison_sentence(*sides))
        left, right = wide_columns("comparison", [1, 1])
        with left:
            text.grid(comparison_table(*sides))
        with right:
            st.subheader("People reaching safety")
            chart(safety_curves([(s.title, s.plan.trips, s.scenario) for s in sides], height=340), "compared")


if __name__ == "__main__":
    navigation.main()
