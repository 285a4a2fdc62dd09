"""The work on answers. It belongs to the server, so that a tab that is reloaded takes it up again."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from busevac.analysis.inquiry import Answer, Inquiry
from busevac.council.kept_answers import KeptAnswers
from busevac.council.questions import FOR_THE_COUNCIL, Question
from busevac.workbench.job import Job


class Asked(NamedTuple):
    job: Job[Any]
    inputs: dict[str, Any]


_asked: dict[str, Asked] = {}  # by the key of an answer, or for a brief by that of them all


def under_way(key: str) -> Asked | None:
    asked = _asked.get(key)
    return asked if asked and not asked.job.stop.is_set() else None


@contextmanager
def _listed(key: str, asked: Asked) -> Iterator[None]:
    _asked[key] = asked
    try:
        yield
    finally:
        if _asked.get(key) is asked:
            del _asked[key]


def asking(
    question: Question, inputs: dict[str, Any], inquiry: Inquiry, kept: KeptAnswers
) -> Callable[[Job[Answer]], Answer]:
    def work(job: Job[Answer]) -> Answer:
        with _listed(kept.key_of(question), Asked(job, inputs)):
            answer = question.answer(replace(inquiry, progress=job.report, stop=job.stop), **inputs)
            if not job.stop.is_set():
                kept.keep(question, inputs, answer)
        return answer

    return work


def asking_the_rest(inquiry: Inquiry, kept: KeptAnswers) -> Callable[[Job[None]], None]:
    """For the brief. An answer that is on its way is waited for."""

    def work(job: Job[None]) -> None:
        watched = replace(inquiry, progress=job.report, stop=job.stop)
        with _listed(kept.key, Asked(job, {})):
            for question in FOR_THE_COUNCIL:
                job.report(question.title)
                while under_way(kept.key_of(question)) and not job.stop.wait(0.2):
                    pass
                if not job.stop.is_set() and not kept.recall(question):
                    answer = question.asked(replace(watched, time_limit=question.seconds))
                    if not job.stop.is_set():
                        kept.keep(question, question.in_full({}), answer)

    return work
