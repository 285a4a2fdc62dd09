"""What a planner has asked of the Zone page, and the job that answers it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from busevac.errors import InputError
from busevac.model.scenario import Scenario
from busevac.model.zone import Zone
from busevac.streets.network.stretches import Streets
from busevac.workbench.job import Job
from busevac.zones.kept_populations import KeptPopulation
from busevac.zones.proposal import Proposal, propose_pickups


@dataclass
class Work:
    file: Path  # of the scenario that all this is about
    tool: str | None = None  # None leaves it to the page
    asked: Zone | None = None  # has no pickups yet
    is_waiting: bool = False  # the scenario's zone gets pickups once streets and people are there
    early: dict[str, Any] = field(default_factory=dict)  # settings made before there is a zone
    population: Path | None = None  # the kept one that the planner chose
    without_file: bool = False
    gave_share: bool = False


def proposal_for(
    asked: Zone, kept: KeptPopulation | None, network: Streets, scenario: Scenario, job: Job[Proposal]
) -> Proposal:
    def progress(step: str) -> None:
        if job.stop.is_set():
            raise InputError("Stopped. The scenario is as it was.")
        job.report(step)

    source = kept.open() if kept and not asked.count else None
    return propose_pickups(asked, source, network, scenario=scenario, progress=progress)
