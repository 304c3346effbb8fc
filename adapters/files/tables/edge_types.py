"""A column that gives each edge its own direction, as Gephi's `Type` does."""

import numpy as np
from numpy.typing import NDArray

from adapters.files.tables import values, words
from adapters.files.tables.layout import Layout

# The types of an edge. Each fits in a byte.
UNKNOWN = 0
DIRECTED = 1
UNDIRECTED = 2
TURNED = 3
"""The edge runs from the row's second account to its first."""

# Columns that are known by their name, and what their cells mean. The first that a table has is used.
_NAMED_COLUMNS = {
    "directed": {"true": DIRECTED, "false": UNDIRECTED},
    "type": {"directed": DIRECTED, "undirected": UNDIRECTED, "mutual": UNDIRECTED},
}

# A column of relations is known by its cells, which say what the second account is to the first.
_INCOMING = {"follower", "followers", "followed_by", "followed by", "in", "incoming"}
_OUTGOING = {"following", "out", "outgoing"}
_RELATIONS = {
    **dict.fromkeys(_INCOMING, TURNED),
    **dict.fromkeys(_OUTGOING, DIRECTED),
    **dict.fromkeys(["follows", "followee", "followed", "friend"], DIRECTED),
    **dict.fromkeys(["mutual", "both"], UNDIRECTED),
}


class EdgeTypes:
    """Collects the type of each row's edge from one column."""

    def __init__(self, column: int, meanings: dict[str, int]) -> None:
        self._column = column
        self._meanings = meanings
        self._types = bytearray()

    def text(self, cells: list[str]) -> str:
        """What a row says of its type, in lower case."""
        if self._column >= len(cells):
            return ""
        return cells[self._column].lower()

    def add(self, cells: list[str]) -> None:
        self._types.append(self._meanings.get(self.text(cells), UNKNOWN))

    def rows(self, kind: int) -> NDArray[np.bool_]:
        """A mask of the added rows whose edge has this type."""
        return np.asarray(np.frombuffer(self._types, np.uint8) == kind)


def find_types(layout: Layout, notes: list[str]) -> EdgeTypes | None:
    """A collector for the table's column of edge types, if it has one."""
    if layout.header is None:
        return None

    others = [at for at in range(len(layout.names)) if at not in layout.columns]
    return _by_relation(layout, others, notes) or _by_name(layout, others)


def _by_relation(layout: Layout, others: list[int], notes: list[str]) -> EdgeTypes | None:
    if layout.directed:
        return None

    first, second = map(layout.name, layout.columns)
    for at in others:
        if not _holds_relations(values.column(layout.rows, at)):
            continue

        relation = layout.name(at)
        if not _has_fixed_sides(layout):
            notes.append(f"where {relation} says follower or in, {second} was taken to follow {first}")
            return EdgeTypes(at, _RELATIONS)
        notes.append(f"took {first} to follow {second} in every row, whatever {relation} says")
    return None


def _holds_relations(cells: list[str]) -> bool:
    """Whether all the cells are relations, and some of them plainly say a direction."""
    said = {cell.lower() for cell in cells}
    return said.issubset(_RELATIONS) and not said.isdisjoint(_INCOMING | _OUTGOING)


def _has_fixed_sides(layout: Layout) -> bool:
    """Whether the user or the header has said which column is the source."""
    return layout.asked or any(words.side(layout.names[end]) for end in layout.columns)


def _by_name(layout: Layout, others: list[int]) -> EdgeTypes | None:
    for name, meanings in _NAMED_COLUMNS.items():
        for at in others:
            if words.plain(layout.names[at]) == name:
                return EdgeTypes(at, meanings)
    return None
