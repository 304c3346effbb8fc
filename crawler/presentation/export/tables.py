"""The edges and the changes as rows."""

import math
from collections.abc import Iterable, Iterator

from adapters.files.writers.network import Network, Table, Value, iso_time
from crawler.store.network import Change

_Row = tuple[int, int | None, tuple[Value, ...]]


def edge_table(network: Network, *, handles: bool) -> Table:
    rows = ((source, target, ()) for batch in network.places() for source, target in zip(*batch, strict=True))
    return _named(network, {}, rows, handles)


def change_table(network: Network, changes: Iterable[Change], *, handles: bool) -> Table:
    """A change to an account itself has no target. Times are rounded outwards."""
    rows = (
        (source, None if source == target else target, (change, iso_time(after), iso_time(math.ceil(before))))
        for source, target, change, after, before in changes
    )
    return _named(network, {"change": str, "after": str, "before": str}, rows, handles)


def _named(network: Network, columns: dict[str, type], rows: Iterable[_Row], handles: bool) -> Table:
    keys, columns = network.keys, {"source": str, "target": str, **columns}
    known: list[Value] = []
    if handles:
        columns |= {"source_handle": str, "target_handle": str}
        at = list(network.columns).index("handle")
        known = [values[at] for _, values in network.nodes()]

    def named() -> Iterator[tuple[Value, ...]]:
        for source, target, values in rows:
            row = (keys[source], None if target is None else keys[target], *values)
            yield (*row, known[source], None if target is None else known[target]) if handles else row

    return Table(columns, named(), network.directed)
