"""What the planner can correct in the reading of a site list."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from busevac.importing import Options
from busevac.importing.columns.roles import Listed, roles_of
from busevac.importing.model import Columns
from busevac.importing.readers.encoding import CODE_PAGES
from busevac.ui.imports.import_form import Answers
from busevac.ui.widgets.common import bound

_FIRST: dict[Listed, str] = {  # the roles that are shown even if no column has them
    "pickups": "name amount lat lon",
    "shelters": "name amount lat lon",
    "homes": "address name phone amount needs note",
    "fleet": "count seats depot",
}


def column_pickers(columns: Sequence[str], guesses: Columns, kind: Listed, answers: Answers) -> None:
    roles = roles_of(kind)
    labels = {
        "amount": "Capacity" if kind == "shelters" else "People",
        "name": "Resident" if kind == "homes" else "Name",
    }

    def pickers(keys: Sequence[str]) -> None:
        cells = (cell for _ in keys[::2] for cell in st.columns(2))
        for cell, key in zip(cells, keys, strict=False):
            label, field, used = labels.get(key, roles[key].label), f"{key}_column", guesses.parts[key]
            with cell:
                if roles[key].several:
                    bound(
                        st.multiselect,
                        label,
                        used,
                        partial(answers.set, field),
                        key=f"import_{field}",
                        options=columns,
                        placeholder="(no column)",
                    )
                else:
                    look = {"options": ["", *columns], "format_func": lambda name: name or "(no column)"}
                    answers.widget(st.selectbox, label, field, guesses[key] or "", **look)

    if columns:
        first = list(dict.fromkeys([*_FIRST[kind].split(), *(key for key in roles if guesses[key])]))
        pickers(first)
        with st.expander("More columns: needs, times and others"):
            pickers([key for key in roles if key not in first])


def corrections(kind: Listed, answers: Answers) -> None:
    defaults = Options()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if kind == "pickups":
            share = {"min_value": 0.1, "max_value": 100.0, "step": 5.0, "format": "%g"}
            answers.widget(
                st.number_input,
                "Share to evacuate (%)",
                "share_percent",
                float(defaults.share_percent),
                **share,
            )
        missing = "Capacity where missing" if kind == "shelters" else "People where missing"
        if kind != "fleet":
            answers.widget(
                st.number_input, missing, "default_amount", min_value=0, step=1 if kind == "homes" else 50
            )
        if kind == "homes":
            answers.widget(
                st.toggle, "Flats at one address are one stop", "merge_flats", defaults.merge_flats
            )
        if kind == "shelters":
            answers.widget(
                st.number_input,
                "m² a person",
                "m2_per_person",
                defaults.m2_per_person,
                min_value=0.1,
                step=0.5,
            )
            answers.widget(st.toggle, "Missing capacity from area", "from_area", False)
    with st.expander("More corrections"):
        answers.widget(st.toggle, "Swap latitude and longitude", "swap", False)
        answers.widget(st.toggle, "Longitudes are west, but lack the minus sign", "west", False)
        answers.widget(st.toggle, "Latitudes are south, but lack the minus sign", "south", False)
        with st.container(horizontal=True):
            optional = {"index": None, "placeholder": "As detected"}
            answers.widget(
                st.number_input,
                "Row of the headers",
                "header_row",
                min_value=0,
                placeholder="As detected",
            )
            answers.widget(
                st.selectbox,
                "Decimal mark",
                "decimal",
                options=[".", ","],
                format_func={".": "Point", ",": "Comma"}.get,
                **optional,
            )
        with st.container(horizontal=True):
            answers.widget(
                st.selectbox,
                "Alphabet",
                "encoding",
                options=CODE_PAGES,
                format_func=CODE_PAGES.get,
                **optional,
            )
            answers.widget(
                st.text_input,
                "Coordinate system",
                "crs",
                placeholder="Such as EPSG:32645",
            )
    if answers.given:
        st.button("Forget my answers", on_click=answers.given.clear, type="tertiary")
