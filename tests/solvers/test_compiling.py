"""The compiled code is made once, in the background, wherever there is a folder to write to."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from benchmarks.districts import district
from busevac import solve
from busevac.solvers.auto import compiling
from tests.reference import independent_faults

PIPED = {"cwd": Path(__file__).parents[2], "stdout": subprocess.PIPE, "text": True}


@pytest.fixture
def new_install(tmp_path, monkeypatch):
    """Its package cannot be written to, not even by root. Gives the processes that it starts."""
    (tmp_path / "package").touch()
    monkeypatch.setattr(compiling, "_PACKAGE", tmp_path / "package")
    monkeypatch.setenv("BUSEVAC_COMPILED", "")
    started = []

    def launch(module, **_):
        started.append(process := SimpleNamespace(module=module, poll=lambda: None))
        return process

    monkeypatch.setattr(compiling, "launch", launch)
    for cached in (compiling.cache_folder, compiling._background_process, compiling._log_failure):
        cached.cache_clear()
    yield started
    for cached in (compiling.cache_folder, compiling._background_process):
        cached.cache_clear()


def test_a_new_install_plans_at_once_and_says_what_is_to_come(new_install, home, caplog):
    scenario = district(["bays", "mixed"])
    for _ in range(2):
        assert not independent_faults(scenario, solve(scenario, time_limit=1e-9))
    assert [process.module for process in new_install] == ["busevac.solvers.auto.warm_up"]
    assert compiling.NOT_YET in caplog.text
    assert compiling.cache_folder().is_relative_to(home)


def test_a_failure_to_compile_is_logged_and_not_waited_for(new_install, caplog):
    assert compiling.is_coming()
    new_install[0].poll = lambda: 1
    assert solve(district(["bays"]), time_limit=0.2).trips
    assert caplog.text.count("could not compile") == 1
    assert compiling.NOT_YET not in caplog.text


@pytest.mark.parametrize("name", ["steps.nbi", "steps.1.nbc"])
@pytest.mark.parametrize("damage", [b"co", b"junk", None])
def test_damaged_code_is_made_anew_while_the_search_goes_on(new_install, name, damage):
    assert compiling.is_coming()
    (folder := compiling.cache_folder() / "kernel").mkdir()
    for file in ("steps.nbi", "steps.1.nbc"):
        (folder / file).write_bytes(b"code")
        os.utime(folder / file, (0, 0))
    (folder.parent / compiling.READY).write_bytes(compiling.checksum())
    new_install[0].poll = lambda: 0
    assert compiling.is_ready()
    (folder / name).unlink() if damage is None else (folder / name).write_bytes(damage)
    assert solve(district(["bays"]), time_limit=0.05).trips
    assert not compiling.is_ready() and compiling.is_coming()
    assert len(new_install) == 2


def test_with_no_home_either_it_takes_a_temporary_folder(new_install, home):
    home.touch()
    assert compiling.cache_folder().is_relative_to(os.environ["BUSEVAC_COMPILED"])
    assert compiling.cache_folder().is_dir()


def test_two_processes_mend_damaged_code_once(tmp_path, monkeypatch):
    whole = compiling.cache_folder()
    copy = shutil.copytree(whole, tmp_path / whole.parent.name / whole.name)
    for file in (damaged := list(copy.glob("*/*.nb[ic]"))):
        file.write_bytes(file.read_bytes()[:100])
    monkeypatch.setenv("BUSEVAC_COMPILED", str(tmp_path))
    program = """
from busevac.solvers.auto import warm_up

warm_up._call_every_entry_point = lambda: print("compiling")  # that would take half a minute
warm_up.main()
"""
    both = [subprocess.Popen([sys.executable, "-c", program], **PIPED) for _ in range(2)]
    assert sorted(process.communicate()[0] for process in both) == ["", "compiling\n"]
    assert damaged and not any(file.exists() for file in damaged)


def test_a_search_compiles_nothing_more(monkeypatch):
    monkeypatch.setenv("NUMBA_DEBUG_CACHE", "1")
    program = """
from benchmarks.districts import district
from tests.solvers.test_lagrangian import bound_and_dive, solve
from tests.solvers.test_ruin_and_recreate import shortened

for features in ["bays", "arrivals", "robust"], ["mixed"]:
    scenario, robust = district(features, pickups=3), "robust" in features
    solve(scenario, solver=bound_and_dive, robust=robust)
    shortened(scenario, 100, robust=robust)
"""
    said = subprocess.run([sys.executable, "-c", program], check=True, **PIPED).stdout
    assert (said.count("data loaded"), said.count("data saved")) == (4, 0)
