"""Reads the dates of an account's follows from the follow records on its own server.

The first request asks the directory where that server is, and gives no date. From then on the cursor holds
the server's address, so a reading that is resumed does not ask again.
"""

import re
from datetime import UTC, datetime
from typing import NamedTuple, Self

from adapters.bluesky.actors import is_did
from adapters.bluesky.servers import HomeServers
from adapters.errors import ListClosed
from adapters.http import Url, parse_url
from adapters.times import as_time
from adapters.types import DatePage, EndReason, FollowDate
from adapters.values import JsonObject, as_object, as_objects, as_text

_COLLECTION = "app.bsky.graph.follow"
_PAGE_SIZE = 100
_RECORD_KEY = r"[A-Za-z0-9._:~-]{1,512}"
_CURSOR = re.compile(r"[!-~]{1,512}")
_STARTER_PACK = re.compile(rf"at://(?P<owner>[^/]+)/app\.bsky\.graph\.starterpack/{_RECORD_KEY}")
_NETWORK_BEGAN = datetime(2022, 11, 1, tzinfo=UTC).timestamp()
"""No account is older, so an earlier date is a client's mistake."""


class _Place(NamedTuple):
    """How far the reading of one account's records has come."""

    server: Url
    after: str = ""
    """The server's own cursor. It is empty before the first page."""

    @classmethod
    def parse(cls, cursor: str) -> Self:
        origin, _, after = cursor.partition(" ")
        server = parse_url(origin)
        assert server is not None, "the cursor is one that `cursor` wrote"
        return cls(server, after)

    @property
    def cursor(self) -> str:
        return f"{self.server.origin} {self.after}"


def follow_dates_host(servers: HomeServers, did: str, cursor: str | None) -> str:
    """The host that `fetch_follow_dates` would ask."""
    if cursor is None:
        return servers.locator_host(did)
    return _Place.parse(cursor).server.host


async def fetch_follow_dates(servers: HomeServers, did: str, cursor: str | None) -> DatePage:
    """The next page of the account's follow records, for one request."""
    if cursor is None:
        return DatePage([], _Place(await servers.locate(did)).cursor)

    place = _Place.parse(cursor)
    query = {"repo": did, "collection": _COLLECTION, "limit": _PAGE_SIZE}
    if place.after:
        query["cursor"] = place.after
    document = await servers.call(place.server, "repo.listRecords", **query)

    records = document.get("records")
    if not isinstance(records, list):
        host = place.server.host
        raise ListClosed(EndReason.FAILED, f"{host} sent no list of records.", host=host)
    dates = [date for date in map(_follow_date, as_objects(records)) if date]

    # The last page has a cursor too, so it is a short page that shows the end.
    after = as_text(document.get("cursor"))
    if len(records) < _PAGE_SIZE or not _CURSOR.fullmatch(after):
        return DatePage(dates)
    return DatePage(dates, place._replace(after=after).cursor)


def _follow_date(record: JsonObject) -> FollowDate | None:
    follow = as_object(record.get("value"))
    subject = as_text(follow.get("subject"))
    since = as_time(follow.get("createdAt"))
    if not is_did(subject) or since is None or since < _NETWORK_BEGAN:
        return None
    return FollowDate(subject, since, _starter_pack(follow.get("via")))


def _starter_pack(via: object) -> str | None:
    """The address in a record's `via`, if it is a starter pack's. A post's must never be stored."""
    uri = as_text(as_object(via).get("uri"))
    pack = _STARTER_PACK.fullmatch(uri)
    if pack and is_did(pack["owner"]):
        return uri
    return None
