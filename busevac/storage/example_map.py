"""The street map that the example fetched by itself. Nobody chose it, so it is not thrust on other work."""

from contextlib import suppress
from pathlib import Path

from busevac.files.atomic import write_atomically
from busevac.model.scenario import Scenario
from busevac.streets.network.stretches import Streets
from busevac.streets.sources import library


def mark_as_the_examples(streets: Streets) -> None:
    write_atomically(_mark(streets), b"")


def mark_as_chosen(streets: Streets) -> None:
    with suppress(OSError):
        _mark(streets).unlink()


def offered_to(scenario: Scenario, maps: list[Streets]) -> list[Streets]:
    """The example's only if it shows every pickup; with a zone or without pickups, every place."""
    places = [pickup.position for pickup in scenario.pickups if pickup.position]
    if scenario.zone or not places:
        places = library.places_of(scenario)
    return [
        streets
        for streets in maps
        if not _mark(streets).exists() or 0 < library.covered(places, streets) == len(places)
    ]


def _mark(streets: Streets) -> Path:
    return library.folder() / f"{streets.key}.example"
