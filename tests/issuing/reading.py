"""A briefing as its readers see it."""

import html
import re

from busevac import load_streets, solve, travel_times
from busevac.exports.forms import DEFAULT_START
from busevac.exports.printing import Printing
from busevac.issuing.freezing import issued
from busevac.issuing.handing_out import printed
from tests.streets.maps import osm


def streets_of(tmp_path, *ways):
    (tmp_path / "town.osm").write_bytes(osm(*ways))
    return load_streets(tmp_path / "town.osm")


def planned(scenario, streets=None, **options):
    travel = travel_times(scenario, streets)
    return issued(solve(scenario, travel, **options), scenario, travel, DEFAULT_START)


def sheets(plan, part="all", **printing):
    """The words on each sheet, by its owner."""
    sections = re.findall(
        "<section.*?</section>", printed(plan, "html", part, Printing(**printing)).decode(), re.DOTALL
    )
    return {words(re.search('class="owner">(.*?)<', text)[1]): words(text) for text in sections}


def words(markup):
    text = re.sub("<[^>]*>", " ", re.sub("</?[biu]>", "", markup))
    return " ".join(html.unescape(text).replace("\N{VARIATION SELECTOR-15}", "").split())
