"""The edges and the changes as tables."""

import math
from collections.abc import Iterable, Iterator

from adapters.files.writers.network import OutputNetwork, OutputTable, Value, iso_time
from adapters.files.writers.packed import PackedTexts
from crawler.store.network import Change

_PlacedRow = tuple[int, int | None, tuple[Value, ...]]
"""A source and a target as places among the network's keys, and the row's other values."""


def edge_table(network: OutputNetwork, *, handles: bool) -> OutputTable:
    return _table(network, dict(network.edge_columns), _edge_rows(network), handles=handles)


def change_table(network: OutputNetwork, changes: Iterable[Change], *, handles: bool) -> OutputTable:
    """A row for each change. A change to an account itself has no target."""
    columns: dict[str, type] = {"change": str, "after": str, "before": str}
    return _table(network, columns, _change_rows(changes), handles=handles)


def _edge_rows(network: OutputNetwork) -> Iterator[_PlacedRow]:
    for sources, targets in network.places():
        for source, target in zip(sources.tolist(), targets.tolist(), strict=True):
            yield source, target, tuple(network.edge_values(source, target))


def _change_rows(changes: Iterable[Change]) -> Iterator[_PlacedRow]:
    for source, target, change, after, before in changes:
        values = (change, iso_time(after), iso_time(math.ceil(before)))  # whole seconds, rounded outwards
        yield source, None if source == target else target, values


def _table(
    network: OutputNetwork, columns: dict[str, type], rows: Iterable[_PlacedRow], *, handles: bool
) -> OutputTable:
    """A table whose rows begin with the keys of their two ends, and may end with their handles."""
    columns = {"source": str, "target": str, **columns}
    if handles:
        columns |= {"source_handle": str, "target_handle": str}
        rows = _with_handles(rows, _Handles(network))
    return OutputTable(columns, _with_keys(rows, network), network.directed)


class _Handles:
    """Each node's handle, by its place."""

    def __init__(self, network: OutputNetwork) -> None:
        self._is_known = bytearray()
        self._texts = PackedTexts(self._read(network))

    def __getitem__(self, place: int) -> str | None:
        return self._texts[place] if self._is_known[place] else None

    def _read(self, network: OutputNetwork) -> Iterator[str]:
        column = list(network.columns).index("handle")
        for values in network.attributes():
            handle = values[column]
            self._is_known.append(handle is not None)
            yield str(handle or "")


def _with_keys(rows: Iterable[_PlacedRow], network: OutputNetwork) -> Iterator[tuple[Value, ...]]:
    keys = network.keys
    for source, target, values in rows:
        target_key = None if target is None else keys[target]
        yield (keys[source], target_key, *values)


def _with_handles(rows: Iterable[_PlacedRow], handles: _Handles) -> Iterator[_PlacedRow]:
    for source, target, values in rows:
        target_handle = None if target is None else handles[target]
        yield source, target, (*values, handles[source], target_handle)
