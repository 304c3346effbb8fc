"""What a strategy is asked, and what it answers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from crawler.budget import Unit
from crawler.graph import ObservedGraph

Memory = Mapping[str, NDArray[Any]]
"""All that a strategy keeps between rounds: numeric arrays, saved with the crawl. Keep it small."""

_ROUNDS = 40
_ROUND_CAP = 1000
_CAP_GROWS_AFTER = 20
"""Once a crawl has spent this many times the cap, the cap grows with the crawl."""


@dataclass(frozen=True)
class KnownSample:
    """How the starting sample was drawn, where the user knows."""

    method: Literal["node", "edge"]
    fraction: float
    """The share of all nodes that were explored, or of all edges that were kept."""


@dataclass(frozen=True, kw_only=True)
class Room:
    """What the hosts of a live network can take in this round. Picks beyond it are left for a later one."""

    wanted: int
    """How much of the budget to offer picks for. The poorer ones may be passed over."""
    requests: NDArray[np.floating[Any]]
    """The requests that each of `ObservedGraph.hosts` can take."""
    later_pages: NDArray[np.floating[Any]]
    """How many of those may be for pages after a list's first, which can have a slower limit."""
    reach: float
    """About the most requests that one host can be given before the run ends."""


@dataclass(frozen=True, kw_only=True)
class Ask:
    """One round's question. `budget`, `spent` and `remaining` are in `unit`."""

    round: int
    """The number of this round, from 1."""
    unit: Unit
    budget: int
    spent: int
    remaining: int
    requests_per_probe: float = 1.0
    """What a probe has cost so far, as a mean."""
    batch: int | None = None
    """The most picks in a round, if the user set it."""
    page_size: int | None = None
    counts_batch: int = 0
    """Nodes whose counts one request would fetch; 0 if they cannot be asked for."""
    known_sample: KnownSample | None = None
    memory: Memory = field(default_factory=dict)
    """What this strategy put in its last batch."""
    room: Room | None = None
    """None where the whole batch will be read: on a dataset, or with `batch` set."""

    @property
    def size(self) -> int:
        """How many whole nodes to pick: `batch`, or else about a fortieth of the budget's worth."""
        if self.batch is not None:
            return min(self.batch, self.remaining)

        cap = max(_ROUND_CAP, self.spent / _CAP_GROWS_AFTER)
        share = min(self.budget / _ROUNDS, cap, self.remaining)
        if self.unit == "requests":
            return math.ceil(share / self.requests_per_probe)
        return math.ceil(share)


@dataclass(frozen=True, kw_only=True)
class Batch:
    """One round's picks, best first; they are read in that order. Every array has an item for each pick."""

    nodes: NDArray[np.integer[Any]]
    directions: NDArray[np.integer[Any]] | None = None
    """The one list to read of each node; None reads them all."""
    pages: NDArray[np.integer[Any]] | None = None
    """How many more pages to read of each list; None reads to the end."""
    predicted: NDArray[np.floating[Any]] | None = None
    """What each pick is expected to add: new nodes, or whatever else the goal counts."""
    worth: NDArray[np.floating[Any]] | None = None
    """The same for each unit of budget. Left out, it is `predicted` over the pick's likely cost."""
    parts: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """The "score" and the terms that it is made of, for `outprobe plan`."""
    count_nodes: NDArray[np.integer[Any]] | None = None
    """Other nodes, any number, whose counts to fetch before the picks. See `Ask.counts_batch`."""
    whole: bool = False
    """On a live network, read every pick, though that makes some wait long for their hosts."""
    barrier: bool = False
    """The next round needs these results, so a live crawl waits for them (for a minute at most)."""
    memory: Memory = field(default_factory=dict)


class Strategy(Protocol):
    """Chooses what to read next.

    It must be pure: no I/O, no clock, no state but `Memory`, and no randomness but `rng`.
    On a live network, earlier picks may be unfinished or may have failed when the next round is asked for.
    """

    def choose(self, graph: ObservedGraph, ask: Ask, rng: np.random.Generator) -> Batch:
        """Returns at least one pick from `graph.readable`, which is never empty, or some `count_nodes`."""
