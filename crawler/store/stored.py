"""Reads back what a crawl wrote, for a run that resumes it."""

from collections.abc import Iterable, Iterator, Sequence
from sqlite3 import Connection
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from crawler.attributes import Attribute, Origin
from crawler.store.rows import TABLES, ListRow, RoundRow

RowType = TypeVar("RowType", bound=tuple[Any, ...])
IntegerColumn = NDArray[np.int32]
IntegerColumns = list[IntegerColumn]
EncodedColumn = list[bytes]
"""Texts in UTF-8, without those that are NULL."""

_DIRECTION = "direction = 'following'"  # as the graph's row number
_ZERO_BY_DEFAULT = ("hearsay", "provisional", "counts_asked", "sample_degree", "hints")
_BETWEEN_TEXTS = b"\xff"  # UTF-8 never has this byte
_ATTRIBUTES = "SELECT id, origin, name FROM attributes"
_FIRST_READINGS = f"""
    SELECT node, {_DIRECTION}, min(started_at), coalesce(read_at, max(started_at)), count(*), sum(entries)
    FROM pages JOIN rounds ON number = round JOIN lists USING (node, direction)
    LEFT JOIN watched USING (node, direction) WHERE whole_at IS NULL GROUP BY node, direction"""


class StoredNodes(NamedTuple):
    """What nearly every node has, for a run of nodes."""

    id: IntegerColumn
    found_round: IntegerColumn
    opted_out: IntegerColumn
    """-1 where it is not known."""
    has_handle: IntegerColumn
    key: EncodedColumn
    host: EncodedColumn
    handle: EncodedColumn


class StoredDetails(NamedTuple):
    """What on some networks few nodes have. A count is -1 where none was reported."""

    id: IntegerColumn
    followers: IntegerColumn
    following: IntegerColumn
    hearsay: IntegerColumn
    provisional: IntegerColumn
    counts_asked: IntegerColumn
    sample_degree: IntegerColumn
    hints: IntegerColumn
    has_ref: IntegerColumn
    ref: EncodedColumn


class StoredAliases(NamedTuple):
    """Some nodes' aliases. The text is left out of those that are their node's handle."""

    node: IntegerColumn
    is_handle: IntegerColumn
    alias: EncodedColumn


