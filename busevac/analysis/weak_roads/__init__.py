"""Which bridge or street the plan would miss most, and the plan without each."""

from busevac.analysis.weak_roads.ranking import WeakRoad, WeakRoads, answer, weak_roads

__all__ = ["WeakRoad", "WeakRoads", "answer", "weak_roads"]
