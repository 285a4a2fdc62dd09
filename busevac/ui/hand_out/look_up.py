"""The dispatcher's search for who fetches whom."""

from functools import lru_cache

import streamlit as st

from busevac.issuing.dispatch_list import HEADINGS, fetches, matching
from busevac.issuing.issued import Issued
from busevac.model.words import counted
from busevac.ui.hand_out.issued_plans import file_button
from busevac.ui.widgets import text

_fetches = lru_cache(maxsize=2)(fetches)


def look_up(issued: Issued) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        hint = "A name, address, telephone number, pickup or bus"
        search = st.text_input(
            "Look up", placeholder=hint, key="look_up", live=True, icon=":material/search:"
        )
        file_button("List to print (HTML)", issued, "html", "dispatcher", key="dispatch_list")
    if not (found := matching(_fetches(issued), search)):
        text.notice(
            f"Nothing in plan {issued.mark} matches “{search}”. Try a part of the name or the street."
        )
        return
    personal = " These are personal details, for the dispatcher only." * bool(issued.personal)
    text.line(f"{counted(len(found), 'stop')}.{personal}", "small")
    columns = dict(zip(HEADINGS, zip(*found, strict=True), strict=True))
    st.dataframe({name: cells for name, cells in columns.items() if any(cells)}, hide_index=True)
