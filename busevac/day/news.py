"""What has changed since a plan was handed out, and the scenario that follows from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from busevac.model.closure import Closure
from busevac.model.edits import bring_in
from busevac.model.hazard import Hazard
from busevac.model.scenario import Pickup, Scenario, Shelter
from busevac.model.validation import revised


@dataclass(frozen=True)
class News:
    at_min: int
    closures: tuple[Closure, ...]  # all that hold now
    shut: tuple[str, ...]  # all shelters that are shut now
    turnout: str | None = None
    buses_out: tuple[str, ...] = ()
    cut: tuple[tuple[str, str], ...] = ()  # pairs of sites with no road between them
    more_people: Mapping[str, int] = field(default_factory=dict)  # by pickup; below 0 if fewer came
    more_places: Mapping[str, int] = field(default_factory=dict)  # by shelter
    more_buses: Mapping[str, int] = field(default_factory=dict)  # by fleet group
    new_shelters: tuple[Shelter, ...] = ()
    new_pickups: tuple[Pickup, ...] = ()
    deadlines: Mapping[str, int] = field(default_factory=dict)  # by pickup
    bays: Mapping[str, int] = field(default_factory=dict)  # by site
    board_min: Mapping[str, int] = field(default_factory=dict)  # by pickup
    vouched: tuple[str, ...] = ()  # shelters in the zone that are safe
    hazard: Hazard | None = None  # a newer forecast

    @classmethod
    def none(cls, scenario: Scenario, at_min: int) -> "News":
        return cls(at_min, scenario.closures, tuple(s.id for s in scenario.shelters if not s.open))

    def applied_to(self, scenario: Scenario) -> Scenario:
        for kind, sites in (("pickup", self.new_pickups), ("shelter", self.new_shelters)):
            if sites:  # drivers hold the names of the others
                scenario = bring_in(scenario, kind, sites, replace=False).called(scenario.labels)
        table = (
            scenario.travel_min
            if not self.cut
            else scenario.travel_min
            and {
                a: {b: leg for b, leg in row.items() if (a, b) not in self.cut and (b, a) not in self.cut}
                for a, row in scenario.travel_min.items()
            }
        )
        return revised(
            scenario,
            pickups=[
                dict(p)
                | {"people": p.people + self.more_people.get(p.id, 0)}
                | {"clear_by_min": self.deadlines.get(p.id, p.clear_by_min)}
                | {"bays": self.bays.get(p.id, p.bays), "board_min": self.board_min.get(p.id, p.board_min)}
                for p in scenario.pickups
            ],
            shelters=[
                dict(s)
                | {"open": s.id not in self.shut, "capacity": s.capacity + self.more_places.get(s.id, 0)}
                | {
                    "safe_in_zone": s.safe_in_zone or s.id in self.vouched,
                    "bays": self.bays.get(s.id, s.bays),
                }
                for s in scenario.shelters
            ],
            fleet=[dict(g) | {"count": g.count + self.more_buses.get(g.id, 0)} for g in scenario.fleet],
            travel_min=table,
            cut=tuple(dict.fromkeys((*scenario.cut, *self.cut))),
            closures=self.closures,
            hazard=self.hazard or scenario.hazard,
            prefer_streets=scenario.prefer_streets or self.closures != scenario.closures or bool(self.hazard),
        )
