"""The brief: a plan, with the four answers that a council decides on."""

from dataclasses import dataclass
from typing import Any

from busevac.analysis.fleet_sizing import FleetSizing
from busevac.analysis.inquiry import Answer
from busevac.analysis.replay import Certainty
from busevac.analysis.shelter_choice import ChosenShelter, ShelterChoice
from busevac.analysis.weak_roads import WeakRoad, WeakRoads
from busevac.council.people import People
from busevac.streets.travel import Travel
from busevac.verdict.verdict import Verdict


@dataclass(frozen=True)
class Brief:
    verdict: Verdict
    travel: Travel
    people: People
    shelters: ShelterChoice
    fleet: FleetSizing
    roads: WeakRoads
    certainty: Certainty

    @property
    def answers(self) -> tuple[Answer, ...]:
        return self.shelters, self.fleet, self.roads, self.certainty

    @property
    def to_stock(self) -> tuple[ChosenShelter, ...]:
        found = self.shelters
        return next((choice.shelters for choice in found.choices if choice.most == found.count), ())

    @property
    def weakest_roads(self) -> list[WeakRoad]:
        return [road for road in self.roads.roads if any(road.weight)][:3]

    def html(self) -> str:
        """Two pages to print."""
        from busevac.council.paper import brief_html

        return brief_html(self)

    def to_dict(self) -> dict[str, Any]:
        plan = self.verdict.plan
        return {
            "headline": self.verdict.headline(),
            "planned_min": plan.evacuation_min,
            "left_behind": sum(plan.left_behind.values()),
            "likely_min": self.certainty.likely_min,
            "bad_day_min": self.certainty.bad_day_min,
            "shelters": [shelter.name for shelter in self.to_stock],
            "buses": self.fleet.buses,
            "reserve": self.fleet.reserve,
            "weak_roads": [
                {"name": road.name, "lost_min": road.lost_min, "lost_people": road.lost_people}
                for road in self.roads.roads
            ],
            "recommendations": [answer.recommendation for answer in self.answers],
        }
