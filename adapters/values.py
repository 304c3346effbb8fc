"""Reads values from a stranger's JSON. A value of the wrong kind gives an empty one, and never an error."""

import math
import re
from typing import Any

MAX_TEXT = 20_000
"""Characters of one text in a profile. No software allows a bio of half that by default."""

_LARGEST_COUNT = 2**31 - 1
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
LAST_PLACEHOLDER_DAY = "1970-01-01"
"""A server that knows no date gives its clock's zero, which is this day or one in the year 1."""
_DATE_LENGTH = len("2024-03-31")
_UNSTORABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")

JsonObject = dict[str, Any]


def as_object(value: object) -> JsonObject:
    """The JSON object, or an empty one."""
    if isinstance(value, dict):
        return value
    return {}


def as_objects(value: object) -> list[JsonObject]:
    """The objects in a JSON array, without its other items."""
    if isinstance(value, list):
        return [item for item in value if isinstance(item, dict)]
    return []


def as_text(value: object) -> str:
    """The string, or an empty one. Unlike `str`, it is safe on a value that is nested a thousand deep."""
    if isinstance(value, str):
        return value
    return ""


def as_number(text: str) -> float | None:
    """The finite number that the text spells, or None."""
    try:
        number = float(text)
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def as_prose(value: object) -> str | None:
    """What a person wrote, without control characters or halves of an emoji. None if that is nothing."""
    text = _UNSTORABLE.sub(" ", as_text(value)[:MAX_TEXT])
    return text.strip() or None


def as_count(value: object) -> int | None:
    """The count, or None. Some servers send -1 for a hidden count, and that gives None too."""
    if type(value) is int and 0 <= value <= _LARGEST_COUNT:
        return value
    return None


def as_date(value: object) -> str | None:
    """The day of an ISO 8601 date or timestamp, or None."""
    if type(value) is not str or not _DATE.match(value):
        return None

    day = value[:_DATE_LENGTH]
    return day if day > LAST_PLACEHOLDER_DAY else None


def as_flag(value: object) -> bool | None:
    """The boolean, or None."""
    if type(value) is bool:
        return value
    return None
