"""The last answer to each question about a plan, under BUSEVAC_HOME/answers, so that a reload finds it."""

import hashlib
import json
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import BaseModel, ValidationError

from busevac import settings
from busevac.analysis.inquiry import Answer, Inquiry
from busevac.council.questions import Question
from busevac.errors import InputError
from busevac.files.atomic import make_folder, write_atomically
from busevac.storage.kept_plans import digest_of_times
from busevac.storage.store import newest_first

_MOST_FILES = 200


class _AnswerFile(BaseModel):
    format: str = "busevac-answer"
    version: int = 1
    inputs: dict[str, Any]
    answer: dict[str, Any]


class Kept(NamedTuple):
    inputs: dict[str, Any]
    answer: Answer


class KeptAnswers:
    """Those for one plan, on its scenario, its streets and its times."""

    def __init__(self, inquiry: Inquiry) -> None:
        plan, travel = inquiry.plan, inquiry.travel
        self._spread = inquiry.scenario.model_dump_json(include={"spread"})
        stated = inquiry.scenario.model_dump(mode="json", exclude={"name", "street_map", "spread"})
        times = travel.label, travel.streets and travel.streets.key, digest_of_times(travel)
        self.key = _digest(stated, times, plan.trips, sorted(plan.left_behind.items()))

    def key_of(self, question: Question) -> str:
        return _digest(self.key, question.title, question.is_about_spread and self._spread)

    def recall(self, question: Question) -> Kept | None:
        """One that cannot be read is as none: it can be asked again."""
        path = self._path(question)
        with suppress(OSError, ValidationError, InputError):
            return _parsed(path.read_bytes(), question.kind)
        return None

    def keep(self, question: Question, inputs: dict[str, Any], answer: Answer) -> None:
        content = _AnswerFile(inputs=inputs, answer=answer.model_dump(mode="json")).model_dump_json()
        make_folder((path := self._path(question)).parent)
        write_atomically(path, content.encode())
        with suppress(OSError):  # another tab may be tidying too
            for old in newest_first("answers")[_MOST_FILES:]:
                old.unlink()

    def _path(self, question: Question) -> Path:
        return settings.home() / "answers" / f"{self.key_of(question)}.json"


@lru_cache(maxsize=8)
def _parsed(content: bytes, kind: type[Answer]) -> Kept:
    found = _AnswerFile.model_validate_json(content)
    return Kept(found.inputs, kind.model_validate(found.answer))


def _digest(*facts: object) -> str:
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:24]
