"""The values of a column to tick: the rows to keep, or the words that mean yes."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from busevac.errors import InputError
from busevac.importing import Imported, Question
from busevac.importing.columns.roles import Listed
from busevac.importing.model import Split
from busevac.importing.targets.fleet import ImportedFleet
from busevac.model.scenario import Pickup
from busevac.model.words import counted
from busevac.ui.imports.import_form import Answers
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound

Outcome = Imported | ImportedFleet | InputError


def ask_about_values(
    question: Question, answers: Answers, kind: Listed, read: Callable[[dict[str, Any]], Outcome]
) -> None:
    """The totals follow the ticks, but nothing can be imported until they are confirmed."""
    splits = [
        split._replace(ticked=answers.drafts.get(split.column, split.ticked)) for split in question.splits
    ]
    text.notice(str(question), "warning")
    for split in splits:
        _ticks(split, partial(answers.drafts.__setitem__, split.column))
    ticks = _with_ticks(answers, splits)
    if not isinstance(outcome := read(ticks), InputError):
        text.notice(f"With these ticks: {_totals(outcome, kind)}.")
    st.button("Go on with these", type="primary", on_click=answers.given.update, args=[ticks])


def value_ticks(splits: Sequence[Split], answers: Answers) -> None:
    def change(split: Split, values: Sequence[str]) -> None:
        answers.given.update(_with_ticks(answers, [split._replace(ticked=tuple(values))]))

    if splits := [split for split in splits if split.rows]:
        with st.expander("Rows to keep, and words for yes"):
            for split in splits:
                _ticks(split, partial(change, split))


def _with_ticks(answers: Answers, splits: Sequence[Split]) -> dict[str, Any]:
    ticks = {split.field: dict(answers.given.get(split.field, {})) for split in splits}
    for split in splits:
        ticks[split.field][split.column] = split.ticked
    return dict(ticks.items())


def _ticks(split: Split, change: Callable[[tuple[str, ...]], object]) -> None:
    def tick(value: str, is_on: bool) -> None:
        change(tuple(each for each in split.rows if (is_on if each == value else each in split.ticked)))

    text.line(f"{'Keep the rows' if split.field == 'keep' else 'It means yes'} where “{split.column}” is")
    with st.container(horizontal=True):
        for value, rows in split.rows.items():
            label = text.without_markdown(f"{value[:60] or 'Empty'} ({counted(rows, 'row')})")
            key = f"import_tick_{hash((split.column, value))}"
            bound(st.checkbox, label, value in split.ticked, partial(tick, value), key=key)


def _totals(found: Imported | ImportedFleet, kind: Listed) -> str:
    if isinstance(found, ImportedFleet):
        return found.summary
    sites = counted(len(found.sites), kind.removesuffix("s"))
    pickups = [
        site for site in found.sites if isinstance(site, Pickup) and not (site.door and site.door.uncounted)
    ]
    if kind == "shelters":
        places = sum(site.capacity * site.open for site in found.sites if not isinstance(site, Pickup))
        return f"{sites} with {counted(places, 'open place')}"
    people, with_needs = (sum(p.people for p in pickups if p.needs or every) for every in (True, False))
    return f"{sites} with {counted(people, 'person', 'people')}, {with_needs:,} of them with needs"
