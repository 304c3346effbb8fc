"""What the writers are given: a graph or a table on its way to a file."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from itertools import repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adapters.files.graph import Indices
from adapters.files.writers.packed import PackedTexts

Value = str | int | float | bool | None
"""What a cell or an attribute may hold. None means that it is not known."""

ValuedEdge = tuple[str, str, Sequence[Value]]
"""An edge's source, its target and its attributes."""

EDGE_BATCH = 5_000
"""How many edges or rows are in memory at a time."""


def iso_time(seconds: float) -> str:
    """Writes a Unix time in ISO 8601, in UTC."""
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M:%SZ}"


class OutputTable(NamedTuple):
    """A table to be written, whose rows are the nodes, the edges or the changes of a graph."""

    columns: Mapping[str, type]
    rows: Iterable[Sequence[Value]]
    directed: bool


@dataclass
class OutputNetwork:
    """A graph to be written. Its nodes are in memory, and its edges pass through once, in batches."""

    directed: bool
    keys: Sequence[str] | PackedTexts
    batches: Iterable[Indices]
    """Rows of source and target, as indices into `keys`."""
    columns: Mapping[str, type] = field(default_factory=dict)
    """The name and type of each node attribute."""
    attributes: Callable[[], Iterable[Sequence[Value]]] = lambda: repeat(())
    """Gives the attributes of each node, in the order of `keys`."""
    spans: Callable[[int, int], Iterable[tuple[float, float]]] | None = None
    """Gives the times from and until which an edge was there. Either may be infinite."""
    edge_columns: Mapping[str, type] = field(default_factory=dict)
    """The name and type of each edge attribute."""
    edge_values: Callable[[int, int], Sequence[Value]] = lambda source, target: ()
    """Gives the attributes of an edge."""
    edge_count: int = field(default=0, init=False)
    """How many edges have passed so far."""

    def __post_init__(self) -> None:
        self._has_edge = np.zeros(len(self.keys), np.bool_)

    def nodes(self) -> Iterator[tuple[str, Sequence[Value]]]:
        """Yields each node's key with its attributes."""
        return zip(self.keys, self.attributes(), strict=False)

    def labels(self) -> Iterator[str]:
        """Yields what Gephi shows beside each node: its handle, or else its key."""
        if "handle" not in self.columns:
            return iter(self.keys)

        handle_at = list(self.columns).index("handle")
        return (str(values[handle_at] or key) for key, values in self.nodes())

    def node_table(self) -> OutputTable:
        """Returns a row for each node, with its key, its attributes and its label."""
        columns = {"id": str, **self.columns, "label": str}
        labelled_nodes = zip(self.nodes(), self.labels(), strict=True)
        rows = ((key, *values, label) for (key, values), label in labelled_nodes)
        return OutputTable(columns, rows, self.directed)

    def without_name_column(self) -> "OutputNetwork":
        """Returns the network with `name` called `display_name`, since igraph takes `name` for the keys."""
        columns = {"display_name" if name == "name" else name: kind for name, kind in self.columns.items()}
        return replace(self, columns=columns)

    def spelt(self, spell: Callable[[str], str]) -> PackedTexts:
        """Returns each node's key as a format needs it."""
        return PackedTexts(map(spell, self.keys))

    def places(self) -> Iterator[tuple[Indices, Indices]]:
        """Yields the sources and the targets of each batch of edges, as indices into `keys`."""
        for batch in self.batches:
            self._has_edge[batch] = True
            self.edge_count += len(batch)
            yield batch[:, 0], batch[:, 1]

    def edges(self, names: PackedTexts) -> Iterator[tuple[list[str], list[str]]]:
        """Yields the sources and the targets of each batch of edges, spelt as in `names`."""
        for sources, targets in self.places():
            yield names.take(sources), names.take(targets)

    def edges_with_values(self, names: PackedTexts) -> Iterator[list[ValuedEdge]]:
        """Yields each batch of edges with their attributes, spelt as in `names`."""
        for sources, targets in self.places():
            values = map(self.edge_values, sources.tolist(), targets.tolist())
            yield list(zip(names.take(sources), names.take(targets), values, strict=True))

    def lone_nodes(self) -> NDArray[np.intp]:
        """Returns the nodes without edges. Call it only after the edges have passed."""
        return np.flatnonzero(~self._has_edge)