class Stored:
    """Reads the file's rows by their class, and the large tables as arrays."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def rows(self, kind: type[RowType]) -> Iterator[RowType]:
        """Every row of the table that `kind` belongs to."""
        return self._rows(kind, "1")

    def nodes(self, ids: range) -> StoredNodes:
        """The nodes with these ids. Merged and forgotten ones are missing."""
        numbers = ("id", "found_round", "coalesce(opted_out, -1)", "handle NOT NULL")
        return StoredNodes(
            *self._columns(numbers, ("key", "host", "handle"), f"nodes WHERE {_among('id', ids)}")
        )

    def node_details(self, ids: range) -> StoredDetails:
        """The other columns, of those nodes that have more than the defaults in them."""
        counts = ("coalesce(followers, -1)", "coalesce(following, -1)")
        numbers = ("id", *counts, *_ZERO_BY_DEFAULT, "ref NOT NULL")
        has_details = f"coalesce(ref, followers, following) NOT NULL OR {' OR '.join(_ZERO_BY_DEFAULT)}"
        rows = f"nodes WHERE {_among('id', ids)} AND ({has_details})"
        return StoredDetails(*self._columns(numbers, ("ref",), rows))

    def aliases(self, ids: range) -> StoredAliases:
        """The aliases of the nodes with these ids."""
        numbers = ("node", "alias IS handle")
        rows = f"aliases CROSS JOIN nodes ON id = node WHERE {_among('node', ids)}"
        return StoredAliases(*self._columns(numbers, ("nullif(alias, handle)",), rows))

    def standings(self, ids: range) -> IntegerColumns:
        """The fields of `Standing`, for those of these nodes that have one. A missing depth is -1."""
        numbers = ("node", "member", "seed", "verdict", "coalesce(depth, -1)", "evidence")
        return self._integers(*numbers, rows=f"members WHERE {_among('node', ids)}")

    def edges(self, sources: range) -> IntegerColumns:
        """The sources and the targets of the edges that leave these nodes."""
        return self._integers("source", "target", rows=f"edges WHERE {_among('source', sources)}")

    def tested_pairs(self) -> IntegerColumns:
        return self._integers("source", "target", rows="tested_pairs")

    def follows_asked_about(self) -> IntegerColumns:
        """The sources and the targets of the edges that have a date, or were searched for one."""
        return self._integers("source", "target", rows="follow_dates")

    def ended_lists(self) -> IntegerColumns:
        """The node and direction of each list that has ended, whether it is complete, and whether gone."""
        states = ("state = 'complete'", "state = 'gone'")
        return self._integers("node", _DIRECTION, *states, rows="lists WHERE state != 'open'")

    def resumable_lists(self) -> Iterator[ListRow]:
        """The lists that have a cursor, or a time at which they open again."""
        return self._rows(ListRow, "cursor NOT NULL OR retry_at NOT NULL")

    def attribute_counts(self, origin: Origin, wanted: Sequence[Attribute]) -> IntegerColumns:
        """The nodes with any attribute of `origin`, and how many of `wanted` each of them has."""
        wanted_names = {attribute.name for attribute in wanted}
        foreign = []
        unwanted = []
        for attribute_id, its_origin, name in self._connection.execute(_ATTRIBUTES):
            if its_origin != origin:
                foreign.append(attribute_id)
            elif name not in wanted_names:
                unwanted.append(attribute_id)

        # It names the attributes to leave out because there are usually none, and then no row is tested.
        counts = f"""(
            SELECT node, count(*) FILTER (WHERE {_is_none_of(unwanted)}) AS present
            FROM attribute_values WHERE {_is_none_of(foreign)} GROUP BY node)"""
        return self._integers("node", "present", rows=counts)

    def is_watching(self) -> bool:
        """Whether any list is watched for changes."""
        return bool(self._value("SELECT EXISTS (SELECT 1 FROM watched)"))

    def first_readings(self) -> Iterator[tuple[int, int, float, float, int, int]]:
        """Describes each list that has pages and is not watched.

        A row has its node and direction, when the round of its first page began, when its last page
        came, and the numbers of its pages and entries.
        """
        return self._connection.execute(_FIRST_READINGS)

    def first_round_at(self) -> float:
        """When the first round began, or 0 if none has."""
        return float(self._value("SELECT total(started_at) FROM rounds WHERE number = 1"))

    def last_run(self) -> int:
        return int(self._value("SELECT coalesce(max(number), 0) FROM runs"))

    def last_round(self) -> int:
        return int(self._value("SELECT coalesce(max(number), 0) FROM rounds"))

    def open_rounds(self) -> Iterator[RoundRow]:
        return self._rows(RoundRow, "NOT done")

    def page_log(self) -> IntegerColumns:
        """The round, node, direction, entries and new nodes of each page, in the order of reading."""
        return self._integers("round", "node", _DIRECTION, "entries", "new_nodes", rows="pages")

    def probed(self) -> NDArray[np.int32]:
        return self._integers("node", rows="probes")[0]

    def _value(self, query: str) -> Any:
        return self._connection.execute(query).fetchone()[0]

    def _rows(self, kind: Any, condition: str) -> Iterator[Any]:
        query = f"SELECT {', '.join(kind._fields)} FROM {TABLES[kind]} WHERE {condition}"
        return map(kind._make, self._connection.execute(query))

    def _integers(self, *columns: str, rows: str) -> IntegerColumns:
        return self._columns(columns, (), rows)

    def _columns(self, numbers: Sequence[str], texts: Sequence[str], rows: str) -> list[Any]:
        """Fetches each column as one value to take apart, which is several times faster than rows."""
        selected = [f"group_concat({column})" for column in numbers]
        for column in texts:
            # Some versions of SQLite join a lone empty text to NULL, as if there were no text.
            joined = f"coalesce(CAST(group_concat({column}, :between) AS BLOB), x'')"
            selected.append(f"iif(count({column}), {joined}, NULL)")
        query = f"SELECT {', '.join(selected)} FROM {rows}"
        values = self._connection.execute(query, {"between": _BETWEEN_TEXTS}).fetchone()

        integers = [np.fromstring(value or "", np.int32, sep=",") for value in values[: len(numbers)]]
        return [*integers, *map(_split, values[len(numbers) :])]


def _split(joined: bytes | None) -> EncodedColumn:
    return [] if joined is None else joined.split(_BETWEEN_TEXTS)


def _among(column: str, ids: range) -> str:
    return f"{column} >= {ids.start} AND {column} < {ids.stop}"


def _is_none_of(attribute_ids: Iterable[int]) -> str:
    return f"attribute NOT IN ({', '.join(map(str, attribute_ids))})"
