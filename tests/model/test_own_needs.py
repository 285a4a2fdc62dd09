import pytest

from busevac.model.own_needs import with_chosen_needs
from busevac.model.validation import revised


def needing(scenario, *needs):
    first, *others = scenario.pickups
    return revised(scenario, pickups=(first.model_copy(update={"needs": needs}), *others))


def test_only_a_word_that_the_edit_brings_in_is_the_planners_own(town):
    imported = needing(town, "diabetic, ring Maya")
    edited = with_chosen_needs(imported, needing(town, "diabetic, ring Maya", "wheelchair", "guide dog"))
    assert edited.own_needs == ("guide dog",)
    fleet = [edited.fleet[0].model_copy(update={"offers": ("diabetic, ring Maya", "guide dog", "ramp")})]
    assert with_chosen_needs(edited, revised(edited, fleet=fleet)).own_needs == ("guide dog", "ramp")


@pytest.mark.parametrize(
    ("old", "corrected"),
    [("neighbour at 555 0142 has the key", "neighbour at 555 0143 has the key"), ("dementia", "Dementia")],
)
def test_a_correction_of_private_text_stays_private(town, old, corrected):
    assert not with_chosen_needs(needing(town, old), needing(town, corrected)).own_needs
