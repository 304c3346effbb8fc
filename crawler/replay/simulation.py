"""One crawl of a known graph in memory. It makes the probes that `outprobe crawl` would."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from adapters.dataset import TrueGraph
from adapters.dataset.network import Ids
from crawler.budget import Budget
from crawler.chooser import Chooser, Pick, picks
from crawler.graph import COMPLETE, ObservedGraph, WorkingGraph
from crawler.graph.working import view

_UNSEEN = -1
_NO_COUNT = -1


def _no_ids() -> Ids:
    return np.empty(0, np.int32)


@dataclass(frozen=True)
class Start:
    """What is known before the first probe.

    `nodes` holds ids of the true graph. The other fields hold places in `nodes`.
    """

    nodes: Ids
    sources: Ids = field(default_factory=_no_ids)
    targets: Ids = field(default_factory=_no_ids)
    explored: Ids = field(default_factory=_no_ids)


class Simulation:
    """A crawl that reads its pages from the true graph, and keeps what it has observed in memory.

    `counts`, of shape (2, nodes), is what the source reports of each list. The counts come with every node
    that a page shows, unless the chooser has a `counts_batch`: then they cost requests.

    `member` marks the true graph's nodes that a match rule takes. Seeds are members too, but a sample's
    nodes are judged like any other.
    """

    def __init__(
        self,
        network: TrueGraph,
        start: Start,
        chooser: Chooser,
        budget: Budget,
        *,
        direction: str = "both",
        max_pages: int | None = None,
        counts: Ids | None = None,
        member: NDArray[np.bool_] | None = None,
    ) -> None:
        self.chooser = chooser
        self.budget = budget
        self.graph = WorkingGraph(directed=network.directed, direction=direction, max_pages=max_pages)
        self.lists = (network.followers, network.following)
        self.observed_id = np.full(network.size, _UNSEEN, np.int32)
        """For each node of the true graph, its id in `graph`."""
        self.true_id: list[int] = []
        """For each node of `graph`, its id in the true graph."""
        self.probes: list[int] = []
        """The true graph's nodes, in the order probed."""
        self.curve = [0]
        """What was `found` after each unit of budget."""
        self.found = 0
        """New nodes, or under a match rule new members."""
        self.member = _with_seeds(member, start)
        self._counts = counts
        self._start_size = len(start.nodes)
        self._begin(start)

    @property
    def new_nodes(self) -> int:
        return self.graph.size - self._start_size

    def worth(self, nodes: Ids) -> int:
        """What it would add to `found` to see these nodes of the true graph."""
        adds = self.observed_id[nodes] == _UNSEEN
        if self.member is not None:
            adds &= self.member[nodes]
        return int(np.count_nonzero(adds))

    def entries_read(self, node: int, direction: int) -> int:
        """Where the next page of a list begins."""
        return self.graph.pages[direction][node] * (self.chooser.page_size or 0)

    def observe(self) -> ObservedGraph:
        """What a strategy may see now."""
        graph = self.graph.snapshot()
        if self.member is None:
            return graph
        return replace(graph, member=self.member[self.true_id], undecided=np.zeros(graph.size, bool))

    def run(self) -> None:
        """Crawls round after round, until the budget is spent or nothing is left to read."""
        while self.budget.remaining:
            observed = self.observe()
            if not len(observed.candidates):
                return

            batch = self.chooser.choose(observed, self.budget)
            for nodes in self.chooser.count_requests(batch):
                self._fetch_counts(nodes)
            for pick in picks(batch, observed):
                self.read(pick)

    def read(self, pick: Pick) -> None:
        """Reads the pages that a pick names, as far as the budget allows."""
        directions = self.graph.directions if pick.direction is None else (pick.direction,)
        for direction in directions:
            while self._has_next_page(pick, direction):
                self._read_page(pick.node, direction)

    def _begin(self, start: Start) -> None:
        self._discover(start.nodes)
        self.graph.add_edges(start.sources, start.targets)
        view(self.graph.sample_degree)[:] = self.graph.snapshot().degree
        for state in self.graph.state:
            view(state)[start.explored] = COMPLETE

    def _has_next_page(self, pick: Pick, direction: int) -> bool:
        graph = self.graph
        if not graph.can_read(pick.node, direction):
            return False
        if pick.last_page is not None and graph.pages[direction][pick.node] >= pick.last_page:
            return False
        return self.budget.allows(new_probe=not graph.probed[pick.node])

    def _read_page(self, node: int, direction: int) -> None:
        graph = self.graph
        if not graph.probed[node]:
            graph.probed[node] = True
            self.budget.probes += 1
            self.probes.append(self.true_id[node])

        offset = self.entries_read(node, direction)
        entries, more = self.lists[direction].page(self.true_id[node], offset, self.chooser.page_size)
        new = entries[self.observed_id[entries] == _UNSEEN]
        if len(new):
            self.found += self.worth(new)
            self._discover(new)

        graph.add_page(self.chooser.round, node, direction, self.observed_id[entries].tolist(), len(new))
        if more is None:
            graph.state[direction][node] = COMPLETE
        self._pay()

    def _fetch_counts(self, nodes: list[int]) -> None:
        if not self.budget.allows(new_probe=False):
            return
        self._report_counts(nodes, [self.true_id[node] for node in nodes])
        view(self.graph.counts_asked)[nodes] = True
        self._pay()

    def _pay(self) -> None:
        self.budget.requests += 1
        # Where the budget counts probes, a probe's later pages replace its point on the curve.
        self.curve[self.budget.spent :] = [self.found]

    def _discover(self, nodes: Ids) -> None:
        first = self.graph.size
        self.observed_id[nodes] = np.arange(first, first + len(nodes))
        self.true_id += nodes.tolist()
        self.graph.add_nodes(len(nodes), self.chooser.round)
        if not self.chooser.counts_batch:
            self._report_counts(slice(first, None), nodes)

    def _report_counts(self, observed: slice | list[int], true: Ids | list[int]) -> None:
        if self._counts is None:
            return
        for column, counts in zip(self.graph.counts, self._counts, strict=True):
            view(column)[observed] = counts[true]


def _with_seeds(member: NDArray[np.bool_] | None, start: Start) -> NDArray[np.bool_] | None:
    """A copy of `member`, in which the start's nodes are marked too if they are seeds."""
    if member is None:
        return None
    member = member.copy()
    is_sample = len(start.sources) > 0
    if not is_sample:
        member[start.nodes] = True
    return member


def true_counts(network: TrueGraph) -> Ids:
    """The counts that an honest source reports. An undirected one says nothing of followers."""
    followers = network.followers.lengths if network.directed else np.full(network.size, _NO_COUNT, np.int32)
    return np.stack([followers, network.following.lengths])
