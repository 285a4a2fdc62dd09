"""What is wrong with a scenario's travel times, or good to know about them."""

from collections.abc import Collection, Iterator, Set
from typing import TYPE_CHECKING

from busevac.model.findings import Finding
from busevac.model.scenario import Scenario
from busevac.model.words import listed
from busevac.streets.closures.bypasses import closure_findings
from busevac.streets.routing import coverage

if TYPE_CHECKING:
    from busevac.streets.travel import Travel

PULLING_MIN = 1  # to pull out, join the traffic and pull in, on a drive from or to a site with bays
CLOSURES_IGNORED = Finding(
    "closures_ignored",
    "Roads are closed, and these travel times cannot know of that.",
    "Give the streets of the town, so that buses go round, or reopen the roads.",
)


def travel_findings(
    travel: "Travel", sites: Set[str], legs: Collection[tuple[str, str]]
) -> Iterator[Finding]:
    """About these sites, and these drives between them."""
    scenario, streets, measured = travel.scenario, travel.streets, sites & travel.measured
    if streets:
        reach = travel.reach
        mishaps = [*coverage.distances(scenario, streets, travel.stops, measured), *reach.lost(measured)]
        yield from (*mishaps, *reach.missed(measured))
        if measured and streets.barred_at_times:  # a warning where it may be why a site is out of reach
            yield Finding(
                "warning" if mishaps else "note",
                "Some streets are closed or one-way at certain times only, and busevac takes that to hold "
                f"always, as an evacuation may come at any hour: {listed(streets.barred_at_times)}.",
            )
    if streets and travel.source == "streets":
        yield from closure_findings(scenario, streets, set(travel.routers.values()), legs)
    elif scenario.closures:
        yield CLOSURES_IGNORED
    if travel.source == "table" and lacks_drives_between_pickups(scenario):
        yield Finding(
            "no_drives_between",
            "The table of times has no drives between its pickups, so no bus calls at two on one trip.",
            "Add those drives to the table, or use street times.",
        )
    if scenario.cut:
        roads = listed([" – ".join(map(scenario.labels.__getitem__, ends)) for ends in scenario.cut])
        fact = f"No bus drives {roads}, as the road is cut."
        if travel.source == "streets":
            fact += " Other routes may use the same streets."
            yield Finding("closure", fact, "Close the place on the map too.")
        else:
            yield Finding("note", fact)
    if streets and streets.note:
        yield Finding.of_message("street_map" if streets.stripped else "note", streets.note)
    if streets and measured and sites_with_bays(scenario):
        fact = f"A drive from or to a site with bays takes {PULLING_MIN} minute more, to pull out and in."
        yield Finding("note", fact)


def lacks_drives_between_pickups(scenario: Scenario) -> bool:
    """Whether buses may share trips, but the table was made for one pickup a trip."""
    table, pickups = scenario.travel_min, scenario.pickups_by_id.keys() - set(scenario.off_table)
    if table is None or not scenario.shares_trips or len(pickups) < 2:
        return False
    return not any(b != a and b in pickups for a in pickups for b in table.get(a, ()))


def sites_with_bays(scenario: Scenario) -> list[str]:
    return [p.id for p in scenario.pickups if p.bays] + [s.id for s in scenario.shelters if s.bays]
