"""What the crawl so far says of where members are.

A node is *judged* once it is known to be a member or not. Every share here is of the judged nodes, and
leans toward the crawl's usual share while there are few of them.

The prior is fitted to these features in this order. After a change, fit it again
(docs/methods/finding-members.md).
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import logit

from crawler.graph import UNKNOWN, ObservedGraph
from crawler.strategies.arrays import Flags, Floats, Indices, as_table, other_lists
from crawler.strategies.chunks import neighbour_sums
from crawler.strategies.list_sums import ListSums
from crawler.strategies.members.finds import finds

CRAWL_FEATURES = 5
"""So many of the last features describe the crawl, not the list."""

_FIRST_GUESS = 0.2
"""The share of members among new nodes, before any page is read."""
_FEWEST_RECENT_PAGES = 30
_MOST_EXPERIENCE = 100
"""After this many pages, a crawl is as experienced as any."""
_LARGEST_COUNT = 100_000
_HALF_WEIGHT = 10
"""An account whose pages have shown this many new nodes has half the weight that one account can have."""

# What the guess counts for, in each kind of share.
_GUESS_IN_RECENT_SHARE = 10
_GUESS_IN_SHARE = 2
_GUESS_IN_MEAN = 0.02


def log_odds(share: Floats) -> Floats:
    """The log odds of a share, kept finite at 0 and 1."""
    return np.asarray(logit(0.005 + 0.99 * share))


class MemberEvidence:
    """The members around each node and on each list's pages, and the features that are made of them."""

    def __init__(self, graph: ObservedGraph) -> None:
        assert graph.member is not None
        self.graph = graph
        self.member = graph.member
        self.judged = np.ones(graph.size, bool) if graph.undecided is None else ~graph.undecided
        self.finds = finds(graph, self.member, self.judged)

        every_page = np.ones(len(graph.log.node), bool)
        self.usual = self._recent_share(every_page, _FIRST_GUESS)
        """The share of members among the new nodes of late."""

        self.members_near = self._neighbour_sum(self.member)
        judged_near = self._neighbour_sum(self.judged)
        self.share_near = self._share(self.members_near, judged_near)
        """The share of members among each node's neighbours."""
        self.share_around = self._neighbour_mean(self.share_near, np.sqrt(judged_near))
        """The same among its neighbours' neighbours."""

        self._members_shown = ListSums(graph, self.finds.members)
        self._judged_shown = ListSums(graph, self.finds.judged)

    def of_lists(self, lists: Indices) -> Floats:
        """A row of features for each list: its own, its owner's, then the crawl's."""
        graph = self.graph
        directions, nodes = np.divmod(lists, graph.size)
        count = graph.counts.take(lists)
        known = graph.known.take(lists)
        known_share = np.where(count > 0, known / np.maximum(count, known + 1), 0)
        side = (2 * directions - 1) * graph.directed  # -1 or 1, and 0 in an undirected graph

        columns = (
            *self._of_pages(lists),
            *self._of_pages(other_lists(graph, lists)),
            count != UNKNOWN,
            np.log1p(count.clip(0, _LARGEST_COUNT)),
            np.log1p(known),
            known_share,
            side,
            *self._of_owners(nodes),
            *self._of_crawl(),
        )
        return as_table(columns, len(lists))

    def _of_pages(self, lists: Indices) -> tuple[Floats, Floats]:
        """The share of members that each list's pages have shown, and how many nodes it rests on."""
        members = self._members_shown.take(lists)
        judged = self._judged_shown.take(lists)
        return log_odds(self._share(members, judged)), np.log1p(judged)

    def _of_owners(self, nodes: Indices) -> tuple[Floats, ...]:
        """Whether each node is a member, who is around it, and what the pages of those have shown."""
        showed, showed_around, neighbours_read = self._of_neighbours_pages(nodes)
        closeness = self._closeness()

        # Each array of the whole graph is cut down to `nodes` before the next is made.
        shares = (
            self.share_near[nodes],
            self.share_around[nodes],
            self._neighbour_mean(self.share_near, closeness)[nodes],
            self._neighbour_mean(self.share_around, closeness)[nodes],
            showed,
            showed_around,
        )
        is_outsider = self.judged & ~self.member
        amounts = (
            self.members_near[nodes],
            self._neighbour_sum(is_outsider)[nodes],
            neighbours_read,
            self._neighbour_sum(self.member * closeness)[nodes],
            self._neighbour_sum(is_outsider * closeness)[nodes],
        )
        membership = np.where(self.judged[nodes], self.member[nodes], self.share_around[nodes])
        return (membership, *map(log_odds, shares), *map(np.log1p, amounts))

    def _of_neighbours_pages(self, nodes: Indices) -> tuple[Floats, Floats, Floats]:
        """The share of members on the neighbours' pages, the same a step further, and the neighbours read."""
        showed, read = self._shown_by_neighbours()
        neighbours_read = read[nodes]
        read /= read + 1
        read *= self._closeness()
        return showed[nodes], self._neighbour_mean(showed, read)[nodes], neighbours_read

    def _closeness(self) -> Floats:
        """A weight for every node as a neighbour. A small one says more of a node than a hub does."""
        return 1 / np.sqrt(self.graph.degree.astype(np.float32) + 1)

    def _shown_by_neighbours(self) -> tuple[Floats, Floats]:
        """For every node, the share of members on its neighbours' pages, and those neighbours' weight."""
        weight = self._judged_shown.of_every_node()
        share = self._share(self._members_shown.of_every_node(), weight)
        weight /= weight + _HALF_WEIGHT
        return self._neighbour_mean(share, weight), self._neighbour_sum(weight)

    def _of_crawl(self) -> tuple[Floats, ...]:
        """The share of members of late, on members' pages, on others' and in all; and the pages read."""
        is_members_page = self.member[self.graph.log.node]
        shares = (
            self.usual,
            self._recent_share(is_members_page, self.usual),
            self._recent_share(~is_members_page, self.usual / 2),
            _smoothed(self.finds.members.sum(), self.finds.judged.sum(), _FIRST_GUESS),
        )
        experience = np.log1p(min(len(is_members_page), _MOST_EXPERIENCE))
        return (*log_odds(np.array(shares)), experience)

    def _recent_share(self, pages: Flags, guess: float) -> float:
        """The share of members among the new nodes of the last quarter of the marked pages."""
        telling = np.flatnonzero(pages & (self.finds.judged > 0))
        recent = telling[-max(_FEWEST_RECENT_PAGES, len(telling) // 4) :]
        return _smoothed(self.finds.members[recent].sum(), self.finds.judged[recent].sum(), guess)

    def _share(self, members: Floats, judged: Floats) -> Floats:
        return (members + _GUESS_IN_SHARE * self.usual) / (judged + _GUESS_IN_SHARE)

    def _neighbour_sum(self, values: NDArray[Any]) -> Floats:
        return neighbour_sums(self.graph, values.astype(np.float32, copy=False))

    def _neighbour_mean(self, shares: Floats, weights: Floats) -> Floats:
        # In place, since each of these arrays is as long as the graph.
        mean = self._neighbour_sum(shares * weights)
        mean += _GUESS_IN_MEAN * self.usual
        total_weight = self._neighbour_sum(weights)
        total_weight += _GUESS_IN_MEAN
        mean /= total_weight
        return mean


def _smoothed(members: float, judged: float, guess: float) -> float:
    """A share of members over many pages, which leans toward `guess`."""
    return float((members + _GUESS_IN_RECENT_SHARE * guess) / (judged + _GUESS_IN_RECENT_SHARE))
