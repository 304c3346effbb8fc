"""Fetches the JSON documents that a server may well not have."""

from adapters.errors import HostClosed, ListClosed
from adapters.http import Client, Reply
from adapters.values import JsonObject, as_object


async def optional_reply(client: Client, url: str, accept: str = "application/json") -> Reply | None:
    """The reply, or None if robots.txt bars `url` or the reply breaks a limit."""
    try:
        return await client.get(url, accept=accept)
    except HostClosed:
        raise
    except ListClosed:
        return None


def json_object(reply: Reply | None) -> JsonObject:
    """The JSON object in a successful reply. Anything else gives an empty one."""
    if reply is None or reply.status != 200:
        return {}
    try:
        return as_object(reply.json())
    except ListClosed:
        return {}
