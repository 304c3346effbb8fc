"""Which nodes and edges leave the database, under which names and in what order."""

import math
import sqlite3
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, compress, islice

import numpy as np
from numpy.typing import NDArray

from adapters.files.graph import Indices
from adapters.files.writers.network import EDGE_BATCH, OutputNetwork, Value
from adapters.files.writers.packed import PackedTexts
from crawler.store.attributes import Attributes, Selection
from crawler.store.consent import PSEUDONYM_LENGTH, pseudonym
from crawler.store.dates import UNDATED_EDGES, was_dated
from crawler.store.edge_dates import DATE_COLUMNS, DatedTimeline, EdgeDates
from crawler.store.header import read_header
from crawler.store.member_measures import MemberMeasures
from crawler.store.timeline import EVERY_EDGE, Span, Timeline, was_watched

LEFT_OUT = -1
"""The place of a node that does not leave the database."""

_PSEUDONYM = np.dtype(f"S{PSEUDONYM_LENGTH}")
_EDGES = "SELECT source, target FROM edges"
# Samples that do not say whether they are directed may hold an edge both ways. This gives it once.
_FOLDED_EDGES = f"""
    {_EDGES} AS e WHERE source < target
    OR NOT EXISTS (SELECT 1 FROM edges WHERE source = e.target AND target = e.source)
"""
_PLACES = "place(source), place(target)"
_CHANGES = """
    SELECT {}, change, after, before FROM history
    WHERE change NOT IN ('found', 'dropped') AND before <= ? AND min(place(source), place(target)) >= 0
    ORDER BY before, 1, 2
"""

Change = tuple[int, int, str, float, float]
"""The source and the target as places among the keys, what happened, and the times between which it did."""


