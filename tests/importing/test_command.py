import json
import re
import shlex
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

from busevac.commands.cli import main
from busevac.importing import Options
from tests.importing.making import CLEAN
from tests.reference import shared

MANUAL = (Path(__file__).parents[2] / "docs/importing.md").read_text("utf-8")


@pytest.fixture
def run(tmp_path, capsys):
    def run(text, *flags):
        (tmp_path / "sites.csv").write_text(text, "utf-8")
        return main(["import", str(tmp_path / "sites.csv"), "--as", "shelters", *flags]), *capsys.readouterr()

    return run


def test_json_is_alone_on_standard_output(run):
    code, out, err = run(CLEAN + "Hall,many,27.7,85.3\n", "--json")
    assert (code, len(json.loads(out))) == (0, 3)
    assert json.loads(out)[1] == {"id": "D2", "name": "École", "lat": 27.675, "lon": 85.35, "capacity": 450}
    assert "Row 5 of sites.csv (“Hall”)" in err


def test_a_question_names_the_flag_that_answers_it(run):
    text = CLEAN.replace("12000", "1.200")
    code, out, err = run(text, "--json")
    assert (code, out) == (2, "")
    assert "--decimal ," in err
    assert "Stadium\t27.7\t85.3125\t1200" in run(text, "--decimal", ",")[1]


def test_a_file_of_bad_rows_is_bad_input(run):
    code, out, err = run("name,capacity,lat,lon\nHall,5,here,there\n", "--json")
    assert (code, out) == (2, "")
    assert "Row 2" in err


def test_every_option_has_a_flag_in_the_help_and_the_manual(capsys):
    with pytest.raises(SystemExit):
        main(["import", "--help"])
    flags = {"--" + field.name.replace("_", "-") for field in fields(Options)} - {"--near", "--start"}
    flags.remove("--people-per")  # of `busevac zone` alone
    for text in (capsys.readouterr().out, MANUAL):
        assert flags <= set(re.findall(r"--[\w-]+", text))


def test_the_command_loads_no_reader_until_it_runs():
    code = "import sys, busevac.commands.import_sites; print({'pandas', 'pyogrio'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("command", re.findall(r"^busevac (import .*)", MANUAL.replace("\\\n", ""), re.M))
def test_the_commands_of_the_manual(command, monkeypatch, capsys):
    monkeypatch.chdir(shared("planner-files"))
    command, _, result = command.partition("# ")
    assert main(shlex.split(command)) == 0
    assert f"Read {result};" in capsys.readouterr().err


@pytest.mark.parametrize(
    "text",
    [
        "name,day capacity,night capacity,lat,lon\nHall,5,6,27.7,85.3\n",
        "name,size,lat,lon\nHall,5,27.7,85.3\n",
    ],
)
def test_every_suggested_flag_settles_the_question(run, text):
    question, *advice = run(text)[2].splitlines()
    flags = re.findall(r"--(?!join)[\w-]+ (?:'.*?'|\w+)", "\n".join(advice).replace(" N.", " 9"))
    assert len(flags) > 1
    assert all(question not in run(text, *shlex.split(flag))[2] for flag in flags)


def test_rows_with_one_fault_share_a_line(run):
    err = run(CLEAN + "".join(f"Hall {k},about {k},27.7,85.3\n" for k in range(359)))[2]
    [line] = re.findall("Left out.*", err)
    assert line.startswith("Left out: 359 rows of sites.csv (5–363), such as row 5: The capacity “about 0”")
