"""Every personal field gets a mark, which may turn up only in the outputs that are meant to hold it."""

import io
import json
import random
import re
import zipfile

import pytest

from busevac import solve, travel_times
from busevac.commands.cli import main
from busevac.day.kinds import Report
from busevac.exports.forms import DEFAULT_START
from busevac.files.scenario_file import scenario_json
from busevac.issuing import archive
from busevac.issuing.day import day_of
from busevac.issuing.freezing import issued
from busevac.issuing.handing_out import printed
from busevac.issuing.paper.briefing_parts import part_of
from busevac.issuing.personal_details import caution
from busevac.model.scenario import Door
from busevac.views.scene import plan_scene
from tests.day.telling import at as at_minute
from tests.day.telling import replanned, told
from tests.issuing.reading import sheets, streets_of
from tests.streets.maps import at, block, errand

TEXT_FIELDS = [name for name, field in Door.model_fields.items() if field.annotation is str]


def marks_in(text):
    """The pickups whose marks it holds."""
    return set(re.findall(r"Qz([HS]\d+)", text))


def marked_town(chance):
    """As an earlier release imported it: free text is a need, which vans and shelters offer."""

    def pickup(id, east):
        door = {name: f"Qz{id} {name}" for name in TEXT_FIELDS} if id[0] == "H" else None
        needs = chance.sample(["wheelchair", f"Qz{id} diagnosis"], chance.randint(0, 2))
        place = dict(zip(("lat", "lon"), at(0, east), strict=True))
        return place | {"id": id, "people": 2, "needs": needs, "door": door, "note": f"Qz{id}" * (not door)}

    pickups = [pickup(id, east) for east, id in enumerate(["H1", "H2", "S1", "H3", "H4"])]
    offers = list({need: None for each in pickups for need in each["needs"]})
    pickups[-1]["needs"] += ["QzH4 that nobody offers"] * chance.randint(0, 1)
    return errand(
        pickups=pickups,
        fleet=[{"id": "F", "depot": "Y", "count": 3, "seats": 4, "offers": offers}],
        shelters=[errand().shelters[0].model_dump() | {"offers": offers, "capacity": 20}],
        pickups_per_trip=chance.choice([1, 2]),
        board_min=1,
    )


def public_outputs(plan, language):
    for form in ("csv", "json", "geojson", "gpx", "txt"):
        yield form, printed(plan, form).decode()
    with zipfile.ZipFile(io.BytesIO(printed(plan, "zip"))) as routes:
        yield "zip", "".join(routes.read(name).decode() for name in routes.namelist())
    for part in ("summary", "sites", "notices"):
        yield part, printed(plan, "html", part).decode() + str(sheets(plan, part, language=language))


@pytest.mark.parametrize("seed", range(6))
def test_marks_stand_only_where_they_are_meant_to(tmp_path, capsys, seed):
    chance = random.Random(seed)
    scenario = marked_town(chance)
    travel = travel_times(scenario, streets_of(tmp_path, *block()))
    plan = solve(scenario, travel, partial=True, time_limit=0.3)
    archive.store(first := issued(plan, scenario, travel, DEFAULT_START))
    day = told(at_minute(day_of(first), 8), f"{plan.trips[0].bus} broken")
    door = {name: f"QzH5 {name}" for name in TEXT_FIELDS}
    home = dict(zip(("lat", "lon"), at(0, 7), strict=True), id="new", people=1, door=door)
    day = day.told(Report(kind="new_address", clock_min=day.now_min, pickup=home, text=door["address"]))
    day = replanned(day)

    for each in (first, day.issued):
        for name, text in public_outputs(each, chance.choice(["en", "es", "ne"])):
            assert not marks_in(text), name
        for bus, legs in each.legs[None].items():
            stops = {leg.destination for leg in legs}
            stops |= {
                site for it in (each.plan.revision.breakdowns if each.replaces else ()) for site in it.people
            }
            found = marks_in(printed(each, "html", f"driver:{bus}").decode())
            assert found <= stops and (each.replaces or found == stops - {"D"})
            assert caution(each, "html", part_of(each, f"driver:{bus}")) or not found
        assert marks_in(printed(each, "html", "dispatcher").decode()) >= {"H1", "H2", "H3", "H4", "S1"}
    assert not marks_in(json.dumps(plan_scene(scenario, travel, plan)))
    assert not marks_in(day.log.as_csv(day.stated.labels).decode())
    (file := tmp_path / "town.json").write_text(scenario_json(scenario), "utf-8")
    assert main(["solve", str(file), "--partial", "--time-limit", "0.1"]) == 0
    assert not marks_in("".join(capsys.readouterr()))
