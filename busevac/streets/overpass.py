"""The download process: OSMnx fetches raw answers into a folder. The last line printed is the status."""

import json
import sys
from contextlib import suppress
from typing import Any, NoReturn

import osmnx as ox
import requests
from osmnx._errors import CacheOnlyInterruptError

from busevac.streets.tags import ROADS, ROADS_IF_SIGNED

# OSMnx's own "drive" filter drops bus-only roads, so access is judged later, as for a file.
_FILTER = f'["highway"~"^({"|".join(sorted(ROADS | ROADS_IF_SIGNED))})$"]'


def fetch(
    url: str, folder: str, deadline_s: float, south: float, west: float, north: float, east: float
) -> None:
    ox.settings.overpass_url = url
    ox.settings.overpass_rate_limit = False  # else an unreachable status page costs a minute
    ox.settings.doh_url_template = None
    ox.settings.requests_timeout = int(deadline_s) + 1
    ox.settings.requests_kwargs = {"hooks": {"response": _inspect}}
    ox.settings.cache_folder = folder
    ox.settings.cache_only_mode = True
    try:
        with suppress(CacheOnlyInterruptError):
            ox.graph_from_bbox((west, south, east, north), custom_filter=_FILTER)
    except requests.ConnectionError:
        _fail("The street server cannot be reached; there may be no internet.")
    except (requests.RequestException, ValueError):
        _fail("The street server's answer was incomplete or not a street map.")


def _inspect(response: requests.Response, **_: Any) -> None:
    """Ends the process where OSMnx would retry for ever, or pass a partial answer as whole."""
    if response.is_redirect:
        return
    if not response.ok:
        state = "is busy" if response.status_code in (429, 504) else "refused the request"
        _fail(f"The street server {state} (HTTP {response.status_code}).")
    body = bytearray()
    for chunk in response.iter_content(2**18):
        body += chunk
        print(f"Received {len(body) / 1e6:.1f} MB", flush=True)
    response._content = bytes(body)  # OSMnx reads the answer next
    if isinstance(answer := json.loads(body), dict) and "remark" in answer:
        _fail(f"The street server's answer was incomplete: {ascii(answer['remark'])[:200]}.")


def _fail(message: str) -> NoReturn:
    print(message, flush=True)
    sys.exit(1)


if __name__ == "__main__":
    fetch(sys.argv[1], sys.argv[2], *map(float, sys.argv[3:]))
