"""What a planner has asked of the Zone page. Until it is answered, it is kept beside the work's file."""

from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, Field, ValidationError

from busevac.files.atomic import make_folder, write_atomically
from busevac.model.scenario import Scenario
from busevac.model.zone import Zone


class Work(BaseModel):
    file: Path = Field(default=Path(), exclude=True)  # of the scenario that all this is about
    tool: str | None = Field(default=None, exclude=True)  # None leaves it to the page
    asked: Zone | None = None  # has no pickups yet
    asked_of: Scenario | None = Field(default=None, exclude=True)  # as it stood then
    afresh: bool = False  # what the planner made of the last pickups is to go
    is_waiting: bool = False  # the scenario's zone gets pickups once streets and people are there
    early: dict[str, Any] = Field(default={}, exclude=True)  # settings made before there is a zone
    population: str = ""  # the key of the kept one that the planner chose
    without_file: bool = False
    gave_share: bool = False

    @classmethod
    def resumed(cls, file: Path, scenario: Scenario) -> Self:
        work = cls()
        with suppress(OSError, ValidationError):
            work = cls.model_validate_json(_beside(file).read_bytes())
        return work.model_copy(update={"file": file, "asked_of": scenario})

    def save(self) -> None:
        if self.asked or self.is_waiting:
            make_folder(self.file.parent)
            write_atomically(_beside(self.file), self.model_dump_json(exclude_defaults=True).encode())
        else:
            _beside(self.file).unlink(missing_ok=True)


def _beside(file: Path) -> Path:
    return file.with_suffix(".asked")
