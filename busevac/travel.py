from dataclasses import dataclass

from busevac.problem import Table
from busevac.scenario import Scenario


@dataclass(frozen=True)
class Travel:
    minutes: Table


def travel_times(scenario: Scenario) -> Travel:
    return Travel(scenario.travel_min or {})
