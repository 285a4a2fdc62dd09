"""Asks for what OSMnx cannot give: turn restrictions, the near shores of lakes, and addresses.

Its graphs hold no relations. Its features would bring the whole shore of a great lake, and every corner of a
house, of which the centre is enough.
"""

import json

import requests

from busevac.streets.sources.extract import Extract
from busevac.streets.sources.overpass import ANSWER, Order, Report, body_of, user_agent
from busevac.streets.sources.overpass_answer import extract_from_overpass


def fetch_relations(order: Order, report: Report) -> Extract:
    query = f"""{order.preamble};
relation["type"~"^restriction"]{order.within}->.bans;
relation["natural"="water"]{order.within}->.lakes;
way(r.lakes){order.within}->.shores;
way["addr:interpolation"]{order.within}->.numbered;
(.shores; node(w.shores); .bans; .lakes; .numbered; node(w.numbered);
node["addr:housenumber"]{order.within}; node["place"]{order.within};
relation["type"="associatedStreet"]{order.within};);
out body qt;
wr["addr:housenumber"]{order.within};
out tags center qt;"""
    with requests.post(
        f"{order.url}/interpreter",
        data={"data": query},
        headers={"User-Agent": user_agent()},
        timeout=order.timeouts,
        stream=True,
    ) as response:
        return extract_from_overpass(json.loads(body_of(response, report)), ANSWER)


def add_relations(extract: Extract, fetched: Extract) -> None:
    """A shore comes without its tags, so that every street is one that OSMnx gave."""
    extract.relations += fetched.relations
    extract.addressed = fetched.addressed
    for id, shore in fetched.ways.items():
        if shore.nodes:
            extract.ways.setdefault(id, shore._replace(tags={}))
    extract.positions = fetched.positions | extract.positions
