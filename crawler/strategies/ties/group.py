"""The members' lists: what each would still cost, and what it could still show.

A *tie* is a follow between two members. It stands on two lists, one on each *side*: the follower's
following and the other's followers. An undirected graph has one side, which is its own opposite.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from crawler.graph import COMPLETE, FOLLOWERS, FOLLOWING, UNKNOWN, ObservedGraph
from crawler.graph.links import Pattern
from crawler.strategies.arrays import Flags, Floats
from crawler.strategies.list_sums import ListSums


@dataclass(frozen=True, kw_only=True)
class Group:
    """The members of a study, with what is known of their lists.

    Arrays have an item for each of `nodes`, or shape (2, members) for lists.
    """

    graph: ObservedGraph
    nodes: NDArray[np.intp]
    can_read: Flags
    """Whether each list can be read, now or once its host is ready."""
    page_size: Floats
    """The entries on a full page; infinite where one request gives the whole list."""
    extra_requests: Floats
    """What a list costs beyond a request a page."""
    tested: NDArray[np.integer[Any]] = field(default_factory=lambda: np.empty((0, 2), np.int32))
    """A row of two nodes for each pair that was tested."""
    is_optimistic: bool = False
    """A list with no count and no page is taken to be as short as it can be."""

    @cached_property
    def ties(self) -> Pattern:
        """The known ties. Each member's row has the members that it follows."""
        return self.graph.arcs[self.nodes][:, self.nodes]

    @cached_property
    def settled(self) -> Pattern:
        """Like `ties`, with each tested pair both ways: where no list has anything to add."""
        among_members = self.tested[np.isin(self.tested, self.nodes).all(axis=1)]
        if not len(among_members):
            return self.ties
        first, second = np.searchsorted(self.nodes, among_members).T
        tested = csr_array((np.ones(len(first), bool), (first, second)), shape=self.ties.shape)
        settled: Pattern = self.ties + tested + tested.T
        return settled

    @cached_property
    def unfinished(self) -> Flags:
        """The lists that have not been read to their end."""
        unfinished: Flags = self.graph.state[:, self.nodes] != COMPLETE
        unfinished[FOLLOWERS] &= self.graph.directed
        return unfinished

    def opposite(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each list, the value of its owner's list on the opposite side."""
        if self.graph.directed:
            return values[::-1]
        return values[[FOLLOWING, FOLLOWING]]

    def settled_with(self, lists: Flags) -> NDArray[np.int64]:
        """For each list, the marked lists with which it is known to share a tie, or known not to."""
        for_followers, for_following = self.opposite(lists).astype(np.int64)
        return np.array([for_followers @ self.settled, self.settled @ for_following])

    def in_doubt_with(self, lists: Flags) -> NDArray[np.int64]:
        """For each list, the marked lists with which it might share a tie that is not yet known."""
        others = self.opposite(lists)
        of_other_members = others.sum(axis=1, keepdims=True) - others
        return np.asarray(of_other_members - self.settled_with(lists))

    @cached_property
    def in_doubt(self) -> NDArray[np.int64]:
        """The most ties that each list could add."""
        return np.asarray(self.in_doubt_with(self.unfinished) * self.unfinished)

    @cached_property
    def useful(self) -> Flags:
        """The lists that can be read and could add a tie."""
        return self.can_read & (self.in_doubt > 0)

    @cached_property
    def counts(self) -> NDArray[np.int32]:
        return self.graph.counts[:, self.nodes]

    @cached_property
    def pages_read(self) -> NDArray[np.int32]:
        return self.graph.pages[:, self.nodes]

    @cached_property
    def entries_read(self) -> Floats:
        entries = ListSums(self.graph, self.graph.log.entries)
        return np.array([entries.take(self.nodes), entries.take(self.nodes + self.graph.size)], float)

    @cached_property
    def pages_left(self) -> Floats:
        """The pages still to read of each list, at least 1.

        A begun list that has no count, or has outrun it, is taken to be half read.
        """
        own_page = np.maximum(self.entries_read / np.maximum(self.pages_read, 1), 1)
        page = np.where(self.pages_read > 1, own_page, self.page_size)
        by_count = np.maximum(np.ceil((self.counts - self.entries_read) / page), 1)

        is_counted = (self.counts != UNKNOWN) & (self.counts + page >= self.entries_read)
        left = np.where(is_counted, by_count, self.pages_read)

        is_sized = is_counted | (self.pages_read > 0)
        return np.asarray(np.where(is_sized, left, self._guessed_pages(left, is_sized)), float)

    def _guessed_pages(self, left: Floats, is_sized: Flags) -> Floats:
        """The pages of a list with no count and no page: the mean of the sized lists on its side."""
        pages = self.pages_read + left * self.unfinished
        total = (pages * is_sized).sum(axis=1, keepdims=True)
        usual = (total + 1) / (is_sized.sum(axis=1, keepdims=True) + 1)  # one page, before any is sized
        if self.is_optimistic:
            usual = np.ones_like(usual)

        least = np.ceil(self.graph.known[:, self.nodes] / self.page_size)
        return np.where(np.isfinite(self.page_size), np.maximum(usual, least), 1)

    @cached_property
    def share_a_page(self) -> Floats:
        """The share of each list's unread entries that a page holds, unless it is the last."""
        unread = np.maximum(self.counts - self.entries_read, 1)
        even_share = 1 / self.pages_left
        by_count = np.minimum(self.page_size / unread, 1 / self.full_pages)
        return np.asarray(np.where(unread > 1, np.maximum(by_count, even_share), even_share))

    @cached_property
    def full_pages(self) -> Floats:
        """The pages left, without the last of several, which may hold little."""
        return np.asarray(np.maximum(self.pages_left - 1, 1))

    @cached_property
    def cost(self) -> Floats:
        """Requests to finish each list, without the look-up that its owner's two lists share."""
        opening = np.where(self.pages_read == 0, self.extra_requests, 0)
        return np.asarray(self.pages_left + opening)

    def requests_for(self, lists: Flags) -> float:
        """The requests to finish the marked lists, with their owners' look-ups."""
        owners = self.nodes[lists.any(axis=0)]
        return float(self.cost[lists].sum() + self.graph.setup_cost[owners].sum())


@dataclass(frozen=True, kw_only=True)
class GroupGraph(ObservedGraph):
    """The snapshot that a strategy gets under `--goal ties`, with the group and its expected ties."""

    group: Group
    expected: Floats
    """The new ties on the rest of each of the group's lists."""
