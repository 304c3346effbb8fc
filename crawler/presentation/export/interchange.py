"""Hands a crawl's graph to networkx or pandas, which are slow to import and needed by nothing else here."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from adapters.errors import BadInput
from crawler.presentation.export.choice import Part, extract
from crawler.presentation.export.tables import change_table, edge_table
from crawler.store import open_readonly

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

    from adapters.files.writers.network import OutputNetwork, OutputTable, Value

_NULLABLE: dict[type, str] = {str: "string", int: "Int64", float: "Float64", bool: "boolean"}
_TIME_COLUMNS = {"after", "before", "since"}


def to_networkx(database: Path | str, **part: Unpack[Part]) -> nx.Graph[str]:
    """A `Graph` or `DiGraph` with the attributes of an export. Unknown values are left out."""
    import networkx as nx

    with open_readonly(Path(database)) as db:
        network = _with_shared_keys(extract(db, part).network())
        graph: nx.Graph[str] = nx.DiGraph() if network.directed else nx.Graph()
        for key, values in network.nodes():
            graph.add_node(key)
            graph.nodes[key].update(_known(network.columns, values))
        graph.add_edges_from(_edges(network))
    return graph


def _edges(network: OutputNetwork) -> Iterator[Any]:
    """Pairs of keys, each followed by the edge's attributes if the network has any."""
    key_of = network.keys.__getitem__
    for sources, targets in network.places():
        columns: list[Iterable[Any]] = [map(key_of, sources.tolist()), map(key_of, targets.tolist())]
        if network.edge_columns:
            rows = map(network.edge_values, sources.tolist(), targets.tolist())
            columns.append(_known(network.edge_columns, values) for values in rows)
        yield from zip(*columns, strict=True)


def _known(columns: Iterable[str], values: Sequence[Value]) -> dict[str, Value]:
    return {name: value for name, value in zip(columns, values, strict=True) if value is not None}


def to_pandas(
    database: Path | str, *, changes: bool = False, handles: bool = False, **part: Unpack[Part]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Two DataFrames: the nodes, and the edges or the changes. Each has `attrs["directed"]`."""
    try:
        import pandas  # noqa: F401 - before any work is done
    except ImportError:
        raise BadInput("to_pandas needs pandas. In outprobe's folder, run: pip install '.[pandas]'") from None

    with open_readonly(Path(database)) as db:
        found = extract(db, part, changes=changes, handles=handles)
        network = _with_shared_keys(found.network())
        nodes = _data_frame(network.node_table())
        if changes:
            return nodes, _with_times(_data_frame(change_table(network, found.changes(), handles=handles)))
        return nodes, _with_times(_data_frame(edge_table(network, handles=handles)))


def _with_shared_keys(network: OutputNetwork) -> OutputNetwork:
    """Unpacks the keys, so that all the edges of a node share one string."""
    return replace(network, keys=list(network.keys))


def _data_frame(table: OutputTable) -> pd.DataFrame:
    import pandas as pd

    untyped = pd.DataFrame(table.rows, columns=list(table.columns), dtype=object)
    frame = untyped.astype({name: _NULLABLE[kind] for name, kind in table.columns.items()})
    frame.attrs["directed"] = table.directed
    return frame


def _with_times(frame: pd.DataFrame) -> pd.DataFrame:
    """Parses the times of edges or changes. Among the nodes, a column of such a name is the user's."""
    import pandas as pd

    for name in _TIME_COLUMNS.intersection(frame.columns):
        frame[name] = pd.to_datetime(frame[name], utc=True)
    return frame
