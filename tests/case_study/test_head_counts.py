from busevac.case_study.cases import Case, case_of, scenario_from_case
from busevac.model.validation import revised


def test_a_case_is_known_by_its_head_counts_present_or_released_names():
    case = scenario_from_case(Case())

    def named(word):
        return revised(
            case,
            turnouts=[{"name": f"{word} {k}", "people": t.people} for k, t in enumerate(case.turnouts, 1)],
        )

    assert named("Head count") == case
    assert [case_of(named(word)) for word in ("Head count", "Turnout", "Night")] == [Case(), Case(), None]
