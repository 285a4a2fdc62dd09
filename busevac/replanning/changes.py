"""What a re-plan changes, in the planner's words."""

from busevac.model.legs import people_by_site
from busevac.model.plan import Plan, Trip
from busevac.model.scenario import Scenario
from busevac.model.words import counted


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


def diverted_buses(plan: Plan) -> set[str]:
    """Those that the last re-plan turned on the road."""
    if not (revision := plan.revision):
        return set()
    turned = (leg for leg in revision.underway if leg.diversion and leg.diversion.at_min == revision.at_min)
    return {leg.bus for leg in turned} - revision.stranded.keys()


def remarks(plan: Plan, scenario: Scenario) -> list[str]:
    """On people who reached a shelter before it was shut or shrank."""
    housed, labels = people_by_site(plan.trips), scenario.labels
    return [
        f"{labels[shelter.id]} already holds {counted(housed[shelter.id], 'person', 'people')}"
        + (f", more than its {shelter.capacity:,} places" if shelter.open else " and is shut")
        + ". They stay there, and no more come. If they must leave, add a pickup there for them."
        for shelter in scenario.shelters
        if housed[shelter.id] > shelter.places
    ]
