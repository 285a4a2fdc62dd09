"""An editable table whose changes are edits of the scenario."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from busevac.errors import InputError
from busevac.model.edits import Row
from busevac.model.scenario import Scenario
from busevac.ui import state, text


def table_editor(
    name: str,
    rows: Sequence[Row],
    columns: Mapping[str, Any],
    commit: Callable[[Scenario, list[Row]], Scenario],
) -> None:
    """The key follows the scenario: an accepted edit starts afresh, a refused one stays to be corrected."""
    key = f"{name}_{state.scenario().fingerprint}"

    if not any((st.session_state.get(key) or {}).values()):
        st.session_state.pop(f"fault_{key}", None)

    def changed() -> None:
        st.session_state.pop(f"fault_{key}", None)
        delta = st.session_state[key]
        kept = [
            {**row, **delta["edited_rows"].get(k, {})}
            for k, row in enumerate(rows)
            if k not in delta["deleted_rows"]
        ]
        filled = [
            {field: cell for field, cell in row.items() if cell is not None}
            for row in kept + delta["added_rows"]
        ]
        try:
            state.session().workspace.edit(commit(state.scenario(), list(filled)))
        except InputError as error:
            st.session_state[f"fault_{key}"] = str(error)

    kinds = {"text": "str", "selectbox": "str", "checkbox": "bool", "number": "float"}
    frame = pd.DataFrame(rows, columns=list(columns))
    frame = frame.astype({field: kinds[column["type_config"]["type"]] for field, column in columns.items()})
    st.data_editor(
        frame,
        column_config=columns,
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        key=key,
        on_change=changed,
    )
    if fault := st.session_state.get(f"fault_{key}"):
        text.notice(
            f"Your latest changes to this table are not saved until this is mended. {fault}", "warning"
        )


def count_column(label: str, default: int = 0, least: int = 0) -> Any:
    return st.column_config.NumberColumn(
        label, min_value=least, step=1, format="localized", default=default, required=True
    )


def text_column(label: str) -> Any:
    return st.column_config.TextColumn(label, pinned=True)
