"""Several servers that together hold one follow graph."""

from collections import defaultdict
from dataclasses import replace
from functools import partial

import idna

from tests.servers.fediverse import discovery, expected
from tests.servers.fediverse.people import DIRECTIONS, add_follow, later_follow_ids, populate, remove_follow
from tests.servers.fediverse.profiles import Host
from tests.servers.fediverse.site import Site
from tests.servers.stand_in import StandIn, allow_open_files
from tests.servers.wire import json_reply


def _ascii_name(site):
    """The site's DNS name, or None if it goes by its address."""
    if not site.profile.name:
        return None
    return idna.encode(site.profile.name).decode()


class Fediverse(StandIn):
    """Servers on loopback that share one follow graph between them.

    `graph` is a networkx graph or (follower, followed) pairs; `nodes` adds accounts with no follows.
    `hosts` is a number of Mastodon servers or a list of `Host`. `home` gives a node's place in that
    list, as a mapping or a function. `account_bytes` pads each account; real ones take about 1,300.
    With `stale_counts`, other servers go on showing the counts that an account began with.
    """

    def __init__(
        self, graph, hosts=1, *, nodes=(), home=None, states=None, limits=True, account_bytes=0, port=0,
        stale_counts=False, **serving,
    ):  # fmt: skip
        super().__init__(**serving)
        self.people = populate(graph, nodes, states or {})
        self.by_index = list(self.people.values())
        self.has_deletions = any(person.state.deleted for person in self.by_index)
        self.account_bytes = account_bytes
        self.remote_accounts = defaultdict(dict)
        profiles = [Host()] * hosts if isinstance(hosts, int) else hosts
        self._sites = [Site(self, number, profile, limits=limits) for number, profile in enumerate(profiles)]
        self._home = home if callable(home) else (home or {}).get
        self._port = port
        self._stale_counts = stale_counts
        self._follow_ids = later_follow_ids()
        self.pending = []
        """The asker and the locked account of each request to follow that is not accepted yet."""
        self.shown_opt_outs = set()
        """The URI of each account whose opt-out some reply has held."""
        self.hosts = []
        """Each server's `address:port`, in the order given."""
        self.elsewhere = None
        """Where "next_elsewhere" points: a host that a crawler has no reason to visit."""

    def _open(self):
        allow_open_files(4 * len(self._sites) + 1_024)
        for site in self._sites:
            name = _ascii_name(site)
            if name and site.profile.split_domain:
                name = f"social.{name}"
            self.hosts.append(self._listen(site.serve, self._port, name).host)
        for site, host in zip(self._sites, self.hosts, strict=True):
            site.place(host, self._handle_domain(site) if site.profile.split_domain else host)
        if any(site.profile.fault == "next_elsewhere" for site in self._sites):
            self.elsewhere = self._listen(lambda request: json_reply([])).host
        for node, person in self.people.items():
            number = self._home(node)
            if number is None:
                number = person.index % len(self._sites)
            self._sites[number].welcome(person)
        dead = {site.host for site in self._sites if site.profile.dead}
        for host in self._listeners.keys() - dead:
            self.switch_on(host)

    def _handle_domain(self, site):
        serve = partial(discovery.serve_handle_domain, site)
        return self._listen(serve, self._port, _ascii_name(site)).host

    def ask_to_follow(self, follower, followed):
        self.pending.append((self._touch(follower), self._touch(followed)))

    def follow(self, follower, followed):
        self._end_request(follower, followed)
        add_follow(next(self._follow_ids), self._touch(follower), self._touch(followed))

    def unfollow(self, follower, followed):
        self._end_request(follower, followed)
        remove_follow(self._touch(follower), self._touch(followed))

    def change(self, node, **state):
        """Sets fields of the account's `State`, as in `change("ann", hidden=True)`."""
        person = self._touch(node)
        person.state = replace(person.state, **state)
        person.saved = next(self._follow_ids)
        self.has_deletions |= person.state.deleted

    def add_cache(self, host):
        """Puts Mastodon's stock nginx before `host`."""
        self._sites[self.hosts.index(host)].cache = {}

    def trouble(self, host, kind):
        """Gives `host` one of `TROUBLES`, or with None ends it."""
        self._sites[self.hosts.index(host)].trouble = kind

    def _end_request(self, follower, followed):
        ended = (self.people[follower], self.people[followed])
        self.pending = [request for request in self.pending if request != ended]

    def _touch(self, node):
        """The person, who is about to change."""
        person = self.people[node]
        if self._stale_counts and person.copied_counts is None:
            person.copied_counts = {direction: person.count(direction) for direction in DIRECTIONS}
        for cache in (person.home.local_accounts, *self.remote_accounts.values()):
            cache.pop(person, None)
        return person

    def site_of_domain(self, domain):
        return next((site for site in self._sites if domain in (site.domain, site.unicode_domain)), None)

    def host_of(self, node):
        return self.people[node].home.host

    def handle(self, node):
        person = self.people[node]
        return f"{person.name}@{person.home.domain}"

    def uri(self, node):
        return self.people[node].uri

    def profile_url(self, node):
        return self.people[node].profile_url

    def account_id(self, node, host=None):
        """The id on `host`; by default, on its home server."""
        person = self.people[node]
        return (self._sites[self.hosts.index(host)] if host else person.home).account_id(person)

    def expected_end(self, node, direction, source="mastodon", *, opt_outs=True):
        """Why a crawl with `--source SOURCE` should say that this list ended."""
        return expected.end_reason(self.people[node], direction, source, opt_outs=opt_outs)

    def expected_edges(self, seeds=None, direction="both", source="mastodon"):
        """The (follower, followed) URIs that an exhaustive crawl exports. With no seeds, from every node."""
        people = self.by_index if seeds is None else [self.people[node] for node in seeds]
        return expected.edges(people, DIRECTIONS if direction == "both" else [direction], source)
