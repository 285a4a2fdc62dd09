"""The study's six choices, one click each."""

from functools import partial

import streamlit as st

from busevac.case_study.cases import LEVELS, Case, case_of, scenario_from_case
from busevac.ui import state
from busevac.ui.widgets import bound
from busevac.views.study_charts import FACTORS, level_label


def case_picker(case: Case) -> None:
    factors = list(FACTORS)
    for pair in (factors[:2], factors[2:4], factors[4:]):
        for column, factor in zip(st.columns(2, gap="small"), pair, strict=True):
            with column:
                bound(
                    st.segmented_control,
                    FACTORS[factor][0],
                    getattr(case, factor),
                    partial(_choose, factor),
                    key=f"case_{factor}",
                    options=sorted(LEVELS[factor]),
                    format_func=partial(level_label, factor) if factor in ("percent", "speed_kmh") else str,
                    required=True,
                    width="stretch",
                )


def _choose(factor: str, level: int) -> None:
    now = state.scenario()
    case = scenario_from_case((case_of(now) or Case())._replace(**{factor: level}))
    state.open_scenario(case.model_copy(update={"prefer_streets": now.prefer_streets}), keep_view=True)
