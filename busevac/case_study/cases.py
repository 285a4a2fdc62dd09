"""The 64 cases of the Kathmandu study, built from its tables."""

import itertools
import tomllib
from functools import cache
from typing import Any, NamedTuple

from busevac import settings
from busevac.model.scenario import Scenario, Turnout
from busevac.model.stop_edits import with_bays, with_realistic_stops
from busevac.model.validation import scenario_from_dict

LEVELS = {
    "percent": (50, 60),
    "speed_kmh": (15, 12),
    "seats": (60, 90),
    "buses": (100, 140),
    "pickups": (5, 6),
    "shelters": (4, 5),
}
_BAYS = {"pickup": 6, "shelter": 4}  # its pickups are on wide roads and squares


class Case(NamedTuple):
    """The study's six choices. The defaults are its quickest case."""

    percent: int = 50
    speed_kmh: int = 15
    seats: int = 90
    buses: int = 140
    pickups: int = 6
    shelters: int = 5


CASES = [Case(*choice) for choice in itertools.product(*LEVELS.values())]


@cache
def study_tables() -> dict[str, Any]:
    return tomllib.loads((settings.APP_FOLDER / "data" / "kathmandu.toml").read_text("utf-8"))


def scenario_from_case(case: Case, *, loads: bool = False) -> Scenario:
    """With `loads`, in the study's own units: one seat a bus, and people and places in whole bus loads."""
    tables = study_tables()
    places = tables["places"]
    turnouts = case_turnouts(case, loads=loads)
    people = turnouts[0].people if loads else tables["people"][str(case.pickups)][str(case.percent)]
    shelters = [
        {"id": site, **places[site], "capacity": row["loads"][str(case.seats)]}
        if loads
        else {"id": site, **places[site], "capacity": row["capacity"], "area_m2": row["area_m2"]}
        for site, row in tables["shelters"].items()
        if case.shelters == len(tables["shelters"]) or site != tables["dropped_shelter"]
    ]
    minutes = tables["minutes"][str(case.speed_kmh)]
    shelter_ids = [shelter["id"] for shelter in shelters]
    return scenario_from_dict(
        {
            "name": f"Kathmandu old city, {case.percent} % evacuate" + (", in bus loads" if loads else ""),
            "speed_kmh": case.speed_kmh,
            "depots": [{"id": "Y1", **places["Y1"]}],
            "fleet": [{"id": "F1", "depot": "Y1", "count": case.buses, "seats": 1 if loads else case.seats}],
            "pickups": [{"id": site, **places[site], "people": count} for site, count in people.items()],
            "shelters": shelters,
            "wait_min": tables["wait_min"],
            "turnouts": turnouts,
            "travel_source": f"The study's published times at {case.speed_kmh} km/h",
            "prefer_streets": not loads,
            "travel_min": {site: {p: minutes[p][site] for p in people} for site in ("Y1", *shelter_ids)}
            | {p: {site: minutes[p][site] for site in shelter_ids} for p in people},
        }
    )


@cache
def case_scenario(case: Case, *, realistic: bool) -> Scenario:
    """As published, any number of buses board at once, in no time. Realistic stops are our assumption."""
    scenario = scenario_from_case(case)
    if realistic:
        for kind, bays in _BAYS.items():
            scenario = with_bays(with_realistic_stops(scenario), kind, bays)
    return scenario


def published_minutes(scenario: Scenario) -> dict[int, dict[str, dict[str, int]]]:
    """Table 7 by speed, between those sites that stand where the study's do. Empty if there are none."""
    tables, positions = study_tables(), scenario.positions
    same = {site for site, at in tables["places"].items() if positions.get(site) == (at["lat"], at["lon"])}
    found: dict[int, dict[str, dict[str, int]]] = {}
    for speed in sorted(LEVELS["speed_kmh"]):
        for pickup, row in tables["minutes"][str(speed)].items():
            for site in row.keys() & same if pickup in same else ():
                for origin, destination in ((pickup, site), (site, pickup)):
                    found.setdefault(speed, {}).setdefault(origin, {})[destination] = row[site]
    return found


def study_turnouts(scenario: Scenario) -> dict[Case, list[Turnout]]:
    """The columns of Table 8 that fit this scenario's pickups."""
    cases = [case for case in CASES if case._replace(speed_kmh=15, buses=140, shelters=5) == case]
    ids = {pickup.id for pickup in scenario.pickups}
    return {case: turnouts for case in cases if (turnouts := case_turnouts(case))[0].people.keys() == ids}


def case_turnouts(case: Case, *, loads: bool = False) -> list[Turnout]:
    """Table 8 of the study; unless `loads`, each of its loads stands for a full bus."""
    table = study_tables()["loads"][str(case.pickups)][str(case.percent)][str(case.seats)]
    unit = 1 if loads else case.seats
    return [
        Turnout(name=f"Head count {number}", people={p: n * unit for p, n in zip(table, column, strict=True)})
        for number, column in enumerate(zip(*table.values(), strict=True), 1)
    ]


def case_of(scenario: Scenario) -> Case | None:
    """The case that this scenario is, as published or with realistic stops, if nothing else is changed."""
    alike = (
        case
        for case in CASES
        if (case.buses, case.speed_kmh, case.pickups, case.shelters)
        == (scenario.buses, scenario.speed_kmh, len(scenario.pickups), len(scenario.shelters))
    )
    turnouts = tuple(  # as earlier releases stored them
        each.model_copy(update={"name": each.name.replace("Turnout ", "Head count ")})
        for each in scenario.turnouts
    )
    stated = scenario.model_copy(update={"prefer_streets": True, "street_map": None, "turnouts": turnouts})
    return next(
        (case for case in alike if case_scenario(case, realistic=bool(scenario.board_min)) == stated), None
    )
