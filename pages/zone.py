"""From the outline of the danger to its people, their pickups and a plan."""

import streamlit as st

from busevac.model import edits
from busevac.model.scenario import Scenario
from busevac.ui.plan import map_tools
from busevac.ui.shell import navigation, state
from busevac.ui.sites.site_editor import site_editor
from busevac.ui.widgets.common import bound, download, file_stem, wide_columns
from busevac.ui.widgets.map_widget import Click, show_map
from busevac.ui.zone import zone_work
from busevac.ui.zone.zone_steps import choices, steps
from busevac.ui.zone.zone_summary import pickup_list, pickup_picker, summary
from busevac.views.scene import extent
from busevac.views.zone_scene import zone_scene
from busevac.zones.catchments import own_pickups
from busevac.zones.outline import box_of, drawn_zone
from busevac.zones.wards import borders
from busevac.zones.zone_edits import add_pickup

_TOOLS = {
    "select": "Select",
    "area": "Draw outline",
    "circle": "Draw circle",
    "ward": "Choose wards",
    "pickup": "Add pickup",
    "shelter": "Add shelter",
    "depot": "Add depot",
}
_HINTS = {
    "area": "Click the corners of the danger zone.",
    "circle": "Click the centre of the danger zone, then its edge.",
    "ward": "Click a ward to add it to the zone, or to take it out.",
    "pickup": "Click where the pickup is. People near it will walk there.",
    "shelter": "Click where the shelter is.",
    "depot": "Click where the buses start.",
    "move": "Click the site's new place.",
}
_MAP_HEIGHT = 560


def show() -> None:
    left, right = wide_columns("zone", [13, 7])
    with right.container():
        zone_work.carry_on()
    with left, st.container(horizontal=True, vertical_alignment="center"):
        _toolbar()
    with right.container():
        if site := state.scenario().sites.get(state.session().selected or ""):
            site_editor(site)
    with right.container():
        summary()
    with right.container():
        choices()
        steps()
        pickup_picker()
    with left:
        _map()
        pickup_list()


def _toolbar() -> None:
    scenario, streets = state.scenario(), zone_work.streets()
    is_ready = bool(streets and scenario.zone and scenario.zone.count)
    offered = {"pickup": is_ready, "ward": zone_work.wards() is not None}
    tools = [tool for tool in _TOOLS if offered.get(tool, True)]
    look = {"options": tools, "format_func": _TOOLS.get, "required": True, "label_visibility": "collapsed"}
    shown = zone_work.tool() if zone_work.tool() in tools else "select"
    bound(st.segmented_control, "Map tool", shown, zone_work.use_tool, key="zone_tool", wrap=True, **look)
    if streets and own_pickups(scenario):
        from busevac.exports.residents import residents_map

        st.space("stretch")
        download(
            "Map for residents",
            lambda: residents_map(scenario, streets),
            f"{file_stem(scenario)}-residents.html",
            help="To print: the whole zone, then a notice for each pickup.",
        )


def _map() -> None:
    now, scenario, streets = state.session(), state.scenario(), zone_work.streets()
    own = [pickup.id for pickup in own_pickups(scenario)]
    zone, tool = zone_work.zone(), zone_work.tool()
    hint = _HINTS.get(tool) or ("Drag a pickup to move it. Its people follow." if own else "")
    box, wards = zone.box.grown(150) if zone else extent(scenario, streets), zone_work.wards()
    if wards is not None and not (zone or streets or scenario.positions):
        box = box_of(wards.shapes)
    elif not (zone or streets or scenario.positions):
        hint = "Find your town, then click the corners of the zone. Without internet, load the streets first."
    scene = zone_scene(scenario, streets) | {
        "zone": zone.parts if zone else [],
        "wards": [] if wards is None else borders(wards, box),
        "box": box,
        "frame": now.frame,
        "tool": tool,
        "finish": "Finish the zone",
        "hint": hint,
        "selected": now.selected,
        "draggable": [*own, now.selected],
    }
    show_map(scene, streets, _clicked, key="zone_map", height=_MAP_HEIGHT)


def _clicked(click: Click) -> None:
    tool, streets = zone_work.tool(), zone_work.streets()
    site = state.session().selected if tool == "move" else click.site
    with state.reporting_errors():
        if click.corners:
            zone_work.use_outline(drawn_zone(click.corners))
        elif tool == "move" or click.dragged:
            if site in state.scenario().sites:
                state.apply(edits.change_site, site, lat=click.position[0], lon=click.position[1])
            map_tools.select(site)
        elif tool == "ward":
            zone_work.toggle_ward(click.position)
        elif tool == "select":
            map_tools.select(site)
        elif tool == "pickup" and streets:
            _add(tool, add_pickup(state.scenario(), click.position, streets))
        elif tool in ("shelter", "depot"):
            _add(tool, edits.add_site(state.scenario(), tool, click.position))


def _add(kind: str, edited: Scenario) -> None:
    state.commit(edited, counted=True)
    zone_work.use_tool(None)
    map_tools.select(edits.sites_of(edited, kind)[-1].id)


if __name__ == "__main__":
    navigation.main()
