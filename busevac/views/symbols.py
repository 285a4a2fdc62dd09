"""How each site looks on a map, and what is said of it."""

from collections import Counter
from functools import partial
from typing import Any

from busevac.model.clock import when
from busevac.model.legs import people_by_site
from busevac.model.plan import Plan
from busevac.model.privacy import public_words
from busevac.model.scenario import Pickup, Scenario, Shelter, Site
from busevac.model.words import counted, listed
from busevac.views import colours

Symbol = dict[str, Any]

CROWDED_SITES = 30  # from here on, symbols and lines are drawn smaller
_THRONGED_SITES = 200  # and from here on smaller still
_MANY_PICKUPS = 100  # from here on, all are drawn as homes are


def site_symbols(scenario: Scenario, plan: Plan | None = None, turnout: str | None = None) -> list[Symbol]:
    moved = people_by_site(plan.trips_in(turnout)) if plan else None
    left = Counter(plan.left_behind if plan else {})
    people = moved + left if moved else Counter({pickup.id: pickup.people for pickup in scenario.pickups})
    most = max([1, *(people[pickup.id] for pickup in scenario.pickups)])
    palette, sites = colours.shelter_colours(scenario), scenario.sites
    in_use, minor = sites_in_use(scenario, plan), minor_sites(scenario)
    in_zone, lost = {shelter.id for shelter in scenario.passed_over}, scenario.lost_min
    scale, major_scale = _scale(len(in_use)), _scale(len(in_use - minor))

    def look(site: Site) -> Symbol:
        if isinstance(site, Pickup):
            weight = (people[site.id] / most) ** 0.5
            size = 4 + (5 + 8 * weight) * scale if site.id in minor else (10 + 16 * weight) * major_scale
            drawn = {"size": size, "minor": site.id in minor}
            return _pickup(scenario, site, people[site.id], left[site.id]) | drawn
        if isinstance(site, Shelter):
            size = 22 * major_scale if site.id in in_use else 10
            off = (
                "in the zone: nobody is sent here" if site.id in in_zone else "switched off" * (not site.open)
            )
            off = off or "lost to the danger: nobody is sent here" * (site.id in lost)
            used = moved[site.id] if moved else None
            return _shelter(scenario, site, used, palette[site.id], off) | {"size": size}
        return _depot(scenario, site) | {"size": 14}

    by_weight = sorted(
        sites, key=lambda site: (site not in in_use, site in minor, -left[site], -people[site])
    )
    rank, labels = {site: k for k, site in enumerate(by_weight)}, scenario.labels
    return [
        {"id": site.id, "kind": site.kind, "label": labels[site.id], "at": site.position}
        | ({} if site.label in labels[site.id] else {"name": site.label})
        | {"rank": rank[site.id], "unused": site.id not in in_use, "left": left[site.id], **look(site)}
        for site in sites.values()
        if site.position
    ]


def sites_in_use(scenario: Scenario, plan: Plan | None) -> set[str]:
    """Every pickup, and the depots and shelters that the plan needs, or that a plan could."""
    if not plan or not plan.trips:
        return scenario.sites.keys() - {shelter for shelter, places in scenario.places.items() if not places}
    fleets = {trip.fleet for trip in plan.trips}
    depots = {group.depot for group in scenario.fleet if group.id in fleets}
    return depots | {pickup.id for pickup in scenario.pickups} | {trip.shelter for trip in plan.trips}


def minor_sites(scenario: Scenario) -> set[str]:
    """Homes, and pickups among very many: small marks, whose names and badges wait for a zoom."""
    return {p.id for p in scenario.pickups if p.door or len(scenario.pickups) >= _MANY_PICKUPS}


def _scale(sites: int) -> float:
    return 1 if sites < CROWDED_SITES else 0.7 if sites < _THRONGED_SITES else 0.45


def _pickup(scenario: Scenario, pickup: Pickup, people: int, left: int) -> Symbol:
    curve, deadline = scenario.arrivals_at(pickup), pickup.clear_by_min
    needs, at = public_words(scenario, pickup.needs), partial(when, scenario.start)
    due = "" if deadline is None else at(deadline)
    approximate = bool(pickup.door and pickup.door.approximate)  # all that a map may know of a door
    return {
        "colour": colours.VERMILION,
        "home": bool(pickup.door),
        "approximate": approximate,
        "people": people,
        "arrivals": curve,
        "bays": pickup.bays,
        "needs": needs,
        "first": pickup.first,
        "deadline": deadline if scenario.start is None else due[:5] or None,
        "marks": [
            *needs,
            *["first"] * pickup.first,
            *[f"by {due}"] * (deadline is not None),
        ],
        "detail": _lines(
            counted(people, "person", "people") + (f", all there by {at(curve[-1][0])}" if curve else ""),
            left and f"{left:,} left behind",
            pickup.bays and counted(pickup.bays, "bay"),
            needs and f"Needs: {listed(needs)}",
            pickup.first and "Served first",
            deadline is not None and f"To be empty by {due}",
            pickup.board_min and f"Boarding takes at least {pickup.board_min} min",
            approximate and "Approximate: not placed at its door",
        ),
    }


def _shelter(scenario: Scenario, shelter: Shelter, used: int | None, colour: str, off: str) -> Symbol:
    offers = public_words(scenario, shelter.offers)
    places = (
        f"{shelter.capacity:,} places" if used is None else f"{used:,} of {shelter.capacity:,} places used"
    )
    return {
        "colour": colours.GREY if off else colour,
        "fill": (used or 0) / max(shelter.capacity, 1),
        "off": bool(off),
        "capacity": shelter.capacity,
        "bays": shelter.bays,
        "offers": offers,
        "marks": list(offers),
        "detail": _lines(
            off or places,
            shelter.bays and counted(shelter.bays, "bay"),
            offers and f"Offers: {listed(offers)}",
        ),
    }


def _depot(scenario: Scenario, depot: Site) -> Symbol:
    groups = [group for group in scenario.fleet if group.depot == depot.id and group.count]
    offers = Counter[str]()
    for group in groups:
        offers.update(dict.fromkeys(public_words(scenario, group.offers), group.count))
    return {
        "colour": colours.INK,
        "offers": list(offers),
        "marks": list(offers),
        "detail": _lines(
            counted(sum(group.count for group in groups), "bus", "buses"),
            *(f"{count:,} for {offer}" for offer, count in offers.items()),
        ),
    }


def _lines(*lines: object) -> str:
    return "\n".join(str(line) for line in lines if line)
