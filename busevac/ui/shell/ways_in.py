"""What a planner who has nothing yet can start from."""

from typing import Literal

import streamlit as st

from busevac.model.assumptions import new_scenario
from busevac.ui.shell import state
from busevac.ui.widgets import text

_SET_UP = {
    "zone": ("Draw a zone", ":material/pentagon:"),
    "import": ("Bring your own files", ":material/upload:"),
}


def welcome() -> None:
    """Until the planner takes a way in, or works on another page. An edit here must not shift the map."""
    now, place = state.session(), st.container(key="welcome")
    if now.welcomed or now.resumed:
        return
    with place, st.container(horizontal=True, vertical_alignment="center"):
        with st.container(gap=None):
            text.line(
                "busevac plans how buses get everyone out of a danger zone and into shelters.", "strong"
            )
            text.line("Below is an example: Kathmandu's old city, from a published study of its evacuation.")
        st.button("Play the example", icon=":material/play_arrow:", on_click=_play_the_example)
        for page, (label, icon) in _SET_UP.items():
            look: Literal["primary", "secondary"] = "primary" if page == "zone" else "secondary"
            st.button(label, icon=icon, type=look, on_click=_start_afresh, args=(page,))


def set_up_buttons() -> None:
    with st.container(horizontal=True):
        for page, (label, icon) in _SET_UP.items():
            st.button(label, icon=icon, key=f"set_up_{page}", on_click=state.go_to, args=(page,))


def _play_the_example() -> None:
    state.session().welcomed = state.session().autoplay = True
    state.say("Change the buses, or click a site. The plan follows every change.", "info")


def _start_afresh(page: str) -> None:
    state.open_scenario(new_scenario())
    state.go_to(page)
