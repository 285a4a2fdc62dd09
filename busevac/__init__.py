"""Plans the evacuation of a city by bus. The names below are the whole public API."""

from busevac.errors import BusevacError, InputError, NoPlanError
from busevac.exporting import export
from busevac.files.scenario_file import load_scenario
from busevac.plan import Plan, Trip
from busevac.planning import solve
from busevac.scenario import Scenario
from busevac.solvers.branch_and_bound import BranchAndBound
from busevac.solvers.tabu import TabuSearch
from busevac.streets.library import load_streets
from busevac.travel import travel_times

__all__ = [
    "BranchAndBound",
    "BusevacError",
    "InputError",
    "NoPlanError",
    "Plan",
    "Scenario",
    "TabuSearch",
    "Trip",
    "export",
    "load_scenario",
    "load_streets",
    "solve",
    "travel_times",
]
