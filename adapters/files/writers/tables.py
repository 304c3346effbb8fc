"""The text formats with an edge, a node or a change on each line: CSV, TSV, edge lists and JSON Lines.

Each function yields the file's text piece by piece.
"""

from collections.abc import Callable, Iterator, Mapping

import orjson

from adapters.files.tables.cells import quote_cell
from adapters.files.tables.preamble import LONE_NODE, own_first_line
from adapters.files.text import escapes
from adapters.files.writers.network import OutputNetwork, OutputTable, Value
from adapters.files.writers.packed import PackedTexts

# JSON allows these in a string, but some readers end a line at them.
_LINE_BREAK_ESCAPES = str.maketrans({"\x85": "\\u0085", "\u2028": "\\u2028", "\u2029": "\\u2029"})

CellWriter = Callable[[Value], str]


def _cell(value: Value) -> str:
    if isinstance(value, str):
        # Without quotes, an edge from "source" to "target" would read as the header.
        return quote_cell(escapes.spreadsheet_safe(value), always=value == "source")
    if value is None:
        return ""
    return str(value).lower()


def r_cell(value: Value) -> str:
    """Writes a value as R's own `write.csv` does. Text is quoted, and otherwise left as it is."""
    if isinstance(value, str):
        return quote_cell(value, always=True)
    if value is None:
        return "NA"
    return str(value).upper()


def edge_lines(
    network: OutputNetwork, names: PackedTexts, *, before: str = "", between: str, after: str = ""
) -> Iterator[str]:
    """Yields a line for each edge, a batch at a time. `names` spells each node as the format needs it."""
    ending = after + "\n"
    for sources, targets in network.edges(names):
        edges = zip(sources, targets, strict=True)
        yield "".join([f"{before}{source}{between}{target}{ending}" for source, target in edges])


def valued_edge_lines(
    network: OutputNetwork,
    names: PackedTexts,
    *,
    before: str = "",
    between: str,
    after: Callable[[Mapping[str, Value]], str],
) -> Iterator[str]:
    """Like `edge_lines`, where each line ends with what `after` makes of the edge's attributes."""
    if not network.edge_columns:
        yield from edge_lines(network, names, before=before, between=between, after=after({}))
        return

    for batch in network.edges_with_values(names):
        lines = []
        for source, target, values in batch:
            attributes = dict(zip(network.edge_columns, values, strict=True))
            lines.append(f"{before}{source}{between}{target}{after(attributes)}\n")
        yield "".join(lines)


def delimited_edges(network: OutputNetwork, delimiter: str, cell: CellWriter = _cell) -> Iterator[str]:
    """Yields a table with the columns `source` and `target`, and one for each attribute of the edges."""
    names = network.spelt(cell)

    def further_cells(attributes: Mapping[str, Value]) -> str:
        return "".join(delimiter + cell(value) for value in attributes.values())

    yield delimiter.join(["source", "target", *network.edge_columns]) + "\n"
    yield from valued_edge_lines(network, names, between=delimiter, after=further_cells)


def typed_edges(network: OutputNetwork, delimiter: str) -> Iterator[str]:
    """Yields Gephi's table, whose third column holds the direction. It also marks nodes without edges."""
    names = network.spelt(_cell)
    direction = "Directed" if network.directed else "Undirected"

    yield delimiter.join(["source", "target", "type"]) + "\n"
    yield from edge_lines(network, names, between=delimiter, after=delimiter + direction)
    for node in network.lone_nodes():
        yield delimiter.join([names[node], "", f"{direction} node"]) + "\n"


def delimited_rows(table: OutputTable, delimiter: str, cell: CellWriter = _cell) -> Iterator[str]:
    """Yields any table, with its header."""
    names = [name if name.isidentifier() else cell(name) for name in table.columns]
    yield delimiter.join(names) + "\n"
    for row in table.rows:
        yield delimiter.join(map(cell, row)) + "\n"


def edge_list(network: OutputNetwork) -> Iterator[str]:
    """Yields pairs of ids. Comments hold the direction and the nodes without edges."""
    names = network.spelt(escapes.EDGE_LIST.apply)

    yield own_first_line(network.directed) + "\n"
    yield from valued_edge_lines(network, names, between=" ", after=_networkx_attributes)
    for node in network.lone_nodes():
        yield f"{LONE_NODE}{names[node]}\n"


def _networkx_attributes(attributes: Mapping[str, Value]) -> str:
    """The known attributes of an edge, as `read_edgelist` takes them. To it, any # begins a comment."""
    known = {name: value for name, value in attributes.items() if value is not None}
    if not known:
        return ""
    return " " + _json(known).replace("#", "\\u0023")


def ncol(network: OutputNetwork) -> Iterator[str]:
    """Yields an edge list without comments, since igraph allows none."""
    names = network.spelt(escapes.EDGE_LIST.apply)
    return edge_lines(network, names, between=" ")


def json_edges(network: OutputNetwork) -> Iterator[str]:
    """Yields a JSON object for each edge."""
    names = network.spelt(_json)

    def other_fields(attributes: Mapping[str, Value]) -> str:
        return "," + _json({**attributes, "directed": network.directed}).removeprefix("{")

    return valued_edge_lines(network, names, before='{"source":', between=',"target":', after=other_fields)


def json_edges_and_lone_nodes(network: OutputNetwork) -> Iterator[str]:
    """Yields a JSON object for each edge, and then one for each node without edges."""
    yield from json_edges(network)
    for node in network.lone_nodes():
        yield _json({"node": network.keys[node], "directed": network.directed}) + "\n"


def json_rows(table: OutputTable) -> Iterator[str]:
    """Yields a JSON object for each row of any table."""
    for row in table.rows:
        record = dict(zip(table.columns, row, strict=True))
        yield _json(record) + "\n"


def _json(value: object) -> str:
    text = orjson.dumps(value).decode()
    if text.isascii():
        return text
    return text.translate(_LINE_BREAK_ESCAPES)
