"""Reads a graph file."""

import gzip
from pathlib import Path

from adapters.errors import BadInput
from adapters.files.graph import GraphFile, Records
from adapters.text import printable


def read_graph(
    path: Path | str,
    *,
    directed: bool | None = None,
    default_directed: bool = False,
    columns: tuple[str, str] | None = None,
    encoding: str | None = None,
) -> GraphFile:
    """`directed` overrides the file; `default_directed` applies when neither says."""
    records, declared = Records(), None
    opener = gzip.open if str(path).endswith(".gz") else open
    try:
        with opener(path, "rt", encoding=encoding or "utf-8-sig") as lines:
            for line in lines:
                cells = line.replace(",", " ").split()
                if line.startswith("# Node: "):
                    records.node(cells[2])
                elif line.startswith(("#", "%")):
                    if declared is None and "directed" in line.lower():
                        declared = "undirected" not in line.lower()
                elif len(cells) > 1 and cells[:2] != ["source", "target"]:
                    records.edge(cells[0], cells[1])
    except OSError as error:
        raise BadInput(f"Cannot read {printable(path)}: {error.strerror}.") from error
    if not records.ids:
        raise BadInput(f"{printable(path)} holds no nodes.")
    return records.draft("edge list", declared).finish(directed, default_directed)
