"""What a re-plan changes, in the planner's words."""

from busevac.model.findings import Finding
from busevac.model.legs import legs_by_bus, people_by_site
from busevac.model.plan import Plan, Trip
from busevac.model.revision import Revision
from busevac.model.scenario import Scenario
from busevac.model.words import counted
from busevac.replanning.onward import RoadsAhead


def changed_buses(old: Plan, new: Plan, turnout: str | None = None) -> list[str]:
    """Those with other trips than before, or with another road for the trip that they are on."""

    def orders(trips: list[Trip]) -> list[Trip]:
        return sorted(trip._replace(turnout=None, waits=False) for trip in trips)

    before, after, diverted = old.routes(turnout if old.robust else None), new.routes(), diverted_buses(new)
    return [
        bus
        for bus in sorted({*before, *after})
        if bus in diverted or orders(before.get(bus, [])) != orders(after.get(bus, []))
    ]


def called_buses(old: Plan, new: Plan, roads: RoadsAhead) -> tuple[str, ...]:
    """Those whose remaining stops, their order or their road change, or who must be somewhere earlier."""
    was, now = old.revision or Revision(0), new.revision or Revision(0)
    before, after = (legs_by_bus(plan, roads.scenario) for plan in (old, new))

    def is_called(bus: str) -> bool:
        if bus in was.stranded:
            return bus not in now.stranded
        told, due = (
            [leg for leg in legs.get(bus, []) if leg.bay_min >= now.at_min] for legs in (before, after)
        )
        return [leg.destination for leg in told] != [leg.destination for leg in due] or any(
            b.leaves_min < a.leaves_min
            or b.bay_min < a.bay_min
            or b.diversion not in (None, a.diversion)
            or roads.is_rerouted(a)
            for a, b in zip(told, due, strict=True)
        )

    return tuple(filter(is_called, sorted({*before, *after} - set(now.withdrawn))))


def diverted_buses(plan: Plan) -> set[str]:
    """Those that the last re-plan turned on the road."""
    if not (revision := plan.revision):
        return set()
    turned = (leg for leg in revision.underway if leg.diversion and leg.diversion.at_min == revision.at_min)
    return {leg.bus for leg in turned} - revision.stranded.keys()


def overfull_findings(plan: Plan, scenario: Scenario) -> list[Finding]:
    """On people who reached a shelter before it was shut or shrank."""
    housed, labels = people_by_site(plan.trips), scenario.labels
    return [
        Finding(
            "overfull",
            f"{labels[shelter.id]} already holds {counted(housed[shelter.id], 'person', 'people')}"
            + (f", more than its {shelter.capacity:,} places" if shelter.open else " and is shut")
            + ". They stay there, and no more come.",
            "If they must leave, add a pickup there for them.",
        )
        for shelter in scenario.shelters
        if housed[shelter.id] > shelter.capacity * shelter.open
    ]
