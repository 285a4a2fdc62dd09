import csv
import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from busevac import InputError
from busevac.day.kinds import Report
from busevac.issuing.day import day_of
from busevac.model.closure import Closure
from busevac.storage import kept_log
from tests.day.telling import told, town_day

WRITER = """
from busevac.day.kinds import Report
from busevac.storage import kept_log
print(flush=True)
for n in range(30):
    kept_log.change("a1", lambda log: log.adding([Report(kind="note", clock_min=0, text=f"far {n}")], "a1"))
"""


def note(text):
    kept_log.change("a1", lambda log: log.adding([Report(kind="note", clock_min=0, text=text)], "a1"))


def test_tabs_and_programs_that_write_at_once_lose_nothing():
    with subprocess.Popen([sys.executable, "-c", WRITER], stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        with ThreadPoolExecutor(2) as tabs:
            list(tabs.map(note, map(str, range(30))))
    reports = kept_log.recall("a1").reports
    assert [report.number for report in reports] == list(range(1, 61))
    assert len({report.text for report in reports}) == 60


def test_reports_and_ticks_come_back_and_are_exported_as_text(town):
    day = told(town_day(town), "address 10.01, 20.01, 2", "shelter =Hall, market, 40", "08:03 1 left 9")
    bridge = Closure(kind="street", points=((27.7, 85.3),), headings=(90,), name="पुल")
    day = day.told(Report(kind="closed", clock_min=490, closure=bridge))
    day = told(day, "D3 shut").struck(3)
    day.tick("bus:F1-001", True)
    assert day_of(day.issued).log.reports == day.log.reports
    day = day_of(day.issued)
    rows = list(csv.reader(io.StringIO(day.log.as_csv(day.stated.labels).decode("utf-8-sig"))))
    assert [row[1:4] for row in rows[1:]] == [
        ["08:00", "New address H1, for 2", ""],
        ["08:00", "New shelter =Hall, for 40", ""],
        ["08:03", "F1-001 left Market, where 9 boarded (trip 1)", "struck out"],
        ["08:10", "Closed: पुल", ""],
        ["08:10", "'=Hall is shut", ""],
        ["08:10", "Called: bus:F1-001", ""],
    ]


@pytest.mark.parametrize(
    ("content", "refusal"),
    [
        (b"", "damaged"),
        (b"\xff", "damaged"),
        (b"[]", "damaged"),
        (b"{}", "damaged"),
        (b'{"version": 3}', "newer"),
    ],
)
def test_a_log_that_cannot_be_read_is_never_overwritten(home, content, refusal):
    note("first")
    (home / "news" / "a1.log.json").write_bytes(content)
    with pytest.raises(InputError, match=refusal):
        note("second")
    assert kept_log.put_aside("a1").read_bytes() == content
    assert not kept_log.recall("a1").reports


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_log_that_an_editor_has_saved_still_opens(home, encoding):
    note("पुल")
    path = home / "news" / "a1.log.json"
    path.write_text(path.read_text("utf-8"), encoding)
    assert kept_log.recall("a1").reports[0].text == "पुल"
