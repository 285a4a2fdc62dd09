"""One browser tab's work: its scenario, its undo history and its files."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from busevac.case_study.cases import Case, case_of, scenario_from_case
from busevac.errors import InputError
from busevac.model.scenario import Scenario, StreetMap
from busevac.storage import store

_UNDO_STEPS = 100


class _Step(NamedTuple):
    scenario: Scenario
    path: Path


class Workspace:
    def __init__(self, work_id: str | None = None) -> None:
        """Resumes the work with this id, else the latest, else starts on the study's old city."""
        self.notices: list[str] = []
        self._past: list[_Step] = []
        self._future: list[_Step] = []
        self._on_disk: dict[Path, Scenario] = {}  # as this tab last saw each file
        self.scenario, self.path = self._resume(work_id) or (scenario_from_case(Case()), store.work_path())

    @property
    def work_id(self) -> str | None:
        return self.path.stem if self.path in self._on_disk else None

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def edit(self, scenario: Scenario) -> None:
        self._advance(_Step(scenario, self.path))

    def record(self, street_map: StreetMap) -> None:
        """The map that the work is planned on. It makes no step of undo, no new file and no fork."""
        self.scenario = self.scenario.model_copy(update={"street_map": street_map})
        if self.path in self._on_disk:
            with suppress(store.ConflictError, InputError):  # the next edit meets these again
                store.save(self.path, self.scenario, replacing=self._on_disk[self.path])
                self._on_disk[self.path] = self.scenario

    def open(self, scenario: Scenario) -> None:
        """Like an edit, but the work so far keeps its own file, unless it is just a case of the study."""
        if scenario.street_map or not store.alike(scenario, self.scenario):
            self._advance(_Step(scenario, self.path if case_of(self.scenario) else store.work_path()))

    def go_back_to(self, path: Path, scenario: Scenario) -> None:
        """Carries on with earlier work in its own file, so that it is not listed twice."""
        self._on_disk[path] = scenario
        self._past, self._future = self._past[1 - _UNDO_STEPS :], []
        self._move([_Step(scenario, path)], self._past)

    def undo(self) -> None:
        self._move(self._past, self._future)

    def redo(self) -> None:
        self._move(self._future, self._past)

    def _resume(self, work_id: str | None) -> _Step | None:
        paths, asked = store.newest_first("work"), store.work_path(work_id)
        if work_id and asked not in paths:
            self.notices.append(
                "The work that this address names is not on this computer. See Scenarios for all work."
            )
        for path in sorted(paths, key=lambda path: path != asked):
            found = store.read(path)
            if found.scenario:
                self._on_disk[path] = found.scenario
                return _Step(found.scenario, path)
            self.notices.append(found.fault)
        return None

    def _advance(self, step: _Step) -> None:
        if step.scenario != self.scenario:
            self._past, self._future = self._past[1 - _UNDO_STEPS :], []
            self._move([step], self._past)

    def _move(self, source: list[_Step], destination: list[_Step]) -> None:
        if not source:
            return
        destination.append(_Step(self.scenario, self.path))
        self.scenario, self.path = source.pop()
        try:
            self._save()
        except InputError as error:
            self.notices.append(f"Your last change is not saved; download the scenario to keep it. {error}")

    def _save(self) -> None:
        try:
            store.save(self.path, self.scenario, replacing=self._on_disk.get(self.path))
        except store.ConflictError:
            self._fork()
            store.save(self.path, self.scenario, replacing=None)
        self._on_disk[self.path] = self.scenario

    def _fork(self) -> None:
        contested, self.path = self.path, store.work_path()
        for steps in (self._past, self._future):
            steps[:] = [step._replace(path=self.path) if step.path == contested else step for step in steps]
        self.notices.append(
            "Another tab or program changed this work, so this tab now saves a copy of its own. "
            "Both are kept under Scenarios, in Recent work."
        )
