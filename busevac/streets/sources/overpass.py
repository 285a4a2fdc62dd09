"""What every request to an Overpass server shares, whether OSMnx sends it or we do."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from email.utils import parsedate_to_datetime
from importlib import metadata
from typing import NamedTuple

import requests

from busevac.errors import InputError
from busevac.model.geo import Box
from busevac.streets.sources.read import MAX_UNPACKED_BYTES

ANSWER = "The street server's answer"
_CONNECT_S = 10  # for each address of the server, which urllib3 tries in turn

Report = Callable[[str], None]


class Order(NamedTuple):
    url: str
    box: Box
    seconds: float  # until the deadline

    @property
    def preamble(self) -> str:
        return f"[out:json][timeout:{int(self.seconds) + 1}]"

    @property
    def within(self) -> str:
        return "({:.6f},{:.6f},{:.6f},{:.6f})".format(*self.box)

    @property
    def timeouts(self) -> tuple[float, float]:
        return _CONNECT_S, self.seconds + 1


class BusyError(Exception):
    """Its arguments are the HTTP status, and the seconds of quiet that the server asked for."""


def failure(cause: str) -> InputError:
    return InputError(f"{cause} Try again, or load a street file.")


@contextmanager
def in_plain_words() -> Iterator[None]:
    try:
        yield
    except requests.ConnectionError:
        raise failure("The street server cannot be reached; there may be no internet.") from None
    except (requests.RequestException, AttributeError, LookupError, TypeError, ValueError):
        raise failure(f"{ANSWER} was incomplete or not a street map.") from None


def body_of(response: requests.Response, report: Report) -> bytes:
    if response.status_code in (429, 503, 504):
        raise BusyError(response.status_code, _seconds_until(response.headers.get("Retry-After", "")))
    if not response.ok:
        raise failure(f"The street server refused the request (HTTP {response.status_code}).")
    body = bytearray()
    for chunk in response.iter_content(2**16):
        body += chunk
        report(f"Received {len(body) / 1e6:.1f} MB")
        if len(body) > MAX_UNPACKED_BYTES:
            raise failure(f"{ANSWER} is too large for one town.")
    return bytes(body)


def _seconds_until(retry_after: str) -> float:
    """The header holds seconds or a date."""
    with suppress(ValueError, OverflowError):
        if retry_after.isdecimal():
            return float(retry_after)
        return parsedate_to_datetime(retry_after).timestamp() - time.time()
    return 0


def user_agent() -> str:
    with suppress(metadata.PackageNotFoundError):
        return f"busevac/{metadata.version('busevac')} (evacuation planning)"
    return "busevac (evacuation planning)"
