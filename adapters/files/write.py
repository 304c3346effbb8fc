"""Writes a graph that is in memory."""

import gzip
from pathlib import Path

from adapters.files.graph import GraphFile
from adapters.files.output import atomic_output


def write_edge_list(graph: GraphFile, path: Path | str) -> None:
    opener = gzip.open if str(path).endswith(".gz") else open
    names = graph.labels
    edges = list(zip(graph.sources.tolist(), graph.targets.tolist(), strict=True))
    linked = {node for edge in edges for node in edge}
    with atomic_output(path) as temporary, opener(temporary, "wt", encoding="utf-8") as out:
        out.write("# Directed graph\n" if graph.directed else "# Undirected graph\n")
        out.writelines(f"# Node: {name}\n" for node, name in enumerate(names) if node not in linked)
        out.writelines(f"{names[source]} {names[target]}\n" for source, target in edges)
