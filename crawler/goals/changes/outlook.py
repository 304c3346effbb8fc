"""What the first readings will cost, and the side that `--watch ties` reads to spare most of that."""

import logging

import numpy as np

from adapters.text import counted
from adapters.types import Traits
from crawler.goals.changes.offers import Offers
from crawler.graph import FOLLOWERS, FOLLOWING, UNKNOWN
from crawler.graph.working import view
from crawler.state import CrawlState
from crawler.store.rows import DIRECTION_NAMES

log = logging.getLogger("outprobe")

_GROWTH_WORTH_SAYING = 2
"""The cost is said again when new members have raised it by this factor."""


def cheaper_side(unread: Offers) -> int:
    """The direction whose first readings need fewer pages. On either side, the lists hold every tie."""
    return min((FOLLOWING, FOLLOWERS), key=lambda side: _pages_on(side, unread))


def _pages_on(side: int, unread: Offers) -> int:
    return int(unread.cost[unread.directions == side].sum())


class Outlook:
    """Tells the user what the members' unread lists will cost, before they are read."""

    def __init__(self, state: CrawlState, traits: Traits) -> None:
        self._state = state
        self._lookup_cost = traits.lookup_cost
        self._pages_said = 0

    def announce(self, unread: Offers, *, has_both_sides: bool) -> None:
        pages = int(unread.cost.sum())
        if pages <= _GROWTH_WORTH_SAYING * self._pages_said:
            return
        self._pages_said = pages

        lists = counted(len(unread.nodes), "list")
        requests = counted(pages + self._look_ups_for(unread), "request")
        sentences = [f"The first reading of {lists} needs about {requests}, and shows no change."]
        uncounted = self._count_uncounted(unread)
        if uncounted:
            sentences.append(f"That allows one page each for {counted(uncounted, 'list')} of unknown length.")
        if has_both_sides:
            side = cheaper_side(unread)
            need = counted(_pages_on(side, unread), "page")
            sentences.append(f"--watch ties would read the {DIRECTION_NAMES[side]} lists alone: {need}.")
        log.info("%s", " ".join(sentences))

    def _look_ups_for(self, unread: Offers) -> int:
        is_located = view(self._state.nodes.located)[np.unique(unread.nodes)]
        return self._lookup_cost * int(np.count_nonzero(is_located == 0))

    def _count_uncounted(self, unread: Offers) -> int:
        counts = np.array([view(column) for column in self._state.graph.counts])
        return int(np.count_nonzero(counts[unread.directions, unread.nodes] == UNKNOWN))
