"""Which needs are the planner's own choice, and so may be printed."""

from busevac.model.assumptions import needs_of
from busevac.model.scenario import Scenario


def with_chosen_needs(before: Scenario, edited: Scenario) -> Scenario:
    """Words that the edit brings in join `own_needs`. Older ones may be private text from an import."""
    known = {*needs_of(before), *edited.own_needs}
    new = [word for word in needs_of(edited) if word not in known]
    return edited.model_copy(update={"own_needs": (*edited.own_needs, *new)}) if new else edited
