"""The questions about a plan."""

import inspect
import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, get_type_hints

from busevac.analysis import bottlenecks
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

    def asked(self, inquiry: Inquiry, share: float = 1) -> Answer:
        """As the brief asks it, with this share of its usual time."""

        def report(news: str) -> None:
            inquiry.progress(f"{self.title} {news}")

        inquiry.progress(self.title)
        return self.answer(replace(inquiry, time_limit=share * self.seconds, progress=report))


LIMITS = Question("What holds the plan back?", bottlenecks.answer, 30)
FOR_THE_COUNCIL: tuple[Question, ...] = ()
