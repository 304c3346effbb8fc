"""What `--for` changes in an export, so that a tool reads it rightly."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from adapters.errors import BadInput
from adapters.files.text.source import split_suffixes
from adapters.files.writers import formats
from adapters.files.writers.formats import Format
from adapters.files.writers.network import OutputNetwork, OutputTable
from adapters.text import printable

_R_READERS = {".csv": "read.csv", ".tsv": "read.delim"}


@dataclass(frozen=True)
class Tool:
    """A program that will read an export, and the ways in which it needs that to differ from the usual."""

    name: str = ""
    graph_formats: Mapping[str, Format[OutputNetwork]] = field(default_factory=dict)
    table_formats: Mapping[str, Format[OutputTable]] = field(default_factory=dict)
    """By suffix, the formats that are written in another way."""
    unreadable: tuple[str, ...] = ()
    """The suffixes of the formats that it cannot read."""
    keeps_keys_in_name: bool = False
    """It takes a column called `name` for the nodes' keys."""

    def graph_format(self, path: Path) -> Format[Any]:
        """The format of the main output."""
        suffix, _ = split_suffixes(path.name)
        if suffix in self.unreadable:
            raise BadInput(f"{self.name} cannot read a graph from a {suffix} file. Write .csv or .graphml.")

        choices: dict[str, Format[Any]] = {**formats.GRAPH_FORMATS, ".xlsx": formats.WORKBOOK}
        return formats.format_for(path, {**choices, **self.graph_formats})

    def table_format(self, path: Path) -> Format[OutputTable]:
        """The format of a table of nodes, edges or changes."""
        return formats.format_for(path, {**formats.TABLE_FORMATS, **self.table_formats})

    def prepared(self, network: OutputNetwork) -> OutputNetwork:
        """The network with no attribute that the tool would take for the keys."""
        return network.without_name_column() if self.keeps_keys_in_name else network


_TOOLS = {
    "r": Tool(
        "R",
        graph_formats=formats.GRAPH_FORMATS_FOR_R,
        table_formats=formats.TABLE_FORMATS_FOR_R,
        unreadable=(".gexf", ".txt", ".edges", ".edgelist"),
        keeps_keys_in_name=True,
    ),
    "networkx": Tool("networkx", graph_formats={".gexf": formats.GEXF_IN_DAYS}),
}


def tool_named(name: str | None) -> Tool:
    """The tool that --for names. Without a name, nothing differs from the usual."""
    if name is None:
        return Tool()
    if name.lower() not in _TOOLS:
        raise BadInput(f"--for takes {' or '.join(_TOOLS)}, not {printable(name, 60)}.")
    return _TOOLS[name.lower()]


def r_script(edges: Path, nodes: Path | None, *, directed: bool) -> str | None:
    """The lines of R that make a graph of exported tables, or None if R needs a package to read those."""
    tables = {"edges": (edges, ["source", "target"])}
    if nodes is not None:
        tables["nodes"] = (nodes, ["id"])

    lines = []
    for variable, (path, key_columns) in tables.items():
        suffix, packing = split_suffixes(path.name)
        if suffix not in _R_READERS or packing == ".zip":
            return None

        # Keys such as 7 and 007 must stay text, or tidygraph takes them for row numbers.
        classes = ", ".join(f'{column} = "character"' for column in key_columns)
        file = json.dumps(str(path), ensure_ascii=False)
        lines.append(
            f'{variable} <- {_R_READERS[suffix]}({file}, colClasses = c({classes}), encoding = "UTF-8")'
        )

    vertices = "" if nodes is None else ", vertices = nodes"
    lines.append(
        f"graph <- igraph::graph_from_data_frame(edges, directed = {str(directed).upper()}{vertices})"
    )
    return "\n".join(lines)
