import datetime
import io
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from busevac import InputError, export, solve, travel_times
from busevac.commands.cli import main
from busevac.files.scenario_file import scenario_json
from busevac.issuing import archive
from busevac.issuing.freezing import issued
from busevac.issuing.handing_out import printed, reprint
from busevac.issuing.issued_file import sealed, unsealed
from tests.issuing.reading import planned, sheets, streets_of
from tests.streets.maps import block, errand


def test_a_briefing_is_printed_again_with_no_streets_and_on_another_computer(tmp_path, home, monkeypatch):
    scenario = errand()
    travel = travel_times(scenario, streets_of(tmp_path, *block()))
    plan = solve(scenario, travel)
    for name in ("first.html", "plan.busevac"):
        export(tmp_path / name, plan, scenario, travel)
    [entry] = archive.listed()
    shutil.rmtree(home / "streets")
    reprint(tmp_path / "again.html", entry.mark.upper())
    monkeypatch.setenv("BUSEVAC_HOME", str(tmp_path / "elsewhere"))
    reprint(tmp_path / "there.html", tmp_path / "plan.busevac")
    [text] = {(tmp_path / f"{name}.html").read_text("utf-8") for name in ("first", "again", "there")}
    assert "Direct" in text


def test_another_start_time_is_another_mark_and_the_first_stays_as_it_was(town):
    plan, travel = solve(town), travel_times(town)
    path = archive.store(issued(plan, town, travel, datetime.time(8)))
    stored = path.read_bytes()
    assert archive.store(issued(plan, town, travel, datetime.time(8))) == path
    archive.store(issued(plan, town, travel, datetime.time(9)))
    assert [entry.about.start.hour for entry in archive.listed()] == [9, 8]
    assert path.read_bytes() == stored


def rewritten(file, member, old, new):
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(file)) as source, zipfile.ZipFile(changed, "w") as target:
        for name in source.namelist():
            target.writestr(
                name, source.read(name).replace(old, new) if name == member else source.read(name)
            )
    return changed.getvalue()


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (lambda file: file[:-200], "damaged, or is no issued plan"),
        (lambda file: b"", "damaged, or is no issued plan"),
        (lambda file: rewritten(file, "scenario.json", b"Market", b"Bazaar"), "changed after it was issued"),
        (lambda file: rewritten(file, "seal.json", b'"version":2', b'"version":3'), "newer busevac"),
    ],
)
def test_a_damaged_file_is_explained_and_left_untouched(town, harm, message):
    plan = planned(town)
    path = archive.store(plan)
    path.write_bytes(damaged := harm(plan.file))
    with pytest.raises(InputError, match=message):
        archive.find(plan.mark)
    assert archive.store(plan) != path
    assert printed(archive.find(plan.mark), "html") == printed(plan, "html")
    assert path.read_bytes() == damaged


def test_no_flipped_byte_is_misread_or_crashes(town):
    plan = planned(town)
    for place in range(0, len(plan.file), 3):
        file = bytearray(plan.file)
        file[place] ^= 1 << place % 8
        try:
            found = unsealed(bytes(file), "copy")
        except InputError:
            continue
        assert (found.mark, found.plan, found.scenario) == (plan.mark, plan.plan, plan.scenario)


def test_a_plan_that_could_not_happen_is_not_opened(town):
    plan = solve(town)
    overfull = replace(plan, trips=(plan.trips[0]._replace(people=51), *plan.trips[1:]))
    sound = planned(town)
    with pytest.raises(InputError, match="people leave"):
        unsealed(sealed(sound.about, town, overfull, sound.routes, sound.basemap).file, "copy")


def test_the_briefing_is_written_even_if_it_cannot_be_stored(town, home, tmp_path):
    home.write_text("not a folder")
    with pytest.warns(UserWarning, match="is not stored"):
        export(tmp_path / "plan.html", solve(town), town)
    assert "Driver of bus" in (tmp_path / "plan.html").read_text("utf-8")


def test_the_command_promises_no_reprint_of_a_plan_that_is_not_stored(town, home, tmp_path, capsys):
    home.write_text("not a folder")
    (tmp_path / "town.json").write_text(scenario_json(town))
    assert main(["solve", str(tmp_path / "town.json"), "--report", str(tmp_path / "plan.html")]) == 0
    said = capsys.readouterr().err
    assert "cannot be printed again" in said
    assert "prints it again" not in said


def test_a_file_of_version_1_opens():
    plan = archive.open_issued(Path(__file__).with_name("issued-v1.busevac"))
    assert "Left Ring 2 km" in sheets(plan)["Driver of bus F-001"]
