"""A stand-in for the Overpass server, on loopback."""

import json
import threading
import time
from collections import namedtuple
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote_plus
from xml.etree import ElementTree

Request = namedtuple("Request", "seconds agent query by_osmnx")


@contextmanager
def overpass(body=b"", status=200, *, stalls=False, busy=None, only_osmnx=False, requests=None):
    """Yields its URL and an event that is set once it has been asked.

    `busy` gives the status of some requests by their number from 0. With `only_osmnx`, all others
    get an empty answer and do not count as asking.
    """
    requests = [] if requests is None else requests
    asked, closing = threading.Event(), threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            query = unquote_plus(self.rfile.read(int(self.headers["Content-Length"])).decode())
            by_osmnx = "OSMnx" in self.headers.get("Referer", "")
            requests.append(Request(time.monotonic(), self.headers["User-Agent"], query, by_osmnx))
            if only_osmnx and not by_osmnx:
                self.answer(200, b'{"elements": []}')
                return
            asked.set()
            if stalls:
                closing.wait(120)
            else:
                self.answer((busy or {}).get(len(requests) - 1, status), _asked_for(body, query))

        def answer(self, status, body):
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/api", asked
        finally:
            closing.set()
            server.shutdown()


def _asked_for(body, query):
    """The relations with their shores and the addresses, or the ways of the kinds asked for."""
    try:
        answer = json.loads(body)
    except ValueError:
        return body
    nodes, ways, relations = (
        [each for each in answer["elements"] if each["type"] == kind] for kind in ("node", "way", "relation")
    )
    extras = []
    if "relation" in query:
        extras = _addresses(nodes, ways, query)
        shores = {m["ref"] for each in relations for m in each["members"] if m["role"] in ("outer", "inner")}
        lines = {way["id"] for way in ways if "addr:interpolation" in way.get("tags", {})}
        ways = [
            way for way in ways if way["id"] in shores | (lines if "addr:interpolation" in query else set())
        ]
    else:
        keys = [key for key in ("highway", "waterway", "natural") if key in query]
        ways = [way for way in ways if any(way["tags"].get(key, "\0") in query for key in keys)]
        relations = []
    used = {node for way in ways for node in way["nodes"]}
    elements = [*(node for node in nodes if node["id"] in used), *ways, *relations, *extras]
    return json.dumps(answer | {"elements": elements}).encode()


def _addresses(nodes, ways, query):
    """Nodes come whole, and buildings as their tags and centre."""

    def asked(elements):
        keys = {key for key in ("addr:housenumber", "place") if f'["{key}"]' in query}
        return [each for each in elements if keys & each.get("tags", {}).keys()]

    def centre(way):
        corners = [node for node in nodes if node["id"] in way["nodes"]]
        return {
            key: (min(c[key] for c in corners) + max(c[key] for c in corners)) / 2 for key in ("lat", "lon")
        }

    buildings = [{"type": "way", "id": w["id"], "tags": w["tags"], "center": centre(w)} for w in asked(ways)]
    return asked(nodes) + buildings


def as_answer(xml):
    """An OpenStreetMap file as the JSON of an Overpass server."""
    elements = [
        {
            "type": each.tag,
            "id": int(each.get("id")),
            **{key: float(each.get(key)) for key in ("lat", "lon") if key in each.attrib},
            "nodes": [int(node.get("ref")) for node in each.iter("nd")],
            "members": [member.attrib | {"ref": int(member.get("ref"))} for member in each.iter("member")],
            "tags": {tag.get("k"): tag.get("v") for tag in each.iter("tag")},
        }
        for each in ElementTree.fromstring(xml)
    ]
    return json.dumps({"elements": elements}).encode()
