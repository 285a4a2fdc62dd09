"""Which shelters should we stock?"""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from busevac.analysis.inquiry import Inquiry
from busevac.analysis.shelter_choice import USUAL_COUNT, Choice, ChosenShelter, ShelterChoice
from busevac.council.kept_answers import KeptAnswers
from busevac.council.questions import SHELTERS
from busevac.model import limits
from busevac.model.validation import revised
from busevac.model.words import counted
from busevac.ui.questions.adopting import adopt
from busevac.ui.shell import state
from busevac.ui.widgets import text


def inputs(inquiry: Inquiry, last: Mapping[str, Any]) -> dict[str, Any]:
    usual = inquiry.scenario.max_shelters or USUAL_COUNT
    count = st.number_input(
        "Shelters to stock", 1, limits.SHELTERS, last.get("count") or usual, key=f"stocked_{usual}", width=200
    )
    return {"count": None if count == usual else count}


def show(answer: ShelterChoice, inquiry: Inquiry) -> None:
    choices = [choice for choice in answer.choices if choice.plan]
    if not choices:
        return
    labels = [choice.label for choice in choices]
    marked = next(choice.label for choice in choices if choice.most == answer.count)
    for choice, tab in zip(choices, st.tabs(labels, default=marked), strict=True):
        with tab:
            text.grid([_row(shelter, choice) for shelter in choice.shelters])
            _remarks(choice)
            if choice.plan and choice.most != inquiry.scenario.max_shelters:
                st.button(
                    f"Plan with at most {choice.label}"
                    if choice.most
                    else "Plan with any number of shelters",
                    key=f"limit_to_{choice.most}",
                    on_click=_limit,
                    args=(choice, answer),
                )


def _limit(choice: Choice, answer: ShelterChoice) -> None:
    """The answer stays with the plan that it recommends, as a new search might name other shelters."""
    assert choice.plan
    adopt(choice.plan, revised(state.scenario(), max_shelters=choice.most))
    if choice.most == answer.count:
        with state.reporting_errors():
            kept = KeptAnswers(Inquiry(state.scenario(), state.travel(), choice.plan))
            kept.keep(SHELTERS, SHELTERS.in_full({}), answer)


def _row(shelter: ChosenShelter, choice: Choice) -> dict[str, str]:
    row = {
        "Shelter": shelter.name,
        "People": f"{shelter.people:,}",
        "Places": f"{shelter.places:,}",
        "Full": f"{100 * shelter.people // max(shelter.places, 1)} %",
    }
    if not choice.most:
        return row
    stand_in, then = shelter.stand_in, ""
    if stand_in and choice.minutes is not None:
        lost = stand_in.minutes - choice.minutes
        then = f"{stand_in.minutes:,} min ({f'{lost:+,}' if lost else 'the same'})"
        then += f", {stand_in.left:,} left behind" * bool(stand_in.left)
    name = (stand_in.name or "The others can take them") if stand_in else "None was found"
    return row | {"Best stand-in": name, "Time with it": then}


def _remarks(choice: Choice) -> None:
    proof = "No other choice is quicker." if choice.proven else "It is the quickest choice that was found."
    unused = choice.most and len(choice.shelters) < choice.most
    spare = f" The plan needs only {counted(len(choice.shelters), 'shelter')}." if unused else ""
    text.line(f"{choice.outcome}. {proof}{spare}", "small")
