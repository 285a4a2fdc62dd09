from busevac.case_study.cases import Case, published_minutes, scenario_from_case
from busevac.model import edits
from busevac.views.matrices import matrix_frame


def test_published_times_hold_only_between_sites_that_have_not_moved(town):
    moved = edits.change_site(scenario_from_case(Case()), "S2", lat=27.71)
    published = published_minutes(moved)
    assert list(published) == [12, 15]
    frame = matrix_frame(moved, "Pickup to shelter", published[12], published[15], missing="–")
    assert list(frame.iloc[:2, 0]) == ["15  (12)", "–"]
    assert published_minutes(town) == {}
