"""Carries the changes that were found to the graph in memory and to the database."""

from collections.abc import Callable, Iterable

import numpy as np

from crawler.graph import WorkingGraph
from crawler.store.history import Change
from crawler.store.rows import HistoryRow
from crawler.store.transaction import Transaction

Edge = tuple[int, int]

_NODES_FOR_EACH_ENDED_EDGE = 10
"""Ended edges wait for their removal until there is one for so many of the graph's nodes."""


class GraphEdits:
    """The edges that have begun or ended, and the rows of history that say so, until they are saved."""

    def __init__(self, graph: WorkingGraph) -> None:
        self.total = 0
        """How many edges this run has added or removed."""
        self.changes = 0
        """How many changes it has recorded. An edge that was only found or dropped is none."""
        self.on_edit: Callable[[int, int], None] = lambda source, target: None
        self._graph = graph
        self._rows: list[HistoryRow] = []
        self._dated_rows: list[HistoryRow] = []
        self._is_present: dict[Edge, bool] = {}
        """How each edge stands that was edited since the last commit."""
        self._to_remove: set[Edge] = set()
        """Ended edges that the graph in memory still has. Removing is slow, so it is done in bulk."""
        self._ends_to_remove: set[int] = set()

    def add_edge(self, row: HistoryRow) -> None:
        edge = (row.source, row.target)
        self._record(row)
        self._is_present[edge] = True
        self._to_remove.discard(edge)
        self._graph.add_edges(np.array([row.source]), np.array([row.target]))
        self.total += 1
        self.on_edit(*edge)

    def remove_edge(self, row: HistoryRow) -> None:
        self._record(row)
        self.total += 1
        self.take_back((row.source, row.target))

    def take_back(self, edge: Edge) -> None:
        """Removes an edge with no row of history."""
        self._is_present[edge] = False
        self._to_remove.add(edge)
        self._ends_to_remove.update(edge)
        self.on_edit(*edge)

    def date_edge(self, row: HistoryRow) -> None:
        """Replaces the row of an edge's beginning, now that it is known to be a new follow, or not to be."""
        self._dated_rows.append(row)
        self.changes += 1 if row.change is Change.FOLLOW else -1

    def change_account(self, row: HistoryRow) -> None:
        """Records a change of an account itself, which leaves the edges as they are."""
        self._record(row)

    def update_graph(self) -> None:
        """Takes the ended edges out of the graph in memory. Call it before that graph is looked at."""
        if self._to_remove:
            self._graph.remove_edges(self._to_remove)
        self._to_remove = set()
        self._ends_to_remove = set()

    def update_graph_at(self, nodes: Iterable[int]) -> None:
        """Makes sure that the graph in memory has no ended edge of these nodes."""
        if not self._ends_to_remove.isdisjoint(nodes):
            self.update_graph()

    def write_to(self, transaction: Transaction) -> None:
        if len(self._to_remove) * _NODES_FOR_EACH_ENDED_EDGE > self._graph.size:
            self.update_graph()

        transaction.history = self._rows
        transaction.dated = self._dated_rows
        transaction.removed_edges = [edge for edge, is_present in self._is_present.items() if not is_present]
        added = [edge for edge, is_present in self._is_present.items() if is_present]
        if added:
            sources, targets = np.array(added, np.int32).T
            transaction.edges.append((sources, targets))

        self._rows = []
        self._dated_rows = []
        self._is_present = {}

    def _record(self, row: HistoryRow) -> None:
        self._rows.append(row)
        if row.change not in (Change.FOUND, Change.DROPPED):
            self.changes += 1
