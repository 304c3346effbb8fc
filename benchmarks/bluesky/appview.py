"""The invented Bluesky's AppView, as an httpx transport that needs no socket."""

import asyncio
from urllib.parse import parse_qs

import httpx
import orjson

from benchmarks.bluesky import follows, people

_LATENCY = 0.15


class InventedAppView(httpx.AsyncBaseTransport):
    """Answers the calls that a crawl makes. `on_request` is called as each arrives."""

    def __init__(self, on_request=lambda: None):
        self._on_request = on_request

    async def handle_async_request(self, request):
        self._on_request()
        await asyncio.sleep(_LATENCY)
        if request.url.path == "/robots.txt":
            return _reply(b"User-agent: *\nAllow: /\n", "text/plain")

        method = _METHODS[request.url.path.rpartition(".")[2]]
        return _reply(orjson.dumps(method(parse_qs(request.url.query.decode()))), "application/json")


def _reply(content, kind):
    headers = {"content-type": kind, "content-length": str(len(content))}
    return httpx.Response(200, headers=headers, stream=httpx.ByteStream(content))


def _with_counts(actors):
    accounts = list(map(people.named, actors))
    profiles = people.profiles(accounts)
    for account, profile in zip(accounts, profiles, strict=True):
        profile["followersCount"], profile["followsCount"] = follows.counts(account)
    return profiles


def _page(query, field, entries, direction):
    account = people.named(query["actor"][0])
    start = int(query.get("cursor", [0])[0])
    stop = start + int(query["limit"][0])

    subject, *listed = people.profiles([account, *entries(account, start, stop)])
    page = {"subject": subject, field: listed}
    if stop < follows.counts(account)[direction]:
        page["cursor"] = str(stop)
    return page


def _relationships(query):
    actor = people.named(query["actor"][0])
    relationships = []
    for did in query["others"]:
        other = people.named(did)
        found = {
            "following": other in follows.followed(actor),
            "followedBy": actor in follows.followed(other),
        }
        relationships.append({"did": did} | {field: "at://record" for field in found if found[field]})
    return {"relationships": relationships}


_METHODS = {
    "getRelationships": _relationships,
    "getProfile": lambda query: _with_counts(query["actor"])[0],
    "getProfiles": lambda query: {"profiles": _with_counts(query["actors"])},
    "getFollowers": lambda query: _page(query, "followers", follows.followers, 0),
    "getFollows": lambda query: _page(query, "follows", follows.follows, 1),
}
