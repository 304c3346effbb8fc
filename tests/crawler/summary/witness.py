"""What a fediverse stand-in served to a crawl, run by run, as the truth to hold a methods paragraph to."""

import re
from collections import Counter, defaultdict
from typing import NamedTuple

from tests.servers.fediverse.people import DIRECTIONS

SMALLEST_PAGE = 12


class Served(NamedTuple):
    """One request. `listing` is the node and direction whose list it asked for, if it asked for one."""

    run: int
    host: str
    listing: tuple[str, str] | None
    is_page: bool


class Witness:
    """Stands between a crawl and the stand-in, and notes every request and what its reply showed."""

    def __init__(self, net):
        self.net = net
        self.run = 0
        self.settings = {}
        """What the test asked of each run, by its number."""
        self.served = []
        self.entries = defaultdict(set)
        """The nodes that were shown on each list that was asked for."""
        self.profiles = set()
        """The nodes whose bio was shown."""
        self._node_of = {net.uri(node): node for node in net.people}
        net.intercept = self._serve

    def begin_run(self, settings):
        self.run += 1
        self.settings[self.run] = settings

    def requests(self, runs):
        return [request for request in self.served if request.run in runs]

    def follows(self):
        """Every follow that some reply showed."""
        return {
            (other, node) if direction == "followers" else (node, other)
            for (node, direction), others in self.entries.items()
            for other in others
        }

    def true_list(self, node, direction):
        return {self._node_of[other.uri] for _, other in self.net.people[node].lists[direction]}

    def is_whole(self, listing):
        return self.entries.get(listing, set()) == self.true_list(*listing)

    def is_plainly_whole(self, listing):
        """Whether a crawler could not doubt it: the list was asked for, and its one page was not full."""
        is_short = len(self.true_list(*listing)) < SMALLEST_PAGE
        return listing in self.entries and is_short and self.is_whole(listing)

    def pages_by_list(self, runs):
        return Counter(request.listing for request in self.requests(runs) if request.is_page)

    def _serve(self, request):
        site = self.net.site_of_domain(request.host)
        reply = site.serve(request)
        shown = {self._node_of.get(uri) for uri in re.findall(r'"(http[^"]*)"', reply.body.decode())} - {None}
        is_api = request.path.startswith("/api/")

        listing = None
        base, _, direction = request.path.rpartition("/")
        if direction in DIRECTIONS:
            owner = site.by_id(base.rpartition("/")[2]) if is_api else site.by_path[base]
            listing = (self._node_of[owner.uri], direction)
            self.entries[listing] |= shown
        is_actor = request.path in site.by_path
        if is_api or is_actor:
            self.profiles |= shown

        is_page = listing is not None and (is_api or "page" in request.query)
        self.served.append(Served(self.run, request.host, listing, is_page))
        return reply
