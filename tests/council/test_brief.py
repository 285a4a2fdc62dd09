import json
import math
import re
from dataclasses import replace
from itertools import combinations

import pytest

from busevac import InputError, council_brief, solve, travel_times
from busevac.analysis.inquiry import Inquiry
from busevac.commands.cli import main
from busevac.council.kept_answers import KeptAnswers
from busevac.council.people import Row, people_of
from busevac.council.questions import BUSES, SHELTERS
from busevac.exports.languages import ENGLISH
from busevac.exports.paper_map import PaperMap
from busevac.files.scenario_file import scenario_json
from busevac.model import edits
from busevac.model.validation import revised
from busevac.storage.kept_plans import KeptPlan, keep, place_for


def test_the_command_prints_what_the_dashboard_has_kept(town, tmp_path, capsys):
    travel = travel_times(town)
    slow = solve(edits.with_buses(town, 1))
    keep(place_for(town, travel, robust=False), KeptPlan(slow, {}, finished=True), travel)
    answer = BUSES.answer(inquiry := Inquiry(town, travel, slow), within_min=9)
    KeptAnswers(inquiry).keep(BUSES, {"within_min": 9}, answer)
    (scenario := tmp_path / "town.json").write_text(scenario_json(town))

    assert main(["brief", str(scenario), "--json", "--report", str(tmp_path / "brief.html")]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert (figures["planned_min"], figures["buses"], figures["weak_roads"]) == (slow.evacuation_min, 3, [])
    assert figures["planned_min"] <= figures["likely_min"] <= figures["bad_day_min"]
    assert answer.recommendation in (tmp_path / "brief.html").read_text("utf-8").replace("</b>", "")
    assert main(["brief", str(scenario), "--report", str(scenario)]) == 2
    assert main(["brief", str(scenario), "--time-limit", "0"]) == 2


def test_nothing_on_the_pages_tells_of_a_home(town):
    door = {"resident": "A resident", "address": "7 Mill Lane", "unclear_need": True}
    home = {"id": "H77", "name": "A resident", "lat": 10.3, "lon": 20.3, "people": 3, "door": door}

    def brief(**changes):
        scenario = revised(town, travel_min=None, pickups=[*town.pickups, home | changes], name="<b>Town")
        return council_brief(edits.with_buses(scenario, 9), time_limit=60)

    page = brief().html()
    assert [word for word in ("H77", "A resident", "Mill Lane", "<b>Town") if word in page] == []
    assert "Fetched from home" in page and "Ask the planner about 1 more warning" in page
    assert ">500\xa0m<" in page  # the map does not reach out to it
    page = brief(needs=["dialysis"]).html()
    assert "Some who wait at home cannot be fetched" in page
    assert [word for word in ("H77", "dialysis") if word in page] == []


def test_a_partial_plan_says_so_and_one_that_fails_its_check_is_refused(town):
    small = edits.change_site(town, "D2", capacity=10)
    page = council_brief(small).html()
    assert "20 people are left behind" in page and "Everyone" not in page.partition("What is assumed")[0]
    with pytest.raises(InputError, match="fails its check"):
        council_brief(small, plan=solve(town))


def test_wards_are_in_counting_order_and_add_up(town):
    wards = [("Hill, Ward 10", 100), ("Elsewhere", 1), ("Hill, Ward 9", 300)]
    count = {"source": "census", "people": 401, "homes": "10.0 20.0 401;", "wards": wards}
    zone = {"parts": [[[(9, 19), (11, 19), (10, 20.01)]]], "share_percent": 25, "count": count}
    people = people_of(revised(town, zone=zone | {"pickups": ["S1"]}))
    assert (people.residents, people.riders) == (401, 130)
    assert people.rows == [
        Row("Ward 9", 300, 75),
        Row("Ward 10", 100, 25),
        Row("Elsewhere", 1, 0),
        Row("Other stops", None, 30),
    ]
    many = [{"id": f"S{k}", "people": k} for k in range(1, 51)]
    rows = people_of(revised(town, travel_min=None, pickups=many)).rows
    assert (len(rows), rows[-1], sum(row.riders for row in rows)) == (36, ("15 other stops", None, 120), 1275)


def test_the_advice_is_bold_to_its_end_and_another_plans_shelters_are_named(town):
    town = edits.change_site(edits.with_buses(town, 3), "D1", name="St. Mary", capacity=200)
    brief = council_brief(town)
    page = brief.html()
    assert "<b>Stock St. Mary and Park.</b>" in page and "The other answers" not in page
    one = SHELTERS.answer(Inquiry(town, brief.travel, brief.verdict.plan), count=1)
    assert "for the present plan, which uses St. Mary and Park." in replace(brief, shelters=one).html()


def test_letters_for_roads_at_one_spot_do_not_cover_each_other():
    sheet = PaperMap([(10, 20), (10.01, 20.01)], ENGLISH, width=400, height=400)
    for letter in "ABC":
        sheet.pin((10.005, 20.005), letter)
    spots = re.findall(r'"badge" transform="translate\((\d+) (\d+)', sheet.svg(""))
    assert min(math.dist(map(int, a), map(int, b)) for a, b in combinations(spots, 2)) >= 16
