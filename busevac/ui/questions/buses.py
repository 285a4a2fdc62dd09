"""How many buses must we contract?"""

from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from busevac.analysis.fleet_sizing import Contract, FleetSizing
from busevac.analysis.inquiry import Inquiry
from busevac.model import limits
from busevac.model.edits import with_fleet
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.model.words import counted
from busevac.ui.questions.adopting import adopt
from busevac.ui.widgets import text


def inputs(inquiry: Inquiry, last: Mapping[str, Any]) -> dict[str, Any]:
    usual = None if inquiry.plan.partial else max(inquiry.plan.evacuation_min, 1)
    minutes = st.number_input(
        "Finish within (min)",
        min_value=1,
        max_value=limits.MINUTES,
        value=last.get("within_min") or usual,
        step=5,
        placeholder="Any time",
        key=f"within_{usual}",
        width=200,
    )
    return {"within_min": None if minutes == usual else minutes}


def show(answer: FleetSizing, inquiry: Inquiry) -> None:
    if not (contracts := answer.contracts):
        return
    scenario = inquiry.scenario
    rows = [_row(contract.operator, [contract]) for contract in contracts]
    text.grid(rows + [_row("In all", contracts)] * (len(rows) > 1))
    if answer.shortfall:
        text.line(answer.shortfall)
    kilometres = "" if inquiry.travel.streets else f" Kilometres assume {scenario.speed_kmh:g} km/h."
    text.line(
        f"If {scenario.spread.absent_percent} % of buses never come, each reserve is enough on nine days in "
        f"ten. Hours and kilometres run from the depot to the last shelter, without the reserve.{kilometres}",
        "small",
    )
    if plan := answer.plan:
        is_slower = not inquiry.plan.partial and plan.evacuation_min > inquiry.plan.evacuation_min
        if plan.evacuation_min == inquiry.plan.evacuation_min and plan.buses < inquiry.plan.buses:
            text.line("This search has bettered your plan: it ends as soon, with fewer buses.", "strong")
        st.button(
            f"Plan with {counted(plan.buses, 'bus', 'buses')}",
            on_click=adopt,
            args=(plan, _with_fleet_for(plan, scenario, only=is_slower)),
        )


def _row(operator: str, contracts: Sequence[Contract]) -> dict[str, str]:
    return {
        "Operator": operator,
        "Buses": f"{sum(c.buses for c in contracts):,}",
        "Reserve": f"{sum(c.reserve for c in contracts):,}",
        "In your fleet": f"{sum(c.available for c in contracts):,}",
        "Bus hours": f"{sum(c.hours for c in contracts):,.1f}",
        "Kilometres": f"{sum(c.km for c in contracts):,}",
    }


def _with_fleet_for(plan: Plan, scenario: Scenario, *, only: bool) -> Scenario:
    """With the plan's buses, and unless `only` the scenario's others too."""
    used = plan.buses_by_group
    return with_fleet(
        scenario, [dict(g) | {"count": max(used[g.id], 0 if only else g.count)} for g in scenario.fleet]
    )
