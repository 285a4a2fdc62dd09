"""A fire, flood or tsunami that spreads while the buses drive: from a forecast, or drawn by hand."""

from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from busevac.errors import InputError
from busevac.forecasts.reach import reach_of
from busevac.model.hazard import NEVER, Hazard
from busevac.model.hazard_edits import with_hazard, with_outline
from busevac.model.hazard_words import lost_sites, lost_when, sites_lines, start_line
from busevac.model.records import Position
from busevac.model.scenario import Scenario
from busevac.model.validation import revised
from busevac.ui.hazard import hazard_fields
from busevac.ui.hazard.forecast_picker import Offer, forecast_picker, put_away
from busevac.ui.shell import navigation, state
from busevac.ui.sites.deadline_fields import start_field
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound, wide_columns
from busevac.ui.widgets.map_widget import Click, show_map
from busevac.ui.zone import zone_work
from busevac.views import colours
from busevac.views.hazard_scene import around
from busevac.views.scene import extent, layer, plan_scene

_TOOLS = {"select": "Look", "area": "Draw outline", "circle": "Draw circle"}
_HINTS = {
    "area": "Click the corners of the ground that the hazard reaches by some time.",
    "circle": "Click the centre of the ground that the hazard reaches by some time, then its edge.",
}
_FEW_FRONTS = 8  # more are a forecast's, and not edited one by one
_LISTED = 200


@dataclass
class _Work:
    tool: str = "select"
    corners: list[Position] = field(default_factory=list)  # of an outline that waits for its time
    zone_by_min: int | None = None


def show() -> None:
    scenario, work = state.scenario(), st.session_state.setdefault("hazard_work", _Work())
    left, right = wide_columns("hazard", [13, 7])
    with right.container():
        if work.corners:
            _ask_when(work)
    own, loading = right.container(), right.container()
    with loading:
        offer = forecast_picker(
            scenario, "plan", "Load another forecast" if scenario.hazard else "Load a forecast"
        )
        shown = _offered(scenario, offer) if offer else scenario
    with own:
        if scenario.hazard and not offer:
            _hazard(scenario, scenario.hazard, work)
        elif not (offer or work.corners):
            text.line(
                "Plan ahead of a fire, a flood or a tsunami. Load its forecast, or draw a few outlines and "
                "say when each is reached. A single road gets its time under Streets."
            )
    with left:
        look = {"options": _TOOLS, "format_func": _TOOLS.get, "required": True}
        use = partial(setattr, work, "tool")
        bound(
            st.segmented_control,
            "Map tool",
            work.tool,
            use,
            key="hazard_tool",
            label_visibility="collapsed",
            disabled=bool(offer),
            **look,
        )
        _map(shown, work, is_offer=bool(offer))


def _offered(scenario: Scenario, offer: Offer) -> Scenario:
    """The scenario as it would be."""
    if not offer.is_timed:
        return scenario.model_copy(update={"hazard": offer.hazard, "start": None})
    try:
        after = with_hazard(scenario, offer.hazard, offer.start)
    except InputError as error:
        text.notice(str(error), "error")
        return scenario
    moved = [f"The evacuation will start at {after.start:%H:%M}."] if after.start != scenario.start else []
    text.line(" ".join([start_line(after), *sites_lines(after), *moved]))
    label = "Use it in place of the last" if scenario.hazard else "Use this forecast"
    st.button(label, type="primary", on_click=_take, args=(offer,))
    return after


def _take(offer: Offer) -> None:
    state.apply(with_hazard, offer.hazard, offer.start)
    put_away("plan")


def _hazard(scenario: Scenario, hazard: Hazard, work: _Work) -> None:
    text.headed(hazard.label, " ".join([start_line(scenario), *sites_lines(scenario)]))
    with st.container(horizontal=True):
        st.button("See the plan", type="primary", on_click=state.go_to, args=("plan",))
        st.button("Remove the hazard", on_click=partial(state.apply, revised, hazard=None))
    hazard_fields.margins(hazard)
    if len(hazard.fronts) <= _FEW_FRONTS:
        hazard_fields.outlines(hazard)
    start_field("hazard")
    if lost := lost_sites(scenario):
        with st.expander("When each site is lost", type="compact"):
            labels, sites = scenario.labels, scenario.sites
            rows = [
                {"Site": labels[id], "Kind": sites[id].kind, "Lost": lost_when(scenario.start, minute)}
                for id, minute in lost.items()
            ]
            text.grid(rows[:_LISTED])
            if len(rows) > _LISTED:
                text.line(f"These are the first {_LISTED} of {len(rows):,}.", "small")
    with st.expander("Make its reach the zone", type="compact"):
        change = partial(setattr, work, "zone_by_min")
        hazard_fields.minute_field(
            "All that it reaches by", work.zone_by_min, change, "zone_by", placeholder="Its end"
        )
        st.button("Use as the zone", on_click=_as_zone, args=(hazard, work.zone_by_min))


def _as_zone(hazard: Hazard, by_min: int | None) -> None:
    with state.reporting_errors():
        tell = partial(state.say, tone="info")
        zone_work.use_outline(reach_of(hazard, NEVER if by_min is None else by_min, tell))
        state.go_to("zone")


def _ask_when(work: _Work) -> None:
    def add(minute: int | None) -> None:
        if minute is not None:
            state.commit(with_outline(state.scenario(), work.corners, minute))
            work.corners = []

    text.notice("When does the hazard reach the blue outline? Until you say, it is not used.", "warning")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        start = state.scenario().start
        example = "Such as 45" if start is None else f"{start:%H:%M} or later"
        key = f"new_front_{hash(str(work.corners))}"
        hazard_fields.minute_field("It is reached at", None, add, key, placeholder=example, width=200)
        st.button("Discard it", on_click=setattr, args=(work, "corners", []))


def _map(scenario: Scenario, work: _Work, *, is_offer: bool) -> None:
    streets, tool = state.streets(), "select" if is_offer else work.tool
    box, hazard = extent(scenario, streets), scenario.hazard
    is_placed = bool(scenario.positions or scenario.zone)
    if hazard and (hazard.name or not is_placed):
        box = around(hazard, box if is_placed else None)
    scene = plan_scene(scenario, None, None) | {
        "box": box,
        "frame": f"{state.session().frame} {hazard.name if hazard else ''}",
        "tool": tool,
        "hint": _HINTS.get(tool),
        "finish": "Finish the outline",
        "layers": [layer(colours.BLUE, areas=[[work.corners]])] if work.corners else [],
        "previews": is_offer,
    }
    show_map(scene, streets, partial(_clicked, work), key="hazard_map", height=560)


def _clicked(work: _Work, click: Click) -> None:
    if click.corners:
        work.corners = click.corners


if __name__ == "__main__":
    navigation.main()
