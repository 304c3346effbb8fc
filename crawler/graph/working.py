"""The graph as it grows, in flat integer arrays. Crawls and replays both write to it."""

from array import array
from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crawler.graph.hosts import ObservedHosts
from crawler.graph.links import ERASED, Ids, Links
from crawler.graph.observed import CLOSED, FOLLOWERS, FOLLOWING, OPEN, UNKNOWN, ObservedGraph, PageLog

_DIRECTIONS = {"both": (FOLLOWERS, FOLLOWING), "followers": (FOLLOWERS,), "following": (FOLLOWING,)}


def directions_read(direction: str, *, directed: bool) -> tuple[int, ...]:
    """The lists that `--direction` selects."""
    if not directed:
        return (FOLLOWING,)
    return _DIRECTIONS[direction]


def view(column: "array[int] | bytearray") -> NDArray[Any]:
    """A column as a NumPy array. The column cannot grow while the view is alive."""
    if isinstance(column, array):
        return np.frombuffer(column, np.int32)
    return np.frombuffer(column, np.uint8)


def copied(column: "array[int] | bytearray") -> NDArray[Any]:
    """A copy of the column. Many are all zeros, and new zeros take no memory until they change."""
    values = view(column).copy()
    if values.any():
        return values
    return np.zeros(len(values), values.dtype)


def _edge_keys(sources: NDArray[Any], targets: NDArray[Any]) -> NDArray[np.int64]:
    """One number for each edge, so that edges can be compared as numbers."""
    return np.asarray(sources.astype(np.int64) << 32 | targets)


class WorkingGraph:
    """The graph that a crawl writes to. `snapshot` gives a strategy a frozen copy.

    The columns mean what those of `ObservedGraph` do. They are `array`s and `bytearray`s, because reading
    and writing one item is the common case.
    """

    def __init__(self, *, directed: bool, direction: str = "both", max_pages: int | None = None) -> None:
        self.directed = directed
        self.directions = directions_read(direction, directed=directed)
        self.max_pages = max_pages
        self.size = 0
        self.found_round = array("i")
        self.sample_degree = array("i")
        self.counts = (array("i"), array("i"))
        self.pages = (array("i"), array("i"))
        self.state = (bytearray(), bytearray())
        self.counts_asked = bytearray()
        self.probed = bytearray()
        self.log = array("i")
        self.on_merge: list[Callable[[int, int], None]] = []
        """Listeners that are called with the two nodes of every `merge`."""

        # What has happened since the last snapshot.
        self._sources = array("i")
        self._targets = array("i")
        self._moved: dict[int, int] = {}

        # The edges of the last snapshot.
        self._undirected = Links(symmetric=True)
        self._arcs = Links(symmetric=False)

    def add_nodes(self, number: int, found_round: int) -> None:
        """Adds `number` nodes of which nothing is known yet."""
        self.size += number
        self.found_round.extend(array("i", [found_round]) * number)

        unknown = array("i", [UNKNOWN]) * number
        zeros = array("i", [0]) * number
        for counts in self.counts:
            counts.extend(unknown)
        for numbers in (self.sample_degree, *self.pages):
            numbers.extend(zeros)
        for flags in (*self.state, self.counts_asked, self.probed):
            flags.extend(bytes(number))

    def add_edges(self, sources: Ids, targets: Ids) -> None:
        """Adds edges. Repeats and loops are dropped when a snapshot's matrix is built."""
        self._sources.frombytes(sources.astype(np.int32, copy=False).tobytes())
        self._targets.frombytes(targets.astype(np.int32, copy=False).tobytes())

    def remove_edges(self, removed: Collection[tuple[int, int]]) -> None:
        """Removes edges. This builds the matrices anew, so remove many at a time."""
        sources, targets = np.array(list(removed), np.int64).T
        gone = _edge_keys(sources, targets)
        if not self.directed:
            gone = np.concatenate([gone, _edge_keys(targets, sources)])

        arcs = self.snapshot().arcs.tocoo()
        kept = ~np.isin(_edge_keys(arcs.row, arcs.col), gone)
        self._undirected = Links(symmetric=True)
        self._arcs = Links(symmetric=False)
        self.add_edges(arcs.row[kept], arcs.col[kept])

    def add_page(
        self, round_number: int, node: int, direction: int, members: Sequence[int], new_nodes: int
    ) -> None:
        """Adds the edges that one page of a node's list shows, and logs the page."""
        owner = array("i", [node]) * len(members)
        if direction == FOLLOWERS:
            self._sources.extend(members)
            self._targets.extend(owner)
        else:
            self._sources.extend(owner)
            self._targets.extend(members)

        self.pages[direction][node] += 1
        self.log.extend((round_number, node, direction, len(members), new_nodes))

    def merge(self, node: int, into: int) -> None:
        """Gives `node`'s edges to `into`, which may be `ERASED`, and leaves its number unused."""
        if into != ERASED:
            self.sample_degree[into] += self.sample_degree[node]
        self.sample_degree[node] = 0
        for state in self.state:
            state[node] = CLOSED

        for listener in self.on_merge:
            listener(node, into)
        self._moved[node] = into  # last, so that a listener can still remove one of the node's edges

    def can_read(self, node: int, direction: int) -> bool:
        """Whether a list is open and has had fewer pages than `max_pages`."""
        if self.state[direction][node] != OPEN:
            return False
        return self.max_pages is None or self.pages[direction][node] < self.max_pages

    def readable(self) -> NDArray[np.bool_]:
        """`can_read` for every list that this crawl reads."""
        readable = np.zeros((2, self.size), bool)
        for direction in self.directions:
            readable[direction] = view(self.state[direction]) == OPEN
            if self.max_pages is not None:
                readable[direction] &= view(self.pages[direction]) < self.max_pages
        return readable

    def snapshot(
        self,
        readable: NDArray[np.bool_] | None = None,
        setup_cost: NDArray[np.uint8] | None = None,
        hosts: ObservedHosts | None = None,
    ) -> ObservedGraph:
        """A copy that another thread can read while this graph grows. The matrices are built on first use."""
        self._flush_edges()
        if readable is None:
            readable = self.readable()
        if setup_cost is None:
            setup_cost = np.zeros(self.size, np.uint8)
        log_columns = view(self.log).reshape(-1, len(PageLog._fields)).T.copy()

        # Not np.stack: its frame holds the views, and a profiler such as Dask's keeps frames alive.
        return ObservedGraph(
            size=self.size,
            directed=self.directed,
            directions=self.directions,
            found_round=view(self.found_round).copy(),
            sample_degree=copied(self.sample_degree),
            counts=np.array([view(column) for column in self.counts]),
            counts_asked=view(self.counts_asked).astype(bool),
            state=np.array([view(column) for column in self.state]),
            pages=np.array([view(column) for column in self.pages]),
            readable=readable,
            setup_cost=setup_cost,
            hosts=hosts,
            log=PageLog(*log_columns),
            _undirected=self._undirected,
            _arcs=self._arcs,
        )

    def _flush_edges(self) -> None:
        """Hands the edges and merges since the last snapshot over to the `Links`."""
        sources = view(self._sources)
        targets = view(self._targets)
        self._undirected = self._undirected.extended(self.size, sources, targets, self._moved)
        if self.directed:
            self._arcs = self._arcs.extended(self.size, sources, targets, self._moved)

        self._sources = array("i")
        self._targets = array("i")
        self._moved = {}
