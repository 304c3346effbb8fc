"""The edges and the changes as tables."""

import math
from collections.abc import Iterable, Iterator

from adapters.files.writers.network import Network, Table, Value, iso_time
from crawler.store.network import Change

_PlacedRow = tuple[int, int | None, tuple[Value, ...]]
"""A source and a target as places among the network's keys, and the row's other values."""


def edge_table(network: Network, *, handles: bool) -> Table:
    return _table(network, {}, _edge_rows(network), handles=handles)


def change_table(network: Network, changes: Iterable[Change], *, handles: bool) -> Table:
    """A row for each change. A change to an account itself has no target."""
    columns: dict[str, type] = {"change": str, "after": str, "before": str}
    return _table(network, columns, _change_rows(changes), handles=handles)


def _edge_rows(network: Network) -> Iterator[_PlacedRow]:
    for sources, targets in network.places():
        for source, target in zip(sources, targets, strict=True):
            yield source, target, ()


def _change_rows(changes: Iterable[Change]) -> Iterator[_PlacedRow]:
    for source, target, change, after, before in changes:
        values = (change, iso_time(after), iso_time(math.ceil(before)))  # whole seconds, rounded outwards
        yield source, None if source == target else target, values


def _table(network: Network, columns: dict[str, type], rows: Iterable[_PlacedRow], *, handles: bool) -> Table:
    """A table whose rows begin with the keys of their two ends, and may end with their handles."""
    columns = {"source": str, "target": str, **columns}
    if handles:
        columns |= {"source_handle": str, "target_handle": str}
        rows = _with_handles(rows, _handles(network))
    return Table(columns, _with_keys(rows, network), network.directed)


def _handles(network: Network) -> list[Value]:
    column = list(network.columns).index("handle")
    return [values[column] for _, values in network.nodes()]


def _with_keys(rows: Iterable[_PlacedRow], network: Network) -> Iterator[tuple[Value, ...]]:
    keys = network.keys
    for source, target, values in rows:
        target_key = None if target is None else keys[target]
        yield (keys[source], target_key, *values)


def _with_handles(rows: Iterable[_PlacedRow], handles: list[Value]) -> Iterator[_PlacedRow]:
    for source, target, values in rows:
        target_handle = None if target is None else handles[target]
        yield source, target, (*values, handles[source], target_handle)
