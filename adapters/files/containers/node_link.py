"""Reads a document of a graph's nodes and edges, as networkx, D3, Cytoscape and graphology write it."""

from typing import Any

from adapters.files.containers.fields import field_names
from adapters.files.containers.records import fields_of, from_sequence, is_list_of, stated_direction
from adapters.files.tables.table import Bundle, Table, cell_text, table_of
from adapters.files.text.faults import Malformed, quoted

_WRAPPER_KEYS = ("elements", "graph")
_EDGE_KEYS = ("links", "edges", "adjacency")
_ID_KEYS = ("id", "key", "name", "label")
_ENDS = ("source", "target")


def read_node_link(format: str, document: dict[str, Any]) -> Bundle | None:
    """The tables of edges and nodes, or None if the document has another shape."""
    graph = _find_graph(document)
    if graph is None:
        return None

    nodes = _node_records(graph.get("nodes"))
    ids = [_node_id(node, place) for place, node in enumerate(nodes)]

    edges = _edge_table(format, graph, ids)
    edges.format = f"node-link {format}"
    edges.directed = stated_direction(graph)
    if edges.directed is None:
        edges.directed = stated_direction(document)

    names = field_names(nodes)
    rows = ([node_id, *map(node.get, names)] for node_id, node in zip(ids, nodes, strict=True))
    return Bundle([edges], table_of(format, ["id", *names], rows))


def has_nodes_and_edges(holder: dict[str, Any]) -> bool:
    """Whether the object has a list of each, which makes it a graph wherever it stands in a document."""
    has_edges = any(isinstance(holder.get(key), list) for key in _EDGE_KEYS)
    return has_edges and isinstance(holder.get("nodes"), list)


def _find_graph(document: dict[str, Any]) -> dict[str, Any] | None:
    """The object that holds the nodes and the edges: the document itself, or one just inside it."""
    for holder in (document, *map(document.get, _WRAPPER_KEYS)):
        if isinstance(holder, dict) and _holds_graph(holder):
            return holder
    return None


def _holds_graph(holder: dict[str, Any]) -> bool:
    entries = map(holder.get, ("nodes", *_EDGE_KEYS))
    parts = [entry for entry in entries if isinstance(entry, list | dict)]
    return len(parts) > 1 or any(is_list_of(list | dict, part) for part in parts)


def _node_records(nodes: Any) -> list[dict[str, Any]]:
    """The fields of each node, however the document lists them."""
    if isinstance(nodes, list):
        return [fields_of(node) if isinstance(node, dict) else {"id": node} for node in nodes]
    if not isinstance(nodes, dict):
        return []

    records = []
    for key, node in nodes.items():  # the JSON Graph Format keys its nodes by their ids
        fields = node if isinstance(node, dict) else {}
        records.append({**fields, "id": key})
    return records


def _node_id(node: dict[str, Any], place: int) -> str:
    """The node's id, or its place in the list if it has none."""
    for key in _ID_KEYS:
        if key in node:
            return _id_text(node[key])
    return str(place)


def _id_text(value: Any) -> str:
    if isinstance(value, list):  # networkx writes a node such as (0, 1) as a list
        return f"({', '.join(map(cell_text, value))})"
    return cell_text(value)


def _edge_table(format: str, graph: dict[str, Any], ids: list[str]) -> Table:
    key = next(filter(graph.get, _EDGE_KEYS), "")
    edges = graph.get(key, [])

    if key == "adjacency":
        if is_list_of(list, edges) and len(edges) == len(ids):
            neighbours = (list(map(_neighbour_id, row)) for row in edges)
            return table_of(format, ["node", "neighbours"], zip(ids, neighbours, strict=True))
    elif isinstance(edges, list):
        if all(map(_has_plain_ends, edges)):
            _put_ids_in_ends(edges, ids)
        return from_sequence(format, edges).tables[0]

    raise Malformed(f"{quoted(key)} must be a list, with an entry for each edge.")


def _neighbour_id(neighbour: Any) -> str:
    if isinstance(neighbour, dict):
        return _id_text(fields_of(neighbour).get("id"))
    return _id_text(neighbour)


def _has_plain_ends(edge: Any) -> bool:
    """Whether the edge has a source and a target, and gives them as values and not as whole nodes."""
    if not isinstance(edge, dict) or not edge.keys() >= {*_ENDS}:
        return False
    return not isinstance(edge["source"], dict)


def _put_ids_in_ends(edges: list[dict[str, Any]], ids: list[str]) -> None:
    """Rewrites each edge's ends as the ids of their nodes."""
    ends = {_id_text(edge[end]) for edge in edges for end in _ENDS}
    ids_by_place = _ids_by_place(ends, ids)

    for edge in edges:
        for end in _ENDS:
            text = _id_text(edge[end])
            edge[end] = ids_by_place.get(text, text)


def _ids_by_place(ends: set[str], ids: list[str]) -> dict[str, str]:
    """The id at each place in the list of nodes, if the edges give places, as in D3's older files."""
    by_place = {str(place): node_id for place, node_id in enumerate(ids)}
    if ends.issubset(ids) or not ends.issubset(by_place):
        return {}

    if len(set(ids)) < len(ids):
        raise Malformed("two nodes have the same name and no id of their own. Change one.")
    return by_place
