"""The importer's questions as widgets, and the way to the Import page and back."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from busevac.errors import InputError
from busevac.importing import Layer, Options, Question, Upload
from busevac.importing.columns.roles import Listed as Listed
from busevac.model import limits
from busevac.model.scenario import Scenario
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound


@dataclass
class Errand:
    """What the planner came to the Import page for."""

    kind: Listed = "pickups"
    back_to: str = "plan"


@dataclass
class Answers:
    """What the planner has settled about one upload, by field of `Options`."""

    given: dict[str, Any] = field(default_factory=dict)
    drafts: dict[str, tuple[str, ...]] = field(default_factory=dict)  # by column: ticks to be confirmed

    @property
    def options(self) -> dict[str, Any]:
        """The answers, where the scenario is, and its own needs."""
        scenario = state.scenario()
        own = {"own_needs": (*scenario.own_needs, *self.given.get("own_needs", ())), "start": scenario.start}
        return {"near": next(iter(scenario.positions.values()), scenario.centre), **self.given} | own

    def set(self, name: str, value: Any) -> None:
        self.given[name] = value

    def widget(
        self, widget: Callable[..., Any], label: str, name: str, default: Any = None, **look: Any
    ) -> None:
        bound(
            widget,
            label,
            self.given.get(name, default),
            partial(self.set, name),
            key=f"import_{name}",
            **look,
        )


def file_picker(label: str, key: str) -> Upload | None:
    file = st.file_uploader(label, key=f"upload_{key}", max_upload_size=limits.FILE_BYTES >> 20)
    return Upload(file.name, file.getvalue()) if file else None


def answers_about(subject: Hashable) -> Answers:
    """Another file starts with no answers."""
    return st.session_state.setdefault(f"answers_{hash(subject)}", Answers())


def settled(
    read: Callable[..., Layer], upload: Upload, preset: dict[str, Any] | None = None, **join: Upload | None
) -> Layer | None:
    """What `read` finds in the upload, once the planner has answered its questions."""
    answers = answers_about((read.__name__, upload, *join.values()))
    outcome = _layer(read, read.__name__, upload, join, answers.options | (preset or {}))
    if isinstance(outcome, Question):
        ask(outcome, answers)
    elif isinstance(outcome, InputError):
        text.notice(str(outcome), "error")
    else:
        for remark in outcome.remarks:
            text.notice(remark)
    if answers.given:
        st.button("Forget my answers", f"forget_{id(answers)}", on_click=answers.given.clear, type="tertiary")
    return outcome if isinstance(outcome, Layer) else None


@st.cache_resource(max_entries=4, show_spinner="Reading the file")
def _layer(
    _read: Callable[..., Layer], name: str, upload: Upload, join: dict[str, Any], options: dict[str, Any]
) -> Layer | InputError:
    """Streamlit keys its cache by the reader's `name`, as it cannot hash the function."""
    try:
        return _read(upload, Options(**options), **join)
    except InputError as error:
        return error


def ask(question: Question, answers: Answers) -> None:
    text.notice(str(question), "warning")
    key = f"answer_{question.field}_{hash((str(question), question.choices))}"
    if "town" in question.other_ways:
        answers.widget(st.text_input, "A town near the sites", "town", "", placeholder="Such as Kathmandu")
    if question.choices:
        if len(question.choices) <= 6:
            choice = st.radio(
                "Your answer", question.choices, None, lambda choice: text.without_markdown(choice.label), key
            )
        else:
            choice = st.selectbox("Your answer", question.choices, None, lambda choice: choice.label, key)
        answer = choice and choice.value
    elif question.answer_type is str:
        answer = (
            st.text_input("Or the EPSG code" if question.other_ways else "Your answer", None, key=key) or None
        )
    else:
        answer = st.number_input("Your answer", min_value=question.answer_type(0), value=None, key=key)
    if answer is not None and answer != answers.given.get(question.field):
        answers.set(question.field, answer)
        st.rerun()


def start(kind: Listed, *, back_to: str = "plan") -> None:
    """Opens the Import page for this kind of site. Once they are in, the planner lands on `back_to`."""
    errand().kind, errand().back_to = kind, back_to
    state.go_to("import")


def finish(edit: Callable[[Scenario], Scenario], done: str) -> None:
    with state.reporting_errors():
        state.commit(edit(state.scenario()))
        state.say(f"{done}. Undo takes this step back.")
        state.go_to(errand().back_to)
        errand().back_to = "plan"


def errand() -> Errand:
    return st.session_state.setdefault("import_errand", Errand())
