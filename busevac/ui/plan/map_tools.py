"""What a click on the plan's map does."""

import time

import streamlit as st

from busevac.model import edits
from busevac.model.plan import Plan
from busevac.model.records import Position
from busevac.model.scenario import Scenario
from busevac.streets.network.stretches import Streets
from busevac.streets.travel import Travel
from busevac.ui.shell import state
from busevac.ui.widgets.common import bound
from busevac.ui.widgets.map_widget import Click, show_map
from busevac.views.scene import extent, plan_scene
from busevac.workbench.clicks import closed_by as closed_by

_TOOLS = {
    "select": "Select",
    "pickup": "Add pickup",
    "shelter": "Add shelter",
    "depot": "Add depot",
    "street": "Close street",
    "area": "Close area",
}
CLOSING_HINTS = {
    "street": "Click a road to close it, or a closed one to reopen it.",
    "area": "Click the corners of the area.",
}
_HINTS = CLOSING_HINTS | {
    "pickup": "Click where the pickup is.",
    "shelter": "Click where the shelter is.",
    "depot": "Click where the depot is.",
    "move": "Click the site's new place.",
}
_MAP_HEIGHT = 520


def toolbar() -> None:
    tool = state.session().tool
    shown = tool if tool in _TOOLS else "select"
    look = {"options": _TOOLS, "format_func": _TOOLS.get, "required": True, "label_visibility": "collapsed"}
    bound(st.segmented_control, "Map tool", shown, use_tool, key="tool", wrap=True, **look)


def use_tool(tool: str) -> None:
    if tool in ("street", "area") and not state.streets():
        state.say("Closing roads needs the street map. Get the streets first.", "warning")
    else:
        state.session().tool = tool


def select(site: str | None) -> None:
    now = state.session()
    now.selected, now.tool, now.close_up = site, "select", None


def go_to_site(site: str, tool: str = "move") -> None:
    """The map shows it closely, and by default the next click there places it."""
    now = state.session()
    now.selected, now.tool = site, tool
    if site in (positions := state.scenario().positions):
        now.close_up = (time.time(), positions[site])


def plan_map(travel: Travel | None, plan: Plan | None, turnout: str | None, bus: str | None) -> None:
    now, scenario, streets = state.session(), state.scenario(), state.streets()
    scene = plan_scene(scenario, travel, plan, turnout=turnout, bus=bus) | {
        "box": extent(scenario, streets, plan),
        "frame": now.frame,
        "tool": now.tool,
        "hint": _HINTS.get(now.tool) or _where_hint(scenario, streets),
        "selected": now.selected,
        "closeUp": now.close_up,
        "draggable": [now.selected],
        "autoplay": now.autoplay,
    }
    show_map(scene, streets, _clicked, key="plan_map", height=_MAP_HEIGHT)
    now.autoplay &= not plan or state.streets_pending()  # until it has begun on the plan that stays


def _where_hint(scenario: Scenario, streets: Streets | None) -> str:
    if scenario.sites:
        return "" if scenario.positions else "These sites have no positions. Choose one, then place it."
    if scenario.centre or streets:
        return ""
    return "Search for your town. Without internet, load its street file under Streets, or import its sites."


def _clicked(click: Click) -> None:
    now, streets = state.session(), state.streets()
    match now.tool:
        case "select" if click.dragged:
            _move(click.site, click.position)
        case "select":
            select(click.site)
        case "pickup" | "shelter" | "depot" as kind:
            with state.reporting_errors():
                state.commit(edits.add_site(state.scenario(), kind, click.position))
                select(edits.sites_of(state.scenario(), kind)[-1].id)
        case "move":
            _move(now.selected, click.position)
        case "street" | "area" if streets:
            state.apply(lambda scenario: closed_by(click, scenario, streets))


def _move(site: str | None, position: Position) -> None:
    if site in state.scenario().sites:
        state.apply(edits.change_site, site, lat=position[0], lon=position[1])
    select(site)
