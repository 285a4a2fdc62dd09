"""Downloads of streets. They belong to the server, so that one goes on through a reload."""

import threading
from pathlib import Path

from busevac import settings
from busevac.errors import InputError
from busevac.model.scenario import Scenario
from busevac.storage.example_map import mark_as_the_examples
from busevac.storage.workspace import Workspace
from busevac.streets.network.stretches import Streets
from busevac.streets.sources.library import places_of
from busevac.workbench.job import Job


class Download(Job[Streets]):
    """Its key is the file of the work that asked for it, or None for the example, which has no file."""

    def __init__(self, key: Path | None, scenario: Scenario, *, by_hand: bool) -> None:
        self.by_hand, self.places = by_hand, set(places_of(scenario))

        def work(job: Job[Streets]) -> Streets:
            from busevac.streets.sources.download import download_streets

            if not settings.downloads_allowed():
                raise InputError(
                    "Downloading streets is switched off on this computer (BUSEVAC_OVERPASS_URL=off). "
                    "Load a street file instead."
                )
            streets = download_streets(scenario, progress=job.report, stop=job.stop)
            if not by_hand:
                mark_as_the_examples(streets)
            return streets

        super().__init__(key, work)


class Downloads:
    def __init__(self) -> None:
        self._of_work: dict[Path | None, Download] = {}
        self._lock = threading.RLock()
        self.begun = False  # any download, since the server started

    def of(self, workspace: Workspace) -> Download | None:
        """The work's own, or else the example's for what was made of the example."""
        if own := self._of_work.get(key_of(workspace)):
            return own
        example = self._of_work.get(None)
        return example if example and example.places & set(places_of(workspace.scenario)) else None

    def start(self, workspace: Workspace) -> None:
        with self._lock:
            self.forget(self.of(workspace))
            self._add(Download(key_of(workspace), workspace.scenario, by_hand=True))

    def start_for_the_example(self, example: Scenario) -> None:
        """Only as the server's first, however many tabs ask."""
        with self._lock:
            if not self.begun:
                self._add(Download(None, example, by_hand=False))

    def forget(self, download: Download | None) -> None:
        with self._lock:
            if download:
                download.stop.set()
            self._of_work = {key: other for key, other in self._of_work.items() if other is not download}

    def disown(self, work: Path) -> None:
        """Another scenario has taken over this file. The streets are still kept when they come."""
        with self._lock:
            self._of_work.pop(work, None)

    def _add(self, download: Download) -> None:
        assert download.key is None or isinstance(download.key, Path)
        self._of_work[download.key], self.begun = download, True


def key_of(workspace: Workspace) -> Path | None:
    return workspace.path if workspace.work_id else None


DOWNLOADS = Downloads()
