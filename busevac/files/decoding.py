"""Bytes to text and text to JSON, for every reader."""

import json
import re
from collections import Counter
from itertools import accumulate
from pathlib import Path
from typing import Any

from busevac.errors import InputError
from busevac.model import limits

NESTING = 64  # levels of JSON or XML
_STRING = re.compile(r'"(?:[^"\\]|\\.)*+"?', re.DOTALL)
_SLIPS = {
    r"[“”„‘’']": 'Write straight double quotes (") there.',
    r"//|/\*|#": "Remove the comment: JSON has none.",
    r"[\]}]": "Remove the comma before that bracket, or add the missing value.",
    r"```": "Remove the line with ```.",
    r"\xa0": "Replace the no-break space there with a plain one.",
    r"True|False|None": "Write true, false or null, in small letters.",
}


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return within_size(file.read(limits.FILE_BYTES + 1), path.name)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the name and the folder.") from None


def within_size(data: bytes, name: str) -> bytes:
    if len(data) > limits.FILE_BYTES:
        raise InputError(
            f"{name} is larger than the limit of {limits.FILE_BYTES >> 20} MB. Use a part of it."
        )
    return data


def unicode_text(data: bytes) -> str | None:
    """The text if it is UTF-8, -16 or -32; None for a legacy code page, which the bytes do not name."""
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        return None


def parse_json(text: str, name: str) -> Any:
    brackets = re.sub(r"[^\[\]{}]+", "", _STRING.sub("", text))
    if any(depth > NESTING for depth in accumulate(1 if bracket in "[{" else -1 for bracket in brackets)):
        raise InputError(f"{name} is past the limit of {NESTING} levels of nesting. Choose another file.")
    try:
        return json.loads(text.rstrip("\x1a\0 \t\r\n"), object_pairs_hook=_without_repeats, strict=False)
    except json.JSONDecodeError as error:
        slips = (fix for slip, fix in _SLIPS.items() if re.match(slip, text[error.pos : error.pos + 5]))
        fix = next(slips, "Look there for a missing or extra comma, quote or bracket.")
        raise InputError(
            f"{name} is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}. {fix}"
        ) from None
    except ValueError:
        raise InputError(f"{name} holds a number with thousands of digits. Correct it.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(content := dict(pairs)) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        where = f" of “{content['id']}”" if "id" in content else ""
        raise InputError(f"The field “{key}”{where} is given twice. Keep one.")
    return content
