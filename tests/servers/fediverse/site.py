"""One server: whom it knows, under which ids, and where each request goes."""

from email.utils import formatdate
from functools import lru_cache

import idna

from tests.servers.fediverse import client_api, discovery, federation
from tests.servers.fediverse.limits import Limiter
from tests.servers.fediverse.profiles import SOFTWARE
from tests.servers.wire import Reply, html_reply, json_reply


@lru_cache(maxsize=16)
def _http_date(second):
    return formatdate(second, usegmt=True)


class Site:
    """One running server of the stand-in fediverse, as its `Host` profile describes it."""

    def __init__(self, network, number, profile, *, limits):
        self.network = network
        self.profile = profile
        self.software = SOFTWARE[profile.software]
        limited = self.software.limited if profile.limited is None else profile.limited
        self._limiter = Limiter(profile) if limits and limited else None
        self._first_id = 110_000_000_000_000_000 + number * 10**10
        self.trouble = profile.trouble
        self.cache = None
        """By target: the replies that its nginx keeps, if it has one, and sends while it is in trouble."""
        self.collections = {}
        """By id: the nodes of its curator and then of its members."""
        self.residents = {}
        self.by_path = {}
        self.local_accounts = {}
        self.remote_accounts = network.remote_accounts[profile.software, profile.omits_uri, profile.lies]

    def place(self, host, domain):
        self.host = host
        self.origin = f"http://{host}"
        self.domain = domain
        name, _, port = domain.rpartition(":")
        self.unicode_domain = f"{idna.decode(name)}:{port}" if "xn--" in name else domain

    def welcome(self, person):
        person.home = self
        path = self.software.actor_path
        # Mastodon's older and newer forms of actor URI share a server. Only the newer survives a rename.
        if self.software.family == "mastodon" and (len(self.residents) % 2 or person.state.old_name):
            path = "/ap/users/{id}"
        path = path.format(name=person.name, id=self.account_id(person), domain=self.domain)
        person.uri = self.origin + path
        self.residents[person.name.lower()] = person
        for known_path in (path, person.profile_url.removeprefix(self.origin)):
            self.by_path[known_path.rstrip("/").lower()] = person

    def format_id(self, number):
        return f"{number:x}" if self.software.hex_ids else str(number)

    def parse_id(self, text):
        try:
            return int(text, 16 if self.software.hex_ids else 10)
        except ValueError:
            return None

    def account_id(self, person):
        return self.format_id(self._first_id + person.index)

    def by_id(self, text):
        index = (self.parse_id(text) or 0) - self._first_id
        people = self.network.by_index
        return people[index] if 0 <= index < len(people) and self.knows(people[index]) else None

    def knows(self, person):
        if person.home is self:
            return not (person.state.deleted or self.has_blocked(person))
        return any(other.home is self for entries in person.lists.values() for _, other in entries)

    def has_blocked(self, person):
        return self.software.family == "takahe" and person.state.suspended

    def known_list(self, person, direction):
        """Oldest first. Of another server's account, only the follows that involve this one's users."""
        entries = person.lists[direction]
        if person.home is not self:
            entries = [entry for entry in entries if entry[1].home is self]
        if self.network.has_deletions:
            entries = [entry for entry in entries if not (entry[1].state.deleted and entry[1].home is self)]
        if self.software.family == "takahe":
            entries = [entry for entry in entries if not entry[1].state.deleting]
            if direction == "following":
                entries += [(0, target) for asker, target in self.network.pending if asker is person]
        if self.software.family == "bookwyrm":
            entries = sorted(entries, key=lambda entry: entry[1].saved)
        return entries

    def api_list(self, person, direction):
        """Pairs of a cursor and a person, in rising order."""
        entries = self.known_list(person, direction)
        if self.software.account_cursors:
            return sorted((self._first_id + other.index, other) for _, other in entries)
        return entries

    def serve(self, request):
        if self.cache is None:
            return self._answer(request)
        kept = self.cache.get(request.target)
        if self.trouble and kept:
            marks = {"X-Cached": "STALE", "Date": _http_date(int(self.network.now()))}
            return Reply(kept.status, kept.body, kept.content_type, kept.headers | marks)

        reply = self._answer(request)
        if reply.status == 200:
            self.cache[request.target] = reply
        return reply

    def _answer(self, request):
        if self.trouble == "unfederated":
            if not request.path.startswith(("/api/", "/nodeinfo/", "/robots.txt")):
                return Reply(403, b"", "text/plain")
        elif self.trouble:
            return html_reply(int(self.trouble[-3:]))
        now = self.network.now() + self.profile.skew
        admitted, headers = self._limiter.admit(request, now) if self._limiter else (True, {})
        reply = self._route(request) if admitted else json_reply({"error": "Too many requests"}, 429)
        reply.headers |= headers
        reply.headers["Date"] = _http_date(int(now))
        reply.delay = self.profile.delay
        return reply

    def _route(self, request):
        if self.profile.software == "gotosocial" and not request.headers.get("user-agent"):
            return json_reply({"error": "I'm a teapot"}, 418)
        if request.path.startswith("/api/"):
            return client_api.serve(self, request)
        return discovery.serve(self, request) or federation.serve(self, request)
