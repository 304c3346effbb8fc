"""A stand-in for Bluesky's AppView.

async with Bluesky(follows, opted_out={"cy"}, clock=clock) as bluesky:
    source, seed = f"bluesky:{bluesky.url}", bluesky.handle("ann")
    ...
    assert edges == bluesky.expected_edges(["ann"])     # pairs of DIDs
"""

import hashlib
import math
from base64 import b32encode
from dataclasses import replace

from tests.servers.fediverse.people import DIRECTIONS, add_follow, later_follow_ids, populate, remove_follow
from tests.servers.stand_in import StandIn
from tests.servers.wire import json_reply, text_reply

_LISTS = {"getFollowers": ("followers", "followers"), "getFollows": ("following", "follows")}


def _error(name, message, status=400):
    return json_reply({"error": name, "message": message}, status)


class Bluesky(StandIn):
    """An AppView on loopback that serves one follow graph.

    `inactive` accounts are counted and never listed, which makes pages short or empty.
    `handleless` ones show as handle.invalid. `limit` is requests and seconds; by default there is none.
    `states` gives names and bios. `lists` maps a key to its owner and members; each is a starter pack too.
    """

    def __init__(
        self, graph, *, nodes=(), opted_out=(), inactive=(), handleless=(), limit=None, states=None,
        lists=None, **serving,
    ):  # fmt: skip
        super().__init__(**serving)
        self._people = populate(graph, nodes, states or {})
        self._lists = lists or {}
        self._follow_ids = later_follow_ids()
        self._opted_out = {self._people[node] for node in opted_out}
        self._inactive = {self._people[node] for node in inactive}
        self._handleless = {self._people[node] for node in handleless}
        self.blocks = set()
        """Pairs of nodes. The first blocks the second, so the lists hide the follows between them."""
        self.taken_down = set()
        """Those of the inactive nodes that moderators have suspended."""
        self._by_actor = {}
        for person in self._people.values():
            digest = b32encode(hashlib.sha256(person.name.encode()).digest())
            person.uri = f"did:plc:{digest[:24].decode().lower()}"
            self._by_actor[person.uri] = person
            if person not in self._handleless:
                self._by_actor[self._handle(person)] = person
        self._limit = limit
        self._left = 0
        self._reset = 0

    def _open(self):
        self.host = self._listen(self._serve).host
        self.url = f"http://{self.host}"
        self.switch_on()

    def did(self, node):
        return self._people[node].uri

    def handle(self, node):
        return self._handle(self._people[node])

    def follow(self, follower, followed):
        add_follow(next(self._follow_ids), self._people[follower], self._people[followed])

    def unfollow(self, follower, followed):
        remove_follow(self._people[follower], self._people[followed])

    def change(self, node, *, inactive=None, opted_out=None, **state):
        person = self._people[node]
        person.state = replace(person.state, **state)
        for group, belongs in ((self._inactive, inactive), (self._opted_out, opted_out)):
            if belongs:
                group.add(person)
            elif belongs is not None:
                group.discard(person)

    def expected_edges(self, seeds):
        unread = self._opted_out | self._inactive
        waiting = [self._people[node] for node in seeds if self._people[node] not in unread]
        found = set()
        seen = set(waiting)
        while waiting:
            person = waiting.pop()
            followers, following = (
                {other for _, other in person.lists[side]} - unread for side in DIRECTIONS
            )
            found |= {(other.uri, person.uri) for other in followers}
            found |= {(person.uri, other.uri) for other in following}
            waiting += (followers | following) - seen
            seen |= followers | following
        return found

    def _handle(self, person):
        return "handle.invalid" if person in self._handleless else f"{person.name.lower()}.example.test"

    def _serve(self, request):
        if self._limit is None or request.path == "/robots.txt":
            return self._route(request)
        amount, seconds = self._limit
        if self.now() >= self._reset:
            self._left = amount
            self._reset = self.now() + seconds
        self._left -= 1
        if self._left >= 0:
            reply = self._route(request)
        else:
            reply = _error("RateLimitExceeded", "Rate Limit Exceeded", 429)
            reply.headers["Retry-After"] = str(math.ceil(self._reset - self.now()))
        reply.headers |= {
            "RateLimit-Limit": str(amount),
            "RateLimit-Remaining": str(max(self._left, 0)),
            "RateLimit-Reset": str(int(self._reset)),
            "RateLimit-Policy": f"{amount};w={seconds}",
        }
        return reply

    def _route(self, request):
        if request.path == "/robots.txt":
            return text_reply("User-agent: *\nAllow: /\n")
        if request.path == "/xrpc/_health":
            return json_reply({"version": "0.0.1"})
        space, _, method = request.path.removeprefix("/xrpc/app.bsky.").partition(".")
        if method in ("getList", "getStarterPack"):
            return self._curated_list(request, method == "getStarterPack")
        if method == "getRelationships":
            return self._relationships(request.param("actor"), request.query.get("others", []))
        actors = request.query.get("actors" if method == "getProfiles" else "actor", [])
        if not 0 < len(actors) <= 25 or any(actor.startswith("@") for actor in actors):
            return _error("InvalidRequest", "Error: actor must be a valid did or a handle")
        people = [self._by_actor.get(actor.lower()) for actor in actors]
        active = [person for person in people if person and person not in self._inactive]
        match space, method:
            case "actor", "getProfiles":  # in no particular order
                return json_reply({"profiles": [self._detailed(person) for person in reversed(active)]})
            case "actor", "getProfile" if active:
                return json_reply(self._detailed(active[0]))
            case "actor", "getProfile" if people[0] in map(self._people.get, self.taken_down):
                return _error("AccountTakedown", "Account has been suspended")
            case "actor", "getProfile" if people[0]:
                return _error("AccountDeactivated", "Account is deactivated")
            case "actor", "getProfile":
                return _error("InvalidRequest", "Profile not found")
            case "graph", "getFollowers" | "getFollows" if active:
                return self._list(request, active[0], *_LISTS[method])
            case "graph", "getFollowers" | "getFollows":
                return _error("InvalidRequest", f"Actor not found: {actors[0]}")
        return _error("MethodNotImplemented", "Method Not Implemented", 501)

    def _relationships(self, actor, others):
        """As on the real server, the follows of inactive and opted-out accounts show here."""
        if len(others) > 30:
            return _error("InvalidRequest", "Error: others must not have more than 30 elements")
        person = self._by_actor.get(actor)
        answers = [self._relationship(person, other) for other in others]
        return json_reply({"actor": actor, "relationships": answers})

    def _relationship(self, person, did):
        if not did.startswith("did:"):
            return {"actor": did, "notFound": True}
        answer = {"did": did}
        for side, field in (("following", "following"), ("followers", "followedBy")):
            for number, other in person.lists[side] if person else ():
                if other.uri == did:
                    follower = person if side == "following" else other
                    answer[field] = f"at://{follower.uri}/app.bsky.graph.follow/3k{number:x}"
        for blocker, blocked in self.blocks:
            record = f"at://{self.did(blocker)}/app.bsky.graph.block/3k1"
            if self._people[blocker] is person and self.did(blocked) == did:
                answer["blocking"] = record
            if self._people[blocked] is person and self.did(blocker) == did:
                answer["blockedBy"] = record
        return answer

    def _is_listed(self, person, other):
        is_blocked = any({person, other} == set(map(self._people.get, pair)) for pair in self.blocks)
        return other not in self._inactive and not is_blocked

    def _curated_list(self, request, is_pack):
        did, kind, key = request.param("starterPack" if is_pack else "list").removeprefix("at://").split("/")
        owner, members = self._lists.get(key, (None, ()))
        if owner is None or did != self.did(owner) or kind.endswith("starterpack") != is_pack:
            return _error("InvalidRequest", "Starter pack not found" if is_pack else "List not found")
        described = {"uri": f"at://{did}/app.bsky.graph.list/{key}", "listItemCount": len(members)}
        if is_pack:
            return json_reply({"starterPack": {"list": described}})
        start = request.number("cursor", 0)
        stop = start + request.number("limit", 50)
        people = [self._people[node] for node in members[start:stop]]
        items = [{"subject": self._view(person)} for person in people if person not in self._inactive]
        onward = {"cursor": str(stop)} if stop <= len(members) else {}
        return json_reply({"list": described, "items": items, **onward})

    def _list(self, request, person, direction, field):
        limit = request.number("limit", 50)
        cursor = request.param("cursor")
        if not 1 <= limit <= 100:
            return _error("InvalidRequest", "Error: limit can not be greater than 100")
        below = int(cursor.removeprefix("3k+"), 16) if cursor else math.inf
        rows = [row for row in reversed(person.lists[direction]) if row[0] < below][:limit]
        entries = [self._view(other) for _, other in rows if self._is_listed(person, other)]
        onward = {"cursor": f"3k+{rows[-1][0]:x}"} if len(rows) == limit else {}
        return json_reply({"subject": self._view(person), field: entries, **onward})

    def _view(self, person):
        label = {"src": person.uri, "val": "!no-unauthenticated", "cts": "2025-01-01T00:00:00.000Z"}
        labels = [label] if person in self._opted_out else []
        texts = {"displayName": person.state.name, "description": person.state.bio}
        view = {"did": person.uri, "handle": self._handle(person), "createdAt": "2025-11-23T10:00:00.000Z"}
        return view | {"labels": labels} | {name: text for name, text in texts.items() if text}

    def _detailed(self, person):
        followers, following = (len(person.lists[side]) for side in DIRECTIONS)
        return self._view(person) | {
            "followersCount": followers,
            "followsCount": following,
            "postsCount": person.state.posts,
        }
