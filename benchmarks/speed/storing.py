"""Dataset crawls against bare SQLite, and a large one against a small one."""

import sqlite3
import time
from contextlib import closing
from pathlib import Path

import numpy as np

from benchmarks.speed.processes import Measured, fresh_crawl, medians, outprobe
from benchmarks.speed.sizes import print_sizes
from fixtures.generate import follower_graph

EDGES_A_NODE, EDGES_A_REQUEST = 10, 100
ROWS_A_COMMIT = 100_000
MIB = 2**20


def write_graph(folder: Path, edges: int) -> Path:
    """Exactly `edges` lines, in random order."""
    path = folder / f"invented-{edges}.txt"
    if not path.exists():
        rows = np.random.default_rng(1).permutation(
            follower_graph(edges // EDGES_A_NODE, edges * 3 // 2, seed=1)
        )
        with path.open("w") as out:
            for part in np.array_split(rows[:edges], 100):
                out.writelines(f"{source} {target}\n" for source, target in part.tolist())
    return path


def crawl(folder: Path, edges: int, *flags: str) -> Measured:
    """A later --budget among `flags` wins."""
    graph = write_graph(folder, edges)
    with graph.open() as lines:
        seeds = [f"--seed={next(lines).split()[0]}" for _ in range(5)]
    source = ["--source", f"dataset:{graph}", "--page-size", "80", "--counts"]
    return fresh_crawl(folder / f"{edges}.db", *source, *seeds, "--budget", edges // EDGES_A_REQUEST, *flags)


def bare_inserts(folder: Path, edges: int) -> Measured:
    """The graph's edges in sorted order, which suits SQLite best. Only the inserts are timed."""
    rows = sorted(np.loadtxt(write_graph(folder, edges), np.int64).tolist())
    (folder / "bare.db").unlink(missing_ok=True)
    with closing(sqlite3.connect(folder / "bare.db")) as connection:
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute(
            "CREATE TABLE edges (source INT, target INT, PRIMARY KEY (source, target)) WITHOUT ROWID"
        )
        began, cpu = time.perf_counter(), time.process_time()
        for start in range(0, edges, ROWS_A_COMMIT):
            with connection:
                connection.executemany(
                    "INSERT OR IGNORE INTO edges VALUES (?, ?)", rows[start : start + ROWS_A_COMMIT]
                )
        return Measured(time.perf_counter() - began, time.process_time() - cpu, 0, f'{{"edges": {edges}}}')


def _rate(run: Measured) -> float:
    return float(run.json["edges"] / run.seconds)


def _describe(run: Measured) -> str:
    times = f"{run.seconds:5.1f} s ({run.cpu_seconds:.1f} of CPU)"
    return f"{run.json['edges']:>10,} edges in {times}, {_rate(run):7,.0f} a second"


def _less_start_up(whole: Measured, start_up: Measured) -> Measured:
    return whole._replace(
        seconds=whole.seconds - start_up.seconds, cpu_seconds=whole.cpu_seconds - start_up.cpu_seconds
    )


def _crawls(folder: Path, edges: int, repeats: int, flag: str) -> dict[str, Measured]:
    """Start-up is a crawl with no budget: the imports, and reading the dataset."""
    runs = medians(
        repeats,
        start_up=lambda: crawl(folder, edges, flag, "--budget=0"),
        whole=lambda: crawl(folder, edges, flag),
    )
    return {"whole process": runs["whole"], "less start-up": _less_start_up(runs["whole"], runs["start_up"])}


def compare(folder: Path, edges: int, repeats: int) -> None:
    bare = medians(repeats, bare=lambda: bare_inserts(folder, edges))["bare"]
    print(f"Edges stored from a graph of {edges:,}")
    print(f"  {'executemany':<28}{_describe(bare)}")
    for flag in ("--directed", "--undirected"):
        for span, run in _crawls(folder, edges, repeats, flag).items():
            print(f"  {flag:<13}{span:<15}{_describe(run)} ({_rate(run) / _rate(bare):.2f}x)")


def scale(folder: Path, edges: int, repeats: int) -> None:
    print(f"A graph of {10 * edges:,} edges against one of {edges:,}, with ten times the budget")
    for flag in ("--directed", "--undirected"):
        small = _crawls(folder, edges, repeats, flag)
        for span, large in _crawls(folder, 10 * edges, 1, flag).items():
            slowdown, peak = _rate(small[span]) / _rate(large), f"peak {large.peak_bytes / MIB:,.0f} MiB"
            print(f"  {flag:<13}{span:<15}{_describe(large)}: {slowdown:.2f}x the time an edge, {peak}")
    _reopen(folder / f"{10 * edges}.db")


def _reopen(database: Path) -> None:
    """Reads on until nearly the whole graph is stored, and then pays for a single request."""
    spent = outprobe("status", database, "--json").json["requests"]
    whole = outprobe("crawl", database, "--budget", 10 * spent, "--json")
    print(f"  read on to {whole.json['edges']:,} edges: peak {whole.peak_bytes / MIB:,.0f} MiB")
    reopened = outprobe("crawl", database, "--budget", whole.json["requests"] + 1, "--json")
    assert reopened.json["requests"] == whole.json["requests"] + 1
    status = outprobe("status", database)
    print(f"  reopening, one request and closing: {reopened.seconds:.1f} s; status: {status.seconds:.2f} s")
    print_sizes(database)
