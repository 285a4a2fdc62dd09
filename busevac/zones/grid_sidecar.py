"""Reads a grid's .aux.xml, which is not left to GDAL as it can point at other files."""

import math
import re
from typing import Any, NamedTuple

from busevac.errors import InputError

AUX_BYTES = 5 * 2**20
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_BAND = re.compile(r"""(?i)[^<>]*\bband\s*=\s*["']\s*(\d{1,9})\s*["']""")


class Coding(NamedTuple):
    """A cell holds `stored * scale + offset` people, unless it stores `no_data`."""

    no_data: float | None
    scale: float
    offset: float


def coding_of(name: str, file: Any, band: int, aux: bytes) -> Coding:
    """By the GeoTIFF and its .aux.xml together."""
    text = about_band(aux, band)
    no_data = content_of(text, "NoDataValue") or ""
    own = file.scales[band - 1], file.offsets[band - 1]
    said = _figure(name, text, "Scale", "scale_factor", 1), _figure(name, text, "Offset", "add_offset", 0)
    if said[0] <= 0:
        raise _refusal(name, f"has a scale of {said[0]:g}")
    if (1, 0) not in (own, said) and not all(map(math.isclose, own, said)):
        raise _refusal(name, "has another scale or offset than the grid itself")
    return Coding(float(no_data) if _NUMBER.fullmatch(no_data) else None, *(own if said == (1, 0) else said))


def about_band(aux: bytes, band: int) -> str:
    text = aux[:AUX_BYTES].replace(b"\0", b"").decode("ascii", "ignore")
    parts = re.split("(?i)<PAMRasterBand", re.sub(r"(?s)<!--.*?(-->|\Z)", "", text))[1:]
    return "".join(part for part in parts if (int(found[1]) if (found := _BAND.match(part)) else 1) == band)


def content_of(text: str, tag: str) -> str | None:
    """Empty if the element breaks off."""
    found = re.search(rf"(?i)<{tag}(?:\s[^<>]{{0,99}})?(?<!/)>([^<]*)(</)?", text)
    return found and (found[1].strip() if found[2] else "")


def _figure(name: str, text: str, tag: str, netcdf_key: str, neutral: float) -> float:
    written = content_of(text, tag)
    if written is None:
        # A grid made from netCDF keeps this note whether or not its figures were multiplied out.
        note = content_of(text, f"""MDI key=["'][^"'<>]{{0,99}}{netcdf_key}["']""")
        if note and _NUMBER.fullmatch(note) and float(note) != neutral:
            raise _refusal(name, f"notes “{netcdf_key}”, but not whether it has been applied")
        return neutral
    if not (_NUMBER.fullmatch(written) and math.isfinite(float(written))):
        raise _refusal(name, f"has “{written[:20]}” for its {tag.lower()}")
    return float(written)


def _refusal(name: str, cause: str) -> InputError:
    return InputError(
        f"The .aux.xml of {name} {cause}, so its people cannot be counted. "
        "Correct that file, or export the grid again with plain counts."
    )
