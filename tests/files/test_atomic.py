import os
import shutil
import stat
from pathlib import Path

import pytest

from busevac.commands.cli import main
from busevac.errors import InputError
from busevac.files import atomic
from busevac.files.atomic import make_folder, write_atomically
from busevac.storage import kept_log

RELEASED = Path(__file__).parents[1] / "released/4f55336/home"


@pytest.fixture(autouse=True)
def usual_umask():
    before = os.umask(0o022)
    yield
    os.umask(before)


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def open_to_others(home):
    return {path.relative_to(home).as_posix() for path in (home, *home.rglob("*")) if mode(path) & 0o077}


def as_released(home):
    for path in (shutil.copytree(RELEASED, home), *home.rglob("*")):
        path.chmod(0o755 if path.is_dir() else 0o644)


def test_a_command_that_only_reads_closes_an_old_home(home):
    as_released(home)
    (home / "traffic").mkdir()
    (home / "traffic" / f"{'a' * 24}.json").write_text("{}")
    assert main(["hand-out"]) == 0
    assert not open_to_others(home)


def test_what_is_stored_is_private_from_its_first_byte(home, monkeypatch):
    seen = []
    monkeypatch.setattr(os, "fsync", lambda _: seen.append(open_to_others(home)))
    write_atomically(make_folder(home / "streets" / "outlines") / "a.json", b"{}")
    for _ in range(2):
        kept_log.put_aside("780930", news_read=("read",))
    assert len(list(home.glob("news/*.log.json"))) == 2
    assert seen and not any(seen) and not open_to_others(home)


@pytest.mark.parametrize("before", [None, 0o600, 0o640, 0o664, 0o400])
def test_an_export_is_private_or_keeps_the_mode_of_the_file_it_replaces(tmp_path, before):
    path = tmp_path / "town.json"
    if before:
        path.touch()
        path.chmod(before)
    write_atomically(path, b"new")
    assert (path.read_bytes(), mode(path)) == (b"new", before or 0o600)


def test_the_home_of_an_earlier_release_becomes_private(home):
    as_released(home)
    (home / "issued" / ".lock").touch()
    make_folder(home / "work")
    assert not open_to_others(home)


def test_other_things_in_the_home_stay_as_they_are(home, tmp_path):
    as_released(home)
    (home / "photos").mkdir()
    for path in (home / "notes.txt", home / "work" / "budget.json", tmp_path / "elsewhere"):
        path.touch()
    (home / "plans" / "abcdef.json").symlink_to(tmp_path / "elsewhere")
    write_atomically(make_folder(home) / "printing.json", b"{}")
    others = {".", "photos", "notes.txt", "work", "work/budget.json", "plans", "plans/abcdef.json"}
    assert open_to_others(home) == others


def test_an_empty_folder_that_is_meant_for_several_people_stays_open(home):
    home.mkdir()
    home.chmod(0o1777)
    assert (mode(make_folder(home / "work")), mode(home)) == (0o700, 0o1777)


@pytest.mark.parametrize("refusals", [3, 100])
def test_a_refused_replacement_is_tried_again_but_not_for_ever(tmp_path, monkeypatch, refusals):
    (path := tmp_path / "town.json").write_bytes(b"old")
    replace, pauses = os.replace, []

    def while_another_reads(*paths):
        if len(pauses) < refusals:
            raise PermissionError(13, "Access is denied")
        replace(*paths)

    monkeypatch.setattr(os, "replace", while_another_reads)
    monkeypatch.setattr(atomic.time, "sleep", pauses.append)
    if refusals == 3:
        write_atomically(path, b"new")
    else:
        with pytest.raises(InputError, match="no other program has the file open"):
            write_atomically(path, b"new")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"new" if refusals == 3 else b"old"]
