"""Reads the graphs that the Python API is given in memory: networkx's, igraph's, and pandas' tables."""

from __future__ import annotations

import re
import sys
from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from adapters.errors import BadInput
from adapters.files.graph import Draft, GraphFile
from adapters.files.readers.data_frames import read_data_frame
from adapters.files.readers.detection import finish_with_notes
from adapters.files.readers.nodes import NodeAttributes, name_accounts
from adapters.files.readers.records import EdgeRecords
from adapters.files.tables.layout import Asked
from adapters.files.tables.table import cell_text
from adapters.text import printable

if TYPE_CHECKING:
    import networkx as nx

_SURROGATE = re.compile("[\ud800-\udfff]")
_SHOWN_CHARACTERS = 80


def from_object(
    graph: object,
    *,
    directed: bool | None = None,
    default_directed: bool = False,
    columns: tuple[str, str] | None = None,
    live: bool = False,
    timed: bool = False,
    time_column: str | None = None,
) -> GraphFile:
    """Reads a networkx graph, an igraph graph or a DataFrame of edges, with the options of `read_graph`."""
    notes: list[str] = []
    if _is_instance(graph, "pandas", "DataFrame"):
        draft = read_data_frame(graph, Asked(columns, None, live, timed, time_column), notes)
    elif _is_instance(graph, "networkx", "Graph"):
        draft = _read_networkx(graph, notes, live=live)
    elif _is_instance(graph, "igraph", "Graph"):
        draft = _read_igraph(graph, notes, live=live)
    else:
        raise BadInput(
            "A graph must be a file's path, a pandas DataFrame of edges, or an igraph or networkx graph, "
            f"not a {_shown(type(graph).__name__)}."
        )

    if not draft.labels:
        raise BadInput(f"The {draft.format} graph has no nodes.")
    return finish_with_notes(draft, notes, directed, default_directed)


def from_networkx(graph: nx.Graph[Any], *, directed: bool | None = None) -> GraphFile:
    """Reads any networkx graph. A node's id is what `str` makes of it."""
    return from_object(graph, directed=directed)


def _is_instance(value: object, library: str, class_name: str) -> bool:
    """Checks a type without importing its library, which whoever made such an object has done already."""
    module = sys.modules.get(library)
    return isinstance(value, getattr(module, class_name, ()))


def _read_networkx(graph: Any, notes: list[str], *, live: bool) -> Draft:
    draft = _draft("networkx", graph, graph.edges(), graph.is_directed())
    if not live:
        return draft

    node_data = (data for _, data in graph.nodes(data=True))
    return name_accounts(draft, _text_attributes(draft.labels, node_data), notes)


def _read_igraph(graph: Any, notes: list[str], *, live: bool) -> Draft:
    """Reads an igraph graph. A node goes by its `name`, as in igraph itself, or else by its number."""
    has_names = "name" in graph.vs.attributes()
    names = graph.vs["name"] if has_names else [None] * graph.vcount()
    nodes = [cell_text(name) or number for number, name in enumerate(names)]
    edges = ((nodes[source], nodes[target]) for source, target in graph.get_edgelist())

    draft = _draft("igraph", nodes, edges, graph.is_directed())
    if not live:
        return draft

    node_data = (node.attributes() for node in graph.vs)
    return name_accounts(draft, _text_attributes(draft.labels, node_data), notes)


def _draft(
    format: str, nodes: Iterable[object], edges: Iterable[tuple[object, object]], directed: bool
) -> Draft:
    records = EdgeRecords()
    for node in nodes:
        label = str(node)
        if not label or _SURROGATE.search(label):
            raise BadInput(f"The node {_shown(repr(node))} cannot be written as text. Relabel it.")
        if label in records.ids:
            raise BadInput(f"Two nodes are both written '{_shown(label)}'. Relabel one of them.")
        records.add_node(label)

    for source, target in edges:
        records.add_edge(str(source), str(target), directed)
    return records.draft(format, directed)


def _text_attributes(labels: list[str], node_data: Iterable[dict[Any, Any]]) -> NodeAttributes:
    attributes: NodeAttributes = defaultdict(dict)
    for label, data in zip(labels, node_data, strict=True):
        for name, value in data.items():
            if isinstance(value, str):
                attributes[str(name)][label] = value
    return attributes


def _shown(text: str) -> str:
    return printable(text, _SHOWN_CHARACTERS)
