"""One browser tab's work: its scenario, its undo history and its file."""

from pathlib import Path

from busevac import store
from busevac.analysis.cases import Case, case_of, scenario_from_case
from busevac.errors import InputError
from busevac.scenario import Scenario

_UNDO_STEPS = 100


class Workspace:
    def __init__(self, work_id: str | None = None) -> None:
        """Resumes the work with this id, else the latest, else starts on the study's old city."""
        self.notices: list[str] = []
        self._past: list[Scenario] = []
        self._future: list[Scenario] = []
        self.path: Path = store.work_path()
        self._on_disk: Scenario | None = None
        for path in dict.fromkeys([store.work_path(work_id), *store.newest_first("work")]):
            if path.exists():
                found = store.read(path)
                if found.scenario:
                    self.path, self._on_disk = path, found.scenario
                    break
                self.notices.append(found.fault)
        self.scenario = self._on_disk or scenario_from_case(Case())

    @property
    def work_id(self) -> str | None:
        return self.path.stem if self._on_disk else None

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def edit(self, scenario: Scenario) -> None:
        if scenario != self.scenario:
            self._past, self._future = [*self._past[1 - _UNDO_STEPS :], self.scenario], []
            self._become(scenario)

    def open(self, scenario: Scenario) -> None:
        """Like an edit, but the work so far keeps its own file, unless it is just a case of the study."""
        if scenario != self.scenario and not case_of(self.scenario):
            self.path, self._on_disk = store.work_path(), None
        self.edit(scenario)

    def undo(self) -> None:
        self._step(self._past, self._future)

    def redo(self) -> None:
        self._step(self._future, self._past)

    def _step(self, source: list[Scenario], destination: list[Scenario]) -> None:
        if source:
            destination.append(self.scenario)
            self._become(source.pop())

    def _become(self, scenario: Scenario) -> None:
        self.scenario = scenario
        try:
            self._save()
        except InputError as error:
            self.notices.append(f"Your last change is not saved; download the scenario to keep it. {error}")

    def _save(self) -> None:
        try:
            store.save(self.path, self.scenario, replacing=self._on_disk)
        except store.ConflictError:
            self.path, self._on_disk = store.work_path(), None
            store.save(self.path, self.scenario, replacing=None)
            self.notices.append(
                "Another tab or program changed this work, so this tab now saves a copy of its own. "
                "Both are kept under Scenarios, in Recent work."
            )
        self._on_disk = self.scenario
