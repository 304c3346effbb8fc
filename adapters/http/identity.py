"""Checks what the user wants sent with requests: the contact and the tokens."""

import re
from collections.abc import Iterable
from dataclasses import replace
from importlib.metadata import version
from urllib.parse import quote

from adapters.context import SourceOptions
from adapters.errors import BadInput
from adapters.http.robots import AGENT
from adapters.http.urls import host_of, normal_host
from adapters.text import printable

_EMAIL_OR_HANDLE = re.compile(r"@?[^\s@]+@[^\s@]+")
_TOKEN = re.compile(r"[!-~]+")
_MAX_CONTACT = 200


def user_agent(contact: str | None) -> str:
    """The `User-Agent` header, which names the crawler and whom to contact. Raises `BadInput`."""
    contact = (contact or "").strip()
    if not contact:
        raise BadInput(
            "A live crawl needs --contact: an email address or URL at which a server's admin can reach you."
        )
    if not _is_contact(contact):
        raise BadInput(
            f"--contact '{printable(contact, 80)}' is not an email address or a URL of at most "
            f"{_MAX_CONTACT} characters. Write it like you@example.org or https://example.org/study."
        )

    escaped = quote(contact, safe="!#$%&'*+,/:;=?@[]")
    return f"{AGENT}/{version('outprobe')} (+{escaped})"


def _is_contact(text: str) -> bool:
    if len(text) > _MAX_CONTACT:
        return False
    if " " in text or not text.isprintable():
        return False
    return bool(_EMAIL_OR_HANDLE.fullmatch(text) or host_of(text))


def with_normal_hosts(options: SourceOptions) -> SourceOptions:
    """The options with every host spelt as requests spell it, and every token fit for a header."""
    tokens = {_typed_host(host): token.strip() for host, token in options.tokens.items()}
    for host, token in tokens.items():
        if not _TOKEN.fullmatch(token):
            raise BadInput(f"The token for {host} is empty or has spaces or non-ASCII text. Copy it again.")

    return replace(
        options,
        tokens=tokens,
        own_hosts=_typed_hosts(options.own_hosts),
        only_hosts=_typed_hosts(options.only_hosts),
        skip_hosts=_typed_hosts(options.skip_hosts),
    )


def _typed_hosts(texts: Iterable[str]) -> frozenset[str]:
    return frozenset(map(_typed_host, texts))


def _typed_host(text: str) -> str:
    """The host that the user typed, as a name or as a URL."""
    host = normal_host(text.strip()) or host_of(text.strip())
    if host is None:
        raise BadInput(f"'{printable(text, 80)}' is not a host. Write it like social.example.org.")
    return host
