"""Whom a plan for the zone leaves out, and which shelters the zone rules out."""

from collections.abc import Iterator, Mapping, Sequence

from busevac.model.findings import Finding
from busevac.model.scenario import Scenario
from busevac.model.words import counted, site_names

WITHOUT_A_BUS = ("unserved", "part_counted")
ABOUT_THE_COUNT = (*WITHOUT_A_BUS, "count", "long_walk")


def left_out(scenario: Scenario, people: Mapping[str, int] | None = None) -> int:
    """The zone's riders whom no pickup holds. `people` replace the scenario's, by pickup.

    Its people are at its own pickups, at its homes, or split off for a need. Another pickup, such as a
    hospital, comes on top of the count, unless the zone has never had pickups of its own.
    """
    if not (zone := scenario.zone):
        return 0
    own = [pickup for pickup in scenario.pickups if pickup.id in zone.pickups]
    stands, inside = {pickup.position for pickup in own}, scenario.in_the_zone(scenario.pickups)
    others = [
        pickup
        for pickup in scenario.pickups
        if (pickup.id in inside or pickup.position in stands)
        and (pickup.needs or pickup.door or not (zone.pickups or zone.proposed))
    ]
    held = {p.id: p.people if people is None else people.get(p.id, 0) for p in (*own, *others)}
    return max(0, zone.riders - sum(held.values()))


def count_findings(scenario: Scenario, people: Mapping[str, int] | None = None) -> Iterator[Finding]:
    """`people` replace the scenario's, by pickup."""
    if not (zone := scenario.zone):
        return
    if not zone.count:
        fact = "The zone's people are not counted, so some may have no pickup."
        yield Finding("part_counted", fact, "Count them under Zone.")
        return
    if short := left_out(scenario, people):
        yield Finding(
            "unserved",
            f"The pickups hold only {zone.riders - short:,} of the zone's {zone.riders:,} people who need a "
            f"bus; the plan leaves out the other {short:,}.",
            "Give the zone's pickups their counted people, or propose the pickups again.",
        )
    if (covered := zone.count.covered_percent) < 100:
        yield Finding(
            "part_counted",
            f"The count covers only {covered}% of the zone, and nobody in the rest has a bus.",
            "If people live there, count by a file that covers it all.",
        )
    yield from (Finding.of_message("count", doubt) for doubt in zone.count.doubts)
    own = [pickup for pickup in scenario.pickups if pickup.id in zone.pickups and pickup.people]
    near = scenario.in_the_zone(own, zone.walk_m)
    if far := [pickup for pickup in own if pickup.position and pickup.id not in near]:
        walkers = counted(sum(pickup.people for pickup in far), "person is", "people are")
        names = site_names(scenario, [pickup.id for pickup in far], most=3)
        fact = f"{walkers} to walk to {names}, more than {zone.walk_m:,.0f} m outside the zone."
        yield Finding("long_walk", fact, "Move the pickup nearer, or propose the pickups again.")


def is_short(scenario: Scenario) -> bool:
    """Whether the zone may have people for whom no bus is planned."""
    return any(finding.kind in WITHOUT_A_BUS for finding in count_findings(scenario))


def everyone(scenario: Scenario) -> str:
    """Whom a whole plan moves."""
    return "everyone at the pickups" if is_short(scenario) else "everyone"


def shelter_findings(scenario: Scenario, housed: Mapping[str, int]) -> Iterator[Finding]:
    """`housed` are those whom the plan sends to each shelter."""
    where = f"in the zone{f' or within {m:,.0f} m of it' if (m := scenario.shelter_margin_m) else ''}"

    def going(shelters: Sequence[str]) -> str:
        people = counted(sum(housed[shelter] for shelter in shelters), "person goes", "people go")
        return f"{people} to {site_names(scenario, shelters, most=3)}"

    passed_over = scenario.passed_over
    if used := tuple(shelter.id for shelter in passed_over if housed.get(shelter.id)):
        yield Finding("shelter_in_zone", f"{going(used)}, {where}.", "Plan again.", used)
    in_use = [shelter for shelter in scenario.shelters if scenario.zone and housed.get(shelter.id)]
    in_zone = scenario.in_zone
    if vouched := [shelter.id for shelter in in_use if shelter.safe_in_zone and shelter.id in in_zone]:
        fact = f"{going(vouched)}, {where}, which the planner has declared safe from this danger."
        yield Finding("vouched", fact)
    if unplaced := [shelter.id for shelter in in_use if not shelter.position]:
        fact = f"{going(unplaced)}, which may lie in the zone: the map has no place for it."
        yield Finding("unplaced_shelter", fact, "Place it on the map.")
    if unused := [shelter for shelter in passed_over if shelter.capacity and shelter.id not in used]:
        yield Finding(
            "passed_over",
            f"Nobody is sent to {site_names(scenario, [shelter.id for shelter in unused], most=3)}, {where}.",
            "Allow one only if it is safe from this danger.",
            tuple(shelter.id for shelter in unused),
        )