class Extract:
    """The selected part of a crawl, ready for an export. A node's place is its index in `keys`.

    It reads from `db` on demand, so the transaction must stay open.
    """

    def __init__(self, db: sqlite3.Connection, selection: Selection) -> None:
        self._db = db
        self._selection = selection
        self.header = read_header(db)
        self.was_watched = was_watched(db)
        self._dates = EdgeDates(db, self.header, selection) if was_dated(db) else None
        self._attributes = Attributes(db, self.header, selection)
        self.withheld = self._attributes.withheld
        """The columns that are left empty, because they would tell where pseudonyms live."""

        self._is_kept = bytearray()
        """For each row of the attributes, whether its node was known at the selected time."""
        ids = array("i")
        self.keys = PackedTexts(self._choose_nodes(ids))
        self._ids: NDArray[np.int32] = np.frombuffer(ids, np.int32)
        self._shuffled_rows: list[Sequence[Value]] = []
        if selection.pseudonymise:
            self._pseudonymise()

        self._places = places_by_id(db, self._ids)
        db.create_function("place", 1, self._places.data.__getitem__, deterministic=True)

    def network(self, *, ended_too: bool = False) -> OutputNetwork:
        """The graph for a writer. `ended_too` adds the edges that are gone, which only their spans tell."""
        has_spans = self.was_watched or ended_too or self._dates is not None
        network = OutputNetwork(
            directed=bool(self.header.directed),
            keys=self.keys,
            batches=self._edges(ended_too),
            columns=self._attributes.columns,
            attributes=self._rows,
            spans=self._spans if has_spans else None,
        )
        if self._dates:
            network = replace(network, edge_columns=DATE_COLUMNS, edge_values=self._date_values)
        if self.header.all_members or self._selection.pseudonymise:
            return network
        return self._with_measures(network)

    def changes(self) -> Iterator[Change]:
        """The changes among the selected nodes, in the order in which they became known."""
        until = math.inf if self._selection.as_of is None else self._selection.as_of
        return self._db.execute(_CHANGES.format(self._ends_as_places()), [until])

    def undated_edges(self) -> int:
        """Counts the edges among the selected nodes that have no date, whatever the selected time."""
        is_selected = np.zeros(id_limit(self._db), bool)
        is_selected[[node for node, _ in self._attributes.ids_and_keys()]] = True
        return sum(int(is_selected[batch].all(axis=1).sum()) for batch in _batches(self._db, UNDATED_EDGES))

    @cached_property
    def _timeline(self) -> Timeline:
        directed = bool(self.header.directed)
        timeline = DatedTimeline if self._dates else Timeline
        return timeline(self._db, id_limit(self._db), directed=directed, until=self._selection.as_of)

    def _with_measures(self, network: OutputNetwork) -> OutputNetwork:
        """Adds the members' measures in the graph of the selected time, before the column `member`."""
        is_member = marked_members(self._db, len(self._places))[self._ids]
        measures = MemberMeasures(is_member, lambda: self._edges(ended_too=False), directed=network.directed)
        columns = list(network.columns.items())
        at = list(network.columns).index("member")
        columns[at:at] = measures.columns.items()

        def rows() -> Iterator[Sequence[Value]]:
            for stored, measured in zip(self._rows(), measures.rows(), strict=True):
                yield (*stored[:at], *measured, *stored[at:])

        return replace(network, columns=dict(columns), attributes=rows)

    def _choose_nodes(self, ids: "array[int]") -> Iterator[str]:
        """Yields the keys of the selected nodes, and appends their ids to `ids`."""
        is_unseen = bytearray(id_limit(self._db))
        if self._selection.as_of is not None:
            for node in self._timeline.unseen_nodes():
                is_unseen[node] = True

        for node, key in self._attributes.ids_and_keys():
            is_kept = not is_unseen[node]
            self._is_kept.append(is_kept)
            if is_kept:
                ids.append(node)
                yield key

    def _pseudonymise(self) -> None:
        """Replaces the keys by pseudonyms and sorts by those, since the stored order is that of discovery."""
        secret = self.header.secret
        pseudonyms = np.fromiter((pseudonym(secret, key) for key in self.keys), _PSEUDONYM, len(self.keys))
        order = np.argsort(pseudonyms, kind="stable")
        self.keys = PackedTexts(pseudonyms[at].decode() for at in order)
        self._ids = self._ids[order]

        distinct: dict[Sequence[Value], Sequence[Value]] = {}  # most nodes have the same few rows
        rows = [distinct.setdefault(row, row) for row in self._rows()]
        self._shuffled_rows = [rows[at] for at in order]

    def _rows(self) -> Iterable[Sequence[Value]]:
        """The attributes of each node, in the order of `keys`."""
        if self._shuffled_rows:
            return self._shuffled_rows
        return compress(self._attributes.rows(), self._is_kept)

    def _ends_as_places(self) -> str:
        """The SQL columns that give an edge's two ends."""
        if self._selection.pseudonymise and not self.header.directed:
            # The end that is stored first was found first, which must not show.
            return f"min({_PLACES}), max({_PLACES})"
        return _PLACES

    def _edges(self, ended_too: bool) -> Iterator[Indices]:
        """Batches of the edges among the selected nodes, as places."""
        query = self._edge_query(ended_too)
        if self._selection.pseudonymise:  # SQLite sorts in temporary files what its cache cannot hold
            batches = _batches(self._db, f"SELECT {self._ends_as_places()} FROM ({query}) ORDER BY 1, 2")
        else:
            batches = (self._places[batch] for batch in _batches(self._db, query))
        for batch in batches:
            yield batch[(batch != LEFT_OUT).all(axis=1)]

    def _edge_query(self, ended_too: bool) -> str:
        """SQL for the edges of the selected time, by node id."""
        if self.header.directed is None:  # samples alone, whose edges have no times
            return _FOLDED_EDGES
        if self._selection.as_of is None and not ended_too:
            return _EDGES
        is_wanted = self._timeline.ever_held if ended_too else self._timeline.holds
        self._db.create_function("is_wanted", 2, is_wanted)
        return f"SELECT source, target FROM ({EVERY_EDGE}) WHERE is_wanted(source, target)"

    def _spans(self, source: int, target: int) -> list[Span]:
        edge = self._stored_edge(source, target)
        spans = self._timeline.spans(*edge)
        return self._dates.shown(*edge, spans) if self._dates else spans

    def _date_values(self, source: int, target: int) -> Sequence[Value]:
        assert self._dates is not None
        return self._dates.values(*self._stored_edge(source, target))

    def _stored_edge(self, source: int, target: int) -> tuple[int, int]:
        """The node ids of the edge between two places. An undirected one has the lower first."""
        first = self._ids.item(source)
        second = self._ids.item(target)
        if self.header.directed or first < second:
            return first, second
        return second, first


def id_limit(db: sqlite3.Connection) -> int:
    """A number above every node's id."""
    return int(db.execute("SELECT coalesce(max(id), 0) + 1 FROM nodes").fetchone()[0])


def places_by_id(db: sqlite3.Connection, ids: NDArray[np.integer]) -> NDArray[np.int32]:
    """For every node's id, its place in `ids`, or `LEFT_OUT`."""
    places = np.full(id_limit(db), LEFT_OUT, np.int32)
    places[ids] = np.arange(len(ids))
    return places


def marked_members(db: sqlite3.Connection, size: int) -> NDArray[np.bool_]:
    """Whether each node is a member, by id."""
    is_member = np.zeros(size, bool)
    for (node,) in db.execute("SELECT node FROM members WHERE member"):
        is_member[node] = True
    return is_member


def stored_edges(db: sqlite3.Connection, directed: int | None) -> Iterator[Indices]:
    """Batches of the current edges, by node id. They include those of accounts that may not be shown."""
    return _batches(db, _FOLDED_EDGES if directed is None else _EDGES)


def _batches(db: sqlite3.Connection, query: str) -> Iterator[Indices]:
    """The rows of a query for two numbers, in arrays of a bounded size."""
    ends = chain.from_iterable(db.execute(query))
    while True:
        batch = np.fromiter(islice(ends, 2 * EDGE_BATCH), np.int32)
        if not len(batch):
            return
        yield batch.reshape(-1, 2)
