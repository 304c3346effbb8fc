"""A stand-in for any JSON API: one invented club, served with each kind of paging."""

from collections import defaultdict
from urllib.parse import quote, unquote

from tests.servers.stand_in import StandIn
from tests.servers.wire import json_reply

PAGE_SIZE = 5
FIRST_FOLLOW = 1_700_000_000
KINDS = {
    "link": 'kind = "link"',
    "next_url": 'kind = "next_url"\nnext = "meta.next_url"',
    "cursor": 'kind = "cursor"\nparameter = "after"\nnext = "meta.after"',
    "page": 'kind = "page"',
    "offset": 'kind = "offset"\ntotal = "meta.total"',
}
DESCRIPTION = """
title = "the Club"
url = "URL"
rate = "100/1s"
token_header = "X-Key: {token}"

[statuses]
403 = "hidden"

[account]
key = "id"
handle = "login"
followers = "counts.in"
following = "counts.out"
opted_out = "private"
bio = "about"

[look_up]
handle = "/members/{handle}"
key = "/ids/{key}"
batch = { url = "/batch?ids={keys}", size = 3, entries = "members" }

[followers]
url = "/ids/{key}/followers?limit={size}"
entries = "items"
account = "member"
date = "since"

[following]
url = "/ids/{key}/following?limit={size}"
entries = "items"
account = "member"
date = "since"

[paging]
size = 5
"""


class FollowServer(StandIn):
    """Serves some follows from one host. A subclass answers the requests."""

    def __init__(self, follows, *, bios=(), **options):
        super().__init__(**options)
        self.set_follows(follows)
        self.bios = dict(bios)
        names = dict.fromkeys(name for follow in self.follows for name in follow)
        self.keys = {name: self._new_key(number) for number, name in enumerate(names)}
        self.logins = {name: name for name in names}
        """The handle of each node, which a test may change."""

    def _new_key(self, number):
        return str(1_000 + number)

    def _open(self):
        listener = self._listen(self.serve)
        listener.switch_on()
        self.host = listener.host
        self.url = f"http://{self.host}"

    def serve(self, request):
        raise NotImplementedError

    def set_follows(self, follows):
        self.follows = tuple(follows)
        self._lists = defaultdict(list)
        for source, target in self.follows:
            self._lists[target, "followers"].append(source)
            self._lists[source, "following"].append(target)

    def edges(self):
        return {(self.keys[source], self.keys[target]) for source, target in self.follows}

    def neighbours(self, name, direction):
        return self._lists[name, direction]

    def with_key(self, key):
        return next((name for name in self.keys if self.keys[name] == key), None)

    def with_login(self, login):
        return next((name for name in self.logins if self.logins[name].lower() == login.lower()), None)


def path_parts(request):
    return [unquote(part) for part in request.target.partition("?")[0].split("/")[1:]]


class Club(FollowServer):
    """Its replies hold what every kind of paging needs, but it heeds only the parameter of `kind`."""

    def __init__(self, follows, kind="cursor", *, hidden=(), private=(), **options):
        super().__init__(follows, **options)
        self.kind = kind
        self.hidden = set(hidden)
        self.private = set(private)
        self.most_a_page = PAGE_SIZE

    def description(self):
        return DESCRIPTION.replace("URL", self.url) + KINDS[self.kind] + "\n"

    def since(self, source, target):
        return FIRST_FOLLOW + int(self.keys[source]) * 10_000 + int(self.keys[target])

    def serve(self, request):
        route, *rest = path_parts(request)
        if route == "batch":
            names = map(self.with_key, request.param("ids").split(","))
            return json_reply({"members": [self._member(name) for name in names if name]})

        find = {"members": self.with_login, "ids": self.with_key}.get(route)
        name = find(rest[0]) if find and rest else None
        if name is None:
            return json_reply({"message": "Not found"}, 404)
        if len(rest) == 1:
            return json_reply(self._member(name))
        if name in self.hidden:
            return json_reply({"message": "Members only"}, 403)
        return self._page(request, name, rest[1])

    def _member(self, name):
        counts = {
            "in": len(self.neighbours(name, "followers")),
            "out": len(self.neighbours(name, "following")),
        }
        return {
            "id": int(self.keys[name]),
            "login": self.logins[name],
            "counts": counts,
            "about": self.bios.get(name),
            "private": name in self.private,
        }

    def _start(self, request, size):
        if self.kind == "page":
            return (request.number("page", 1) - 1) * size
        if self.kind == "cursor":
            return int(request.param("after").removeprefix("a+b&c=") or 0)
        return request.number("offset" if self.kind == "offset" else "from", 0)

    def _page(self, request, owner, direction):
        names = self.neighbours(owner, direction)
        size = min(request.number("limit", 2), self.most_a_page)
        start = self._start(request, size)
        items = []
        for name in names[start : start + size]:
            follow = (name, owner) if direction == "followers" else (owner, name)
            items.append({"member": self._member(name), "since": self.since(*follow)})

        meta = {"total": len(names)}
        reply_headers = {}
        if start + size < len(names):
            onward = f"{quote(request.path)}?limit={size}&from={start + size}"
            meta |= {"after": f"a+b&c={start + size}", "next_url": onward}
            reply_headers["Link"] = f'<{self.url}/first>; rel="first", <{self.url}{onward}>; rel="next"'
        reply = json_reply({"items": items, "meta": meta})
        reply.headers |= reply_headers
        return reply
