"""The values of settings, from the ways in which people write them."""

import json
import os
import re
from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit

from adapters.errors import BadInput
from adapters.rate import Rate, parse_duration
from adapters.text import printable

LARGEST_COUNT = 10**15
"""The bound on a count of requests or picks, well within what SQLite and a float hold exactly."""

_HTTPS_PORT = 443
_ITEM = re.compile(r'\s*"[^"]*"\s*(?=,|$)|[^,]+')
_WHOLE_NUMBER = re.compile(r"-?([0-9]{1,18}|[0-9]{1,3}([,_][0-9]{3}){1,5})")


def as_items(value: Any) -> Any:
    """Splits text at its commas, as in an environment variable. An item in double quotes stays whole."""
    if not isinstance(value, str):
        return value
    if value.startswith("["):
        return _json(value)
    return [item.strip() for item in _ITEM.findall(value) if item.strip()]


def as_files(value: Any) -> Any:
    """Makes a list of a lone file. Its name is not split, since it may hold a comma."""
    return [value] if isinstance(value, str | os.PathLike) else value


def as_pairs(value: Any) -> Any:
    """Reads text such as `a=1,b=2`, or a JSON object, as a mapping."""
    if not isinstance(value, str):
        return value
    if value.startswith("{"):
        return _json(value)

    items = as_items(value)
    if not all("=" in item for item in items):
        raise ValueError("write HOST=TOKEN, with commas between hosts")
    return dict(item.split("=", 1) for item in items)


def as_named_values(value: Any) -> Any:
    """Reads repeated flags such as `a=1`, or text such as `a=1,b=2`, as a mapping."""
    if isinstance(value, str) and value.startswith("{"):
        return _json(value)
    if not isinstance(value, str | list):
        return value

    named: dict[str, str] = {}
    for item in as_items(value):
        name, equals, text = str(item).partition("=")
        if not (name and equals):
            raise ValueError("write NAME=VALUE")
        if name in named:
            raise ValueError(f"{printable(name, 60)} is given twice. For a list, write NAME=A,B")
        named[name] = text
    return named


def _json(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        raise ValueError(f"it begins with {text[0]}, but is not JSON") from None


def as_rate(value: Any) -> Rate:
    """Reads a rate such as `300/5m`."""
    try:
        return Rate.parse(str(value))
    except BadInput as error:
        raise ValueError(str(error).rstrip(".")) from None


def as_duration(value: Any) -> Any:
    """Seconds, from text such as `8h`, from a `timedelta` or from a number."""
    if isinstance(value, timedelta):
        return value.total_seconds()
    if not isinstance(value, str):
        return value
    try:
        return parse_duration(value)
    except BadInput as error:
        raise ValueError(str(error).rstrip(".")) from None


def whole_number(text: str) -> int:
    """Reads a number that may have separators between its thousands."""
    if not _WHOLE_NUMBER.fullmatch(text.strip()):
        raise ValueError("write a whole number, such as 10000. Only `replay` takes a percentage.")
    return int(text.replace(",", ""))


def host_name(text: str) -> str:
    """A host as adapters spell it: lower-case ASCII, with its port if it has one."""
    try:
        return _spell_host(text.strip())
    except ValueError:
        raise ValueError(
            "expected one host name, such as social.example.org; repeat the flag for more"
        ) from None


def _spell_host(text: str) -> str:
    address = urlsplit(text if "//" in text else f"//{text}")
    name = _in_ascii((address.hostname or "").rstrip("."))
    has_user = "@" in address.netloc
    if not name or has_user or " " in name:
        raise ValueError(text)
    if address.port in (None, _HTTPS_PORT):
        return name
    return f"{name}:{address.port}"


def _in_ascii(name: str) -> str:
    is_ipv6 = ":" in name
    if is_ipv6:
        return f"[{name}]"
    if name.isascii():
        return name

    import idna

    return idna.encode(name, uts46=True).decode()
