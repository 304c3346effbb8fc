"""Reads back what a crawl wrote, for a run that resumes it."""

from collections.abc import Iterable, Iterator, Sequence
from sqlite3 import Connection
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from crawler.attributes import Attribute, Origin
from crawler.budget import Unit
from crawler.store.rows import TABLES, ListRow, NodeColumns, RoundRow

RowType = TypeVar("RowType", bound=tuple[Any, ...])
IntegerColumns = list[NDArray[np.int32]]

_DIRECTION = "direction = 'following'"  # as the graph's row number
_ATTRIBUTES = "SELECT id, origin, name FROM attributes"
_FIRST_READINGS = f"""
    SELECT node, {_DIRECTION}, min(started_at), coalesce(read_at, max(started_at)), count(*), sum(entries)
    FROM pages JOIN rounds ON number = round JOIN lists USING (node, direction)
    LEFT JOIN watched USING (node, direction) WHERE whole_at IS NULL GROUP BY node, direction"""


class Stored:
    """Reads the file's rows by their class, and the large tables as arrays."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def rows(self, kind: type[RowType]) -> Iterator[RowType]:
        """Every row of the table that `kind` belongs to."""
        return self._rows(kind, "1")

    def nodes(self, ids: range) -> NodeColumns:
        """The nodes with these ids, in their order. Merged and forgotten ones are missing."""
        query = f"SELECT {', '.join(NodeColumns._fields)} FROM nodes WHERE id >= ? AND id < ? ORDER BY id"
        rows = self._connection.execute(query, (ids.start, ids.stop))
        columns = list(zip(*rows, strict=True))
        return NodeColumns._make(columns or [()] * len(NodeColumns._fields))

    def edges(self, sources: range) -> IntegerColumns:
        """The sources and the targets of the edges that leave these nodes."""
        rows = "edges WHERE source >= ? AND source < ?"
        return self._integers("source", "target", rows=rows, arguments=(sources.start, sources.stop))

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

    def spending_since(self, time: float, unit: Unit) -> list[tuple[int, int]]:
        """The end of each interval and what was spent in it, oldest first."""
        query = f"SELECT until, {unit} FROM ledger WHERE until > ? ORDER BY until"
        return self._connection.execute(query, [time]).fetchall()

    def _value(self, query: str) -> Any:
        return self._connection.execute(query).fetchone()[0]

    def _rows(self, kind: Any, condition: str) -> Iterator[Any]:
        query = f"SELECT {', '.join(kind._fields)} FROM {TABLES[kind]} WHERE {condition}"
        return map(kind._make, self._connection.execute(query))

    def _integers(self, *columns: str, rows: str, arguments: Sequence[int] = ()) -> IntegerColumns:
        """Fetches each column as one text for NumPy to parse, which is several times faster than rows."""
        joined = ", ".join(f"group_concat({column})" for column in columns)
        texts = self._connection.execute(f"SELECT {joined} FROM {rows}", arguments).fetchone()
        return [np.fromstring(text or "", np.int32, sep=",") for text in texts]


def _is_none_of(attribute_ids: Iterable[int]) -> str:
    return f"attribute NOT IN ({', '.join(map(str, attribute_ids))})"
