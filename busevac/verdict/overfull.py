"""Shelters that hold more people than they may."""

from busevac.model.findings import Finding
from busevac.model.legs import people_by_site
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.model.words import counted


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
