"""What a crawl's nodes and edges take, on disk and loaded."""

import gc
import sqlite3
import tracemalloc
from contextlib import closing
from pathlib import Path

from crawler.budget import Budget
from crawler.session.database import open_state
from crawler.settings import Settings
from crawler.state.hosts import Hosts
from crawler.store.header import header_of


def _held() -> int:
    gc.collect()
    return tracemalloc.get_traced_memory()[0]


def _in_memory(database: Path, *, directed: bool) -> tuple[int, int]:
    """Bytes for the edges, and for all else, while a strategy holds the matrices."""
    tracemalloc.start()
    state = open_state(database, Settings(), Hosts(), Budget(None), directed=directed)
    graph = state.graph.snapshot()
    entries = graph.adjacency.nnz
    arcs = int(graph.known[0].sum())
    of_edges = entries * (4 + 1 + 4) + arcs * (4 + 1)  # an index, a flag, and a value where there is one
    rest = _held() - of_edges
    tracemalloc.stop()
    return of_edges, rest


def _on_disk(database: Path) -> tuple[int, int]:
    with closing(sqlite3.connect(database)) as connection:
        (of_edges,) = connection.execute(
            "SELECT sum(pgsize) FROM dbstat WHERE name = 'edge_levels'"
        ).fetchone()
    return of_edges, database.stat().st_size - of_edges


def print_sizes(database: Path) -> None:
    header = header_of(database)
    sizes = {"disk": _on_disk(database), "memory": _in_memory(database, directed=bool(header.directed))}
    for place, (of_edges, rest) in sizes.items():
        print(f"  {place}: {of_edges / header.edges:.1f} bytes an edge, {rest / header.nodes:.0f} a node")
