"""The kinds of value that a description holds, and the checks that keep it mere data with no secret."""

import re
from collections.abc import Callable
from functools import partial
from string import Formatter
from typing import Annotated, Any
from urllib.parse import parse_qsl

from pydantic import AfterValidator, PlainValidator

from adapters.api.paths import JsonPath
from adapters.errors import BadInput
from adapters.http.adapter import escaped
from adapters.http.conventions import TOKEN_PLACE
from adapters.http.statuses import StatusRule
from adapters.http.urls import parse_typed_url
from adapters.rate import Rate

_HEADER_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_-]*")
_HEADER_VALUE = re.compile(r"[!-~](?:[ -~]*[!-~])?")
_CLIENTS_OWN_HEADER = re.compile(
    r"host|user-agent|accept-encoding|connection|upgrade|te|expect|range|transfer-encoding|content-.*|proxy-.*"
    r"|forwarded|x-forwarded-.*|x-real-ip|.*method.*",
    re.IGNORECASE,
)
_SECRET_HEADER = re.compile(r"auth|cookie|token|secret|passw|session|key\b", re.IGNORECASE)
_SECRET_PARAMETER = re.compile(
    r"(?:api|app|access|auth|private|client)?[_-]?(?:key|token|secret)|password", re.IGNORECASE
)
_NO_SECRETS = (
    "a description holds no secret. Name the token's header in token_header, and set OUTPROBE_TOKENS"
)


def _from_text(parse: Callable[[str], Any]) -> PlainValidator:
    def validate(value: object) -> Any:
        if not isinstance(value, str):
            raise ValueError("it must be text in quotes")
        return parse(value)

    return PlainValidator(validate)


def _rate(text: str) -> Rate:
    try:
        return Rate.parse(text)
    except BadInput as error:
        raise ValueError(str(error).rstrip(".")) from None


def _pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except (re.error, RecursionError, OverflowError) as error:
        raise ValueError(f"it is not a regular expression ({error})") from None


def _address(text: str) -> str:
    url = parse_typed_url(text)
    if url is None or "?" in url.target or "{" in text:
        raise ValueError("write it like https://api.example.org/v1, with no login or query")
    return text


def _header_name(name: str) -> str:
    if not _HEADER_NAME.fullmatch(name):
        raise ValueError("it is not a header's name")
    if _CLIENTS_OWN_HEADER.fullmatch(name):
        raise ValueError(f"the header {name} cannot be set")
    return name


def _open_header_name(name: str) -> str:
    if _SECRET_HEADER.search(name):
        raise ValueError(_NO_SECRETS)
    return _header_name(name)


def _header_value(value: str) -> str:
    if not _HEADER_VALUE.fullmatch(value):
        raise ValueError("a header's value must be one line of ASCII text")
    return value


def _token_header(text: str) -> str:
    name, _, value = text.partition(":")
    if value.count(TOKEN_PLACE) != 1:
        raise ValueError(f'write it like "X-Api-Key: {TOKEN_PLACE}", and give the token in OUTPROBE_TOKENS')
    _header_name(name.strip())
    _header_value(value.strip())
    return text


def _status(written: str) -> str:
    StatusRule.parse(written)
    return written


def places(template: str) -> set[str]:
    """The names in a URL's braces. Raises `ValueError` if they hold more than a name."""
    try:
        parts = list(Formatter().parse(template))
    except ValueError:
        raise ValueError("its braces do not pair up") from None

    for _, _, format_spec, conversion in parts:
        if format_spec or conversion:
            raise ValueError("its braces may hold only a name")
    return {name for _, name, _, _ in parts if name is not None}


def filled(template: str, **values: object) -> str:
    """A checked URL with its places filled in, each escaped."""
    return template.format_map({name: escaped(values[name]) for name in places(template)})


def _template(subjects: tuple[str, ...], extras: tuple[str, ...], template: str) -> str:
    if not template.startswith("/") or template.startswith("//"):
        raise ValueError("write the part that comes after the API's url, beginning with /")
    if "#" in template or not template.isprintable():
        raise ValueError("it may not hold a # or a control character")

    _check_places(template, subjects, extras)
    for name, value in parse_qsl(template.partition("?")[2]):
        if _SECRET_PARAMETER.fullmatch(name) and "{" not in value:
            raise ValueError(_NO_SECRETS)
    return template


def _link(template: str) -> str:
    if not template.startswith(("https://", "{url}/")) or not template.isprintable():
        raise ValueError("write it like https://example.org/{handle} or {url}/{key}")
    _check_places(template, ("key", "handle"), ("url",))
    return template


def _check_places(template: str, subjects: tuple[str, ...], extras: tuple[str, ...]) -> None:
    """Refuses a URL that uses none of `subjects`, or a name that is not among them or the `extras`."""
    used = places(template)
    unknown = used - {*subjects, *extras}
    if unknown:
        raise ValueError(f"there is no {{{min(unknown)}}}. It may use {_in_braces(subjects + extras, 'and')}")
    if used.isdisjoint(subjects):
        raise ValueError(f"it must name its account with {_in_braces(subjects, 'or')}")


def _in_braces(names: tuple[str, ...], conjunction: str) -> str:
    *others, last = (f"{{{name}}}" for name in names)
    if not others:
        return last
    return f"{', '.join(others)} {conjunction} {last}"


PathValue = Annotated[JsonPath, _from_text(JsonPath)]
RateValue = Annotated[Rate, _from_text(_rate)]
PatternValue = Annotated[re.Pattern[str], _from_text(_pattern)]
Address = Annotated[str, AfterValidator(_address)]
HeaderName = Annotated[str, AfterValidator(_open_header_name)]
HeaderValue = Annotated[str, AfterValidator(_header_value)]
TokenHeader = Annotated[str, AfterValidator(_token_header)]
Status = Annotated[str, AfterValidator(_status)]

Link = Annotated[str, AfterValidator(_link)]
KeyUrl = Annotated[str, AfterValidator(partial(_template, ("key",), ()))]
HandleUrl = Annotated[str, AfterValidator(partial(_template, ("handle",), ()))]
BatchUrl = Annotated[str, AfterValidator(partial(_template, ("keys", "handles"), ()))]
ListUrl = Annotated[str, AfterValidator(partial(_template, ("key", "handle"), ("size",)))]
