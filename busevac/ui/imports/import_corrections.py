"""What the planner can correct in the reading of a site list."""

from collections.abc import Mapping, Sequence

import streamlit as st

from busevac.importing import CODE_PAGES, ROLES_OF, Options
from busevac.ui.imports.import_form import Answers, Listed

_ROLES = {
    "name": "Name",
    "amount": "People or capacity",
    "lat": "Latitude",
    "lon": "Longitude",
    "position": "Both in one cell",
    "area": "Area",
}
_MORE_ROLES = {
    "bays": "Bays",
    "arrivals": "When people come",
    "clear_by": "Clear by minute",
    "needs": "Needs",
    "first": "Serve first",
    "kerb": "At the kerb",
    "board": "Boarding (min)",
    "offers": "Offers",
    "open": "In use",
    "id": "Id",
}
_FLEET_ROLES = {
    "count": "Number of buses",
    "seats": "Seats in each",
    "depot": "Depot",
    **{role: _ROLES[role] for role in ("lat", "lon", "position")},
}
_MORE_FLEET_ROLES = {
    "ready": "Ready after (min)",
    "board": "Boarding (min)",
    "alight": "Getting off (min)",
    "height": "Height (m)",
    "width": "Width (m)",
    "weight": "Weight (t)",
    "offers": "Offers",
    "main_roads": "Main roads only",
    "per_trip": "Pickups a trip",
    "id": "Id of the group",
}
_HOME_ROLES = {
    "address": "Address",
    "name": "Resident",
    "phone": "Phone",
    "amount": "People",
    "needs": "Needs",
    "note": "Note",
}
_MORE_HOME_ROLES = {
    role: (_ROLES | _MORE_ROLES)[role] for role in ("lat", "lon", "position", "board", "clear_by", "first")
}


def column_pickers(
    columns: Sequence[str], guesses: Mapping[str, str | None], kind: Listed, answers: Answers
) -> None:
    def pickers(labels: Mapping[str, str]) -> None:
        roles = [role for role in labels if kind in ("fleet", "homes") or role in ROLES_OF[kind]]
        look = {"options": ["", *columns], "format_func": lambda name: name or "(no column)"}
        cells = (cell for _ in roles[::3] for cell in st.columns(3))
        for cell, role in zip(cells, roles, strict=False):
            answers.widget(cell.selectbox, labels[role], f"{role}_column", guesses.get(role) or "", **look)

    if columns and kind == "fleet":
        pickers(_FLEET_ROLES)
        with st.expander("More columns: times, sizes and others"):
            pickers(_MORE_FLEET_ROLES)
    elif columns and kind == "homes":
        pickers(_HOME_ROLES)
        with st.expander("More columns: coordinates, boarding and others"):
            pickers(_MORE_HOME_ROLES)
    elif columns:
        pickers(_ROLES | {"amount": "People" if kind == "pickups" else "Capacity"})
        with st.expander("More columns: bays, needs and others"):
            pickers(_MORE_ROLES)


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
        missing = "People where missing" if kind == "pickups" else "Capacity where missing"
        if kind in ("pickups", "shelters"):
            answers.widget(st.number_input, missing, "default_amount", min_value=0, step=50)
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
