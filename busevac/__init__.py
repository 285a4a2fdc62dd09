"""Plans the evacuation of a city by bus. The names below are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING

from busevac.errors import BusevacError, InputError, NoPlanError

if TYPE_CHECKING:
    from busevac.analysis.fleet_sizing import size_fleet
    from busevac.analysis.replay import how_sure
    from busevac.analysis.shelter_choice import choose_shelters
    from busevac.analysis.weak_roads import weak_roads
    from busevac.council.preparing import council_brief
    from busevac.drills.debrief import debrief_of
    from busevac.exporting import export
    from busevac.exports.residents import residents_map
    from busevac.files.plan_file import load_plan
    from busevac.files.scenario_file import load_scenario
    from busevac.forecasts.loading import load_hazard
    from busevac.issuing.handing_out import reprint
    from busevac.model.plan import Plan, Trip
    from busevac.model.scenario import Scenario
    from busevac.packing.packed import pack
    from busevac.packing.unpacking import unpack
    from busevac.planning import solve
    from busevac.replanning import replan
    from busevac.simulation import simulate
    from busevac.solvers import BranchAndBound, TabuSearch
    from busevac.streets.sources.library import load_streets
    from busevac.streets.travel import travel_times
    from busevac.zones.loading import load_population, load_zone
    from busevac.zones.proposal import propose_pickups

__all__ = [
    "BranchAndBound",
    "BusevacError",
    "InputError",
    "NoPlanError",
    "Plan",
    "Scenario",
    "TabuSearch",
    "Trip",
    "choose_shelters",
    "council_brief",
    "debrief_of",
    "export",
    "how_sure",
    "load_hazard",
    "load_plan",
    "load_population",
    "load_scenario",
    "load_streets",
    "load_zone",
    "pack",
    "propose_pickups",
    "replan",
    "reprint",
    "residents_map",
    "simulate",
    "size_fleet",
    "solve",
    "travel_times",
    "unpack",
    "weak_roads",
]

# Loaded on first use, so that the program can catch Ctrl-C from its first moment.
_HOMES = {
    "BranchAndBound": "solvers",
    "Plan": "model.plan",
    "Scenario": "model.scenario",
    "TabuSearch": "solvers",
    "Trip": "model.plan",
    "choose_shelters": "analysis.shelter_choice",
    "council_brief": "council.preparing",
    "debrief_of": "drills.debrief",
    "export": "exporting",
    "how_sure": "analysis.replay",
    "load_hazard": "forecasts.loading",
    "load_plan": "files.plan_file",
    "load_population": "zones.loading",
    "load_scenario": "files.scenario_file",
    "load_streets": "streets.sources.library",
    "load_zone": "zones.loading",
    "pack": "packing.packed",
    "propose_pickups": "zones.proposal",
    "replan": "replanning",
    "reprint": "issuing.handing_out",
    "residents_map": "exports.residents",
    "simulate": "simulation",
    "size_fleet": "analysis.fleet_sizing",
    "solve": "planning",
    "travel_times": "streets.travel",
    "unpack": "packing.unpacking",
    "weak_roads": "analysis.weak_roads",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'busevac' has no attribute '{name}'")
    return getattr(import_module(f"busevac.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
