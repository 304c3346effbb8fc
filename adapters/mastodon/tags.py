"""Reads a hashtag's timeline, in the widest way that its server allows."""

import logging
from typing import NamedTuple
from urllib.parse import quote

from adapters.errors import ListClosed, UnknownAccount
from adapters.fediverse.discovery import Discovery
from adapters.fediverse.names import Tag
from adapters.fediverse.paging import parameters
from adapters.fediverse.refusals import is_json
from adapters.http import Reply
from adapters.mastodon.lists import next_target
from adapters.mastodon.replies import entries_in, is_takahes_token_error
from adapters.types import EndReason
from adapters.values import as_objects

log = logging.getLogger("outprobe")

_MOST_PAGES = 5
_PAGE_SIZE = 40
_WANTS_LOGIN = (401, 403, 422)
_ADVICE = "A user's token for it with the scope read:statuses would help."


class _Way(NamedTuple):
    """One way to ask for a timeline."""

    with_token: bool
    local_only: bool


class TimelinePage(NamedTuple):
    """One page of a timeline, and the account object of each post on it."""

    reply: Reply
    authors: list[object]


class TagTimelines:
    """Gives the pages of a hashtag's latest public posts.

    An admin can close the timelines and leave the lists open, so a refusal here never closes the host.
    """

    def __init__(self, discovery: Discovery) -> None:
        self._client = discovery.client
        self._refusals = discovery.refusals

    async def pages(self, tag: Tag) -> list[TimelinePage]:
        """The pages that hold posts. Raises if there is none."""
        host = tag.host
        way, reply = await self._first_reply(tag)
        authors = self._authors_in(reply, host)
        if not authors:
            raise UnknownAccount(_no_posts(host, way), host=host)
        if way.local_only:
            log.warning("%s shows visitors only its own users' posts with a tag. %s", host, _ADVICE)

        pages = []
        while authors:
            pages.append(TimelinePage(reply, authors))
            target = next_target(reply, host)
            if target is None or len(pages) == _MOST_PAGES:
                break
            reply = await self._get(host, target, way, paging=True)
            authors = self._authors_in(reply, host)
        return pages

    async def _first_reply(self, tag: Tag) -> tuple[_Way, Reply]:
        """The first way that meets no demand for a login, and its reply."""
        host = tag.host
        target = f"/api/v1/timelines/tag/{quote(tag.name, safe='')}?limit={_PAGE_SIZE}"
        ways = [_Way(with_token=False, local_only=False), _Way(with_token=False, local_only=True)]
        if host in self._client.options.tokens:
            # Mastodon refuses a token that lacks the scope, even where it would answer a visitor.
            ways.insert(0, _Way(with_token=True, local_only=False))

        for way in ways:
            reply = await self._get(host, target, way, paging=False)
            if not _wants_login(reply):
                return way, reply

        message = f"{host} shows posts with a tag only to signed-in users. {_ADVICE}"
        raise ListClosed(EndReason.LOGIN_REQUIRED, message, host=host)

    async def _get(self, host: str, target: str, way: _Way, *, paging: bool) -> Reply:
        if way.local_only and "local" not in parameters(target):
            target += "&local=true" if "?" in target else "?local=true"
        return await self._client.get(f"//{host}{target}", paging=paging, token=way.with_token)

    def _authors_in(self, reply: Reply, host: str) -> list[object]:
        if reply.status != 200:
            gone = f"{host} has no timelines of hashtags. Try another server."
            raise self._refusals.explain(reply, host, gone=gone)
        return [post.get("account") for post in as_objects(entries_in(reply, host))]


def _wants_login(reply: Reply) -> bool:
    if is_takahes_token_error(reply):
        return True
    if reply.status == 403:
        return is_json(reply)  # any other is a firewall's
    return reply.status in _WANTS_LOGIN


def _no_posts(host: str, way: _Way) -> str:
    if way.local_only:
        return f"{host} shows visitors only its own users' posts, and no posts have that tag. {_ADVICE}"
    return f"{host} shows no posts with that tag. Try another server."
