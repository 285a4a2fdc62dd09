"""Whom a plan for the zone leaves out, and which shelters the zone rules out."""

from collections.abc import Iterator, Mapping

from busevac.model.findings import Finding
from busevac.model.scenario import Scenario
from busevac.model.words import counted, site_names

ABOUT_THE_COUNT = ("unserved", "part_counted", "count")


def count_findings(scenario: Scenario, people: Mapping[str, int] | None = None) -> Iterator[Finding]:
    """`people` replace the scenario's, by pickup."""
    if not (zone := scenario.zone):
        return
    if not zone.count:
        fact = "The zone's people are not counted, so some may have no pickup."
        yield Finding("part_counted", fact, "Count them under Zone.")
        return
    people = {p.id: p.people for p in scenario.pickups} if people is None else people
    serving = scenario.in_the_zone(scenario.pickups).union(zone.pickups)
    if (held := sum(people.get(pickup, 0) for pickup in serving)) < zone.riders:
        yield Finding(
            "unserved",
            f"The pickups hold only {held:,} of the zone's {zone.riders:,} people who need a bus; "
            f"the plan leaves out the other {zone.riders - held:,}.",
            "Mend that under Zone.",
        )
    if (covered := zone.count.covered_percent) < 100:
        yield Finding(
            "part_counted",
            f"The count covers only {covered}% of the zone, and nobody in the rest has a bus.",
            "If people live there, count by a file that covers it all.",
        )
    for doubt in zone.count.warnings:
        if "nobody is counted in the rest" not in doubt:
            yield Finding.of_message("count", doubt)


def shelter_findings(scenario: Scenario, housed: Mapping[str, int]) -> Iterator[Finding]:
    """`housed` are those whom the plan sends to each shelter."""
    where = f"in the zone{f' or within {m:,.0f} m of it' if (m := scenario.shelter_margin_m) else ''}"
    passed_over = scenario.passed_over
    if used := [shelter for shelter in passed_over if housed.get(shelter.id)]:
        people = counted(sum(housed[shelter.id] for shelter in used), "person goes", "people go")
        fact = f"{people} to {site_names(scenario, [shelter.id for shelter in used], most=3)}, {where}."
        yield Finding("shelter_in_zone", fact, "Plan again.", tuple(shelter.id for shelter in used))
    if unused := [shelter for shelter in passed_over if shelter.capacity and shelter not in used]:
        yield Finding(
            "passed_over",
            f"Nobody is sent to {site_names(scenario, [shelter.id for shelter in unused], most=3)}, {where}.",
            "Allow one only if it is safe from this danger.",
            tuple(shelter.id for shelter in unused),
        )
