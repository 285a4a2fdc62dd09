from datetime import time

import pytest

from busevac import InputError, solve
from busevac.files.scenario_file import scenario_from_bytes, scenario_json
from busevac.importing.model import Unreadable
from busevac.model import edits
from busevac.model.clock import on_the_clock, span
from busevac.model.start_edits import with_start
from busevac.model.validation import revised
from busevac.verdict.verdict import Verdict
from busevac.views import plan_charts
from busevac.workbench.table_columns import deadline_column

NIGHT = time(23, 0)


@pytest.mark.parametrize(
    ("typed", "minutes"),
    [("23:40", 40), ("1:30", 150), ("1.30 AM", 150), ("24:00", 60), ("22:00 (day 2)", 1380), ("90 min", 90)],
)
def test_a_deadline_is_typed_by_the_clock_and_reads_back_as_it_is_shown(typed, minutes):
    column = deadline_column(NIGHT)
    assert column.read(typed) == column.read(column.text(minutes)) == minutes


@pytest.mark.parametrize(
    ("start", "typed", "reason"),
    [
        (NIGHT, "22:30", "before the start"),
        (NIGHT, "14", "no time of day"),
        (NIGHT, "25:10", "no time of day"),
        (None, "14:30", "first say when"),
    ],
)
def test_a_doubtful_deadline_is_refused(start, typed, reason):
    with pytest.raises(Unreadable, match=reason):
        deadline_column(start).read(typed)


def test_deadlines_keep_their_time_of_day_when_the_start_moves(town):
    def due(scenario):
        return scenario.pickups_by_id["S1"].clear_by_min

    night = with_start(edits.change_site(town, "S1", clear_by_min=120), NIGHT)
    moved = (with_start(night, start) for start in (NIGHT, time(0, 30), time(22, 0), None))
    assert list(map(due, moved)) == [120, 30, 180, 120]
    with pytest.raises(InputError, match=r"01:05 is too late .* by 01:00"):
        with_start(night, time(1, 5))


def test_the_start_is_saved_and_a_scenario_without_one_is_written_as_before(town):
    saved = scenario_json(revised(town, start="23:00"))
    assert scenario_from_bytes(saved.encode(), "night.json").start == NIGHT
    assert '"start"' not in town.model_dump_json()
    with pytest.raises(InputError, match="local time of day"):
        revised(town, start="08:00+02:00")


def test_the_day_is_said_once():
    assert span(NIGHT, 70, 80) == "00:10 (day 2) to 00:20"
    assert on_the_clock("minute 5, minute 65, minute 1,000", NIGHT) == "23:05, 00:05 (day 2), 15:40"


def test_charts_follow_the_clock(town):
    night = revised(town, start="23:59")
    ticks = plan_charts.safety(Verdict(solve(night, time_limit=1), night, ()), None).layout.xaxis
    shown = dict(zip(ticks.tickvals, ticks.ticktext, strict=True))
    assert shown[1] == "00:00<br>(day 2)"
    assert "".join(shown.values()).count("day") == 1
