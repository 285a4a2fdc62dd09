import re

from busevac.commands.cli import main
from busevac.files.scenario_file import scenario_json


def test_a_report_is_issued_listed_and_printed_again_in_parts(town, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "town.json").write_text(scenario_json(town))

    def run(command, code=0):
        assert main(command.split()) == code
        return "".join(capsys.readouterr())

    said = run("solve town.json --report all.html --plan-file town.busevac --start-time 06:30")
    mark = re.search(r"Issued as plan (\w+)", said)[1]
    assert re.fullmatch(f"{mark} .* Town: 06:30 to 06:47\n", run("hand-out"))
    run(f"hand-out {mark} --report again.html")
    assert (tmp_path / "again.html").read_bytes() == (tmp_path / "all.html").read_bytes()

    run("hand-out town.busevac --part driver:F1-002 --report one.html --gpx one.gpx")
    for name in ("one.html", "one.gpx"):
        assert set(re.findall(r"F1-\d+", (tmp_path / name).read_text("utf-8"))) == {"F1-002"}

    assert "would be overwritten" in run("hand-out town.busevac --report town.busevac", 2)
    assert "No plan marked abcdef" in run("hand-out abcdef", 2)
    assert "no issued plan" in run("hand-out town.json", 2)
    assert "has no part" in run("solve town.json --report x.html --part bus", 2)

    assert "Choose from en, es, ne" in run("solve town.json --report x.html --language fr", 2)
    assert "too long" in run(f"hand-out {mark} --report x.html --phone {'9' * 61}", 2)
    assert "--phone" in said
    assert "machine-translated" in run(f"hand-out {mark} --texts sms.txt --language es --phone 928-112")
    assert "llame al 928-112" in (tmp_path / "sms.txt").read_text("utf-8")
    run(f"hand-out {mark} --report kept.html --date 2027-03-09")
    kept = (tmp_path / "kept.html").read_text("utf-8")
    assert kept.count("928-112") == kept.count("9 March 2027") == kept.count("<section")

    run(f"replan town.json {mark} --at 5 --without-bus F1-002 --report changes.html")
    assert "replaced" in run(f"replan town.json {mark} --at 6 --json", 2)
