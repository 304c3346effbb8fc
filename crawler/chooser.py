"""Asks the strategy for each round. Crawls and replays share it, so they make the same probes."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from adapters.errors import OutprobeError
from crawler.budget import Budget
from crawler.graph import ObservedGraph
from crawler.graph.hosts import ObservedHosts
from crawler.strategies.contract import Ask, Batch, KnownSample, Memory, Room, Strategy


class Pick(NamedTuple):
    """One node or list that a round says to read, and how far."""

    node: int
    direction: int | None
    """None stands for every list that the crawl reads."""
    last_page: int | None
    """Stop once this many pages of the list have been read in all. None reads it to its end."""


@dataclass(kw_only=True)
class Chooser:
    """Puts each round's question to the strategy, checks the answer, and keeps the strategy's memory."""

    strategy: Strategy
    random_seed: int = 0
    batch: int | None = None
    page_size: int | None = None
    counts_batch: int = 0
    known_sample: KnownSample | None = None
    round: int = 0
    """The number of the last round that was chosen."""
    memory: Memory = field(default_factory=dict)

    def choose(self, graph: ObservedGraph, budget: Budget, room: Room | None = None) -> Batch:
        """Chooses the next round. `budget` must have a limit."""
        ask = Ask(
            round=self.round + 1,
            unit=budget.unit,
            budget=budget.spent + budget.remaining,
            spent=budget.spent,
            remaining=budget.remaining,
            requests_per_probe=max(1.0, budget.requests / max(1, budget.probes)),
            batch=self.batch,
            page_size=self.page_size,
            counts_batch=self.counts_batch,
            known_sample=self.known_sample,
            memory=self.memory,
            room=room,
        )
        # A generator for each round means that a resumed crawl draws what an unbroken one would.
        rng = np.random.default_rng([self.random_seed, ask.round])
        batch = self.strategy.choose(graph, ask, rng)
        self._check(batch, graph)

        self.round = ask.round
        self.memory = batch.memory
        return batch

    def count_requests(self, batch: Batch, hosts: ObservedHosts | None = None) -> Iterator[list[int]]:
        """Splits the batch's `count_nodes` into requests. The nodes of one request are all on one host."""
        if batch.count_nodes is None or not self.counts_batch:
            return

        by_host: defaultdict[int, list[int]] = defaultdict(list)
        for node in batch.count_nodes.tolist():
            host = 0 if hosts is None else hosts.of_node.item(node)
            by_host[host].append(node)

        for nodes in by_host.values():
            for start in range(0, len(nodes), self.counts_batch):
                yield nodes[start : start + self.counts_batch]

    def _check(self, batch: Batch, graph: ObservedGraph) -> None:
        """Refuses a batch that reads nothing, since such a round would repeat for ever."""
        name = type(self.strategy).__name__
        if len(batch.nodes):
            if not _can_be_read(batch, graph):
                raise OutprobeError(f"The strategy {name} picked a list that cannot be read. Use another.")
        elif not self._asks_for_new_counts(batch, graph):
            raise OutprobeError(f"The strategy {name} picked nothing, though lists remain. Use another.")

    def _asks_for_new_counts(self, batch: Batch, graph: ObservedGraph) -> bool:
        return any(not graph.counts_asked[nodes].all() for nodes in self.count_requests(batch))


def picks(batch: Batch, graph: ObservedGraph) -> list[Pick]:
    """Turns a batch's arrays into one `Pick` for each of its nodes."""
    nodes = batch.nodes.tolist()
    directions = repeat(None) if batch.directions is None else batch.directions.tolist()
    if batch.pages is None:
        return list(map(Pick, nodes, directions, repeat(None)))

    last_pages = _of_picks(graph.pages, batch) + batch.pages
    return list(map(Pick, nodes, directions, last_pages.tolist()))


def _can_be_read(batch: Batch, graph: ObservedGraph) -> bool:
    """Whether every pick names a readable list, and asks for something of it."""
    if batch.nodes.min() < 0 or batch.nodes.max() >= graph.size:
        return False
    if not _of_picks(graph.readable, batch).all():
        return False
    if batch.pages is None:
        return True

    # A pick of no pages is a look-up, which only an undecided account needs.
    look_ups = batch.nodes[batch.pages <= 0]
    if graph.undecided is None:
        return len(look_ups) == 0
    return bool(graph.undecided[look_ups].all())


def _of_picks(of_lists: NDArray[Any], batch: Batch) -> NDArray[Any]:
    """Each pick's item in an array of shape (2, size). A whole node has the larger of its two."""
    if batch.directions is None:
        return np.asarray(of_lists[:, batch.nodes].max(axis=0))
    return np.asarray(of_lists[batch.directions, batch.nodes])
