"""The questions about a plan."""

import inspect
import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, get_type_hints

from busevac.analysis import bottlenecks, fleet_sizing, replay, shelter_choice, weak_roads
from busevac.analysis.inquiry import Answer, Inquiry


class Question(NamedTuple):
    title: str
    answer: Callable[..., Answer]  # of an inquiry, and keywords that all have a default
    seconds: int  # that it gets, unless the planner says otherwise
    is_about_spread: bool = False  # the others outlast a change to the assumptions about the day

    @property
    def kind(self) -> type[Answer]:
        kind: type[Answer] = get_type_hints(self.answer)["return"]
        return kind

    def in_full(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        """With the defaults of the others, and as JSON would return them."""
        keywords = list(inspect.signature(self.answer).parameters.values())[1:]
        return dict(json.loads(json.dumps({each.name: each.default for each in keywords} | dict(inputs))))

    def asked(self, inquiry: Inquiry) -> Answer:
        """As the brief asks it."""

        def report(news: str) -> None:
            inquiry.progress(f"{self.title} {news}")

        inquiry.progress(self.title)
        return self.answer(replace(inquiry, progress=report))


SHELTERS = Question("Which shelters should we stock?", shelter_choice.answer, 60)
BUSES = Question("How many buses must we contract?", fleet_sizing.answer, 30, is_about_spread=True)
ROADS = Question("Which bridge hurts most?", weak_roads.answer, 50)
CERTAINTY = Question("How sure is the time?", replay.answer, 5, is_about_spread=True)
LIMITS = Question("What holds the plan back?", bottlenecks.answer, 30)
FOR_THE_COUNCIL = SHELTERS, BUSES, ROADS, CERTAINTY
