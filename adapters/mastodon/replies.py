"""Reads the client API's replies: the lists in them, and each software's way to ask for a login."""

from adapters.errors import ListClosed
from adapters.fediverse.refusals import is_json, refusal
from adapters.http import Reply
from adapters.types import EndReason

_ERROR_BYTES = 100
"""How much of an error's body is searched for its meaning."""


def entries_in(reply: Reply, host: str) -> list[object]:
    """The entries in a reply from `host` that must be a list."""
    if reply.status != 200:
        raise refusal(reply, host)
    entries = reply.json()
    if not isinstance(entries, list):
        sender = reply.url.host
        raise ListClosed(EndReason.FAILED, f"{sender} sent something other than a list.", host=sender)
    return entries


def is_pixelfeds_login_error(reply: Reply, host: str) -> bool:
    """Whether this 5xx is how Pixelfed asks for a login."""
    return reply.url.host == host and b'"Unauthenticated' in reply.body[:_ERROR_BYTES]


def is_takahes_token_error(reply: Reply) -> bool:
    """Whether this is the 400 in plain text with which Takahē refuses a token."""
    if reply.status != 400 or is_json(reply):
        return False
    return b"token" in reply.body[:_ERROR_BYTES]
