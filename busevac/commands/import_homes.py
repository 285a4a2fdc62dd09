"""`busevac import --as homes`: the street map that places them, and the scenario that they join."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from busevac import settings
from busevac.errors import InputError
from busevac.files.atomic import write_atomically
from busevac.model.words import counted, listed

if TYPE_CHECKING:
    from busevac.model.scenario import Scenario, Site
    from busevac.streets.network.stretches import Streets


def streets_from(args: argparse.Namespace) -> "Streets | None":
    from busevac.streets.sources.library import load_streets

    path = args.streets or settings.street_file()
    return load_streets(path) if path else None


def bring_homes_in(
    sites: Sequence["Site"], before: "Scenario", streets: "Streets | None", args: argparse.Namespace
) -> None:
    """Saves the scenario, if asked to, and says what is still to do."""
    from busevac.files.scenario_file import scenario_json
    from busevac.importing import with_imported_homes
    from busevac.model import home_edits
    from busevac.model.scenario import Pickup
    from busevac.streets.addresses.placing import with_homes_placed
    from busevac.streets.travel import on_these_streets

    homes = [site for site in sites if isinstance(site, Pickup)]
    lines = []
    if rough := sum(bool(home.door and home.door.approximate) for home in homes):
        lines.append(
            f"Marked as approximate, as the street map lacks their house number: {counted(rough, 'home')}."
        )
    if args.save:
        scenario = with_imported_homes(before, homes)
        scenario = with_homes_placed(scenario, streets, home_edits.readdressed(before, scenario))
        scenario = on_these_streets(scenario, streets) if streets else scenario
        if args.vans is not None:
            scenario = home_edits.with_vans(scenario, args.vans)
        if args.needs_met_at is not None:
            scenario = home_edits.with_needs_met_at(scenario, _shelter(scenario, args.needs_met_at))
        write_atomically(args.save, scenario_json(scenario).encode())
        warn_if_personal(scenario, args.save)
        lines += _still_to_do(scenario)
    elif args.scenario or args.vans is not None or args.needs_met_at:
        raise InputError("Add --save FILE, to write the scenario with these homes.")
    else:
        lines.append(f"The list {home_edits.PERSONAL}")
    for line in lines:
        print(line, file=sys.stderr)


def warn_if_personal(scenario: "Scenario", saved: Path) -> None:
    from busevac.model.home_edits import PERSONAL

    if scenario.homes:
        print(f"{saved} {PERSONAL}", file=sys.stderr)


def _shelter(scenario: "Scenario", named: str) -> str:
    shelters = scenario.usable_shelters
    if len(found := [s.id for s in shelters if named in (s.id, s.name)]) != 1:
        choices = listed([shelter.id for shelter in shelters]) or "there is none yet"
        raise InputError(f"“{named}” does not name one open shelter. Give --needs-met-at an id: {choices}.")
    return found[0]


def _still_to_do(scenario: "Scenario") -> Iterator[str]:
    from busevac.model.home_edits import unclear, uncounted, without_shelter, without_vehicle
    from busevac.streets.travel import lacks_drives_between_pickups

    unplaced = [home for home in scenario.homes if not home.position]
    for homes, remark in (
        (unplaced, "No position for {}. Mend the list, or open the scenario in the dashboard and click."),
        (uncounted(scenario), "No number of people for {}. Mend the list, or type it in the dashboard."),
        (unclear(scenario), "Unclear needs at {}. Mend the list, or confirm them in the dashboard."),
        (without_vehicle(scenario), "No vehicle suits {}. Add --vans N."),
        (without_shelter(scenario), "No shelter suits {}. Add --needs-met-at SHELTER."),
    ):
        if homes:
            yield remark.format(listed([home.label for home in homes]))
    if lacks_drives_between_pickups(scenario):
        yield "The scenario's table has no drives between its pickups. Solve with --streets to get them."
