"""Reads a large integer edge list and other files, and exports a small and a large crawl of the same nodes.

python -m benchmarks.files [--edges 10000000]
"""

import argparse
import multiprocessing
import sqlite3
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np

from adapters.files import read_graph, read_labels
from crawler.presentation.export import export
from tests.crawler.export.crawls import make_crawl

BATCH = 100_000
EXPORTS = [("out.csv", False), ("out.graphml", False), ("out.csv", True)]


def write_random_edges(path: Path, nodes: int, edges: int) -> None:
    random = np.random.default_rng(1)
    with path.open("w") as out:
        for start in range(0, edges, BATCH):
            pairs = random.integers(nodes, size=(min(BATCH, edges - start), 2))
            out.writelines(f"{source}\t{target}\n" for source, target in pairs.tolist())


def write_crawl(path: Path, nodes: int, degree: int) -> None:
    make_crawl(path, [str(node) for node in range(nodes)], [])
    with closing(sqlite3.connect(path)) as db, db:
        db.execute(
            "WITH RECURSIVE steps (k) AS (SELECT 1 UNION ALL SELECT k + 1 FROM steps WHERE k < ?1) "
            "INSERT INTO edges SELECT id, (id + k * (?2 / (?1 + 1))) % ?2 FROM nodes CROSS JOIN steps",
            (degree, nodes),
        )


def read_by_line(path: Path) -> None:
    """The yardstick: the least that a reader in plain Python does."""
    ids: dict[str, int] = {}
    with path.open() as lines:
        np.fromiter((ids.setdefault(cell, len(ids)) for line in lines for cell in line.split()), np.int32)


def measure(work: Callable[[], object]) -> tuple[float, float]:
    """CPU seconds and peak resident MiB, in a process of its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, work).result()


def _measured(work: Callable[[], object]) -> tuple[float, float]:
    start = time.process_time()
    work()
    # Linux only. getrusage would count the parent's peak, which a child inherits.
    peak_kib = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
    return time.process_time() - start, int(peak_kib) / 1024


def report_reading(folder: Path, nodes: int, edges: int) -> None:
    path = folder / "edges.txt"
    write_random_edges(path, nodes, edges)
    seconds, peak = measure(partial(read_graph, path))
    plain, _ = measure(partial(read_by_line, path))
    print(
        f"read {edges:,} edges: {seconds:.1f} s, {peak:.0f} MiB; {plain / seconds:.1f}x a plain Python loop"
    )


def report_other_files(folder: Path, nodes: int) -> None:
    """Each has as many edges or labels as there are nodes."""
    pairs = np.random.default_rng(1).integers(nodes, size=(nodes, 2)).tolist()
    texts = {
        "handles.csv": ["follower,followee\n", *(f"u{a}@a.example,u{b}@a.example\n" for a, b in pairs)],
        "edges.jsonl": [f'{{"source":"u{a}","target":"u{b}"}}\n' for a, b in pairs],
        "lists.adjlist": [
            f"{at} {' '.join(str(b) for _, b in pairs[at : at + 10])}\n" for at in range(0, nodes, 10)
        ],
        "labels.txt": [f"{at} {a % 40}\n" for at, (a, _) in enumerate(pairs)],
    }
    for name, lines in texts.items():
        (folder / name).write_text("".join(lines))
        seconds, peak = measure(partial(read_labels if name == "labels.txt" else read_graph, folder / name))
        print(f"read {nodes:,} from {name}: {seconds:.1f} s, {peak:.0f} MiB")


def report_exports(folder: Path, nodes: int) -> None:
    small, large = folder / "small.db", folder / "large.db"
    write_crawl(small, nodes, 1)
    write_crawl(large, nodes, 10)
    for name, pseudonymise in EXPORTS:
        (_, low), (seconds, high) = (
            measure(partial(export, db, folder / name, pseudonymise=pseudonymise)) for db in (small, large)
        )
        print(
            f"export {name}{' --pseudonymise' * pseudonymise}: {low:.0f} MiB at {nodes:,} edges; "
            f"{high:.0f} MiB ({high / low:.2f}x) and {seconds:.0f} s at {10 * nodes:,}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=int, default=10_000_000, help="there are a tenth as many nodes")
    edges = parser.parse_args().edges
    with tempfile.TemporaryDirectory() as folder:
        report_reading(Path(folder), edges // 10, edges)
        report_other_files(Path(folder), edges // 10)
        report_exports(Path(folder), edges // 10)


if __name__ == "__main__":
    main()
