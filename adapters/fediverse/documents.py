"""Fetches the JSON documents that a server may well not have."""

from typing import Any

from adapters.errors import HostClosed, ListClosed
from adapters.http import Client, Reply


async def optional_reply(client: Client, url: str, accept: str = "application/json") -> Reply | None:
    """None if robots.txt bars `url`, or the reply breaks a limit."""
    try:
        return await client.get(url, accept=accept)
    except HostClosed:
        raise
    except ListClosed:
        return None


def json_object(reply: Reply | None) -> dict[str, Any]:
    """Empty unless the reply is a success that holds a JSON object."""
    try:
        return as_object(reply.json()) if reply and reply.status == 200 else {}
    except ListClosed:
        return {}


def as_object(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def as_text(value: object) -> str:
    """Unlike `str`, safe on a value that is nested a thousand deep."""
    return value if isinstance(value, str) else ""


def links(document: dict[str, Any]) -> list[dict[str, Any]]:
    found = document.get("links")
    return [link for link in found if isinstance(link, dict)] if isinstance(found, list) else []
