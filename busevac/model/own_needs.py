"""Which needs are the planner's own choice, and so may be printed."""

from difflib import get_close_matches

from busevac.model.assumptions import needs_of
from busevac.model.privacy import public_words
from busevac.model.scenario import Scenario


def with_chosen_needs(before: Scenario, edited: Scenario) -> Scenario:
    """For an edit in the word picker, and no other: the words that it brings in join `own_needs`.

    Older ones may be private text from an import, and a correction of such text is as private.
    """
    old = needs_of(before)
    private = [word.casefold() for word in old if public_words(before, [word]) != (word,)]
    new = [
        word
        for word in needs_of(edited)
        if word not in (*old, *edited.own_needs) and not get_close_matches(word.casefold(), private, 1, 0.7)
    ]
    return edited.model_copy(update={"own_needs": (*edited.own_needs, *new)}) if new else edited
