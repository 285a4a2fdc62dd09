"""The manual's commands and examples work, and its tables match the code."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import busevac
from busevac import Scenario
from busevac.commands.cli import main
from busevac.model import limits
from tests.reference import shared

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path.read_text("utf-8") for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]}


def blocks(language, text):
    return re.findall(f"```{language}\n(.*?)```", text, re.DOTALL)


def test_commands_and_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(shared("streets/kathmandu.osm.bz2"), tmp_path)
    (tmp_path / "riverside.json").write_text(blocks("json", PAGES["formats.md"])[0])
    manual = "\n".join(PAGES.values()).replace("\\\n", "")
    commands = re.findall(
        "^busevac ((?:solve|study|hand-out|brief)\\b.*)", "".join(blocks("sh", manual)), re.MULTILINE
    )
    assert commands
    for command in commands:
        assert main(shlex.split(command, comments=True)) == 0, command
    for example in blocks("python", manual):
        exec(example, {})
    assert all((tmp_path / name).exists() for name in ("trips.csv", "routes.geojson", "briefing.html"))


@pytest.mark.parametrize(
    "command",
    [
        "app",
        "solve",
        "study",
        "import",
        "zone",
        "simulate",
        "hand-out",
        "replan",
        "drill",
        "debrief",
        "brief",
    ],
)
def test_every_flag_is_documented(capsys, command):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    flags = set(re.findall(r"--(?!no-|help)[a-z][a-z0-9-]+[a-z](?=[ \],])", capsys.readouterr().out))
    assert flags
    assert [flag for flag in flags if flag not in "".join(PAGES.values())] == []


def test_every_field_public_name_and_limit_is_documented():
    assert [field for field in Scenario.model_fields if field not in PAGES["formats.md"]] == []
    assert [name for name in busevac.__all__ if f"`{name}" not in PAGES["reference.md"]] == []
    rows = re.findall(r"^\| ([A-Za-z ]+)[^|]* \| ([\d,]+) \|$", PAGES["formats.md"], re.MULTILINE)
    stated = {name.upper().replace(" ", "_"): int(limit.replace(",", "")) for name, limit in rows}
    assert stated == {
        name: limit for name, limit in vars(limits).items() if name.isupper() and name != "FILE_BYTES"
    }


def test_links_lead_somewhere():
    for name, text in PAGES.items():
        folder = ROOT if name == "README.md" else ROOT / "docs"
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", text):
            assert (folder / target).exists(), f"{name} links to {target}"
            headings = re.findall("^#+ (.*)", PAGES.get(Path(target).name or name, ""), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
            assert anchor in ("", *anchors), f"{name} links to {target}#{anchor}"
