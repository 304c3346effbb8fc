"""Prices each request that could judge waiting accounts, in members expected of a request."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from adapters.contract import Adapter
from crawler.goals.contract import WantedLookUps
from crawler.goals.rejudging.backlog import Backlog, BacklogFinder
from crawler.goals.rejudging.requests import BatchLookUp, PagesAgain, ProfileRequest, SingleLookUp
from crawler.graph import FOLLOWERS, FOLLOWING
from crawler.graph.working import view
from crawler.state import CrawlState
from crawler.strategies.arrays import Floats, Indices
from crawler.strategies.ranking import highest

_RIVALS = 4
"""How many offers of a kind are compared for each one that is wanted. They overlap, so it takes several."""
_STILL_THERE = 0.05
"""The chance that an account exists, if a server that knows everyone has left it out of a batch."""


@dataclass(frozen=True, kw_only=True)
class JudgingOffer:
    """A request, or several for one list, and whom that may judge."""

    request: ProfileRequest
    nodes: Indices
    share: float = 1.0
    """The chance that it judges any one of `nodes`."""
    cost: float = 1.0

    @property
    def unspent(self) -> float:
        """About how many requests it will still take."""
        if isinstance(self.request, PagesAgain):
            return self.cost - self.request.pages_read
        return self.cost

    def worth(self, chance: Floats) -> float:
        return float(chance[self.nodes].sum()) * self.share / self.cost

    def take_from(self, chance: Floats) -> None:
        """Lowers the `chance` of its accounts, so that no other offer counts them again."""
        chance[self.nodes] *= 1 - self.share


class OfferMaker:
    """Makes the best offers of each kind, and ranks them together."""

    def __init__(self, state: CrawlState, adapter: Adapter, finder: BacklogFinder, look_ups: WantedLookUps):
        self._state = state
        self._adapter = adapter
        self._finder = finder
        self._look_ups = look_ups

    def best(self, backlog: Backlog, chance: Floats, most: int) -> Iterator[tuple[float, JudgingOffer]]:
        """Offers with their worth, best first. Each is priced as if those before it had been taken."""
        offers = [
            *self._pages(backlog, chance, _RIVALS * most, most_pages=most),
            *self._batches(backlog, chance, _RIVALS * most),
            *self._look_ups_one_by_one(backlog, chance, _RIVALS * most),
        ]

        heap = [(-offer.worth(chance), place) for place, offer in enumerate(offers)]
        heapq.heapify(heap)
        while heap:
            _, place = heapq.heappop(heap)
            worth = offers[place].worth(chance)
            if heap and worth < -heap[0][0]:  # an earlier offer has taken some of its accounts
                heapq.heappush(heap, (-worth, place))
            elif worth > 0:
                offers[place].take_from(chance)
                yield worth, offers[place]

    def _pages(
        self, backlog: Backlog, chance: Floats, most: int, *, most_pages: int
    ) -> Iterator[JudgingOffer]:
        if not backlog.lists:
            return
        graph = backlog.graph
        owners, directions = np.array(backlog.lists).T
        pages_left = np.array([self._state.rereads.pages_left[each] for each in backlog.lists])

        # A list that was read in part has known entries that only their own lists showed.
        most_shown = graph.pages[directions, owners] * (self._adapter.traits.page_size or graph.size)
        share = np.minimum(1, most_shown / graph.known[directions, owners]) / pages_left
        expected = np.array([chance @ graph.arcs, graph.arcs @ chance])[directions, owners]
        best = highest(expected * share, most)

        rows = {FOLLOWERS: graph.arcs[:, owners[best]].T.tocsr(), FOLLOWING: graph.arcs[owners[best]]}
        for row, place in enumerate(best.tolist()):
            entries = rows[directions[place]][[row]].indices
            pages = min(int(pages_left[place]), most_pages)
            yield JudgingOffer(
                request=PagesAgain(
                    backlog.lists[place], pages, self._state, self._adapter, self._finder.put_off
                ),
                nodes=entries[backlog.waiting[entries]],
                share=min(1.0, pages * share[place]),
                cost=pages,
            )

    def _batches(self, backlog: Backlog, chance: Floats, most: int) -> Iterator[JudgingOffer]:
        size = self._adapter.traits.recount_batch
        nodes = np.flatnonzero(backlog.in_batches & (chance > 0))
        nodes = nodes[highest(chance[nodes], most * size)]
        hosts = view(self._state.nodes.host_numbers)[nodes]

        look_up = partial(BatchLookUp, state=self._state, adapter=self._adapter)
        for host in np.unique(hosts):
            on_host = nodes[hosts == host]
            for batch in np.split(on_host, range(size, len(on_host), size)):
                request = look_up(batch.tolist(), left_out=self._finder.left_out_of_batches)
                yield JudgingOffer(request=request, nodes=batch)

    def _look_ups_one_by_one(self, backlog: Backlog, chance: Floats, most: int) -> Iterator[JudgingOffer]:
        nodes = np.flatnonzero(backlog.one_by_one & (chance > 0))
        share = 1.0 if self._adapter.traits.lookup_cost else _STILL_THERE
        offered = 0
        for node in nodes[highest(chance[nodes])].tolist():
            request = SingleLookUp(node, self._state, self._look_ups)
            if request.is_finished():
                self._finder.not_to_ask.add(node)
                continue

            cost = 1 + self._adapter.host_cost(request.host.name)
            yield JudgingOffer(request=request, nodes=np.array([node]), share=share, cost=cost)
            offered += 1
            if offered == most:
                return
