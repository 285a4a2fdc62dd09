"""Which of a scenario's words may stand on a sheet that anyone can see."""

from collections.abc import Iterable

from busevac.model.assumptions import NEEDS
from busevac.model.scenario import Scenario

UNNAMED_NEED = "special care"


def public_words(scenario: Scenario, words: Iterable[str]) -> tuple[str, ...]:
    """Of needs or offers. Others may be a diagnosis or a relative's number, as lists once gave them."""
    known = {word.casefold() for word in (*NEEDS, *scenario.own_needs)}
    return tuple(dict.fromkeys(word if word.casefold() in known else UNNAMED_NEED for word in words))


def without_private_words(message: str, scenario: Scenario) -> str:
    """For a message that quotes needs."""
    for need in {need for pickup in scenario.pickups for need in pickup.needs if f"“{need}”" in message}:
        message = message.replace(f"“{need}”", f"“{public_words(scenario, [need])[0]}”")
    return message


def personal_pickups(scenario: Scenario) -> frozenset[str]:
    """Those with details for their drivers and the dispatcher alone."""
    return frozenset(
        pickup.id
        for pickup in scenario.pickups
        if pickup.door or pickup.note or public_words(scenario, pickup.needs) != pickup.needs
    )
