"""Plans the evacuation of a city by bus. The names below are the whole public API."""

from busevac.errors import BusevacError, InputError, NoPlanError
from busevac.files.scenario_file import load_scenario
from busevac.plan import Plan, Trip
from busevac.planning import solve
from busevac.scenario import Scenario

__all__ = ["BusevacError", "InputError", "NoPlanError", "Plan", "Scenario", "Trip", "load_scenario", "solve"]
