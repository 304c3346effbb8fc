"""Every host of a `World`, as one httpx transport that needs no socket."""

import asyncio
import math
from collections import Counter
from datetime import UTC, datetime, timedelta
from functools import cache
from urllib.parse import parse_qs

import httpx
import numpy as np
import orjson

from adapters.testing.virtual_time import EPOCH
from benchmarks.uneven.world import PAGE_SIZES, Kind, host_name

_DIRECTIONS = ("followers", "following")
_GENERAL, _PAGING = (300, 300), (300, 900)
"""Mastodon's limits: requests, and the seconds of a fixed window."""
_CONNECT_SECONDS = 10
_MOST_IDS = 40
_HTML = {"content-type": "text/html"}


def _reply(status, body=b"", headers=None):
    content = body if isinstance(body, bytes) else orjson.dumps(body)
    told = {"content-type": "application/json", "content-length": str(len(content))} | (headers or {})
    return httpx.Response(status, headers=told, stream=httpx.ByteStream(content))


@cache
def _date(days_ago):
    return (datetime.fromtimestamp(EPOCH, UTC) - timedelta(days=days_ago)).date().isoformat()


class Servers(httpx.AsyncBaseTransport):
    def __init__(self, world, clock):
        self._world, self._clock = world, clock
        self.spent_on = Counter()
        """Requests that arrived, by what they were for."""
        self.arrivals = []
        """The time and host of each."""
        self.curve = []
        """The accounts that pages had shown, after each."""
        self._shown, self._windows = set(), Counter()

    async def handle_async_request(self, request):
        host = int(request.headers["host"][1:].partition(".")[0])
        if self._world.kinds[host] is Kind.DEAD:
            await asyncio.sleep(_CONNECT_SECONDS * (host % 2))
            raise httpx.ConnectTimeout("") if host % 2 else httpx.ConnectError("refused")
        self.arrivals.append((self._clock.now(), host))
        purpose, reply = self._answer(host, request.url.path, parse_qs(request.url.query.decode()))
        self.spent_on[purpose] += 1
        self.curve.append(len(self._shown))
        await asyncio.sleep(self._world.latency(host))
        return reply

    def _answer(self, host, path, query):
        kind = self._world.kinds[host]
        if kind is Kind.BROKEN:
            return "dead ends", _reply(502, b"Bad Gateway", _HTML)
        if kind is Kind.CHALLENGE:
            return "dead ends", _reply(403, b"Just a moment...", _HTML | {"cf-mitigated": "challenge"})
        meeting = "meeting hosts" if kind in PAGE_SIZES else "dead ends"
        if path == "/robots.txt":
            rules = b"User-agent: *\nDisallow: " + (b"/" if kind is Kind.BARRED else b"/media_proxy/")
            return meeting, _reply(200, rules, {"content-type": "text/plain"})
        if path == "/nodeinfo/2.0":
            return meeting, _reply(200, {"software": {"name": kind if kind in PAGE_SIZES else "mastodon"}})
        if path == "/.well-known/webfinger":
            return meeting, self._webfinger(query["resource"][0])
        if kind is Kind.LOGIN:
            return "dead ends", _reply(401, {"error": "This method requires an authenticated user"})
        if kind is Kind.MISSKEY and path.startswith("/users/"):
            return self._activitypub(path.split("/")[2:], query)
        if kind is not Kind.MISSKEY and path.startswith("/api/v1/accounts"):
            return self._limited(host, path.split("/")[4:], query)
        return "dead ends", _reply(404, {"error": "Not found"})

    def _uri(self, node):
        world = self._world
        opaque = world.mix.telling and world.kind(node) is Kind.MISSKEY
        name = f"9k{node:08d}" if opaque else f"u{node}"
        return f"https://{host_name(world.host_of[node])}/users/{name}"

    def _webfinger(self, resource):
        node = node_named(resource.removeprefix("acct:").rpartition("/")[2].partition("@")[0])
        link = {"rel": "self", "type": "application/activity+json", "href": self._uri(node)}
        return _reply(200, {"subject": f"acct:{self._world.handle(node)}", "links": [link]})

    def _limited(self, host, parts, query):
        if self._world.kinds[host] is not Kind.MASTODON:
            return self._client_api(host, parts, query)
        now, states = self._clock.now(), []
        for limit, seconds in (_GENERAL, _PAGING)[: 1 + bool(query.keys() & {"max_id", "since_id"})]:
            window = (host, seconds, now // seconds)
            self._windows[window] += 1
            states.append((limit - self._windows[window], (now // seconds + 1) * seconds))
        left, reset = min(states)
        purpose, reply = ("429", _reply(429)) if left < 0 else self._client_api(host, parts, query)
        reply.headers["x-ratelimit-remaining"] = str(max(left, 0))
        reply.headers["x-ratelimit-reset"] = datetime.fromtimestamp(reset, UTC).isoformat()
        return purpose, reply

    def _client_api(self, host, parts, query):
        if not parts:
            return "counts", _reply(200, [self._entry(int(n), host) for n in query["id[]"][:_MOST_IDS]])
        if len(parts) == 1:
            node = node_named(query["acct"][0].partition("@")[0]) if parts == ["lookup"] else int(parts[0])
            return "look-ups", _reply(200, self._entry(node, host))
        node, kind = int(parts[0]), self._world.kinds[host]
        if self._world.hides[node]:
            return "dead ends", _reply(200, [])
        size = min(int(query.get("limit", [40])[0]), PAGE_SIZES[kind])
        members, ids = self._page(node, parts[1], query, size)
        address = f"https://{host_name(host)}/api/v1/accounts/{node}/{parts[1]}?limit={size}"
        links = [f'<{address}&since_id={ids[0]}>; rel="prev"'] if ids else []
        if len(ids) >= (size if kind is Kind.MASTODON else 1):  # neither looks ahead
            links.insert(0, f'<{address}&max_id={ids[-1]}>; rel="next"')
        self._shown.update(members)
        entries = [self._entry(member, host) for member in members]
        return f"{kind} pages", _reply(200, entries, {"link": ", ".join(links)})

    def _page(self, node, direction, query, size):
        members, ids = self._world.entries(node, _DIRECTIONS.index(direction), self._clock.now())
        before, after = float(query.get("max_id", [math.inf])[0]), float(query.get("since_id", [0])[0])
        places = np.flatnonzero((ids < before) & (ids > after))[:size]
        return members[places].tolist(), ids[places].tolist()

    def _entry(self, node, host):
        world, uri = self._world, self._uri(node)
        home = world.host_of.item(node) == host
        followers, following = world.counts(node, host, self._clock.now())
        entry = {
            "id": str(node),
            "acct": f"u{node}" if home else world.handle(node),
            "note": world.bio(node),
            "followers_count": followers,
            "following_count": following,
        }
        if world.mix.telling:
            entry["last_status_at"] = _date(world.days_silent.item(node))
        hides = bool(world.hides[node]) and (home or world.mix.telling)
        if world.kinds[host] is Kind.PLEROMA:
            flags = {"ap_id": uri, "hide_followers": hides and home, "hide_follows": hides and home}
            return entry | {"fqn": world.handle(node), "pleroma": flags}
        return entry | {"uri": uri, "hide_collections": hides and world.mix.telling}

    def _activitypub(self, parts, query):
        node = node_named(parts[0])
        uri = self._uri(node)
        if len(parts) == 1:
            actor = {"id": uri, "preferredUsername": f"u{node}", "summary": self._world.bio(node)}
            return "look-ups", _reply(200, actor | {name: f"{uri}/{name}" for name in _DIRECTIONS})
        if self._world.hides[node]:
            return "dead ends", _reply(403)
        first = f"{uri}/{parts[1]}?page=true"
        if not query:
            counts = self._world.counts(node, self._world.host_of[node], self._clock.now())
            total = counts[_DIRECTIONS.index(parts[1])]
            return "misskey pages", _reply(200, {"totalItems": total, "first": first})
        size = PAGE_SIZES[Kind.MISSKEY]
        members, ids = self._page(node, parts[1], query, size + 1)
        self._shown.update(members[:size])
        onward = {"next": f"{first}&max_id={ids[size - 1]}"} if len(ids) > size else {}
        return "misskey pages", _reply(200, {"orderedItems": list(map(self._uri, members[:size]))} | onward)


def node_named(name):
    return int(name.removeprefix("u").removeprefix("9k"))
