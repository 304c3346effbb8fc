"""Offers the members' lists for their first reading, which a hub gets only in turns with all other work."""

import math
from typing import NamedTuple

import numpy as np

from adapters.types import Traits
from crawler.goals.changes.arrays import marked_lists
from crawler.goals.changes.history.watched import WatchedLists
from crawler.goals.changes.offers import Offers
from crawler.goals.contract import Marks
from crawler.graph import FOLLOWERS, FOLLOWING
from crawler.graph.working import view
from crawler.state import CrawlState
from crawler.state.lists import ListId

_FIRST_READING_WORTH = 1e6
"""More than any pass, since a list cannot be watched before it is read."""
_LONG_LIST = 25
"""A list of more pages than this is read in turns."""


class UnreadOffers(NamedTuple):
    """The first readings that come before all passes, and those that must share the budget with them."""

    leading: Offers
    sharing: Offers


class UnreadLists:
    """Knows which first readings remain, how far each may go in its turn, and whose turn it is."""

    def __init__(self, state: CrawlState, traits: Traits, watched: WatchedLists) -> None:
        self.directions = state.graph.directions
        """Those in which lists are read, for the first time or again."""
        self._state = state
        self._watched = watched
        self._page_size = traits.page_size or math.inf
        self._last_pages: dict[ListId, float] = {}
        self._last_turn = 0
        """The round in which long lists last had their turn."""

    def remaining(self, askable: Marks) -> Offers:
        """The lists whose first reading is not over, each with the pages that it still needs as its cost."""
        offers = self._whole_offers(askable)
        pages = np.array([view(column)[offers.nodes] for column in self._state.graph.pages])
        pages_read = pages[offers.directions, np.arange(len(offers.nodes))]
        most_pages = self._state.graph.max_pages or math.inf
        return offers._replace(cost=np.minimum(offers.cost, most_pages) - pages_read)

    def _whole_offers(self, askable: Marks) -> Offers:
        """Short lists are worth more, so that as many lists as possible are watched soon."""
        graph = self._state.graph
        # A watched list is open if it was closed, and its owner has since withdrawn an opt-out.
        is_unread = graph.readable() & askable & ~watched_marks(self._watched, graph.size)
        is_unread[[each for each in graph.directions if each not in self.directions]] = False
        directions, nodes = marked_lists(is_unread)
        lengths = np.where(
            directions == FOLLOWERS,
            view(graph.counts[FOLLOWERS])[nodes],
            view(graph.counts[FOLLOWING])[nodes],
        )
        pages_read = np.where(
            directions == FOLLOWERS,
            view(graph.pages[FOLLOWERS])[nodes],
            view(graph.pages[FOLLOWING])[nodes],
        )

        # A count may be missing or too low.
        pages = 1 + np.maximum(np.floor(lengths.clip(0) / self._page_size), pages_read)
        return Offers(nodes, directions, worth=_FIRST_READING_WORTH * (1 + 1 / pages), cost=pages)

    def offers(self, askable: Marks, is_ready: Marks) -> UnreadOffers:
        """The first readings of these accounts' lists."""
        offers = self._whole_offers(askable)
        nodes = offers.nodes
        is_long = offers.cost > _LONG_LIST
        short_ones_remain = (~is_long & is_ready[nodes]).any()
        if short_ones_remain:
            return UnreadOffers(leading=offers, sharing=offers.take(np.zeros(0, np.intp)))

        offers.worth[is_long & ~is_ready[nodes]] /= 2  # so that they take no turn from a host that works
        return UnreadOffers(
            leading=offers.take(np.flatnonzero(~is_long)), sharing=offers.take(np.flatnonzero(is_long))
        )

    def others_had_their_turn(self) -> bool:
        """Whether all is done that was asked for with the long lists' last turn, or before it."""
        return all(number > self._last_turn for number in self._state.open_rounds)

    def start_turn(self) -> None:
        """Takes in that the next round has long lists."""
        self._last_turn = self._state.last_round + 1

    def allow(self, picks: Offers, pages: float) -> None:
        """Lets each of the picked lists be read for so many more pages."""
        pages_read = self._state.graph.pages
        for node, direction in zip(picks.nodes.tolist(), picks.directions.tolist(), strict=True):
            if (node, direction) not in self._watched and self._state.members.includes(node):
                self._last_pages[node, direction] = max(pages_read[direction][node] + pages, _LONG_LIST)

    def forget(self, lists: list[ListId]) -> None:
        """Takes in that the first reading of these lists is over."""
        for list_id in lists:
            self._last_pages.pop(list_id, None)

    def may_go_on(self, list_id: ListId) -> bool:
        """Whether the list's turn has a page left."""
        node, direction = list_id
        return self._state.graph.pages[direction][node] < self._last_pages.get(list_id, _LONG_LIST)


def watched_marks(watched: WatchedLists, size: int) -> Marks:
    """By direction and node: the lists that are watched."""
    in_use = watched.slots_in_use()
    marks = np.zeros((2, size), bool)
    marks[np.array(watched.direction)[in_use], np.array(watched.node)[in_use]] = True
    return marks
