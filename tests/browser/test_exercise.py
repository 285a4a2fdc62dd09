import pytest

from busevac.issuing import archive
from busevac.issuing.day import day_of

pytestmark = pytest.mark.no_charts


def test_an_exercise_plays_itself_and_outlasts_a_reload(tab):
    tab.issue()
    real = archive.open_issued(archive.listed()[0].path)
    tab.go("On the day")
    tab.press("Exercise")
    tab.toggle("The computer plays the field")
    tab.press("Start an exercise")
    tab.page.reload()
    tab.sees("EXERCISE: this is not the real plan")
    tab.press("×20")
    tab.press("Debrief")
    tab.sees("These figures are invented")
    assert b"EXERCISE" in tab.download("Print the debrief")
    tab.press("Exercise")
    tab.press("Back to the real plan")
    tab.press("Debrief")
    tab.sees(f"Nothing has been reported for plan {real.mark}")
    assert not day_of(real).log.reports
