"""The parts that every way of reading the fediverse needs, wired together."""

from adapters.context import Context
from adapters.fediverse.domains import Domains
from adapters.fediverse.moves import RecentMoves
from adapters.fediverse.nodeinfo import NodeInfo
from adapters.fediverse.refusals import Refusals
from adapters.fediverse.webfinger import WebFinger
from adapters.http import Client
from adapters.rate import MINUTE, Rate

# Mastodon's limits for one address. Other software has the same, or none.
GENERAL_LIMIT = Rate(300, 5 * MINUTE)
PAGING_LIMIT = Rate(300, 15 * MINUTE)


class Discovery:
    """One HTTP client, and the parts that use it to learn about servers and to find their accounts."""

    def __init__(self, context: Context) -> None:
        self.client = Client(context, GENERAL_LIMIT, PAGING_LIMIT)
        self.nodeinfo = NodeInfo(self.client, context)
        self.refusals = Refusals(self.client, self.nodeinfo)
        self.moves = RecentMoves()
        self.domains = Domains(context.notes)
        self.webfinger = WebFinger(self.client, context, self.domains, self.refusals)
