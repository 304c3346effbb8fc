"""Makes a table of a sequence of parsed values: records, rows or single ids."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice, repeat
from typing import Any

from adapters.files.containers.fields import Fields, field_names, flattened
from adapters.files.tables import headers, words
from adapters.files.tables.table import Bundle, Table, cell_text, table_of
from adapters.files.text import limits

SAMPLED_RECORDS = 100
"""In a stream, the fields of this many records become the table's columns."""

_NESTED_TYPES = {list, dict}
_LONE_NODE_FIELDS = {"node", "directed"}
_GRAPHOLOGY_TYPES = {"directed": True, "undirected": False}


def from_sequence(format: str, values: Iterable[Any]) -> Bundle:
    """A table with a row for each value. None stands for a blank line.

    A record such as `{"node": "ann"}`, as our own samples have, declares a node and is no edge.
    """
    leading, rest = _split_at_first_edge(values)
    sample = list(rest if isinstance(values, list) else islice(rest, SAMPLED_RECORDS))
    records = [value for value in sample if isinstance(value, dict)]
    names = field_names(fields_of(record) for record in records if not _is_lone_node(record))

    def rows() -> Iterator[list[Any]]:
        # Blank rows keep the lines' numbers, but must leave room in the head for the edges.
        blanks: Iterator[Any] = repeat(None, min(len(leading), limits.HEAD_LINES // 2))
        for value in chain(blanks, sample, rest):
            if _is_lone_node(value):
                _declare(value, table)
                yield []
            else:
                yield _row(value, names)

    table = table_of(format, names or None, rows())

    nodes = [value for value in leading if value is not None]
    if not nodes:
        return Bundle([table])

    table.directed = stated_direction(nodes[-1])
    return Bundle([table], table_of(format, ["id"], ([node["node"]] for node in nodes)))


def _split_at_first_edge(values: Iterable[Any]) -> tuple[list[Any], Iterator[Any]]:
    """The blank lines and lone nodes that come first, and all the values after them."""
    leading: list[Any] = []
    rest = iter(values)
    for value in rest:
        if value is not None and not _is_lone_node(value):
            return leading, chain([value], rest)
        leading.append(value)
    return leading, rest


def _is_lone_node(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    if "node" not in value or isinstance(value["node"], dict):
        return False
    return value.keys() <= _LONE_NODE_FIELDS


def _declare(lone_node: dict[str, Any], table: Table) -> None:
    table.lone_nodes.append(cell_text(lone_node["node"]))
    table.directed = stated_direction(lone_node)


def _row(value: Any, names: list[str]) -> list[Any]:
    if value is None:
        return []
    if isinstance(value, list):
        return value
    if not isinstance(value, dict):
        return [value]

    fields = value if _is_flat(value) else _unboxed(fields_of(value))
    row = list(map(fields.get, names))
    if any(row) or 0 in row:
        return row

    # A record with other fields is shown whole, and so refused as an edge and not taken for a blank line.
    return [str(value)]


def _unboxed(fields: Fields) -> Fields:
    """Takes single values out of their lists where every field is a list, as R's jsonlite writes them."""
    if not is_list_of(list, list(fields.values())):
        return fields

    for name, entries in fields.items():
        if len(entries) == 1 and not words.names_several(name):
            fields[name] = entries[0]
    return fields


def _is_flat(record: dict[str, Any]) -> bool:
    return _NESTED_TYPES.isdisjoint(map(type, record.values()))


def fields_of(record: dict[str, Any]) -> Fields:
    """A record's fields, with nested ones lifted."""
    if _is_flat(record):
        return record
    if _is_cytoscape_element(record):
        return flattened(record["data"])
    return flattened(record)


def _is_cytoscape_element(record: dict[str, Any]) -> bool:
    """Whether the record keeps its fields under `data`, and is no edge with some data of its own."""
    data = record.get("data")
    if not isinstance(data, dict) or headers.sure_pair(list(record)):
        return False
    return "id" in data or "source" in data


def stated_direction(holder: dict[str, Any]) -> bool | None:
    """Whether an object says that its graph is directed, in networkx's way or in graphology's."""
    directed = holder.get("directed")
    if isinstance(directed, bool):
        return directed

    options = holder.get("options")
    if not isinstance(options, dict):
        return None
    return _GRAPHOLOGY_TYPES.get(str(options.get("type")))


def is_list_of(types: Any, value: Any) -> bool:
    """Whether `value` is a list, and all its entries are instances of `types`."""
    return isinstance(value, list) and all(isinstance(entry, types) for entry in value)
