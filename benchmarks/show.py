"""python -m benchmarks.show [--requests N] [--edges N...]

Crawls the invented Bluesky, and sets the peak memory of each command that reads the crawl beside the crawl's
own. With --edges it measures three of them on invented crawls with ten edges an account instead.
"""

import argparse
import sqlite3
import tempfile
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from pathlib import Path

import numpy as np

from benchmarks.speed.processes import Measured, outprobe, python
from crawler.store.header import header_of
from fixtures.generate import follower_graph
from tests.crawler.export.crawls import make_crawl

BATCH = 100_000
MIB = 2**20
FEW_REQUESTS = 10
"""A crawl so small that a command's memory on it is that of its start."""
SECONDS_BETWEEN_STATUSES = 10
COMMANDS = [
    "status",
    "summary --json",
    "summary --json --by followers --by community",
    "map out.html",
    "export out.csv",
    "export out.txt",
    "export out.jsonl --handles",
    "export out.graphml",
    "export out.gexf",
    "export out.parquet --nodes out.nodes.parquet",
    "export out.csv --pseudonymise --nodes out.tsv",
]


def write_crawl(path: Path, edges: int) -> None:
    """A tenth as many accounts, in no helpful order, on 2,000 servers."""
    nodes = edges // 10
    random = np.random.default_rng(1)
    pairs = follower_graph(nodes, int(1.3 * edges), seed=1)  # repeats are dropped
    pairs = random.permutation(nodes)[random.permutation(pairs)[:edges]]
    pairs = pairs[np.lexsort(pairs.T[::-1])]
    rows = (pair for at in range(0, len(pairs), BATCH) for pair in pairs[at : at + BATCH].tolist())
    make_crawl(path, [f"https://example.org/users/{node}" for node in range(nodes)], rows)
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("UPDATE crawl SET source = 'mastodon', nodes = ?, edges = ?", (nodes, len(pairs)))
        db.execute("UPDATE nodes SET host = 'h' || (id % 2000), followers = 10, following = 10")
        db.execute(
            "INSERT INTO lists (node, direction, state, read_at)"
            " SELECT id, 'following', 'complete', 1 FROM nodes"
        )


def run(command: str, database: Path) -> Measured:
    """Runs one of `COMMANDS`, with its outputs beside the database."""
    name, *words = command.split()
    arguments = [database.with_name(word) if word.startswith("out.") else word for word in words]
    measured = outprobe(name, database, *arguments)
    for output in database.parent.glob("out.*"):
        output.unlink()
    return measured


def crawl_with_statuses(database: Path, requests: int) -> tuple[Measured, list[Measured]]:
    """Crawls the invented Bluesky, and runs `status` now and then meanwhile."""
    statuses = []
    with ThreadPoolExecutor() as pool:
        crawling = pool.submit(python, "-m", "benchmarks.bluesky", database, "--requests", requests)
        while not wait([crawling], SECONDS_BETWEEN_STATUSES).done:
            if database.exists():
                statuses.append(run("status", database))
    return crawling.result(), statuses


def compare_with_the_crawl(folder: Path, requests: int) -> None:
    small = folder / "small.db"
    large = folder / "large.db"
    crawl_start, _ = crawl_with_statuses(small, FEW_REQUESTS)
    crawl, statuses = crawl_with_statuses(large, requests)
    header = header_of(large)

    def report(name: str, start: Measured, whole: Measured) -> None:
        an_account = (whole.peak_bytes - start.peak_bytes) / header.nodes
        print(
            f"| `{name}` | {whole.peak_bytes / MIB:,.0f} MiB | {whole.peak_bytes / crawl.peak_bytes:.2f}"
            f" | {an_account:.0f} | {whole.cpu_seconds:.1f} s |",
            flush=True,
        )

    print(f"{header.nodes:,} accounts and {header.edges:,} edges")
    print("| Command | Peak | Over the crawl's | Bytes an account | Processor time |")
    report("crawl", crawl_start, crawl)
    if statuses:
        report("status, meanwhile", run("status", small), max(statuses, key=lambda each: each.peak_bytes))
    for command in COMMANDS:
        report(command, run(command, small), run(command, large))


def time_dense_crawl(folder: Path, edges: int) -> None:
    database = folder / f"{edges}.db"
    write_crawl(database, edges)
    for command in ("summary --json", "map out.html", "export out.csv"):
        measured = run(command, database)
        peak = measured.peak_bytes / MIB
        print(f"{command}, {edges:,} edges: {measured.cpu_seconds:.1f} CPU seconds, {peak:,.0f} MiB")


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--requests", type=int, default=20_000)
    parser.add_argument("--edges", type=int, nargs="+", default=[])
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        for edges in options.edges:
            time_dense_crawl(Path(folder), edges)
        if not options.edges:
            compare_with_the_crawl(Path(folder), options.requests)


if __name__ == "__main__":
    main()
