"""The list of closed roads and areas, and a map on which to change it."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from busevac.errors import InputError
from busevac.importing import Feature, read_outlines
from busevac.model.closure import Closure
from busevac.model.hazard_edits import closed_from
from busevac.model.validation import revised
from busevac.model.words import counted
from busevac.streets.closures import closing
from busevac.streets.closures.matching import closed_stretches
from busevac.streets.network.stretches import Streets
from busevac.streets.travel import Travel
from busevac.ui.hazard.hazard_fields import minute_field
from busevac.ui.imports.import_form import file_picker, settled
from busevac.ui.plan.map_tools import CLOSING_HINTS
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.map_widget import Click, show_map
from busevac.ui.zone.part_picker import chosen_parts
from busevac.views import colours
from busevac.views.scene import extent, layer, plan_scene
from busevac.workbench.clicks import closed_by
from busevac.workbench.closed_areas import Areas, areas_in, with_closed

_TOOLS = {"select": "Look", "street": "Close street", "area": "Close area"}
_SHORT_LIST = 5
_LISTED = 100  # a button for each speck of a flood would take seconds to draw


def closed_roads() -> Areas:
    """Returns the areas of an uploaded file that are not closed yet, for the map to show."""
    st.subheader("Closed roads")
    if closures := state.scenario().closures:
        _list(closures)
    else:
        text.line("None. Close a street or an area on the map, or load an outline.", "small")
    upload = file_picker("Close the areas of a map file, such as a flood outline", "closed_areas")
    # Where an alert keeps people indoors, no bus should drive either.
    found = settled(read_outlines, upload, {"every_area": True}) if upload else None
    features, choice = chosen_parts(found, upload, "closed", ask=False) if upload and found else ((), None)
    if not (upload and features):
        return []
    areas, remark = _areas(features, upload.name, hash(choice))
    if remark:
        text.notice(remark)
    return _offer(areas, upload.name)


@st.cache_resource(max_entries=2, show_spinner="Reading the outline")
def _areas(_features: Sequence[Feature], file: str, choice: int) -> tuple[Areas, str]:
    return areas_in(_features, file)


def closing_map(travel: Travel | None, offered: Areas) -> None:
    scenario, streets = state.scenario(), state.streets()
    if not streets:
        return
    tool = st.segmented_control(
        "Map tool",
        _TOOLS,
        default="select",
        required=True,
        format_func=_TOOLS.__getitem__,
        label_visibility="collapsed",
    )
    scene = plan_scene(scenario, travel, None) | {
        "box": extent(scenario, streets),
        "frame": state.session().frame,
        "tool": tool,
        "hint": CLOSING_HINTS.get(tool),
        "note": "",
        "layers": [layer(colours.BLUE, areas=[rings for _, rings in offered])],
    }
    show_map(scene, streets, partial(_clicked, tool, streets), key="streets_map", height=480)


def _clicked(tool: str, streets: Streets, click: Click) -> None:
    if tool in CLOSING_HINTS:
        state.apply(lambda scenario: closed_by(click, scenario, streets))


def _list(closures: tuple[Closure, ...]) -> None:
    with st.container(height=260 if len(closures) > _SHORT_LIST else "content"):
        for number, closure in enumerate(closures[-_LISTED:], max(0, len(closures) - _LISTED)):
            with st.container(horizontal=True, wrap=False, vertical_alignment="bottom"):
                lat, lon = closure.points[0]
                text.line(f"{closure.label} ({lat:.4f}, {lon:.4f})")
                change, key = partial(state.apply, closed_from, closure), f"closed_from_{number}"
                minute_field("Closed from", closure.from_min, change, key, placeholder="The start", width=150)
                reopen = (closing.reopen, closure)
                st.button("Reopen", key=f"reopen_{number}", on_click=state.apply, args=reopen)
    if len(closures) > _LISTED:
        text.line(f"These are the last {_LISTED} of {len(closures):,}.", "small")
    if len(closures) > 1:
        st.button(f"Reopen all {len(closures)}", on_click=partial(state.apply, revised, closures=()))


def _offer(areas: Areas, file: str) -> Areas:
    before, streets = state.scenario(), state.streets()
    try:
        after = with_closed(before, areas)
    except InputError as error:
        text.notice(str(error), "error")
        return []
    added = after.closures[len(before.closures) :]
    if not added:
        text.notice(f"The areas of {file} are closed.", "good")
        return []
    if streets and (metres := streets.metres[closed_stretches(added, streets)].sum()):
        text.notice(f"{file} would close {metres / 1000:,.1f} km of streets. The map shows it in blue.")
    elif streets:
        text.notice(f"{file} touches no street of this map. Check that it is the right file.", "warning")
    label = f"Close {counted(len(added), 'area')}"
    st.button(label, key="close_areas", type="primary", on_click=state.apply, args=(with_closed, areas))
    return areas
