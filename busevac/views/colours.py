"""Colours that stay apart for colour-blind readers (the Okabe-Ito and Tol palettes)."""

from collections.abc import Sequence

from busevac.model.geo import metres_between
from busevac.model.records import Position
from busevac.model.scenario import Scenario

BLUE, GREEN, PURPLE, ORANGE, SKY, INDIGO = "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288"
VERMILION, GREY, PALE, INK = "#D55E00", "#8A97A3", "#D5DCE2", "#1B2733"
_SHELTERS = (BLUE, GREEN, PURPLE, ORANGE, INDIGO, SKY)
_NEIGHBOURS = (*_SHELTERS, VERMILION, "#882255")


def shelter_colours(scenario: Scenario) -> dict[str, str]:
    """A colour each for a few shelters; one for all when there are too many to tell apart."""
    few = len(scenario.shelters) <= len(_SHELTERS)
    return {shelter.id: _SHELTERS[k] if few else BLUE for k, shelter in enumerate(scenario.shelters)}


def apart(positions: Sequence[Position]) -> list[str]:
    """Each position takes the colour whose nearest use so far is farthest, so that neighbours differ."""
    uses: dict[str, list[Position]] = {colour: [] for colour in _NEIGHBOURS}
    chosen = []
    for position in positions:
        room = {c: metres_between(position, at).min() if at else float("inf") for c, at in uses.items()}
        chosen.append(max(room, key=room.__getitem__))
        uses[chosen[-1]].append(position)
    return chosen
